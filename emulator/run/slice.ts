import { createContext, Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { redirectConsole } from '../kernel/guest-console.js';
import { running } from '../kernel/kernel.js';
import { drainMicrotasks, microtasks } from '../kernel/microtasks.js';
import { clearAsyncStack, takeOver } from './host-process.js';

type SliceEnd = 'returned' | 'timeout' | 'interrupted';

const STOPS: Record<string, SliceEnd | undefined> = {
  ERR_SCRIPT_EXECUTION_TIMEOUT: 'timeout',
  ERR_SCRIPT_EXECUTION_INTERRUPTED: 'interrupted',
};
const LONGEST_VM_TIMEOUT = 2 ** 31 - 1;
const SECOND_STOP_MS = 3_000;

const script = new Script('work()');
let scope: { work?: () => void } | undefined;

/**
 * Runs one synchronous slice of a simulation. Only `vm` can stop code that never returns, by a
 * wall-clock limit or by Ctrl-C. It must be called straight from the event loop, not from a promise
 * continuation, since the kernel runs those itself.
 */
export function runSlice(
  work: () => void,
  limitMs: number,
  onRejection: (error: unknown) => void,
): SliceEnd {
  const restoreConsole = redirectConsole();
  // Within a slice, a promise that nobody awaits is the guest's, and no concern of the host's.
  const restoreListeners = takeOver('unhandledRejection', onRejection);
  const workAndDrain = (): void => {
    try {
      work();
    } finally {
      // An async callback that the end of the run cut short has left a rejection to be heard of.
      drainMicrotasks();
    }
  };
  try {
    // A stop that comes while the inspector looks for the guest's line is lost, so another follows.
    runWithin(limitMs + SECOND_STOP_MS, false, () =>
      runWithin(limitMs, isMainThread, workAndDrain),
    );
    return 'returned';
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const end = STOPS[code ?? ''];
    if (end === undefined) throw error;
    clearAsyncStack();
    return end;
  } finally {
    running.kernel = undefined;
    if (scope) scope.work = undefined;
    microtasks.draining = false;
    restoreListeners();
    restoreConsole();
  }
}

function runWithin(limitMs: number, breakOnSigint: boolean, work: () => void): void {
  const timeout = limitMs < LONGEST_VM_TIMEOUT ? Math.max(1, Math.ceil(limitMs)) : undefined;
  scope ??= createContext({});
  scope.work = work;
  script.runInContext(scope, { timeout, breakOnSigint, displayErrors: false });
}
