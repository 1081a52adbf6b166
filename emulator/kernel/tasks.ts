import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import type { Probe } from '../../bus/probe.js';
import type { RunControl } from '../../bus/run-control.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { COSTS } from './costs.js';
import { MISSING_AWAIT } from './diagnostics.js';
import { drainMicrotasks } from './microtasks.js';
import { type Call, Task } from './task.js';

/** What switching tasks needs of the kernel. */
export interface TaskHost {
  readonly scheduler: Scheduler;
  readonly control: RunControl;
  readonly bus: { catchUp(): void };
  readonly taskWatcher: TaskWatcher | undefined;
  qualify(name: string): string;
  charge(cycles: number): void;
  /** Runs `work` with API calls going to this board. */
  asGuest(work: () => void): void;
  requireTask(what: string): Task;
  fail(type: DiagnosticType, message: string, call?: Call): never;
}

/** Sees who runs and who waits for whom. `Lock` is a semaphore. */
export interface TaskWatcher<Lock = unknown> {
  /** `waiter` is about to block on a semaphore that `holder` was the last to take. */
  contended(lock: Lock, waiter: Task, holder: Task): void;
  posted(lock: Lock, poster: Task | undefined): void;
  starting(task: Task): void;
  ran(task: Task, since: number): void;
}

/** Chooses and resumes the tasks of one board. A higher number is a higher priority. */
export class Tasks {
  /** Those that have not finished. */
  readonly all: Task[] = [];
  /** The task on the stack. It stays set from the moment it blocks until it has unwound. */
  current: Task | undefined = undefined;
  readyCount = 0;
  /** How many times a task has become ready. */
  turns = 0;

  private previous: Task | undefined = undefined;

  constructor(
    private readonly kernel: TaskHost,
    private readonly probe: Probe,
  ) {}

  get watcher(): TaskWatcher | undefined {
    return this.kernel.taskWatcher;
  }

  create(name: string, priority: number, body: () => unknown): Task {
    const { kernel } = this;
    const start = async (): Promise<void> => {
      try {
        await body();
        this.finish(task);
      } catch (error) {
        kernel.control.endWithError(`task ${kernel.qualify(name)}`, error);
      }
    };
    const task: Task = new Task(name, priority, start, (owner) =>
      kernel.scheduler.timer(`timeout of task ${name}`, () => this.wake(owner, false)),
    );
    this.all.push(task);
    this.makeReady(task, ++this.turns);
    return task;
  }

  /**
   * Blocks the current task until `wake`, which gives true, or for `timeout` ns, which gives false.
   * Meanwhile the task sits in `queue`.
   */
  block(waitsFor: string, timeout: number, queue?: Task[]): Promise<boolean> {
    const task = this.kernel.requireTask(waitsFor);
    task.state = 'blocked';
    task.waitsFor = waitsFor;
    task.queue = queue;
    queue?.push(task);
    if (timeout !== Infinity) task.timeout.after(timeout);
    if (this.probe.wants.task) this.announce(task, 'blocked', waitsFor);
    return task.suspend();
  }

  /** Lets higher priorities run, and equal ones too if `behindEquals`, then gives `result`. */
  reschedule(result: boolean, behindEquals = false): Promise<boolean> {
    const task = this.kernel.requireTask('a task switch');
    task.signalled = result;
    this.makeReady(task, behindEquals ? ++this.turns : task.turn);
    return task.suspend();
  }

  wake(task: Task, signalled: boolean): void {
    const { queue } = task;
    if (queue?.at(-1) === task) queue.pop();
    else queue?.splice(queue.indexOf(task), 1);
    task.queue = undefined;
    task.timeout.cancel();
    task.signalled = signalled;
    this.makeReady(task, ++this.turns);
  }

  best(): Task | undefined {
    let best: Task | undefined;
    for (const task of this.all) {
      if (task.state !== 'ready') continue;
      if (!best || (task.priority - best.priority || best.turn - task.turn) > 0) best = task;
    }
    return best;
  }

  /** Runs the best ready task until it waits or finishes. */
  runBest(): void {
    const { kernel } = this;
    let task = this.best() as Task;
    if (task !== this.previous || task.waitsFor !== '') {
      kernel.charge(COSTS.taskSwitch);
      // An interrupt during the switch may have readied a better one.
      task = this.best() as Task;
      if (this.probe.wants.task) this.announce(task, 'running');
    }
    this.readyCount--;
    this.current = this.previous = task;
    task.state = 'running';
    task.waitsFor = '';
    task.outsideCall = undefined;
    kernel.bus.catchUp();
    const since = kernel.scheduler.now;
    kernel.taskWatcher?.starting(task);
    task.resume();
    kernel.asGuest(drainMicrotasks);
    this.current = undefined;
    kernel.taskWatcher?.ran(task, since);
    if (task.state === 'running') this.endOutsideWait(task);
  }

  /** Ends the run because `task` is carrying on although it has been suspended. */
  failMissingAwait(task: Task): never {
    const { call } = task;
    const message = `${call?.name ?? 'a blocking call'} is still in progress, but task ${task.name} carries on; put await before the call`;
    return this.kernel.fail(MISSING_AWAIT, message, call);
  }

  describe(): string[] {
    return this.all.map((task) => {
      const line = task.call?.line();
      const name = `task ${this.kernel.qualify(task.name)}`;
      const where = line ? ` (${line})` : '';
      if (task.state === 'blocked') {
        return `${name} waits in ${task.call?.name} for ${task.waitsFor}${where}`;
      }
      return `${name} is ${task.state}${task.call ? `, after ${task.call.name}${where}` : ''}`;
    });
  }

  private makeReady(task: Task, turn: number): void {
    task.state = 'ready';
    task.turn = turn;
    task.readySince = this.kernel.scheduler.now;
    this.readyCount++;
  }

  private finish(task: Task): void {
    if (task.state !== 'running') this.failMissingAwait(task);
    task.state = 'done';
    this.all.splice(this.all.indexOf(task), 1);
    for (const joiner of [...task.joiners]) this.wake(joiner, true);
    if (this.probe.wants.task) this.announce(task, 'done');
  }

  private endOutsideWait(task: Task): void {
    const line = task.outsideCall?.line();
    const headline = `task ${this.kernel.qualify(task.name)} awaits something outside the simulation${line ? ` (${line})` : ''}, such as a real timer, a file or a promise of its own; use usleep or a Semaphore`;
    this.kernel.control.end('hung', [headline, ...this.describe()].join('\n  '));
  }

  private announce(task: Task, state: 'running' | 'blocked' | 'done', waitsFor?: string): void {
    this.probe.emit('task', { task: task.name, state, waitsFor });
  }
}
