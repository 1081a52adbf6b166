import type { Outcome } from '../../bus/run-control.js';
import { RESET } from '../../peripherals/power/reset-block.js';
import { formatDuration, formatTime, SECOND } from '../../scheduler/time.js';
import type { StepRunner } from '../checks/steps.js';
import type { Machine } from '../machine/machine.js';

/** After the guest returns, the wires get at most this long to send what they hold. */
const DRAIN_LIMIT = 10 * SECOND;

/** The rules for when and how a run ends. */
export class Endings {
  /** True once a keyboard has stood in for steps. */
  drivenFromOutside = false;

  private bootLoop: string | undefined = undefined;
  private returnedAt = Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly steps: StepRunner,
    private readonly until: number | undefined,
    private readonly giveUpAt = Infinity,
  ) {
    for (const { chip } of machine.boards) {
      const noteLoop = (): void => {
        const loop = chip.get(RESET).hopelessLoop;
        if (loop) this.bootLoop = chip.name ? `${loop} (${chip.name})` : loop;
      };
      chip.resets.watch({ cleared: noteLoop });
    }
    if (until === undefined) return;
    const { scheduler, control } = machine;
    // A timer, so that it also stops a guest that polls and never awaits.
    const end = scheduler.timer('end of the run', () => {
      const { status, reason } = this.outcomeAtRest(`ran until ${formatDuration(until)}`);
      control.halt(status, reason);
    });
    end.at(until);
  }

  /** Ends the run if the next timer is not worth waiting for. */
  endIfHopeless(): void {
    if (this.bootLoop !== undefined && this.until === undefined)
      this.machine.control.end('failed', this.bootLoop);
    const { scheduler } = this.machine;
    if (scheduler.nextDue === this.until) this.endIfDeadlocked();
    if (scheduler.now > this.giveUpAt)
      this.endAsHung(`the guest has not returned after ${formatDuration(this.giveUpAt)}`);
  }

  /** Ends the run, and lists what each task and the current step wait for. */
  endAsHung(headline: string): void {
    const step = this.steps.done ? [] : [this.steps.describeWait()];
    this.machine.control.end('hung', [headline, ...this.describeGuests(), ...step].join('\n  '));
  }

  private describeGuests(): string[] {
    return this.machine.boards.flatMap(({ guest }) => guest.describe());
  }

  /** Ends the run once all software has returned and the wires have fallen quiet. */
  endIfFinished(): boolean {
    const { boards, scheduler, control } = this.machine;
    if (this.until !== undefined || !boards[0].guest.returned || !this.steps.done) return false;
    if (!boards.every(({ guest }) => guest.returned)) return false;
    this.returnedAt = Math.min(this.returnedAt, scheduler.now);
    scheduler.horizon = Math.min(scheduler.horizon, this.returnedAt + DRAIN_LIMIT);
    const sending = boards.some(({ chip }) => chip.stillSending.some((isSending) => isSending()));
    if (sending && scheduler.nextDue < this.returnedAt + DRAIN_LIMIT) return false;
    control.end('passed', boards.length > 1 ? 'every guest returned' : 'the guest returned');
    return true;
  }

  /** With only the end of the run left to happen, tasks that nothing can wake are a deadlock. */
  private endIfDeadlocked(): void {
    const { scheduler } = this.machine;
    if (scheduler.pending().length === 1 && this.someGuestIsStuck()) this.endAsDeadlock();
  }

  /** Ends a run in which no timer is armed. */
  endWithNothingLeft(): void {
    const { boards, control } = this.machine;
    // A guest that serves input may rest for ever once whatever drove it has finished.
    const wasDriven =
      this.drivenFromOutside || this.steps.exist || boards.some(({ guest }) => guest.returned);
    if (!wasDriven || this.someGuestIsStuck()) return this.endAsDeadlock();
    const { status, reason } = this.outcomeAtRest('nothing is left to happen');
    control.end(status, reason);
  }

  private someGuestIsStuck(): boolean {
    return this.machine.boards.some(({ guest }) => !guest.returned && !guest.awaitsInput);
  }

  private endAsDeadlock(): void {
    const time = formatTime(this.machine.scheduler.now);
    this.endAsHung(`deadlock at ${time}: nothing is left that could wake the guest`);
  }

  private outcomeAtRest(reason: string): Outcome {
    if (this.steps.done) return { status: 'passed', reason };
    const lines = [`${reason}, but ${this.steps.describeWait()}`, ...this.describeGuests()];
    return { status: 'failed', reason: lines.join('\n  ') };
  }
}
