import { isMainThread, Worker } from 'node:worker_threads';
import { currentGuestLine } from '../input/call-site.js';
import { hostGlobal } from './host-process.js';

/** A process may hold two copies of Tickwire, each with a watcher of its own. */
const HOOK = `tickwire.findSpin.${Buffer.from(import.meta.url).toString('hex')}`;
const NEVER = 0n;

/** Waits for the time in shared memory, then has the inspector call the hook on the main thread. */
const WATCHER = `
  const { workerData: alarm } = require('node:worker_threads');
  const watch = () => {
    for (;;) {
      const due = Atomics.load(alarm, 0);
      const left = due === 0n ? Infinity : Number(due) - Date.now();
      if (left > 0) Atomics.wait(alarm, 0, due, left);
      else if (Atomics.compareExchange(alarm, 0, due, 0n) === due) break;
    }
    const session = new (require('node:inspector').Session)();
    session.connectToMainThread();
    session.post('Runtime.evaluate', { expression: 'globalThis[Symbol.for("${HOOK}")]()' });
    setTimeout(() => { session.disconnect(); watch(); }, 50);
  };
  watch();
`;

let alarm: BigInt64Array | undefined;
let line: string | undefined;

/**
 * Stopping a guest that spins loses its stack. So a second thread interrupts it a moment earlier,
 * `delayMs` from now, to see where it is. The returned function calls that off and gives the line.
 */
export function findSpinAfter(delayMs: number): () => string | undefined {
  if (!isMainThread || !Number.isFinite(delayMs) || !process.features.inspector)
    return () => undefined;
  const shared = (alarm ??= startWatcher());
  line = undefined;
  Atomics.store(shared, 0, BigInt(Math.ceil(Date.now() + delayMs)));
  Atomics.notify(shared, 0);
  return () => {
    Atomics.store(shared, 0, NEVER);
    return line;
  };
}

function startWatcher(): BigInt64Array {
  const shared = new BigInt64Array(new SharedArrayBuffer(8));
  Object.defineProperty(hostGlobal, Symbol.for(HOOK), {
    configurable: true,
    value: () => void (line = currentGuestLine()),
  });
  const worker = new Worker(WATCHER, { eval: true, workerData: shared, execArgv: [], env: {} });
  // Without it, a hang is still reported, only with no line.
  worker.on('error', () => undefined).unref();
  return shared;
}
