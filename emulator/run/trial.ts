import type { Fault } from '../../bus/faults.js';
import type { Outcome } from '../../bus/run-control.js';
import { outageOf } from '../../peripherals/power/reset-block.js';
import { formatDuration, MS, SECOND } from '../../scheduler/time.js';
import type { StepRunner } from '../checks/steps.js';
import { Recovery } from '../checks/sweep/recovery.js';
import type { Reference } from '../checks/sweep/reference.js';
import type { Work } from '../checks/sweep/work.js';
import type { Machine } from '../machine/machine.js';
import type { ParsedScenario } from '../scenario/schema.js';
import type { Endings } from './endings.js';
import { Repetition } from './repetition.js';

/** Polling costs the host time and sleeping does not, so there are two limits. */
const PATIENCE = { awake: 1500 * MS, inAll: 30 * SECOND };
/** Beside those, a trial gets this many times the length of the undisturbed run. */
const SLOWDOWN_ALLOWED = { awake: 3, inAll: 10 };
const LOOKS_PER_LENGTH = 37;
const LOST_WORK_SHOWN = 3;

/** How the reason of firmware that exits with a failure status goes. */
export const EXITED = 'exited with';

export interface TrialSubject {
  readonly machine: Machine;
  readonly scenario: ParsedScenario;
  readonly endings: Endings;
  readonly steps: StepRunner;
}

/** One trial of a sweep. It runs into overtime until the software is back at work, or never is. */
export class Trial {
  readonly recovery: Recovery;
  /** Called when the scenario's own time is over. */
  atUntil = (): void => undefined;

  private readonly timer;
  private overtime = 0;
  private readonly repetition: Repetition;
  private progress = 0;
  /** Since the latest progress. */
  private awake = 0;
  /** Whether the software has thrown or exited in a way that the scenario accepts. */
  private cleanlyOver = false;

  /** Its `end` is put off when a fault makes the software start over. */
  private readonly reference: Omit<Reference, 'end'> & { end: number };

  constructor(
    private readonly subject: TrialSubject,
    undisturbed: Reference,
  ) {
    const reference = (this.reference = { ...undisturbed });
    const { machine, endings, scenario } = subject;
    this.recovery = new Recovery(machine, reference, scenario.sweep?.accept ?? []);
    this.repetition = new Repetition(machine);
    this.timer = machine.scheduler.limitTimer('look at the software', () => this.look());
    if (endings.until === undefined) this.timer.at(reference.end);
    const endOfOwnTime = machine.scheduler.limitTimer('end of the run', () => endings.atUntil());
    endings.atUntil = () => {
      if (machine.scheduler.now < reference.end) return endOfOwnTime.at(reference.end);
      machine.catchUp();
      this.atUntil();
      this.look();
    };
  }

  noteFault(bus: string, fault: Fault): void {
    const { machine, endings } = this.subject;
    this.recovery.noteFault(bus, fault);
    const outage = outageOf(fault);
    if (outage === undefined) return;
    // Software that boots again gets the scenario's whole time again.
    this.reference.end += machine.scheduler.now + outage;
    if (endings.until === undefined) this.timer.at(this.reference.end);
  }

  /** Turns a clean error into a pass, and a rest with work left undone into a lock-up. */
  judge(outcome: Outcome): Outcome {
    const { machine, endings } = this.subject;
    if (outcome.status === 'failed' && this.isCleanError(outcome.reason))
      outcome = { status: 'passed', reason: 'the software reported an error cleanly' };
    if (outcome.status !== 'passed' || machine.returned || endings.until !== undefined)
      return outcome;
    const lost = this.cleanlyOver ? [] : this.recovery.lostWork();
    return lost.length > 0 ? this.lockUp(lost) : outcome;
  }

  private isCleanError(reason: string): boolean {
    const { steps, scenario } = this.subject;
    const [headline] = reason.split('\n');
    const { reportedCleanly } = this.recovery;
    if (!steps.done && headline.includes(steps.describeWait())) return reportedCleanly;
    this.cleanlyOver = headline.includes(EXITED)
      ? reportedCleanly
      : (scenario.sweep?.accept ?? []).some((text) => headline.includes(text));
    return this.cleanlyOver;
  }

  private look(): void {
    const { machine, endings, steps } = this.subject;
    const { reference, recovery } = this;
    const overtime = machine.scheduler.now - reference.end;
    if (!machine.asleep) this.awake += overtime - this.overtime;
    this.overtime = overtime;
    if (recovery.progress !== this.progress) {
      this.progress = recovery.progress;
      this.awake = 0;
      this.repetition.forget();
    }
    const lost = recovery.lostWork();
    const hasUntil = endings.until !== undefined;
    const stepsSettled = steps.done || recovery.reportedCleanly;
    if (hasUntil && lost.length === 0 && stepsSettled) endings.haltAtUntil();
    if (!this.isOutOfPatience())
      return this.timer.after(Math.max(reference.end, overtime, MS) / LOOKS_PER_LENGTH);
    const neverEnds = !hasUntil && reference.returned && steps.done;
    if (lost.length === 0 && !neverEnds) endings.haltAtUntil();
    const { status, reason } = this.lockUp(lost);
    machine.control.halt(status, reason);
  }

  private isOutOfPatience(): boolean {
    const { end, lastsOvertime } = this.reference;
    const patience = this.subject.scenario.sweep?.patience;
    if (!lastsOvertime) return true;
    if (patience !== undefined) return this.overtime >= patience;
    return (
      (!this.subject.machine.asleep && this.repetition.isFound()) ||
      this.awake >= PATIENCE.awake + SLOWDOWN_ALLOWED.awake * end ||
      this.overtime >= PATIENCE.inAll + SLOWDOWN_ALLOWED.inAll * end
    );
  }

  private lockUp(lost: readonly Work[]): Outcome {
    const { machine } = this.subject;
    const telling = lost.filter(({ kind }) => kind !== 'output' && kind !== 'turn');
    const texts = (telling.length > 0 ? telling : lost).map(({ text }) => text);
    const missed = texts.slice(0, LOST_WORK_SHOWN).join(', or ') || 'returns';
    const lines = [
      `lock-up: after ${formatDuration(machine.duration)} the software has not got back to its work`,
      `it no longer ${missed}`,
      ...machine.describe(),
    ];
    return { status: 'hung', reason: lines.join('\n  ') };
  }
}
