import { type Place, placeText, type Symbols } from '../formats/image/symbols.js';
import { callBefore, jumpsTo } from './calls.js';
import type { CorePort } from './port.js';
import { type CoreState, LR, SP } from './state.js';
import { contextOf, type Frame, unwind } from './unwind.js';

const WORDS_SEARCHED = 512;
const CALLERS_LIMIT = 8;
/** The files of FreeRTOS, of newlib, and of TI's drivers and layers over those. */
const LIBRARY_FILE =
  /(^|\/)(tasks|queue|list|timers|event_groups|stream_buffer|port|portasm|portmacro)\.[ch]$|\/(source\/ti|kernel\/freertos|newlib)\//;

export function isOwnCode({ source }: Place): boolean {
  return source !== undefined && !LIBRARY_FILE.test(source.file);
}

/** The innermost place that is not a library's: `memcpy, called from send at main.c:14`. */
export function blame(frames: readonly Frame[], symbols: Symbols): string {
  const places = frames.flatMap(({ pc }) => symbols.placesAt(pc));
  const own = places.findIndex(isOwnCode);
  if (own < 0) return symbols.describe(frames[0].pc);
  return (own > 0 ? `${places[own - 1].name}, called from ` : '') + placeText(places[own]);
}

/** Where the core is, and then a line for each call or exception that has led there. */
export function backtrace(
  port: Pick<CorePort, 'ram' | 'bus'>,
  state: CoreState,
  symbols: Symbols,
): string[] {
  const frames = unwind(port.bus, symbols, contextOf(state));
  if (frames.some(({ pc }) => symbols.unwinding.ruleAt(pc))) return describeFrames(frames, symbols);
  const callers = searchCallers(port, state, symbols);
  return [
    symbols.describe(state.pc),
    ...callers.map((address) => `called from ${symbols.describe(address)}`),
  ];
}

export function describeFrames(frames: readonly Frame[], symbols: Symbols): string[] {
  return frames.flatMap(({ pc, interrupted }, depth) =>
    symbols.describeAll(pc).map((place, inlining) => {
      if (depth === 0 && inlining === 0) return place;
      return `${interrupted && inlining === 0 ? 'which interrupted' : 'called from'} ${place}`;
    }),
  );
}

/**
 * For code with no unwind tables: the calls that seem to have led to the current instruction, innermost first. They are found by
 * searching LR and the stack for return addresses, so one may be missing or left over from earlier.
 */
function searchCallers(
  { ram, bus }: Pick<CorePort, 'ram' | 'bus'>,
  state: CoreState,
  symbols: Symbols,
): number[] {
  const candidates = [state.r[LR] >>> 0];
  for (
    let at = state.r[SP] >>> 0;
    candidates.length < WORDS_SEARCHED && ram.contains(at, 4);
    at += 4
  ) {
    candidates.push(ram.read(at, 4));
  }
  const found: number[] = [];
  for (const candidate of candidates) {
    const call = candidate & 1 ? callBefore(bus, candidate - 1) : undefined;
    if (call === undefined || call.address === found.at(-1)) continue;
    // A call of another function has returned already, unless that one ended in a jump to this.
    const callee = symbols.functionAt(found.at(-1) ?? state.pc);
    const { target } = call;
    if (callee && target !== undefined && target !== callee.address) {
      if (!jumpsTo(bus, symbols.functionAt(target), callee.address)) continue;
    }
    if (found.push(call.address) === CALLERS_LIMIT) break;
  }
  return found;
}
