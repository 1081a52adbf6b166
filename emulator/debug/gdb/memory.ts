import { type Bus, BusFault } from '../../../bus/bus.js';
import type { Core } from '../../cpu/core.js';

/** As many of the bytes as are mapped. Registers are peeked at, so no FIFO is popped. */
export function readMemory(bus: Bus, address: number, length: number): number[] {
  const bytes: number[] = [];
  for (let at = address; at < Math.min(address + length, 2 ** 32); at++) {
    const byte = bus.peek(at, 1) ?? (bus.blockAt(at) && 0);
    if (byte === undefined) break;
    bytes.push(byte);
  }
  return bytes;
}

/** Flash can be written too, for GDB's `load`. Says whether the write succeeded. */
export function writeMemory(
  { port: { bus }, code }: Core,
  address: number,
  bytes: Buffer,
): boolean {
  bus.catchUp();
  const memory = bus.memoryAt(address, bytes.length);
  if (memory) {
    memory.bytes.set(bytes, address - memory.base);
    memory.noteWrite?.(address, bytes.length);
    if (!memory.writable) code.invalidate(address, bytes.length);
    return true;
  }
  const alignment = address | bytes.length;
  const size = alignment & 1 ? 1 : alignment & 2 ? 2 : 4;
  try {
    for (let i = 0; i < bytes.length; i += size)
      bus.write(address + i, bytes.readUIntLE(i, size), size);
    return true;
  } catch (error) {
    if (error instanceof BusFault) return false;
    throw error;
  }
}
