import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';

/** How far one round tries to get. Work beyond the first core to stop is lost, so this adapts. */
const [SHORTEST_REACH, LONGEST_REACH] = [40 * US, 600 * US];
/** A round that gains less than this took longer than taking turns would have. */
const WORTHWHILE = 200;
const PATIENCE_LIMIT = 64;

/** A core, as far as running beside others goes. */
export interface Member {
  /** It is due when the core's next instruction starts. */
  readonly timer: Timer;
  readonly mayRunAhead: boolean;
  /** When its next instruction starts. */
  readonly nextStart: number;
  /** Sets the state to which `undo` returns. */
  mark(): void;
  undo(): void;
  /**
   * Runs the instructions that start before `time`, but stops at one that anything outside the
   * core could notice.
   */
  runPrivately(time: number): void;
}

/**
 * Lets the cores of one scheduler run side by side for as long as none of them does anything that
 * could reach another. Each in turn runs ahead; those that overshot the first such instruction take
 * their work back and run up to it. So they end as if they had taken turns at every instruction.
 */
export class Convoy {
  private static readonly all = new WeakMap<Scheduler, Convoy>();

  /** The one that last cut a round short comes first, as it is likely to do so again. */
  private readonly members: Member[] = [];
  private reach = SHORTEST_REACH;
  private waiting = 0;
  private patience = 0;

  private constructor(private readonly scheduler: Scheduler) {}

  static join(scheduler: Scheduler, member: Member): Convoy {
    const convoy = Convoy.all.get(scheduler) ?? new Convoy(scheduler);
    Convoy.all.set(scheduler, convoy);
    convoy.members.push(member);
    return convoy;
  }

  /** Call this when a core has had to give way. */
  advance(): void {
    if (this.members.length < 2 || this.waiting-- > 0) return;
    const awake = this.members.filter((member) => member.timer.armed && member.mayRunAhead);
    if (awake.length < 2) return;
    let start = Infinity;
    for (const { timer } of awake) {
      start = Math.min(start, timer.due);
      timer.cancel();
    }
    const { nextDue, horizon, now } = this.scheduler;
    const goal = Math.min(nextDue, Math.max(horizon, now) + 1, start + this.reach);
    const end = goal - start < WORTHWHILE ? start : this.round(awake, goal);
    for (const member of awake) member.timer.at(member.nextStart);
    this.adapt(end - start, end < goal);
  }

  /** Returns the time up to which all have run. */
  private round(awake: readonly Member[], goal: number): number {
    let end = goal;
    let stopper = 0;
    awake.forEach((member, index) => {
      member.mark();
      member.runPrivately(end);
      if (member.nextStart >= end) return;
      end = member.nextStart;
      stopper = index;
    });
    for (const member of awake.slice(0, stopper)) {
      member.undo();
      member.runPrivately(end);
    }
    const { members } = this;
    if (stopper > 0) members.unshift(...members.splice(members.indexOf(awake[stopper]), 1));
    return end;
  }

  private adapt(gain: number, cutShort: boolean): void {
    const reach = cutShort ? 2 * gain : 4 * this.reach;
    this.reach = Math.max(SHORTEST_REACH, Math.min(reach, LONGEST_REACH));
    this.patience = gain < WORTHWHILE ? Math.min(2 * this.patience + 1, PATIENCE_LIMIT) : 0;
    this.waiting = this.patience;
  }
}
