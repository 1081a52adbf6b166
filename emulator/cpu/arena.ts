import type { Memory } from '../../bus/memory.js';
import { ProbeMemory } from './probe-memory.js';
import { SLOT } from './state.js';

/** The most cycles for which a core keeps the scheduler, so that the host stays responsive. */
export const QUANTUM = 65_536;
/** This many will do, and stopping where compiled code does spares stepping up to the limit. */
export const ENOUGH = QUANTUM - 1024;

/** An MPU treats this many bytes alike. */
export const GRANULE_BITS = 5;
export const ENTRY_COUNT = 1 << 19;

const PAGE_SIZE = 1 << 16;
/** Code in any other memory, such as the ROM, shares this many granules. */
const OTHER_GRANULES = 1024;
/** A core stores a word in a cycle at most, and its last instruction may be a long one. */
const JOURNAL_LENGTH = QUANTUM + 64;

// Where the parts start, after the slots. An entry and a line of the journal are two words each.
export const JOURNAL_AT = 1024;
export const ENTRIES_AT = JOURNAL_AT + JOURNAL_LENGTH * 8;
export const DATA_AT = ENTRIES_AT + ENTRY_COUNT * 8;

/**
 * All that compiled code can reach, in one WebAssembly memory. It takes the chip's SRAM and flash
 * in. A place in them is an offset from `DATA_AT`, where the SRAM starts.
 */
export class Arena {
  /** Undefined where the host has none to give, so that all code must be stepped. */
  readonly memory: WebAssembly.Memory | undefined;
  readonly slots: Int32Array;
  readonly words: Int32Array;
  readonly data: DataView;
  readonly flashOffset: number;
  /** For each granule, the `RIGHTS` that compiled code has been given to it. */
  readonly grants: Uint8Array;

  readonly probes: ProbeMemory;

  private readonly dataSize: number;

  constructor(
    readonly ram: Memory,
    readonly flash: Memory,
  ) {
    this.flashOffset = Math.ceil(ram.bytes.length / PAGE_SIZE) * PAGE_SIZE;
    const dataSize = (this.dataSize = this.flashOffset + flash.bytes.length);
    const granules = (dataSize >> GRANULE_BITS) + OTHER_GRANULES;
    const probesAt = Math.ceil((DATA_AT + dataSize + granules) / PAGE_SIZE) * PAGE_SIZE;
    const pages = Math.ceil((probesAt + ProbeMemory.sizeFor(ram, dataSize)) / PAGE_SIZE);
    this.memory = allocate(pages);
    const buffer = this.memory?.buffer ?? new ArrayBuffer(pages * PAGE_SIZE);
    this.slots = new Int32Array(buffer, 0, SLOT.count);
    this.words = new Int32Array(buffer);
    this.data = new DataView(buffer, DATA_AT, dataSize);
    this.grants = new Uint8Array(buffer, DATA_AT + dataSize, granules);
    this.probes = new ProbeMemory(buffer, probesAt, ram, dataSize);
    ram.moveTo(new Uint8Array(buffer, DATA_AT, ram.bytes.length));
    flash.moveTo(new Uint8Array(buffer, DATA_AT + this.flashOffset, flash.bytes.length));
  }

  /** The index in `grants` of an address in some memory. */
  granuleOf(address: number): number {
    const { ram, flash } = this;
    if (ram.contains(address)) return (address - ram.base) >> GRANULE_BITS;
    if (flash.contains(address)) return (this.flashOffset + address - flash.base) >> GRANULE_BITS;
    return (this.dataSize >> GRANULE_BITS) + ((address >>> GRANULE_BITS) % OTHER_GRANULES);
  }
}

/** V8 reserves gigabytes of addresses for each, which `ulimit -v` may refuse. `--jitless` has none. */
function allocate(pages: number): WebAssembly.Memory | undefined {
  if (typeof WebAssembly === 'undefined') return undefined;
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Each has a bit for privileged code in the low half of a byte, and one for other code above. */
export const RIGHTS = { readRam: 0x11, readFlash: 0x22, write: 0x44, fetch: 0x88 } as const;
