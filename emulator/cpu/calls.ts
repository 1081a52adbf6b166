import type { Bus } from '../../bus/bus.js';

interface Call {
  address: number;
  /** Undefined for a call through a pointer. */
  target?: number;
}

/** The call that ends at an address, if one does. */
export function callBefore(bus: Bus, returnAddress: number): Call | undefined {
  const address = returnAddress - 4;
  const memory = bus.memoryAt(address, 4);
  if (memory === undefined) return undefined;
  const target = farTarget(address, memory.read(address, 4), true);
  if (target !== undefined) return { address, target };
  const isBlx = (memory.read(address + 2, 2) & 0xff87) === 0x4780;
  return isBlx ? { address: address + 2 } : undefined;
}

/** Whether a function has a direct jump to an address, as for a tail call. */
export function jumpsTo(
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

function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}
