import type { Timer } from '../../scheduler/scheduler.js';
import { captureStack, guestFramesOf, type Stack } from '../input/call-site.js';
import { drainMicrotasks, microtasks } from './microtasks.js';

type TaskState = 'ready' | 'running' | 'blocked' | 'done';

/** One call of a kernel or driver function by guest code. */
export class Call {
  constructor(
    readonly name: string,
    private readonly task: Task | undefined,
    /** Left out on hot paths, where capturing it would cost more than the call. */
    public stack: Stack | undefined,
  ) {}

  /** The guest's line, if it was captured or can still be found. */
  line(): string | undefined {
    if (this.stack === undefined && this.task?.call === this) this.task.findCallStack();
    return this.stack && guestFramesOf(this.stack)[0];
  }
}

const LOOK = Symbol('look');

/** A thread of guest code: an async function that only the kernel resumes. */
export class Task {
  state: TaskState = 'ready';
  /** The latest call that it made. */
  call: Call | undefined = undefined;
  /** The latest promise that it made or asked for that is not the kernel's. */
  outsideCall: Call | undefined = undefined;
  waitsFor = '';
  /** The queue that holds it while it is blocked. */
  queue: Task[] | undefined = undefined;
  readySince = 0;
  /** Among equal priorities, the lowest runs first. */
  turn = 0;
  /** What its wait will return: false after a timeout. */
  signalled = false;
  readonly joiners: Task[] = [];
  readonly timeout: Timer;

  private resolve: (value: boolean | typeof LOOK) => void;

  constructor(
    readonly name: string,
    public priority: number,
    start: () => void,
    makeTimeout: (task: Task) => Timer,
  ) {
    this.timeout = makeTimeout(this);
    // Not queueMicrotask: Node aborts if code under it is stopped by a time limit.
    this.resolve = () => void Promise.resolve().then(start);
  }

  /** The promise that guest code awaits until `resume`. */
  suspend(): Promise<boolean> {
    const resumed = new Promise<boolean | typeof LOOK>(this.keepResolver);
    return this.call?.stack ? (resumed as Promise<boolean>) : resumed.then(this.continueOrLook);
  }

  resume(): void {
    this.resolve(this.signalled);
  }

  /** Wakes the wait just enough to read the chain of awaits behind it. The guest does not notice. */
  findCallStack(): void {
    if (microtasks.draining || this.state === 'running' || this.state === 'done') return;
    this.resolve(LOOK);
    drainMicrotasks();
  }

  private readonly keepResolver = (resolve: Task['resolve']): void => {
    this.resolve = resolve;
  };

  private readonly continueOrLook = (value: boolean | typeof LOOK): boolean | Promise<boolean> => {
    if (value !== LOOK) return value;
    // The awaits come after every frame of the run loop.
    if (this.call) this.call.stack = captureStack(Infinity);
    return this.suspend();
  };
}
