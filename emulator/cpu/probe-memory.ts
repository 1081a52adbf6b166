import type { Memory } from '../../bus/memory.js';
import { SLOT } from './state.js';

/** Slots beyond the core's own. Slot `shadows + n` has a 1 for each bit of slot n that was never written. */
export const PROBE_SLOT = {
  /** The number of the running task or handler, in each of its bytes. */
  context: 120,
  /** The latest load of an unwritten value: its address, and that of its instruction. */
  unwrittenAt: 121,
  unwrittenBy: 122,
  /** All ones if the condition of an instruction in an IT block is unwritten. */
  condition: 123,
  shadows: 128,
} as const;

export const COUNTERS_LIMIT = 1 << 19;

/** Hears of what compiled code cannot settle by itself. */
export interface ProbeListener {
  /** Before an access to SRAM that the running context does not own all of. */
  trespass(address: number, length: number, writes: boolean): void;
  /** Unwritten bits have been stored outside SRAM. */
  leak(address: number, bits: number): void;
}

/** What `--coverage` and `--sanitize` keep beside the chip's memory. Unused, it takes no RAM. */
export class ProbeMemory {
  readonly counters: BigUint64Array;
  /** As the shadow of a slot, for each byte of the arena's data. */
  readonly shadow: Uint8Array;
  // For each byte of SRAM:
  /** The context that last used it. */
  readonly owners: Uint8Array;
  /** The owner's last store that starts there, and its last load since then, or 0. */
  readonly storedBy: Int32Array;
  readonly loadedBy: Int32Array;
  listener: ProbeListener | undefined = undefined;

  /** Each slot, with those of `PROBE_SLOT`. */
  readonly slots: Int32Array;

  constructor(
    buffer: ArrayBuffer,
    at: number,
    private readonly ram: Memory,
    dataSize: number,
  ) {
    const size = ram.bytes.length;
    this.slots = new Int32Array(buffer, 0, PROBE_SLOT.shadows + SLOT.count);
    this.counters = new BigUint64Array(buffer, at, COUNTERS_LIMIT);
    this.storedBy = new Int32Array(buffer, at + COUNTERS_LIMIT * 8, size);
    this.loadedBy = new Int32Array(buffer, this.storedBy.byteOffset + size * 4, size);
    this.owners = new Uint8Array(buffer, this.loadedBy.byteOffset + size * 4, size);
    this.shadow = new Uint8Array(buffer, this.owners.byteOffset + size, dataSize);
  }

  static sizeFor(ram: Memory, dataSize: number): number {
    return COUNTERS_LIMIT * 8 + 9 * ram.bytes.length + dataSize;
  }

  loadShadow(address: number, size: number): number {
    const offset = (address - this.ram.base) >>> 0;
    if (offset + size > this.owners.length) return 0;
    let bits = 0;
    for (let i = 0; i < size; i++) bits |= this.shadow[offset + i] << (8 * i);
    return bits;
  }

  storeShadow(address: number, bits: number, size: number): void {
    const offset = (address - this.ram.base) >>> 0;
    if (offset + size <= this.owners.length) {
      for (let i = 0; i < size; i++) this.shadow[offset + i] = bits >> (8 * i);
    } else if (bits !== 0) this.listener?.leak(address >>> 0, bits);
  }

  /** Marks a range of SRAM as written, or as never written. */
  mark(address: number, length: number, written: boolean): void {
    const offset = (address - this.ram.base) >>> 0;
    this.shadow.fill(written ? 0 : 0xff, offset, Math.min(offset + length, this.owners.length));
  }

  /** For when the core has changed registers by other means than an instruction's own actions. */
  trustRegisters(): void {
    if (this.listener) this.slots.fill(0, PROBE_SLOT.unwrittenAt);
  }

  guard(address: number, length: number, writes: boolean, instruction: number): void {
    const { owners } = this;
    const offset = (address - this.ram.base) >>> 0;
    if (offset + length > owners.length) return;
    const context = this.slots[PROBE_SLOT.context] & 0xff;
    let at = offset;
    while (at < offset + length && owners[at] === context) at++;
    if (at < offset + length) this.listener?.trespass(address >>> 0, length, writes);
    this.loadedBy[offset] = writes ? 0 : instruction;
    if (writes) this.storedBy[offset] = instruction;
  }
}
