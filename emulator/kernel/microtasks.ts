/** Node's only way to run promise continuations without returning to the event loop. */
const runMicrotasks = (process as unknown as { _tickCallback: () => void })._tickCallback;

export const microtasks = { draining: false };

/** Runs guest code until all of it has finished or is waiting. It cannot be nested. */
export function drainMicrotasks(): void {
  microtasks.draining = true;
  try {
    runMicrotasks();
  } finally {
    microtasks.draining = false;
  }
}
