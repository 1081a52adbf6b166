import type { BusAccess, SimEvent } from '../../../bus/events.js';
import type { Core, Supervisor } from '../../cpu/core.js';
import { CpuFault, type Fault } from '../../cpu/faults.js';
import type { Session } from '../../run/session.js';
import type { Breakpoint } from '../breakpoints.js';
import { eventText, exactTime } from '../event-text.js';

/** As GDB numbers them. */
export const SIGNAL = { interrupt: 2, trap: 5, fault: 11 };

export type WatchKind = 'watch' | 'rwatch' | 'awatch';

export interface Watchpoint {
  kind: WatchKind;
  address: number;
  length: number;
}

export interface Stop {
  signal: number;
  watchpoint?: Watchpoint;
  /** For the user to read. */
  message?: string;
  /** When the event came, for a stop by `monitor break`. */
  eventTime?: number;
  isFault?: boolean;
  /** Going back has reached the start of the run. */
  atStart?: boolean;
  /** Set once the run is over. */
  exitCode?: number;
}

/** What a run stops for. */
export interface Triggers {
  readonly breakpoints: ReadonlySet<number>;
  readonly watchpoints: readonly Watchpoint[];
  readonly eventBreakpoints: ReadonlyMap<number, Breakpoint>;
}

export const NO_TRIGGERS: Triggers = {
  breakpoints: new Set(),
  watchpoints: [],
  eventBreakpoints: new Map(),
};

/** How far to run. With `note`, the run does not stop where it would, but tells of each such place. */
export interface Course {
  triggers: Triggers;
  /** Instructions to run before stopping. It counts down. */
  steps: number;
  /** `position` is where to go to stand at that stop. */
  note?(stop: Stop, position: number): void;
}

/** Runs and stops one session, by what one core does. Stopping takes no simulated time. */
export class Drive implements Supervisor {
  private course: Course | undefined = undefined;
  private stop: Stop | undefined = undefined;

  constructor(
    readonly session: Session,
    readonly core: Core,
  ) {
    core.supervisor = this;
  }

  /** When the core next acts, or the time if it sleeps. No two instructions have one position. */
  get position(): number {
    const { pace, sleep, port } = this.core;
    return Math.max(
      port.scheduler.now,
      sleep.activity === 'running' ? pace.nextInstructionTime : 0,
    );
  }

  get watchesInstructions(): boolean {
    return this.course !== undefined && this.course.steps !== Infinity;
  }

  beforeInstruction(address: number): void {
    const course = this.course as Course;
    const isDue =
      course.steps === Infinity ? course.triggers.breakpoints.has(address) : course.steps-- <= 0;
    if (isDue) this.meet({ signal: SIGNAL.trap }, this.position);
  }

  beforeFault(fault: Fault): void {
    const isBkpt = fault instanceof CpuFault && fault.kind === 'DEBUGEVT';
    this.halt(
      isBkpt
        ? { signal: SIGNAL.trap, isFault: true }
        : { signal: SIGNAL.fault, message: fault.message, isFault: true },
    );
  }

  /** Runs all that comes before the position `limit`. Undefined if nothing stopped it, or it ended. */
  async run(course: Course, limit = Infinity): Promise<Stop | undefined> {
    const { session, core } = this;
    const { control, scheduler } = session.machine;
    const removers = this.listen(course.triggers);
    this.course = course;
    // GDB takes a breakpoint away to step over it, which is not worth translating the code again.
    if (course.steps === Infinity) core.setBreakpoints(course.triggers.breakpoints);
    this.stop = undefined;
    core.resume();
    while (!this.stop && !control.outcome && scheduler.now < limit) {
      await session.loop.runUntil(limit - 1);
      if (scheduler.now >= limit - 1) break;
    }
    core.halt();
    // The clock comes up to the halted core, so that a replay makes each change at the same time.
    const end = this.stop ? this.position : limit;
    while (!control.outcome && scheduler.now < end) await session.loop.runUntil(end);
    this.course = undefined;
    for (const remove of removers) remove();
    return this.stop;
  }

  halt(stop: Stop): void {
    if (this.stop || !this.course) return;
    this.stop = stop;
    this.core.halt();
    this.session.loop.pause();
  }

  /** Leaves the core to run on by itself. */
  release(): void {
    this.core.setBreakpoints(NO_TRIGGERS.breakpoints);
    this.core.supervisor = undefined;
    this.core.resume();
  }

  private listen({ watchpoints, eventBreakpoints }: Triggers): (() => void)[] {
    const { events } = this.session.machine.observatory;
    return [
      ...(watchpoints.length > 0
        ? [this.core.port.bus.watch((access) => this.check(watchpoints, access))]
        : []),
      ...[...eventBreakpoints].map(([number, { kind, matches }]) =>
        events.onAny((event) => matches?.(event) && this.hear(number, event), kind && [kind]),
      ),
    ];
  }

  private check(watchpoints: readonly Watchpoint[], { address, size, write }: BusAccess): void {
    const watchpoint = watchpoints.find(
      (watched) =>
        watched.kind !== (write ? 'rwatch' : 'watch') &&
        address < watched.address + watched.length &&
        watched.address < address + size,
    );
    if (watchpoint)
      this.meet({ signal: SIGNAL.trap, watchpoint }, this.core.port.scheduler.now + 1);
  }

  private hear(number: number, event: SimEvent): void {
    const { now } = this.core.port.scheduler;
    const message = `${exactTime(event.time)} monitor breakpoint ${number}: ${eventText(event)}`;
    this.meet({ signal: SIGNAL.trap, message, eventTime: now }, now + 1);
  }

  private meet(stop: Stop, position: number): void {
    if (this.course?.note) this.course.note(stop, position);
    else this.halt(stop);
  }
}
