import type { Probe } from '../../../bus/probe.js';
import type { Core } from '../../cpu/core.js';
import type { TaskTexts } from '../../cpu/rtos/task-texts.js';
import type { KernelObject } from '../../cpu/rtos/freertos.js';
import type { RtosTasks, Task } from '../../cpu/rtos/tasks.js';
import { type Contender, LockWait } from '../priority-inversion.js';
import { TASK_DEADLOCK } from './diagnostics.js';

/** A task that is blocked on a binary semaphore. FreeRTOS does not note who took one. */
interface SemaphoreWait {
  readonly waiter: Task;
  readonly semaphore: KernelObject;
  readonly count: number;
  readonly since: number;
  byHolder?: Map<Task, LockWait>;
}

/** Finds deadlocks and priority inversions among the tasks of FreeRTOS. */
export class TaskCheck {
  /** Every switch of tasks goes through this, and a short list is quicker than a map. */
  private waits: SemaphoreWait[] = [];
  private readonly unproved = new Set<number>();
  /** When the running task last resumed, and which tasks it was then keeping from running. */
  private resumedAt = 0;
  private passedOver: Task[] | undefined = undefined;

  constructor(
    private readonly core: Pick<Core, 'port' | 'state' | 'memory'>,
    private readonly tasks: RtosTasks,
    private readonly texts: TaskTexts,
  ) {
    tasks.onResume.push((task, previous) => this.resumed(task, previous));
  }

  restart(): void {
    this.waits = [];
    this.passedOver = undefined;
  }

  private resumed(task: Task, previous: Task | undefined): void {
    const { now } = this.core.port.scheduler;
    if (previous && this.passedOver) this.charge(previous, this.passedOver, now - this.resumedAt);
    if (previous && task !== previous) {
      this.noteWait(previous, now);
      this.endWait(task, previous, now);
    }
    this.resumedAt = now;
    this.passedOver = this.waits.length > 0 ? this.readyBelow(task) : undefined;
  }

  /** None, unless `task` ranks below a waiter. */
  private readyBelow(task: Task): Task[] | undefined {
    const { kernel, started } = this.tasks;
    const priority = kernel.priorityOf(task.id);
    let isOutranked = false;
    for (const { waiter } of this.waits) isOutranked ||= kernel.priorityOf(waiter.id) > priority;
    if (priority === 0 || !isOutranked) return undefined;
    let ready: Task[] | undefined;
    for (const other of started) {
      if (kernel.priorityOf(other.id) < priority && kernel.stateOf(other.id) === 'ready')
        (ready ??= []).push(other);
    }
    return ready;
  }

  private charge(hog: Task, holders: readonly Task[], time: number): void {
    for (const each of this.waits) {
      const byHolder = (each.byHolder ??= new Map<Task, LockWait>());
      for (const holder of holders) {
        const wait =
          byHolder.get(holder) ??
          new LockWait(this.contender(each.waiter), this.contender(holder), each.since);
        byHolder.set(holder, wait);
        wait.passedOver(this.contender(hog), time);
      }
    }
  }

  private probeAt(task: Task): Probe {
    return this.core.port.probe.at(this.texts.placeOf(task));
  }

  private contender({ id, name }: Task): Contender {
    return { name, priority: this.tasks.kernel.priorityOf(id) };
  }

  private noteWait(task: Task, since: number): void {
    const blocker = this.tasks.kernel.blockerOf(task.id);
    if (blocker?.kind === 'mutex') this.findDeadlock(task);
    if (blocker?.binaryCount === undefined) return;
    this.waits.push({ waiter: task, semaphore: blocker, count: blocker.binaryCount, since });
  }

  /** A give wakes the waiter at once, so the giver is the task before it. */
  private endWait(waiter: Task, giver: Task, now: number): void {
    const { waits } = this;
    let index = waits.length - 1;
    while (index >= 0 && waits[index].waiter !== waiter) index--;
    if (index < 0) return;
    const { count, semaphore, byHolder } = waits[index];
    waits[index] = waits[waits.length - 1];
    waits.pop();
    const wait = byHolder?.get(giver);
    if (!wait?.isInverted || this.tasks.kernel.word(count) !== 1 || this.unproved.has(count))
      return;
    const remedy = 'use a mutex, which lends its holder the priority of a waiter';
    this.reportIfLock(
      waiter,
      count,
      wait.suspect(this.probeAt(waiter), this.texts.objectText(semaphore), now, remedy),
    );
  }

  /** A semaphore is a lock, and not a signal, if the task that takes it is the next to give it. */
  private reportIfLock(taker: Task, count: number, report: () => void): void {
    const { memory, state } = this.core;
    this.unproved.add(count);
    const unwatch = memory.watch(count, count + 4, (_address, _size, write) => {
      if (!write || this.tasks.kernel.word(count) !== 0) return;
      unwatch();
      this.unproved.delete(count);
      if (this.tasks.running === taker && state.exception === 0) report();
    });
  }

  private findDeadlock(first: Task): void {
    const { kernel } = this.tasks;
    const ring = new Set<Task>();
    let task = first;
    while (!ring.has(task)) {
      const holder = kernel.blockerOf(task.id)?.holder ?? 0;
      if (kernel.stateOf(task.id) !== 'waiting' || !kernel.isTask(holder)) return;
      ring.add(task);
      task = this.tasks.byId(holder);
    }
    if (task !== first) return;
    const waits = [...ring].map((each) => `task ${each.name} ${this.texts.activityOf(each)}`);
    const remedy =
      ring.size === 1 ? 'use a recursive mutex' : 'take the mutexes in the same order everywhere';
    this.probeAt(first).report(TASK_DEADLOCK, `${waits.join('; ')}; ${remedy}`, first.name);
  }
}
