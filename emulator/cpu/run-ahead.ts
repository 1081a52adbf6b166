import { type InterruptController, NO_EXCEPTION } from '../../bus/interrupts.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { QUANTUM } from './arena.js';
import type { Member } from './convoy.js';
import type { Executor } from './executor.js';
import { CpuFault } from './faults.js';
import { type Journal, NOT_PRIVATE } from './journal.js';
import type { MemoryPort } from './memory-port.js';
import type { Pace } from './pace.js';
import { PC } from './state.js';
import { Care } from './translate/access-writer.js';
import type { CodeCache } from './translate/code-cache.js';

interface Parts {
  readonly r: Int32Array;
  readonly pace: Pace;
  readonly journal: Journal;
  readonly executor: Executor;
  readonly code: CodeCache;
  readonly memory: MemoryPort;
  readonly interrupts: InterruptController;
}

/** Runs one core's instructions in a way that can be taken back. */
export class RunAhead implements Member {
  private markedCycle = 0;

  /** `isFree` says whether the core is running, with nothing watching it. */
  constructor(
    readonly timer: Timer,
    private readonly parts: Parts,
    private readonly isFree: () => boolean,
  ) {}

  get mayRunAhead(): boolean {
    return this.isFree();
  }

  get nextStart(): number {
    const { pace } = this.parts;
    return pace.clock.edge(pace.cycle);
  }

  mark(): void {
    this.markedCycle = this.parts.pace.cycle;
    const { code, memory, journal } = this.parts;
    code.require(memory.choosePaths() | Care.journal);
    journal.mark();
  }

  undo(): void {
    this.parts.pace.cycle = this.markedCycle;
    this.parts.journal.undo();
  }

  runPrivately(time: number): void {
    const { r, pace, journal, executor, interrupts } = this.parts;
    if (interrupts.next() !== NO_EXCEPTION) return;
    const end = Math.min(pace.clock.cyclesAt(time - 1) + 1, pace.cycle + QUANTUM);
    journal.isOpen = true;
    try {
      while (pace.cycle < end && r[PC] >= 0) {
        executor.refresh();
        executor.run(end - pace.cycle);
        pace.settle();
      }
    } catch (error) {
      if (error !== NOT_PRIVATE && !(error instanceof CpuFault)) throw error;
      pace.settleBeforeInstruction();
    } finally {
      journal.isOpen = false;
    }
  }
}
