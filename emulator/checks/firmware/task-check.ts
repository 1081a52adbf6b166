import type { Probe } from '../../../bus/probe.js';
import type { Core } from '../../cpu/core.js';
import type { TaskTexts } from '../../cpu/rtos/task-texts.js';
import type { KernelObject } from '../../cpu/rtos/freertos.js';
import type { RtosTasks, Task } from '../../cpu/rtos/tasks.js';
import { type Contender, LockWait } from '../priority-inversion.js';
import { TASK_DEADLOCK } from './diagnostics.js';

/** A task that is blocked on a binary semaphore. FreeRTOS does not note who took one. */
interface SemaphoreWait {
  readonly semaphore: KernelObject;
  readonly count: number;
  readonly since: number;
  readonly byHolder: Map<Task, LockWait>;
}

/** Finds deadlocks and priority inversions among the tasks of FreeRTOS. */
export class TaskCheck {
  private readonly waits = new Map<Task, SemaphoreWait>();
  private readonly unproved = new Set<number>();
  /** When the running task last resumed, and which tasks it was then keeping from running. */
  private resumedAt = 0;
  private passedOver: Task[] = [];

  constructor(
    private readonly core: Pick<Core, 'port' | 'state' | 'memory'>,
    private readonly tasks: RtosTasks,
    private readonly texts: TaskTexts,
  ) {
    tasks.onResume.push((task, previous) => this.resumed(task, previous));
  }

  restart(): void {
    this.waits.clear();
    this.passedOver = [];
  }

  private resumed(task: Task, previous: Task | undefined): void {
    const { now } = this.core.port.scheduler;
    if (previous && this.passedOver.length > 0) this.charge(previous, now - this.resumedAt);
    if (previous && task !== previous) {
      this.noteWait(previous, now);
      this.endWait(task, previous, now);
    }
    this.resumedAt = now;
    this.passedOver = this.waits.size > 0 ? this.readyBelow(task) : [];
  }

  /** None, unless `task` ranks below a waiter. */
  private readyBelow(task: Task): Task[] {
    const { kernel } = this.tasks;
    const priority = kernel.priorityOf(task.id);
    if (
      priority === 0 ||
      ![...this.waits.keys()].some(({ id }) => kernel.priorityOf(id) > priority)
    )
      return [];
    return this.tasks.started.filter(
      ({ id }) => kernel.priorityOf(id) < priority && kernel.stateOf(id) === 'ready',
    );
  }

  private charge(hog: Task, time: number): void {
    for (const [waiter, { byHolder, since }] of this.waits) {
      for (const holder of this.passedOver) {
        const wait =
          byHolder.get(holder) ??
          new LockWait(this.contender(waiter), this.contender(holder), since);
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
    this.waits.set(task, {
      semaphore: blocker,
      count: blocker.binaryCount,
      since,
      byHolder: new Map(),
    });
  }

  /** A give wakes the waiter at once, so the giver is the task before it. */
  private endWait(waiter: Task, giver: Task, now: number): void {
    const ended = this.waits.get(waiter);
    if (!ended) return;
    this.waits.delete(waiter);
    const { count, semaphore, byHolder } = ended;
    const wait = byHolder.get(giver);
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
