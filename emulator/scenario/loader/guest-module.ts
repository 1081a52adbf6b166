import type { ChipDescription } from '../../../peripherals/description.js';
import { MS } from '../../../scheduler/time.js';
import { InputError } from '../../input/input-error.js';
import { now } from '../../kernel/api/time.js';
import { captureStack } from '../../input/call-site.js';
import { currentKernel } from '../../kernel/current.js';
import { guestConsole } from '../../kernel/guest-console.js';
import { running } from '../../kernel/kernel.js';
import { Call } from '../../kernel/task.js';
import { type EntryPoints, prepareModule } from './modules.js';

/** Notes the line, in case the task goes on to await what the kernel cannot resume. */
function noteOutsideCall(): void {
  const task = running.kernel?.tasks.current;
  if (task) task.outsideCall = new Call('', undefined, captureStack());
}

const WATCH_CALLS: ProxyHandler<(...args: unknown[]) => unknown> = {
  apply(target, self, args) {
    const result = Reflect.apply(target, self, args);
    if (result instanceof Promise) noteOutsideCall();
    return result;
  },
  construct(target, args, newTarget) {
    noteOutsideCall();
    return Reflect.construct(target, args, newTarget) as object;
  },
};

function watched(value: unknown): unknown {
  return typeof value === 'function' ? new Proxy(value as () => unknown, WATCH_CALLS) : value;
}

function watchedModule(exports: unknown): unknown {
  if (typeof exports !== 'object' || exports === null) return exports;
  return new Proxy(exports, { get: (target, key) => watched(Reflect.get(target, key)) });
}

interface ZonedTime {
  toPlainDateTime(): unknown;
  toPlainDate(): unknown;
  toPlainTime(): unknown;
}

/** As much of Temporal, which newer versions of Node have, as is needed to stop its clock. */
interface TemporalApi {
  Now: { timeZoneId(): string };
  Instant: new (nanoseconds: bigint) => { toZonedDateTimeISO(zone: unknown): ZonedTime };
}

function simulatedTemporal(): { Temporal?: object } {
  const { Temporal } = globalThis as { Temporal?: TemporalApi };
  if (!Temporal) return {};
  const instant = () => new Temporal.Instant(BigInt(Math.floor(now())));
  const zoned = (zone: unknown = Temporal.Now.timeZoneId()): ZonedTime =>
    instant().toZonedDateTimeISO(zone);
  const Now = {
    timeZoneId: () => Temporal.Now.timeZoneId(),
    instant,
    zonedDateTimeISO: zoned,
    plainDateTimeISO: (zone?: unknown) => zoned(zone).toPlainDateTime(),
    plainDateISO: (zone?: unknown) => zoned(zone).toPlainDate(),
    plainTimeISO: (zone?: unknown) => zoned(zone).toPlainTime(),
  };
  return { Temporal: Object.create(Temporal, { Now: { value: Now } }) as object };
}

/** Globals that keep the wall clock and unseeded randomness out of a guest. */
function simulatedGlobals(): Record<string, unknown> {
  const random = currentKernel().hardware.random.fork('guest');
  const milliseconds = (): number => Math.floor(now() / MS);
  return {
    console: guestConsole,
    Math: Object.create(Math, { random: { value: () => random.next() } }),
    Date: new Proxy(Date, {
      get: (target, key) => (key === 'now' ? milliseconds : Reflect.get(target, key)),
      apply: () => new Date(milliseconds()).toString(),
      construct: (target, args, newTarget) =>
        Reflect.construct(target, args.length > 0 ? args : [milliseconds()], newTarget) as Date,
    }),
    ...simulatedTemporal(),
    performance: { now: () => now() / MS },
    Promise: watched(Promise),
    fetch: watched((...args: Parameters<typeof fetch>) => fetch(...args)),
  };
}

/** The first task of a guest file. It evaluates the module, so each board has its own variables. */
export async function loadGuestModule(
  file: string,
  entryPoints: EntryPoints,
  chip: ChipDescription,
): Promise<() => unknown> {
  const evaluate = await prepareModule(file, entryPoints, chip);
  return () => {
    const exports = evaluate(simulatedGlobals(), watchedModule);
    const main = typeof exports === 'function' ? exports : exports.default;
    if (typeof main !== 'function') {
      const remedy = 'export default async function main() { ... }';
      throw new InputError(`${file}: a guest's default export is its first task: ${remedy}`);
    }
    return (main as () => unknown)();
  };
}
