import type { Bus } from '../../../bus/bus.js';
import { hex } from '../../../bus/format.js';
import type { Memory } from '../../../bus/memory.js';
import { CpuFault } from '../faults.js';
import { type Decoder, FIRST_WIDE_HALFWORD } from './encoding.js';
import type { Instruction } from './instruction.js';
import { costBefore, type Cost } from './pipeline.js';

const RECENT_SIZE = 4096;
const EXECUTABLE_END = 0x4000_0000;

/** Runs before an instruction. It returns false if it has stopped the core or moved the PC. */
export type Hook = () => boolean;

/** Adds actions that only watch to the instruction at an address. */
export type Instrument = (
  address: number,
  instruction: Instruction,
  next: Instruction | undefined,
) => Instruction;

/** An instruction at its address, and what it costs there. */
export interface Step {
  readonly address: number;
  readonly memory: Memory;
  readonly instruction: Instruction;
  /** The same, without what instruments have added. */
  readonly plain: Instruction;
  readonly cost: Cost;
  /** Its bits, and the four bytes after it, on which its cost depends. */
  readonly bits: number;
  readonly after: number;
  /** An instruction that has one is always stepped. */
  readonly hook: Hook | undefined;
}

/** The instructions in memory, as they are now. */
export class Program {
  /** By address. Invalidate the code there after a change. */
  readonly hooks = new Map<number, Hook>();

  /** A debugger's breakpoints, which may share an address with a hook and come before it. */
  readonly traps = new Map<number, Hook>();

  readonly instruments: Instrument[] = [];

  private readonly recent = new Array<Step | undefined>(RECENT_SIZE).fill(undefined);

  constructor(
    private readonly bus: Bus,
    private readonly decoder: Decoder,
  ) {}

  /** Undefined where no instruction can be fetched. */
  at(address: number, it: number): Step | undefined {
    const index = (address >> 1) & (RECENT_SIZE - 1);
    const step = this.recent[index];
    if (step !== undefined && step.address === address && step.instruction.it === it) {
      if (!step.memory.writable || isCurrent(step)) return step;
    }
    return (this.recent[index] = this.fetch(address, it));
  }

  /** What the bits at an address mean, without what instruments would add. */
  decodeAt(address: number, it: number): Instruction | undefined {
    const memory = this.bus.memoryAt(address);
    const bits = memory && bitsAt(memory, address);
    return bits === undefined ? undefined : this.decoder.decode(bits, it);
  }

  /** Needed only after a change to read-only memory. */
  forget(): void {
    this.recent.fill(undefined);
  }

  private fetch(address: number, it: number): Step | undefined {
    if (address & 1 || address >>> 0 >= EXECUTABLE_END) return undefined;
    const { decoder } = this;
    const memory = this.bus.memoryAt(address);
    const bits = memory && bitsAt(memory, address);
    if (memory === undefined || bits === undefined) return undefined;
    const instruction = decoder.decode(bits, it);
    const nextBits = bitsAt(memory, address + instruction.size);
    const after = wordAt(memory, address + instruction.size);
    const next = nextBits === undefined ? undefined : decoder.decode(nextBits, instruction.nextIt);
    const thenNarrow = after >>> 16 < FIRST_WIDE_HALFWORD;
    const cost = costBefore(next, thenNarrow, instruction, address, decoder.timing);
    const [trap, own] = [this.traps.get(address), this.hooks.get(address)];
    const hook = trap && own ? () => trap() && own() : (trap ?? own);
    let watched = instruction;
    for (const instrument of this.instruments) watched = instrument(address, watched, next);
    return { address, memory, instruction: watched, plain: instruction, cost, bits, after, hook };
  }
}

function bitsAt({ base, bytes }: Memory, address: number): number | undefined {
  const at = address - base;
  if (at + 2 > bytes.length) return undefined;
  const first = bytes[at] | (bytes[at + 1] << 8);
  if (first < FIRST_WIDE_HALFWORD) return first;
  return at + 4 > bytes.length ? undefined : (first << 16) | bytes[at + 2] | (bytes[at + 3] << 8);
}

/** Zero where the memory ends. */
function wordAt(memory: Memory, address: number): number {
  return memory.contains(address, 4) ? memory.view.getInt32(address - memory.base, true) : 0;
}

function isCurrent({ memory, address, instruction, bits, after }: Step): boolean {
  return bitsAt(memory, address) === bits && wordAt(memory, address + instruction.size) === after;
}

/** Why `Program.at` finds nothing at an address. */
export function fetchFault(address: number): CpuFault {
  const place = hex(address & ~1, 8);
  if (address & 1) {
    const remedy = 'a function pointer or a vector must have bit 0 set';
    return new CpuFault('INVSTATE', `a jump to ${place} left the Thumb state; ${remedy}`);
  }
  return address >>> 0 >= EXECUTABLE_END
    ? new CpuFault('IACCVIOL', `a jump to ${place}, where code may not run`)
    : new CpuFault('IBUSERR', `a jump to ${place}, where there is no memory`);
}
