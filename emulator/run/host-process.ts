import { runInThisContext } from 'node:vm';

/** Node's own global object. Jest gives tests another, with a copy of `process` that hears nothing. */
export const hostGlobal = runInThisContext('globalThis') as typeof globalThis;

const hostProcess = hostGlobal.process as NodeJS.Process & {
  _fatalException(error: unknown): boolean;
};
const emitter: NodeJS.EventEmitter = hostProcess;

/** Makes `listener` the only one for an event of the process, until the result is called. */
export function takeOver(event: string, listener: (error: unknown) => void): () => void {
  const others = emitter.rawListeners(event);
  emitter.removeAllListeners(event).on(event, listener);
  return () => {
    emitter.removeAllListeners(event);
    for (const other of others) emitter.on(event, other as () => void);
  };
}

/**
 * Code that is stopped inside a promise continuation leaves that on the stack of async hooks, and
 * Node aborts when it finds it there. It clears the stack only for an uncaught exception that is
 * handled, so one is staged, out of the hearing of the host's own listeners.
 */
export function clearAsyncStack(): void {
  const restorers = ['uncaughtExceptionMonitor', 'uncaughtException'].map((event) =>
    takeOver(event, () => undefined),
  );
  try {
    hostProcess._fatalException(new Error('Tickwire has stopped a guest that never awaits'));
  } finally {
    for (const restore of restorers) restore();
  }
}
