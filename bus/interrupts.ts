import { Line } from './line.js';

export const EXCEPTION_COUNT = 64;
/** Exceptions below this number belong to the core; the rest are peripheral interrupts. */
export const FIRST_INTERRUPT = 16;
/** The priority of thread mode, below every exception. */
export const THREAD_PRIORITY = 0x100;
export const NO_EXCEPTION = 0;

/**
 * Priorities, masking and nesting as in an Arm NVIC, by exception number. The kernel or the CPU
 * sits on top: it asks `next()` what to take, and brackets each handler with `enter` and `exit`.
 */
export class InterruptController {
  readonly enabled = new Uint8Array(EXCEPTION_COUNT);
  readonly pending = new Uint8Array(EXCEPTION_COUNT);
  readonly priorities = new Int16Array(EXCEPTION_COUNT);
  /** The handlers in progress, outermost first. */
  readonly active: number[] = [];
  /** Called when something may have become ready to take. */
  onRequest: () => void = () => undefined;
  /** Called when an exception becomes pending, even a disabled one. */
  onPending: (() => void) | undefined = undefined;
  /** Called when an exception has become both pending and enabled. */
  onRaised: ((exception: number) => void) | undefined = undefined;
  /** The low bits of a priority that order requests but let none preempt another (PRIGROUP). */
  subpriorityBits = 0;
  /** Injected delay in ns, which whoever takes the next interrupt spends first and then clears. */
  extraLatency = 0;

  /** Exceptions at this priority or a less urgent one are held back (PRIMASK, BASEPRI). */
  private maskPriority = THREAD_PRIORITY;
  /** The exceptions that are both pending and enabled. */
  private readonly requests: number[] = [];
  private readonly lines = new Array<Line | undefined>(EXCEPTION_COUNT).fill(undefined);

  private readonly priorityMask: number;

  /** The chip implements this many top bits of each priority byte. Lower is more urgent. */
  constructor(priorityBits = 4) {
    this.priorityMask = (0xff00 >> priorityBits) & 0xff;
  }

  /** The level-sensitive request line of an interrupt. */
  line(exception: number): Line {
    let line = this.lines[exception];
    if (line === undefined) {
      line = this.lines[exception] = new Line();
      line.watch((level) => {
        if (level && this.lines[exception] === line) this.setPending(exception, true);
      });
    }
    return line;
  }

  /** A new line for an interrupt, after which its old one leads nowhere. */
  replaceLine(exception: number): Line {
    this.lines[exception] = undefined;
    return this.line(exception);
  }

  setEnabled(exception: number, enabled: boolean): void {
    this.enabled[exception] = enabled ? 1 : 0;
    this.update(exception);
  }

  /** A line that is still high keeps its interrupt pending, unless the handler is running. */
  setPending(exception: number, pending: boolean): void {
    const held = pending || (this.isRaised(exception) && !this.active.includes(exception));
    if (held && this.pending[exception] === 0) this.onPending?.();
    this.pending[exception] = held ? 1 : 0;
    this.update(exception);
  }

  setPriority(exception: number, priority: number): void {
    this.priorities[exception] = priority < 0 ? priority : priority & this.priorityMask;
    this.update(exception);
  }

  get mask(): number {
    return this.maskPriority;
  }

  set mask(priority: number) {
    const lowered = priority > this.maskPriority;
    this.maskPriority = priority;
    if (lowered && this.requests.length > 0) this.onRequest();
  }

  /** The priority that an exception must beat to be taken. */
  executionPriority(mask = this.maskPriority): number {
    let priority = mask;
    for (let i = 0; i < this.active.length; i++) {
      priority = Math.min(priority, this.priorities[this.active[i]]);
    }
    return priority > 0 ? priority & ~this.subpriorityBits : priority;
  }

  /** The exception to take now under `mask`, or NO_EXCEPTION. Ties go to the lowest number. */
  next(mask = this.maskPriority): number {
    const { requests, priorities } = this;
    if (requests.length === 0) return NO_EXCEPTION;
    let best = NO_EXCEPTION;
    let toBeat = this.executionPriority(mask);
    for (let i = 0; i < requests.length; i++) {
      const exception = requests[i];
      const priority = priorities[exception];
      if (priority < toBeat || (priority === toBeat && exception < best)) {
        best = exception;
        toBeat = priority;
      }
    }
    return best;
  }

  /** The most urgent exception that is pending and enabled, even if it must wait. */
  mostUrgent(): number {
    const { requests, priorities } = this;
    const ordered = requests.toSorted((a, b) => priorities[a] - priorities[b] || a - b);
    return ordered[0] ?? NO_EXCEPTION;
  }

  enter(exception: number): void {
    this.active.push(exception);
    this.pending[exception] = 0;
    this.update(exception);
  }

  /** Ends the innermost handler. If its line is still high, it becomes pending again. */
  exit(): void {
    const exception = this.active.pop();
    if (exception !== undefined && this.isRaised(exception)) this.setPending(exception, true);
    else if (this.requests.length > 0) this.onRequest();
  }

  /** Disables and clears everything. The core then enables its own exceptions again. */
  reset(): void {
    for (const states of [this.enabled, this.pending, this.priorities]) states.fill(0);
    this.active.length = this.requests.length = this.subpriorityBits = 0;
    this.maskPriority = THREAD_PRIORITY;
  }

  private isRaised(exception: number): boolean {
    return this.lines[exception]?.level === true;
  }

  private update(exception: number): void {
    const { requests } = this;
    let index = requests.length - 1;
    while (index >= 0 && requests[index] !== exception) index--;
    if (this.pending[exception] & this.enabled[exception]) {
      if (index < 0) {
        requests.push(exception);
        this.onRaised?.(exception);
      }
      this.onRequest();
    } else if (index >= 0) {
      requests[index] = requests[requests.length - 1];
      requests.pop();
    }
  }
}
