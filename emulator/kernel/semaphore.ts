import type { Task } from './task.js';
import type { Tasks } from './tasks.js';

interface SemaphoreOptions {
  /** What a deadlock report says that a task waits for: `the transfer on i2c0 to end`. */
  waitsFor: string;
  count?: number;
  /** A binary semaphore never counts above 1. */
  binary?: boolean;
}

/** A counting semaphore. Waiting tasks are released by priority, and then in order of arrival. */
export class KernelSemaphore {
  count: number;
  /** A driver may change it to say more about the wait that it is about to start. */
  waitsFor: string;

  /** It began with one count, as a lock does and a signal does not. */
  readonly looksLikeLock: boolean;

  private readonly tasks: Tasks;
  private readonly limit: number;
  private readonly waiters: Task[] = [];
  private lastTaker: Task | undefined = undefined;

  constructor({ tasks }: { readonly tasks: Tasks }, options: SemaphoreOptions) {
    this.tasks = tasks;
    this.waitsFor = options.waitsFor;
    this.limit = options.binary ? 1 : Infinity;
    this.count = Math.min(options.count ?? 0, this.limit);
    this.looksLikeLock = this.count === 1;
  }

  get waiting(): number {
    return this.waiters.length;
  }

  /** Takes a count if there is one. It is allowed in any context. */
  tryPend(): boolean {
    if (this.count === 0) return false;
    this.count--;
    this.lastTaker = this.tasks.current;
    return true;
  }

  /** Gives false after `timeout` ns. It always suspends the task, so a missing await always shows. */
  pend(timeout = Infinity): Promise<boolean> {
    const { tasks } = this;
    if (this.tryPend()) return tasks.reschedule(true);
    if (timeout <= 0) return tasks.reschedule(false);
    if (this.lastTaker && tasks.current)
      tasks.watcher?.contended(this, tasks.current, this.lastTaker);
    return tasks.block(this.waitsFor, timeout, this.waiters);
  }

  post(): void {
    const { waiters } = this;
    this.tasks.watcher?.posted(this, this.tasks.current);
    if (waiters.length === 0) {
      this.count = Math.min(this.count + 1, this.limit);
      return;
    }
    let first = waiters[0];
    for (const task of waiters) if (task.priority > first.priority) first = task;
    this.lastTaker = first;
    this.tasks.wake(first, true);
  }
}
