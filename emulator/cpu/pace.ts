import type { Clock } from '../../scheduler/clock.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Timing } from './costs.js';
import { SLOT } from './state.js';

/** Counts the core's cycles, and keeps the scheduler's clock in step with them. */
export class Pace {
  /** The number of the cycle at which the current burst began, or the next will. */
  cycle = 0;

  private stalled = 0;
  private cyclesAsleep = 0;
  private lastHorizon = -1;
  private cycleAfterHorizon = 0;

  constructor(
    private readonly scheduler: Scheduler,
    readonly clock: Clock,
    private readonly r: Int32Array,
    readonly timing: Timing,
  ) {}

  get cyclesAwake(): number {
    return this.cycle + this.r[SLOT.elapsed] - this.cyclesAsleep;
  }

  /** What `cyclesAwake` will be `delay` from now, if the core stays awake. */
  cyclesAwakeAfter(delay: number): number {
    return this.clock.cyclesAt(this.scheduler.now + delay) - this.cyclesAsleep;
  }

  /** How far the clock is behind the instant `cycles` after the start of the current instruction. */
  lead(cycles: number): number {
    return this.clock.edge(this.cycle + this.r[SLOT.elapsed] + cycles) - this.scheduler.now;
  }

  /** Between instructions: when the next one starts, after any stall. */
  get nextInstructionTime(): number {
    return this.clock.edge(this.cycle + this.r[SLOT.elapsed] + this.stalled);
  }

  /** Brings the clock to the current instruction, before it does what others can see. */
  synchronise(): void {
    const time = this.clock.edge(this.cycle + this.r[SLOT.elapsed]);
    if (time > this.scheduler.now) this.scheduler.advanceTo(time);
    this.endBurst();
  }

  /** Has the core look for timers and interrupts once the current instruction is over. */
  endBurst(): void {
    this.r[SLOT.limit] = 0;
  }

  /** Makes the current instruction, or exception entry or return, take longer. */
  stall(cycles: number): void {
    this.stalled += cycles;
    this.endBurst();
  }

  /** Counts the cycles of the burst that has just ended. */
  settle(): void {
    this.cycle += this.r[SLOT.elapsed] + this.stalled;
    this.r[SLOT.elapsed] = this.stalled = 0;
  }

  /** As `settle`, when the current instruction is to start again. */
  settleBeforeInstruction(): void {
    this.stalled = 0;
    this.settle();
  }

  /** Passes over the cycles in which the core ran nothing, until `delay` from now. */
  skip(delay: number, asleep: boolean): void {
    const next = this.clock.cyclesAt(this.scheduler.now + delay - 1) + 1;
    const skipped = Math.max(0, next - this.cycle);
    this.cycle += skipped;
    if (asleep) this.cyclesAsleep += skipped;
  }

  firstCycleOutOfReach(): number {
    const { nextDue, horizon, now } = this.scheduler;
    const last = Math.min(nextDue - 1, Math.max(horizon, now));
    if (last !== this.lastHorizon) {
      this.lastHorizon = last;
      this.cycleAfterHorizon = last === Infinity ? Infinity : this.clock.cyclesAt(last) + 1;
    }
    return this.cycleAfterHorizon;
  }
}
