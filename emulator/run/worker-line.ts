import { createRequire } from 'node:module';
import { threadId, type Worker } from 'node:worker_threads';
import { currentGuestLine } from '../input/call-site.js';

const HOOK = 'tickwire.guestLine';
const PATIENCE_MS = 2_000;

/** A worker thread that runs guests calls this once, for `guestLineOf`. */
export function offerGuestLine(): void {
  const value = (wanted: number): string | undefined =>
    wanted === threadId ? (currentGuestLine() ?? '') : undefined;
  Object.defineProperty(globalThis, Symbol.for(HOOK), { value });
}

/** The line that a worker's guest is at. Only the inspector can break into a guest that spins. */
export async function guestLineOf(worker: Worker): Promise<string | undefined> {
  if (!process.features.inspector) return undefined;
  const { Session } = createRequire(import.meta.url)(
    'node:inspector',
  ) as typeof import('node:inspector');
  const session = new Session();
  // The inspector numbers workers in its own way, so all are asked, and the right one answers.
  const expression = `globalThis[Symbol.for('${HOOK}')]?.(${worker.threadId})`;
  const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: { expression } });
  let deadline: NodeJS.Timeout | undefined;
  session.connect();
  try {
    return await new Promise((resolve) => {
      deadline = setTimeout(() => resolve(undefined), PATIENCE_MS);
      session.on('NodeWorker.attachedToWorker', ({ params: { sessionId } }) => {
        session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
      });
      session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
        const reply = JSON.parse(params.message) as { result?: { result?: { value?: string } } };
        const line = reply.result?.result?.value;
        if (line !== undefined) resolve(line || undefined);
      });
      session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
    });
  } finally {
    clearTimeout(deadline);
    session.disconnect();
  }
}
