import type { Probe } from '../../bus/probe.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import type { Kernel } from '../kernel/kernel.js';
import type { KernelSemaphore } from '../kernel/semaphore.js';
import type { Task } from '../kernel/task.js';
import type { TaskWatcher } from '../kernel/tasks.js';
import { PRIORITY_INVERSION } from './diagnostics.js';

/** A tick of the usual RTOS. A shorter delay is of the kind that any interrupt causes. */
const DELAY_LIMIT = 1 * MS;

export interface Contender {
  readonly name: string;
  readonly priority: number;
}

/** One task's wait for a lock, and who kept the lock's holder from running meanwhile. */
export class LockWait {
  private readonly delays = new Map<string, { hog: Contender; time: number }>();

  constructor(
    private readonly waiter: Contender,
    private readonly holder: Contender,
    private readonly since: number,
  ) {}

  /** `task` has run for `time` while the holder was ready. */
  passedOver(task: Contender, time: number): void {
    const { name, priority } = task;
    if (priority <= this.holder.priority || priority >= this.waiter.priority) return;
    this.delays.set(name, {
      hog: { name, priority },
      time: time + (this.delays.get(name)?.time ?? 0),
    });
  }

  get isInverted(): boolean {
    return [...this.delays.values()].reduce((sum, { time }) => sum + time, 0) >= DELAY_LIMIT;
  }

  /** Gives what reports the inversion, for when the semaphore has proved to be a lock. */
  suspect(probe: Probe, lock: string, now: number, remedy: string): () => void {
    const named = ({ name, priority }: Contender): string => `task ${name} (priority ${priority})`;
    const hogs = [...this.delays.values()].map(
      ({ hog, time }) => `${named(hog)} ran for ${formatDuration(time)}`,
    );
    const wait = `${named(this.waiter)} waited ${formatDuration(now - this.since)} for ${lock}`;
    const message = `${wait}, which ${named(this.holder)} held, while ${hogs.join(' and ')}; ${remedy}`;
    return probe.suspect(PRIORITY_INVERSION, message, `${this.waiter.name} ${lock}`);
  }
}

interface GuestWait {
  readonly lock: KernelSemaphore;
  readonly holder: Task;
  readonly waiter: Task;
  readonly wait: LockWait;
  /** Set if the waiter has given up. */
  report?: () => void;
}

/** Finds inversions among a guest's tasks. A semaphore is a lock if its taker also posts it. */
export class GuestInversions implements TaskWatcher<KernelSemaphore> {
  private waits: GuestWait[] = [];

  constructor(private readonly kernel: Kernel) {}

  contended(lock: KernelSemaphore, waiter: Task, holder: Task): void {
    if (waiter.priority - holder.priority < 2) return;
    const others = this.waits.filter(
      (each) => each.waiter !== waiter || (each.report && each.lock !== lock),
    );
    this.waits = [
      ...others,
      { lock, holder, waiter, wait: new LockWait(waiter, holder, this.kernel.now) },
    ];
  }

  starting(task: Task): void {
    for (const each of this.waits) {
      if (each.waiter === task && !each.report)
        each.report = this.suspect(each) ?? (() => undefined);
    }
  }

  ran(task: Task, since: number): void {
    for (const { holder, waiter, wait, report } of this.waits) {
      if (report || holder.state !== 'ready') continue;
      const until = waiter.state === 'ready' ? waiter.readySince : this.kernel.now;
      wait.passedOver(task, Math.max(0, until - Math.max(since, holder.readySince)));
    }
  }

  posted(lock: KernelSemaphore, poster: Task | undefined): void {
    if (this.waits.length === 0) return;
    for (const each of this.waits) {
      if (each.lock === lock && each.holder === poster) (each.report ?? this.suspect(each))?.();
    }
    this.waits = this.waits.filter((each) => each.lock !== lock);
  }

  /** A holder that never ran again has not shown that it would post, so only a sure lock counts. */
  finish(): void {
    for (const each of this.waits.splice(0))
      if (each.lock.looksLikeLock) (each.report ?? this.suspect(each))?.();
  }

  private suspect({ lock, wait }: GuestWait): (() => void) | undefined {
    const { kernel } = this;
    if (!wait.isInverted) return undefined;
    const remedy = "raise the holder's priority while it has the lock";
    return wait.suspect(kernel.probe('kernel'), lock.waitsFor, kernel.now, remedy);
  }
}
