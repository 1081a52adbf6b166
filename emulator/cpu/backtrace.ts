import type { Bus } from '../../bus/bus.js';
import type { Symbols } from '../formats/image/symbols.js';
import type { CorePort } from './port.js';
import { type CoreState, LR, SP } from './state.js';
import { signExtend } from './translate/encoding.js';

const WORDS_SEARCHED = 512;
const CALLERS_LIMIT = 8;

interface Call {
  address: number;
  /** Undefined for a call through a pointer. */
  target?: number;
}

/**
 * The calls that seem to have led to the current instruction, innermost first. They are found by
 * searching LR and the stack for return addresses, so one may be missing or left over from earlier.
 */
export function callers(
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

function callBefore(bus: Bus, returnAddress: number): Call | undefined {
  const address = returnAddress - 4;
  const memory = bus.memoryAt(address, 4);
  if (memory === undefined) return undefined;
  const target = farTarget(address, memory.read(address, 4), true);
  if (target !== undefined) return { address, target };
  const isBlx = (memory.read(address + 2, 2) & 0xff87) === 0x4780;
  return isBlx ? { address: address + 2 } : undefined;
}

function jumpsTo(
  bus: Bus,
  from: { address: number; size: number } | undefined,
  to: number,
): boolean {
  const memory = from && bus.memoryAt(from.address, from.size + 2);
  if (!from || !memory) return false;
  for (let at = from.address; at + 2 <= from.address + from.size; at += 2) {
    const word = memory.read(at, 4);
    const near = (word & 0xf800) === 0xe000 ? at + 4 + signExtend(word, 11) * 2 : undefined;
    if ((near ?? farTarget(at, word, false)) === to) return true;
  }
  return false;
}

/** Where a BL, or else a B.W, goes. `word` is as it lies in memory, first halfword lowest. */
function farTarget(address: number, word: number, links: boolean): number | undefined {
  if ((word & 0xd000_f800) >>> 0 !== (links ? 0xd000_f000 : 0x9000_f000)) return undefined;
  const s = (word >> 10) & 1;
  const top = (s << 2) | ((((word >> 29) & 1) ^ s ^ 1) << 1) | (((word >> 27) & 1) ^ s ^ 1);
  const halfwords = (top << 21) | ((word & 0x3ff) << 11) | ((word >> 16) & 0x7ff);
  return address + 4 + signExtend(halfwords, 24) * 2;
}
