import type { SimEvent } from '../../bus/events.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { CORE_TIMER } from '../cpu/core-clock.js';
import { captureStack, guestFramesOf } from '../input/call-site.js';
import type { Chip } from '../machine/chip.js';
import { Firmware } from '../machine/firmware.js';
import type { Machine } from '../machine/machine.js';
import type { Breakpoint } from './breakpoints.js';
import type { Change } from './changes.js';
import { CodeStop } from './code-breakpoints.js';
import type { Stop } from './stop.js';
import { DEBUGGER_TIMER } from './views.js';

/** Where to stop next. */
export interface Goal {
  time?: number;
  /** Called once for each event, in order. */
  reachedBy?(event: SimEvent, eventNumber: number): boolean;
  /** True for a jump in time, which passes over breakpoints. */
  jumps?: boolean;
}

/** A change, with the place in the run where it was made. */
export interface RecordedChange {
  time: number;
  eventsBefore: number;
  apply: Change;
}

export interface PlayheadHost {
  readonly breakpoints: ReadonlyMap<number, Breakpoint>;
  /** In the order in which they happen. */
  readonly changes: RecordedChange[];
  interruptWanted(): boolean;
  /** Blocks, serving commands, and gives the next goal. */
  stopped(stop: Stop): Goal;
}

/**
 * Follows one run and stops it. A model may be half-way through its work when it emits an event, so
 * the stop comes from a timer at the same instant, once nothing else is due: the guest has not moved
 * on, the state is whole, and a replay finds the same place again.
 */
export class Playhead {
  private readonly timer: Timer;
  private readonly codeStops: CodeStop[] = [];
  /** The instruction that stored to memory at this instant, to which a change is owed. */
  private store: { time: number; firmware: Firmware; pc: number } | undefined = undefined;
  private emitted = 0;
  private passed = 0;
  /** Events that came after the one that stops the run, at the same instant. */
  private readonly ahead: { event: SimEvent; location?: string }[] = [];
  private found: Stop | undefined = undefined;
  private latest: SimEvent | undefined = undefined;
  private changesApplied = 0;
  /** Time breakpoints up to here have been dealt with. */
  private timePassed = -1;
  private pollWanted = false;
  private standing = false;

  constructor(
    private readonly machine: Machine,
    private readonly host: PlayheadHost,
    private goal: Goal,
  ) {
    const { scheduler, observatory, boards } = machine;
    this.timer = scheduler.timer(DEBUGGER_TIMER, () => this.arrive());
    observatory.events.onAny((event) => this.hear(event));
    for (const { chip, guest } of boards) {
      chip.bus.watch(() => this.requestPoll());
      if (guest instanceof Firmware) this.follow(chip, guest);
    }
    scheduler.afterFiring = () => this.poll();
    this.rearm();
  }

  get eventNumber(): number {
    return this.emitted;
  }

  /** Applies a change here. Those recorded for later belong to a future that is now gone. */
  change(apply: Change): void {
    const recorded = { time: this.machine.scheduler.now, eventsBefore: this.emitted, apply };
    apply();
    this.host.changes.splice(this.changesApplied++, Infinity, recorded);
  }

  /** Once the run has ended no timer fires, so this makes the stops of its last instant. */
  finish(): void {
    this.poll();
    while (this.found) this.stand(this.found);
  }

  private follow({ name, scheduler }: Chip, firmware: Firmware): void {
    const { core } = firmware;
    const isHere = ({ code }: Breakpoint): boolean => code?.board === name;
    const stopsAt = (address: number): boolean => {
      const reason = this.hit((each) =>
        isHere(each) && each.code?.addresses.includes(address) ? '' : undefined,
      );
      if (reason === undefined) return false;
      this.found ??= { ...this.stopHere(reason), location: core.symbols.describeAll(address)[0] };
      this.rearm();
      return true;
    };
    const addresses = (): number[] =>
      [...this.host.breakpoints.values()]
        .filter(isHere)
        .flatMap(({ code }) => code?.addresses ?? []);
    this.codeStops.push(new CodeStop(core, addresses, stopsAt));
    const { ram } = core.port;
    core.memory.watch(ram.base, ram.base + ram.bytes.length, (_address, _size, write) => {
      if (write) this.store = { time: scheduler.now, firmware, pc: core.state.pc };
    });
  }

  private hear(event: SimEvent): void {
    this.emitted++;
    this.latest = event;
    if (this.found || this.standing) this.ahead.push({ event, location: this.locate(event) });
    else this.consider(event, () => this.locate(event));
    this.requestPoll();
  }

