import { TimerHeap } from './timer-heap.js';

/** More events than this at one instant mean that time has stopped advancing. */
const EVENTS_PER_INSTANT_LIMIT = 1_000_000;

/** A chip rarely has more timers armed than this, and so few are quickest in a sorted list. */
const LIST_CAPACITY = 8;
// A timer's slot is one of these, or else its place in the heap.
const UNARMED = -1;
const LISTED = -2;

export class TimeStalledError extends Error {
  constructor(timerName: string) {
    super(`more than ${EVENTS_PER_INSTANT_LIMIT} events at one instant; the last was ${timerName}`);
  }
}

/** A reusable alarm. Arming an armed timer moves it. */
export class Timer {
  /** When it fires, or last fired. */
  due = Infinity;
  /** @internal Breaks ties: equal times fire in the order armed. */
  order = Infinity;
  /** @internal */
  slot = UNARMED;
  /** @internal */
  next: Timer = this;

  constructor(
    private readonly scheduler: Scheduler,
    readonly name: string,
    /** @internal */
    readonly callback: () => void,
    /** A device's timer, or a limit that the bench sets, is no sign that software has work. */
    readonly owner: 'chip' | 'device' | 'limit' = 'chip',
  ) {}

  get armed(): boolean {
    return this.slot !== UNARMED;
  }

  /** Fires at `time`, rounded up to a nanosecond. A time in the past means now. */
  at(time: number): void {
    const { scheduler } = this;
    if (this.slot !== UNARMED) scheduler.disarm(this);
    // Times go through fields, not arguments, which V8 would have to box.
    this.due = time > scheduler.now ? Math.ceil(time) : scheduler.now;
    if (time !== Infinity) scheduler.arm(this);
  }

  after(delay: number): void {
    this.at(this.scheduler.now + delay);
  }

  cancel(): void {
    if (this.slot !== UNARMED) this.scheduler.disarm(this);
  }
}

/**
 * The only clock of a simulation: a short list of timers, and a heap for those that it has no room for. It is re-entrant, because an interrupt
 * handler that a timer starts spends time of its own.
 */
export class Scheduler {
  now = 0;
  /** The time of the earliest armed timer, or Infinity. */
  nextDue = Infinity;
  /** Where whoever moves the clock is heading. A callback that works ahead of it stops there. */
  horizon = Infinity;
  /** How many timers have fired. */
  fired = 0;
  /** How many times a timer has been armed. */
  armings = 0;
  /** For a debugger that watches state. */
  afterFiring: (() => void) | undefined = undefined;

  /** Stands before the first and after the last timer of the list, and is never due. */
  private readonly listEnd = this.limitTimer('', () => undefined);
  private listed = 0;
  private readonly heap = new TimerHeap<Timer>();
  private heapDue = Infinity;
  private firedAtThisInstant = 0;

  timer(name: string, callback: () => void): Timer {
    return new Timer(this, name, callback);
  }

  /** For a device, which may tick for ever without the software having any work. */
  offChipTimer(name: string, callback: () => void): Timer {
    return new Timer(this, name, callback, 'device');
  }

  /** For a limit on the run: its callback only looks, or ends the run. */
  limitTimer(name: string, callback: () => void): Timer {
    return new Timer(this, name, callback, 'limit');
  }

  /** True if no chip has a timer armed. */
  get onlyOffChipArmed(): boolean {
    for (let timer = this.listEnd.next; timer.owner !== 'chip'; timer = timer.next) {
      if (timer === this.listEnd) return this.heap.all().every(({ owner }) => owner !== 'chip');
    }
    return false;
  }

  /** Jumps to the earliest timer and fires it. Returns false when none is armed. */
  step(): boolean {
    if (this.nextDue === Infinity) return false;
    const { listEnd } = this;
    let timer = listEnd.next;
    if (timer.due < this.heapDue || firesBefore(timer, this.heap.earliest())) {
      listEnd.next = timer.next;
      this.listed--;
    } else {
      timer = this.heap.earliest();
      this.heap.takeEarliest();
      this.heapDue = this.heap.earliestDue;
    }
    timer.slot = UNARMED;
    this.findNextDue();
    if (timer.due > this.now) {
      this.now = timer.due;
      this.firedAtThisInstant = 0;
    } else if (++this.firedAtThisInstant > EVENTS_PER_INSTANT_LIMIT) {
      throw new TimeStalledError(timer.name);
    }
    this.fired++;
    timer.callback();
    this.afterFiring?.();
    return true;
  }

  /** Fires everything due up to `time`. A callback may carry the clock beyond it. */
  advanceTo(time: number): void {
    if (this.nextDue <= time) this.fireUntil(time);
    if (time > this.now) {
      this.now = time;
      this.firedAtThisInstant = 0;
    }
  }

  /** The armed timers, in firing order. */
  pending(): Timer[] {
    const timers = [...this.heap.all()];
    for (let timer = this.listEnd.next; timer !== this.listEnd; timer = timer.next)
      timers.push(timer);
    return timers.sort((a, b) => (firesBefore(a, b) ? -1 : 1));
  }

  /** @internal */
  arm(timer: Timer): void {
    const { due } = timer;
    timer.order = this.armings++;
    if (due < this.nextDue) this.nextDue = due;
    if (this.listed === LIST_CAPACITY) {
      this.heap.add(timer);
      if (due < this.heapDue) this.heapDue = due;
      return;
    }
    let before = this.listEnd;
    while (before.next.due <= due) before = before.next;
    timer.next = before.next;
    before.next = timer;
    timer.slot = LISTED;
    this.listed++;
  }

  /** @internal */
  disarm(timer: Timer): void {
    if (timer.slot === LISTED) {
      let before = this.listEnd;
      while (before.next !== timer) before = before.next;
      before.next = timer.next;
      this.listed--;
    } else {
      this.heap.remove(timer);
      this.heapDue = this.heap.earliestDue;
    }
    timer.slot = UNARMED;
    this.findNextDue();
  }

  private findNextDue(): void {
    const listDue = this.listEnd.next.due;
    this.nextDue = listDue < this.heapDue ? listDue : this.heapDue;
  }

  private fireUntil(time: number): void {
    const outer = this.horizon;
    this.horizon = time;
    try {
      while (this.nextDue <= time && this.step());
    } finally {
      this.horizon = outer;
    }
  }
}

function firesBefore(a: Timer, b: Timer): boolean {
  return a.due < b.due || (a.due === b.due && a.order < b.order);
}
