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
  scope ??= createContext({});
  scope.work = () => {
    try {
      work();
    } finally {
      // An async callback that the end of the run cut short has left a rejection to be heard of.
      drainMicrotasks();
    }
  };
  try {
    const timeout = limitMs < LONGEST_VM_TIMEOUT ? Math.max(1, Math.ceil(limitMs)) : undefined;
    script.runInContext(scope, { timeout, breakOnSigint: isMainThread, displayErrors: false });
    return 'returned';
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const end = STOPS[code ?? ''];
    if (end === undefined) throw error;
    clearAsyncStack();
    return end;
  } finally {
    scope.work = running.kernel = undefined;
    microtasks.draining = false;
    restoreListeners();
    restoreConsole();
  }
}