  private consider(event: SimEvent, locate: () => string | undefined): void {
    const eventNumber = ++this.passed;
    const reason = this.hit(({ matches }) => (matches?.(event) ? '' : undefined));
    if (reason === undefined && !this.goal.reachedBy?.(event, eventNumber)) return;
    this.found = {
      time: this.machine.scheduler.now,
      reason: reason ?? '',
      eventNumber,
      event,
      location: locate(),
    };
  }

  /** Names the first breakpoint for which `test` gives a text. Every one is tested. */
  private hit(test: (breakpoint: Breakpoint) => string | undefined): string | undefined {
    let reason: string | undefined;
    for (const [number, breakpoint] of this.host.breakpoints) {
      const detail = test(breakpoint);
      if (detail !== undefined) reason ??= `breakpoint ${number}${detail && `: ${detail}`}`;
    }
    return this.goal.jumps ? undefined : reason;
  }

  private requestPoll(): void {
    if (this.standing) return;
    if (!this.found && this.host.interruptWanted()) this.found = this.stopHere('interrupted');
    for (const { poll } of this.host.breakpoints.values()) if (poll) this.pollWanted = true;
    this.rearm();
  }

  private poll(): void {
    this.pollWanted = false;
    const changed = this.hit(({ poll }) => poll?.());
    const reason = changed ?? (this.host.interruptWanted() ? 'interrupted' : undefined);
    if (reason === undefined || (this.found && !changed)) return;
    if (this.found) this.found.reason ||= reason;
    else this.found = this.stopHere(reason);
    const { store, found } = this;
    if (changed && !found.event && store?.time === found.time) {
      found.location = store.firmware.core.symbols.describeAll(store.pc)[0];
    }
    this.rearm();
  }

  private stopHere(reason: string): Stop {
    const time = this.machine.scheduler.now;
    const cause = this.latest?.time === time ? this.latest : undefined;
    return { time, reason, eventNumber: this.passed, location: this.locate(cause) };
  }

  private arrive(): void {
    const { scheduler } = this.machine;
    const { now } = scheduler;
    // A core waits for the debugger, so the debugger must not wait for it.
    const goesFirst = ({ name, due }: Timer): boolean => due <= now && name !== CORE_TIMER;
    if (scheduler.nextDue <= now && scheduler.pending().some(goesFirst)) return this.timer.at(now);
    this.replayChanges();
    this.poll();
    const timed = this.hit(({ time = -1 }) =>
      time > this.timePassed && time <= now ? '' : undefined,
    );
    this.timePassed = now;
    if (timed !== undefined || (this.goal.time ?? Infinity) <= now)
      this.found ??= this.stopHere(timed ?? (now === 0 ? 'the start' : 'time reached'));
    while (this.found) this.stand(this.found);
    this.rearm();
  }

  private stand(stop: Stop): void {
    this.standing = true;
    this.goal = this.host.stopped(stop);
    for (const codeStop of this.codeStops) codeStop.release();
    this.standing = false;
    this.found = undefined;
    for (let next; !this.found && (next = this.ahead.shift());) {
      const { location } = next;
      this.consider(next.event, () => location);
    }
  }

  private nextChange(): RecordedChange | undefined {
    const change = this.host.changes.at(this.changesApplied);
    return change && change.eventsBefore <= this.emitted ? change : undefined;
  }

  private replayChanges(): void {
    for (let change; (change = this.nextChange()) && change.time <= this.machine.scheduler.now;) {
      this.changesApplied++;
      change.apply();
    }
  }

  private rearm(): void {
    let due = this.found || this.pollWanted ? 0 : (this.goal.time ?? Infinity);
    due = Math.min(due, this.nextChange()?.time ?? Infinity);
    for (const { time = -1 } of this.host.breakpoints.values()) {
      if (time > this.timePassed) due = Math.min(due, time);
    }
    if (!this.timer.armed || this.timer.due !== due) this.timer.at(due);
  }

  private locate(event?: SimEvent): string | undefined {
    if (event?.kind === 'diagnostic') return event.diagnostic.location;
    const { observatory, boards } = this.machine;
    const block =
      event?.kind === 'access'
        ? event.target
        : event?.kind === 'interrupt'
          ? event.name
          : event?.source;
    const onStack: string | undefined = guestFramesOf(captureStack(Infinity))[0];
    return onStack ?? observatory.locators.get(event?.board ?? boards[0].chip.name)?.(block ?? '');
  }
}
