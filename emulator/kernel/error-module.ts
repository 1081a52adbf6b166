import { currentGuestLine } from '../input/call-site.js';
import { currentKernel } from './current.js';
import { running } from './kernel.js';

/** What `Error_raise` leaves behind. Read it with `Error_check` and `Error_getMsg`. */
export interface Error_Block {
  msg: string | null;
  /** The guest's `file:line` where the error was raised. */
  site: string | null;
}

export type Error_HookFxn = (eb: Error_Block) => void;

export const Error_TERMINATE = 0;
export const Error_UNWIND = 1;
export const Error_E_memory = 'out of memory: heap=0x%x, size=%u';
export const Error_E_generic = 'error %s';
export const Error_ABORT = null;
export const Error_IGNORE: Error_Block = Object.freeze({ msg: null, site: null });

/** What SYS/BIOS takes from its build configuration. */
export interface Error_Config {
  policy: typeof Error_TERMINATE | typeof Error_UNWIND;
  raiseHook: Error_HookFxn | null;
}

const errorConfig = (): Error_Config => ({ policy: Error_UNWIND, raiseHook: null });

export function Error_configure(config: Partial<Error_Config>): void {
  Object.assign(currentKernel().state(errorConfig), config);
}

/** Clears `eb`, or makes a new block. */
export function Error_init(eb?: Partial<Error_Block> | null): Error_Block {
  const cleared = { msg: null, site: null };
  return eb && eb !== Error_IGNORE ? Object.assign(eb, cleared) : cleared;
}

/** It is never true under `Error_TERMINATE`, not even in the hook. */
export function Error_check(eb: Error_Block | null): boolean {
  return Boolean(eb?.site) && running.kernel?.state(errorConfig).policy !== Error_TERMINATE;
}

export function Error_getMsg(eb: Error_Block | null): string | null {
  return eb?.msg ?? null;
}

export function Error_print(eb: Error_Block | null): void {
  if (eb?.site) currentKernel().print(`${describe(eb)}\n`);
}

export function Error_raise(
  eb: Error_Block | null | undefined,
  format: string,
  ...args: (string | number)[]
): void {
  const kernel = currentKernel();
  const { policy, raiseHook } = kernel.state(errorConfig);
  // The generic error's first argument is a format in its own right.
  const values = format === Error_E_generic ? [printf(String(args[0]), args.slice(1))] : args;
  const block = Error_init(eb);
  block.msg = printf(format, values);
  block.site = currentGuestLine() ?? 'unknown:0';
  raiseHook?.(block);
  if (!eb || policy === Error_TERMINATE) {
    kernel.control.halt('failed', `System_abort: ${describe(block)}`);
  }
}

function describe({ msg, site }: Error_Block): string {
  return `Error_raised: ${msg} (${site})`;
}

const CONVERSIONS: Record<string, (value: string | number) => string> = {
  d: (value) => String(Number(value) | 0),
  i: (value) => String(Number(value) | 0),
  u: (value) => String(Number(value) >>> 0),
  o: (value) => (Number(value) >>> 0).toString(8),
  x: (value) => (Number(value) >>> 0).toString(16),
  X: (value) => (Number(value) >>> 0).toString(16).toUpperCase(),
  p: (value) => `@${(Number(value) >>> 0).toString(16).padStart(8, '0')}`,
  f: (value) => Number(value).toFixed(4),
  c: (value) => (typeof value === 'string' ? value : String.fromCharCode(value)),
  s: String,
};

function printf(format: string, args: readonly (string | number)[]): string {
  let next = 0;
  return format.replace(/%([-0]?)(\d*)l?([diuoxXpfcs%])/g, (_, flag, width, kind: string) => {
    if (kind === '%') return '%';
    const text = CONVERSIONS[kind](args[next++] ?? 0);
    return flag === '-' ? text.padEnd(Number(width)) : text.padStart(Number(width), flag || ' ');
  });
}
