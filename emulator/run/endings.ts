import type { Outcome } from '../../bus/run-control.js';
import { RESET } from '../../peripherals/power/reset-block.js';
import { formatDuration, formatTime, SECOND } from '../../scheduler/time.js';
import type { StepRunner } from '../checks/steps.js';
import type { Machine } from '../machine/machine.js';
import { Stillness } from './stillness.js';

/** After the guest returns, the wires get at most this long to send what they hold. */
const DRAIN_LIMIT = 10 * SECOND;

/** The rules for when and how a run ends. */
export class Endings {
  /** True once a keyboard has stood in for steps. */
  drivenFromOutside = false;
  /** Whether the software has said that it has nothing more to do. */
  workIsDone = false;
  /** What happens at `until`. A sweep's trial puts off the end. */
  atUntil = (): void => this.haltAtUntil();

  private readonly stillness: Stillness;
  private bootLoop: string | undefined = undefined;
  private returnedAt = Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly steps: StepRunner,
    readonly until: number | undefined,
  ) {
    for (const { chip } of machine.boards) {
      const noteLoop = (): void => {
        const loop = chip.get(RESET).hopelessLoop;
        if (loop) this.bootLoop = chip.name ? `${loop} (${chip.name})` : loop;
      };
      chip.resets.watch({ cleared: noteLoop });
    }
    this.stillness = new Stillness(machine);
    // A timer, so that it also stops a guest that polls and never awaits.
    machine.scheduler.limitTimer('end of the run', () => this.atUntil()).at(until ?? Infinity);
  }

  haltAtUntil(): never {
    const { now } = this.machine.scheduler;
    const { status, reason } = this.outcomeAtRest(`ran until ${formatDuration(now)}`);
    return this.machine.control.halt(status, reason);
  }

  /** Ends the run if the next timer is not worth waiting for. */
  endIfHopeless(): void {
    if (this.bootLoop !== undefined && this.until === undefined)
      this.machine.control.end('failed', this.bootLoop);
    const { scheduler } = this.machine;
    if (scheduler.onlyOffChipArmed) this.endIfNoDeviceCanHelp();
    // A host that runs it piece by piece may have input to give.
    if (this.until === undefined && scheduler.horizon === Infinity) this.endIfStill();
  }

  /** Ends the run, and lists what each task and the current step wait for. */
  endAsHung(headline: string): void {
    const step = this.steps.done ? [] : [this.steps.describeWait()];
    this.machine.control.end('hung', [headline, ...this.machine.describe(), ...step].join('\n  '));
  }

  /** The cause and the remedy, for a run that reaches the wall-clock limit. */
  explainWhyNotOver(): string {
    if (this.until !== undefined) return 'the run has not reached until; raise the timeout';
    return this.machine.returned && !this.steps.done
      ? 'the guest has returned, but what it started goes on; give the step a timeout'
      : `${this.describeStillness()}; set until, or raise the timeout`;
  }

  private describeStillness(): string {
    const { since } = this.stillness;
    if (since === undefined || this.machine.scheduler.now - since < DRAIN_LIMIT)
      return 'the guest has not returned';
    return `the software has printed, sent and driven nothing since ${formatTime(since)}, and may be in a deadlock`;
  }

  /** Ends the run once all software has returned and the wires have fallen quiet. */
  endIfFinished(): boolean {
    const { boards, scheduler, control } = this.machine;
    if (this.until !== undefined || !boards[0].guest.returned || !this.steps.done) return false;
    if (!this.machine.returned) return false;
    this.returnedAt = Math.min(this.returnedAt, scheduler.now);
    scheduler.horizon = Math.min(scheduler.horizon, this.returnedAt + DRAIN_LIMIT);
    if (this.machine.sending && scheduler.nextDue < this.returnedAt + DRAIN_LIMIT) return false;
    control.end('passed', boards.length > 1 ? 'every guest returned' : 'the guest returned');
    return true;
  }

  /** Ends a run in which no timer is armed. */
  endWithNothingLeft(): void {
    this.endAtRest(this.deadlock, 'nothing is left to happen');
  }

  /** A device can neither wake software that does not listen, nor meet a step in its place. */
  private endIfNoDeviceCanHelp(): void {
    const { machine, steps } = this;
    const stuck = this.someGuestIsStuck();
    const ended = !steps.done && machine.boards.every(({ guest }) => !guest.awaitsInput);
    if (!stuck && !ended) return;
    const deviceIsAtWork = machine.scheduler.pending().some(({ owner }) => owner === 'device');
    // A device may be holding up a transfer, and about to let it go on.
    const heldUp = machine.boards.some(({ chip }) => chip.heldUp.some((isHeld) => isHeld()));
    if (deviceIsAtWork && (machine.sending || heldUp)) return;
    if (stuck) return this.endAsHung(this.deadlock);
    machine.control.end('failed', this.outcomeAtRest('the software has ended').reason);
  }

  private endIfStill(): void {
    const { stillness, steps } = this;
    if (steps.delaying) return stillness.noteWork();
    if (!stillness.isProven()) return;
    const since = stillness.since as number;
    const length = formatDuration(this.machine.scheduler.now - since);
    const evidence = `in the ${length} that followed, the software printed, sent and drove nothing`;
    this.endAtRest(
      `deadlock at ${formatTime(since)}: ${evidence}; if it means to wait longer, set until`,
      'nothing but timers is left to happen',
    );
  }

  private endAtRest(ifDeadlock: string, otherwise: string): void {
    const { boards, control } = this.machine;
    // A guest that serves input may rest for ever once whatever drove it has finished.
    const wasDriven =
      this.drivenFromOutside ||
      this.workIsDone ||
      this.steps.exist ||
      boards.some(({ guest }) => guest.returned);
    if (!wasDriven || this.someGuestIsStuck()) return this.endAsHung(ifDeadlock);
    const { status, reason } = this.outcomeAtRest(otherwise);
    control.end(status, reason);
  }

  private someGuestIsStuck(): boolean {
    return this.machine.boards.some(({ guest }) => !guest.returned && !guest.awaitsInput);
  }

  private get deadlock(): string {
    const time = formatTime(this.machine.scheduler.now);
    return `deadlock at ${time}: nothing is left that could wake the guest`;
  }

  private outcomeAtRest(reason: string): Outcome {
    if (this.steps.done) return { status: 'passed', reason };
    const lines = [`${reason}, but ${this.steps.describeWait()}`, ...this.machine.describe()];
    return { status: 'failed', reason: lines.join('\n  ') };
  }
}
