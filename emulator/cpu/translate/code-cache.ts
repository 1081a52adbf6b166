import type { Bus } from '../../../bus/bus.js';
import { hex } from '../../../bus/format.js';
import type { Memory } from '../../../bus/memory.js';
import type { Alu } from '../alu.js';
import { CpuFault } from '../faults.js';
import type { Fpu } from '../fpu.js';
import type { MemoryPort } from '../memory-port.js';
import type { SpecialRegisters } from '../special-registers.js';
import type { CoreState } from '../state.js';
import { holdsInstruction, labelKey, Region } from './region.js';

/** What instructions ask of the core. */
export interface Cpu {
  readonly special: Pick<SpecialRegisters, 'fetch' | 'move' | 'changeMasks'>;
  readonly exceptions: { supervisorCall(): void };
  endBurst(): void;
  spin(): void;
  waitForInterrupt(): void;
  waitForEvent(): void;
  checkStack(value: number): number;
  divideByZero(): number;
  startFloat(): void;
  breakpoint(number: number): void;
  undefinedInstruction(bits: number): never;
  unsupported(message: string): never;
}

/** What translated code can name. */
interface Runtime {
  r: Int32Array;
  s: Int32Array;
  /** The same registers as `s`, by value. */
  f: Float32Array;
  state: CoreState;
  cpu: Cpu;
  memory: MemoryPort;
  alu: Alu;
  fpu: Fpu;
}

/** A way into translated code: `run` takes the cycles elapsed so far, and returns the new total. */
export interface Entry {
  readonly address: number;
  readonly it: number;
  readonly at: number;
  readonly run: (at: number, elapsed: number) => number;
  /** For code in RAM: whether it is still what was translated. */
  readonly isCurrent: (() => boolean) | undefined;
}

const RECENT_SIZE = 4096;
/** Keeps memory flat when firmware runs wild through data. */
const ENTRIES_LIMIT = 200_000;
const EXECUTABLE_END = 0x4000_0000;

/** Translates code when it is first reached, and again if it has been rewritten. */
export class CodeCache {
  private readonly entries = new Map<number, Entry>();
  private readonly recent = new Array<Entry | undefined>(RECENT_SIZE).fill(undefined);

  constructor(
    private readonly bus: Bus,
    private readonly runtime: Runtime,
  ) {}

  find(address: number, it: number): Entry {
    const slot = (address >> 1) & (RECENT_SIZE - 1);
    let entry = this.recent[slot];
    if (entry === undefined || entry.address !== address || entry.it !== it) {
      entry = this.recent[slot] = this.entries.get(labelKey(address, it));
    }
    if (entry === undefined || (entry.isCurrent !== undefined && !entry.isCurrent())) {
      entry = this.recent[slot] = this.translate(address, it);
    }
    return entry;
  }

  /** Needed only after a change to read-only memory. */
  clear(): void {
    this.entries.clear();
    this.recent.fill(undefined);
  }

  private translate(address: number, it: number): Entry {
    if (this.entries.size > ENTRIES_LIMIT) this.clear();
    const memory = this.executableMemory(address >>> 0);
    const { labels, halfwords, source } = new Region(memory, address, it);
    const scope = { ...this.runtime, labels };
    const link = new Function(
      ...Object.keys(scope),
      `'use strict'; return (function (at, c) { ${source} });`,
    );
    const run = link(...Object.values(scope)) as Entry['run'];
    const isCurrent = memory.writable ? () => stillHolds(memory, halfwords) : undefined;
    for (const [at, label] of labels.entries()) {
      const entry = { address: label.address, it: label.it, at, run, isCurrent };
      if (label.translated) this.entries.set(labelKey(label.address, label.it), entry);
    }
    return this.entries.get(labelKey(address, it)) as Entry;
  }

  private executableMemory(address: number): Memory {
    const place = hex(address & ~1, 8);
    if (address & 1) {
      const remedy = 'a function pointer or a vector must have bit 0 set';
      throw new CpuFault('INVSTATE', `a jump to ${place} left the Thumb state; ${remedy}`);
    }
    if (address >= EXECUTABLE_END) {
      throw new CpuFault('IACCVIOL', `a jump to ${place}, where code may not run`);
    }
    const memory = this.bus.memoryAt(address);
    if (memory && holdsInstruction(memory, address)) return memory;
    throw new CpuFault('IBUSERR', `a jump to ${place}, where there is no memory`);
  }
}

function stillHolds({ view }: Memory, halfwords: readonly number[]): boolean {
  for (let i = 0; i < halfwords.length; i += 2) {
    if (view.getUint16(halfwords[i], true) !== halfwords[i + 1]) return false;
  }
  return true;
}
