import type { Symbols } from '../../formats/image/symbols.js';
import type { Pace } from '../pace.js';
import { type CoreState, PC, PROCESS_STACK, SP } from '../state.js';
import { type Context, contextOf } from '../unwind.js';
import type { FreeRtos } from './freertos.js';
import { savedContext } from './saved-context.js';

/** TI's POSIX layer gives all threads one name, and starts each here with its record in r0. */
const PTHREAD = { entry: '_pthread_runStub', recordWords: 16 };

export interface Task {
  /** The address of its control block. */
  readonly id: number;
  /** No two tasks that exist at one time share it. */
  readonly name: string;
  /** Its stack runs from `base` up to `top`, and SP has been as low as `lowest`. */
  readonly stack: { readonly base: number; readonly top: number; lowest: number };
}

interface KnownTask extends Task {
  readonly firstSavedSp: number;
  hasRun: boolean;
}

/** Follows the tasks of FreeRTOS as the core switches between them. */
export class RtosTasks {
  /** The one whose stack is the process stack, also while a handler interrupts it. */
  running: Task | undefined = undefined;
  /** Called at each return to a task, with the one that was interrupted, which may be the same. */
  readonly onResume: ((task: Task, previous: Task | undefined) => void)[] = [];
  /** True once a task has run whose control block is not laid out as expected. */
  unreadable = false;
  /** Those that have run, with any that has since been deleted and not replaced. */
  started: Task[] = [];

  private readonly known = new Map<number, KnownTask>();

  constructor(
    readonly kernel: FreeRtos,
    private readonly state: CoreState,
    private readonly pace: Pick<Pace, 'synchronise'>,
    private readonly symbols: Symbols,
  ) {
    state.onModeChange.push(() => {
      if (state.stack === PROCESS_STACK) this.resume();
    });
  }

  reset(): void {
    this.running = undefined;
    this.known.clear();
    this.started = [];
  }

  /** In the order in which they were first seen. */
  all(): Task[] {
    const ids = new Set(this.kernel.tasks());
    if (this.running) ids.add(this.running.id);
    for (const id of ids) this.byId(id);
    return [...this.known.values()].filter(({ id }) => ids.has(id));
  }

  byId(id: number): Task {
    return this.lookUp(id, id !== this.running?.id);
  }

  /** For the running task, the walk from here passes through any handlers first. */
  contextOf(task: Task): Context | undefined {
    const { kernel } = this;
    return task === this.running
      ? contextOf(this.state)
      : savedContext(kernel.word, kernel.savedSpOf(task.id));
  }

  private resume(): void {
    const { kernel, running: previous } = this;
    const id = kernel.current;
    if (id !== previous?.id) {
      if (!kernel.isTask(id)) {
        this.unreadable ||= id !== 0 && previous === undefined;
        return;
      }
      this.pace.synchronise();
      const task = this.lookUp(id, true);
      if (!task.hasRun) this.started = [...this.started.filter((other) => other.id !== id), task];
      task.hasRun = true;
      this.running = task;
    }
    for (const listener of this.onResume) listener(this.running as Task, previous);
  }

  /** A new task may have the memory of a deleted one. No task that has run is saved where it began. */
  private lookUp(id: number, mayBeNew: boolean): KnownTask {
    const { kernel, known } = this;
    const task = known.get(id);
    const isReplaced =
      mayBeNew &&
      (task?.stack.base !== kernel.stackOf(id) ||
        (task.hasRun && task.firstSavedSp === kernel.savedSpOf(id)));
    if (task && !isReplaced) return task;
    known.delete(id);
    const firstSavedSp = kernel.savedSpOf(id);
    const context = savedContext(kernel.word, firstSavedSp);
    const top = context?.r[SP] ?? firstSavedSp;
    const stack = { base: kernel.stackOf(id), top, lowest: firstSavedSp };
    const name = this.unique(
      (context && this.threadFunction(context)) ?? (kernel.nameOf(id) || 'unnamed'),
    );
    const created = { id, name, stack, firstSavedSp, hasRun: false };
    known.set(id, created);
    return created;
  }

  private threadFunction({ r }: Context): string | undefined {
    const { symbols, kernel } = this;
    if (symbols.functionAt(r[PC])?.name !== PTHREAD.entry) return undefined;
    for (let i = 0; i < PTHREAD.recordWords; i++) {
      const address = kernel.word(r[0] + i * 4) - 1;
      const symbol = symbols.functionAt(address);
      if (symbol?.address === address) return symbol.name;
    }
    return undefined;
  }

  private unique(name: string): string {
    const taken = new Set([...this.known.values()].map((task) => task.name));
    let candidate = name;
    for (let n = 2; taken.has(candidate); n++) candidate = `${name}#${n}`;
    return candidate;
  }
}
