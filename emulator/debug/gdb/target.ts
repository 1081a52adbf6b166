import type { Core } from '../../cpu/core.js';
import { InputError } from '../../input/input-error.js';
import { Firmware } from '../../machine/firmware.js';
import type { Machine } from '../../machine/machine.js';
import type { Session } from '../../run/session.js';
import type { Breakpoint } from '../breakpoints.js';
import type { MonitorHost } from '../monitor.js';
import {
  type Course,
  Drive,
  NO_TRIGGERS,
  SIGNAL,
  type Stop,
  type Triggers,
  type Watchpoint,
} from './drive.js';
import { InstructionHistory, lastTrigger, type RecordedChange, Replay } from './replay.js';

/** Builds the same run again, in a session that prints and saves nothing. */
export type Reopen = () => Promise<Session>;

/**
 * A run as GDB sees it. The real session only ever goes forwards, so its output and files are
 * those of a run with no debugger. The past is shown by a replay, until that catches up with it.
 */
export class Target implements Triggers, MonitorHost {
  readonly breakpoints = new Set<number>();
  readonly eventBreakpoints = new Map<number, Breakpoint>();
  watchpoints: Watchpoint[] = [];
  /** Why it last stopped, or undefined while it runs. */
  stop: Stop | undefined = { signal: SIGNAL.trap };

  private readonly present: Drive;
  private readonly boardIndex: number;
  private readonly changes: RecordedChange[] = [];
  private readonly history = new InstructionHistory();
  private past: Replay | undefined = undefined;
  /** The latest replay, which may be one that searches. */
  private replaying: Replay | undefined = undefined;
  /** Why the real session last stopped. */
  private presentStop: Stop | undefined = undefined;

  constructor(
    session: Session,
    core: Core,
    private readonly reopen?: Reopen,
  ) {
    this.present = new Drive(session, core);
    this.boardIndex = session.machine.boards.findIndex(
      ({ guest }) => guest instanceof Firmware && guest.core === core,
    );
  }

  get core(): Core {
    return this.drive.core;
  }

  get machine(): Machine {
    return this.drive.session.machine;
  }

  get firmware(): Firmware {
    return this.machine.boards[this.boardIndex].guest as Firmware;
  }

  get board(): string {
    return this.machine.boards[this.boardIndex].chip.name;
  }

  get canReverse(): boolean {
    return this.reopen !== undefined;
  }

  async resume(steps: number): Promise<Stop> {
    const course = { triggers: this, steps };
    this.stop = undefined;
    return (this.stop = (await this.resumePast(course)) ?? (await this.resumePresent(course)));
  }

  /** Goes back one instruction, or else to the last breakpoint or watchpoint. */
  async reverse(oneStep: boolean): Promise<Stop> {
    const { position } = this.drive;
    const limit = this.stop?.eventTime ?? position;
    this.stop = undefined;
    const found = oneStep
      ? await this.history.before(position, () => this.openReplay())
      : await lastTrigger(await this.openReplay(), this, limit);
    const replay = found && (await this.openReplay());
    if (!found || !replay || (await replay.seek(found.position)))
      return (this.stop = { signal: SIGNAL.interrupt });
    this.past = replay.drive.position < this.present.position ? replay : undefined;
    return (this.stop = found.stop);
  }

  /** Resets the chip, and stops before its first instruction. */
  async reset(): Promise<void> {
    this.change(({ boards }) => boards[this.boardIndex].chip.resets.request('debugger'));
    this.stop = this.presentStop =
      (await this.present.run({ triggers: NO_TRIGGERS, steps: 0 })) ?? this.stop;
  }

  interrupt(): void {
    for (const drive of [this.present, this.past?.drive, this.replaying?.drive])
      drive?.halt({ signal: SIGNAL.interrupt });
  }

  kill(): void {
    this.present.session.machine.control.end('passed', 'stopped by GDB');
  }

  detach(): void {
    this.present.release();
  }

  watch(watchpoint: Watchpoint, wanted: boolean): void {
    const others = this.watchpoints.filter(
      ({ kind, address, length }) =>
        kind !== watchpoint.kind || address !== watchpoint.address || length !== watchpoint.length,
    );
    this.watchpoints = wanted ? [...others, watchpoint] : others;
  }

  change(apply: (machine: Machine) => void): void {
    if (this.past)
      throw new InputError('the past cannot be changed; continue to the present first');
    apply(this.machine);
    this.changes.push({
      position: this.present.position,
      apply: ({ session }) => apply(session.machine),
    });
  }

  /** Writes registers or memory, and says whether that succeeded. */
  changeCore(apply: (core: Core) => boolean): boolean {
    if (this.past || !apply(this.core)) return false;
    this.changes.push({ position: this.present.position, apply: ({ core }) => void apply(core) });
    return true;
  }

  private get drive(): Drive {
    return this.past?.drive ?? this.present;
  }

  /** Undefined if the run goes on in the present. */
  private async resumePast(course: Course): Promise<Stop | undefined> {
    const { past, presentStop } = this;
    if (!past) return undefined;
    const stop = await past.run(course, this.present.position);
    if (!stop || past.drive.position >= this.present.position) this.past = undefined;
    const isLast = presentStop?.isFault || this.present.session.machine.control.outcome;
    return stop ?? (isLast ? presentStop : undefined);
  }

  /** A run that ends badly stops once more first, so that the user can look around. */
  private async resumePresent(course: Course): Promise<Stop> {
    const { session } = this.present;
    const { control } = session.machine;
    const endedBefore = control.outcome !== undefined;
    const stop = await this.present.run(course);
    const { outcome } = control;
    if (
      outcome &&
      (endedBefore || outcome.status === 'passed' || outcome.status === 'interrupted')
    ) {
      return { signal: SIGNAL.trap, exitCode: session.finish().exitCode };
    }
    return (this.presentStop = stop ?? { signal: SIGNAL.trap, message: outcome?.reason });
  }

  private async openReplay(): Promise<Replay> {
    const session = await (this.reopen as Reopen)();
    const { core } = session.machine.boards[this.boardIndex].guest as Firmware;
    return (this.replaying = new Replay(new Drive(session, core), this.changes));
  }
}
