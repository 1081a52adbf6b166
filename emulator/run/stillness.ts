import { SECOND } from '../../scheduler/time.js';
import type { Machine } from '../machine/machine.js';

/** Longer than a count of milliseconds in 32 bits can wait. */
const LONGEST_WAIT = 50 * 86_400 * SECOND;
/** More than an hour of 1 ms ticks. */
const MOST_SLEEPS = 4_000_000;
/** After this long with no work, the run is taken to be over, unless work proves otherwise. */
const SETTLING_TIME = 1 * SECOND;

/**
 * Gathers the evidence that software has nothing left to do although timers keep firing: it prints
 * nothing, sends nothing and drives no pin, however often a clock wakes it or a device ticks.
 */
export class Stillness {
  /** When the software first slept after its latest work. */
  since: number | undefined = undefined;

  private readonly hasFirmware: boolean;
  private listening = false;
  private sleeps = 0;
  private effort = 0;
  private armingsBefore = 0;
  private settledAt: number | undefined = undefined;
  private lookAgainAt = 0;

  constructor(private readonly machine: Machine) {
    this.hasFirmware = machine.boards.some(({ guest }) => guest.effort === undefined);
  }

  noteWork(): void {
    this.since = undefined;
  }

  /** Call it before each jump of the clock. It gives true once the evidence is enough. */
  isProven(): boolean {
    const { scheduler, boards } = this.machine;
    const { now, nextDue } = scheduler;
    if (!this.hasFirmware && !scheduler.onlyOffChipArmed) return false;
    if (nextDue === now || nextDue === Infinity || !this.machine.asleep) return false;
    let effort = 0;
    for (const { guest } of boards) effort += guest.effort ?? 0;
    if (this.since === undefined || effort !== this.effort) this.begin(effort);
    const since = this.since as number;
    if (this.settledAt === undefined && nextDue - since >= SETTLING_TIME) this.settle();
    const enough = ++this.sleeps > MOST_SLEEPS || now - since >= LONGEST_WAIT;
    if (!enough || now < this.lookAgainAt) return false;
    // A timer that was set before the stillness began has yet to show what it does.
    const untried = scheduler.pending().findLast(({ order }) => order < this.armingsBefore);
    if (untried) this.lookAgainAt = untried.due;
    else this.machine.restedAt = this.settledAt;
    return !untried;
  }

  private begin(effort: number): void {
    const { scheduler } = this.machine;
    if (!this.listening) this.listen();
    this.since = scheduler.now;
    this.effort = effort;
    this.armingsBefore = scheduler.armings;
    this.sleeps = this.lookAgainAt = 0;
    this.settledAt = undefined;
  }

  private settle(): void {
    this.settledAt = this.machine.scheduler.now;
    for (const watcher of this.machine.restWatchers) watcher();
  }

  private listen(): void {
    const { events } = this.machine.observatory;
    this.listening = true;
    events.on('console', () => this.noteWork());
    // A device may send, or move a pin, with no one listening.
    events.on('transfer', ({ written, address }) => {
      if (written.length > 0 || address !== undefined || !this.machine.asleep) this.noteWork();
    });
    events.overhear('pin', () => this.machine.asleep || this.noteWork());
  }
}
