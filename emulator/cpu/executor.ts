import { ENOUGH } from './arena.js';
import type { MemoryPort } from './memory-port.js';
import type { Polling } from './polling/polling.js';
import { LR, PC, SLOT } from './state.js';
import type { CodeCache } from './translate/code-cache.js';
import { fetchFault, type Program } from './translate/program.js';
import type { Stepper } from './translate/stepper.js';

/** As `QUANTUM`, for instructions that are stepped, and so take the host far longer. */
const STEPS_LIMIT = 2048;

/** How the core came to its next instruction. */
const enum Arrival {
  inPassing,
  byBranch,
  /** From an instruction that compiled code cannot run. */
  afterDetour,
  /** Compiled code has just declined it. */
  atExit,
}

/** Runs instructions: compiled where it can, and otherwise one by one, to the same effect. */
export class Executor {
  private arrival = Arrival.inPassing;
  /** Where the core stood when `arrival` was set. An exception takes it elsewhere. */
  private arrivedAt = 0;
  private stepsLeft = STEPS_LIMIT;

  constructor(
    private readonly r: Int32Array,
    private readonly program: Program,
    private readonly code: CodeCache,
    private readonly stepper: Stepper,
    private readonly memory: MemoryPort,
    private readonly polling: Polling,
  ) {}

  /** Whether it has kept the host long enough since `refresh`. It then runs as little as it can. */
  get isSpent(): boolean {
    return this.stepsLeft <= 0;
  }

  refresh(): void {
    this.stepsLeft = STEPS_LIMIT;
  }

  /** Runs those that start within `budget` cycles, unless the burst ends or an exception returns. */
  run(budget: number): void {
    const { r, code, memory } = this;
    r[SLOT.limit] = budget;
    let address = r[PC];
    // A handler starts with EXC_RETURN in LR. The place to which it returns is an accident.
    if (address !== this.arrivedAt) this.arrival = r[LR] < 0 ? Arrival.byBranch : Arrival.inPassing;
    do {
      if (r[SLOT.it] === 0 && this.isCompiled(address)) {
        memory.publishRights();
        this.arrival = code.run(address) ? Arrival.atExit : Arrival.byBranch;
        if (r[SLOT.elapsed] > ENOUGH) return this.pause();
      } else {
        if (address === memory.polledAt && r[SLOT.it] === 0) this.polling.trySkip();
        this.step();
      }
      this.arrivedAt = address = r[PC];
    } while (r[SLOT.elapsed] < r[SLOT.limit] && address >= 0 && !this.isSpent);
  }

  /** Runs one instruction. */
  step(): void {
    const { r, stepper } = this;
    const address = r[PC];
    const step = this.program.at(address, r[SLOT.it]);
    this.stepsLeft--;
    this.memory.checkFetch(address, step === undefined ? 2 : step.instruction.size);
    if (step === undefined) throw fetchFault(address);
    if (step.hook !== undefined) {
      this.memory.leavePrivacy();
      if (!step.hook()) return;
    }
    this.code.stepped++;
    stepper.step(step);
    if (stepper.branched) this.arrival = Arrival.byBranch;
    else if (stepper.served || r[SLOT.limit] === 0 || step.hook !== undefined)
      this.arrival = Arrival.afterDetour;
    // There is no way into an IT block, so a detour within one counts for its end.
    else if (step.instruction.it === 0 || this.arrival !== Arrival.afterDetour)
      this.arrival = Arrival.inPassing;
  }

  private pause(): void {
    this.arrival = Arrival.inPassing;
    this.arrivedAt = this.r[PC];
  }

  private isCompiled(address: number): boolean {
    const { arrival, code } = this;
    if (arrival === Arrival.atExit) return false;
    if (code.leadsIn(address)) return true;
    return arrival !== Arrival.inPassing && code.visit(address, arrival === Arrival.afterDetour);
  }
}
