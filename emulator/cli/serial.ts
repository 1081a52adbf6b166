import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { acceptOne, watchForInterruption } from '../run/loopback.js';
import type { Session } from '../run/session.js';
import { printError } from './output.js';
import { findTerminal, runInRealTime } from './real-time.js';

/** pyserial throws away what has come by the time that it has opened a port. */
const SETTLE_MS = 100;
/** How long a client that reads nothing may keep the process from ending. */
const DRAIN_LIMIT_MS = 2_000;

/** Waits for a client on a loopback port, and then runs with it as the terminal's keyboard and screen. */
export async function serve(session: Session, port: number): Promise<void> {
  const terminal = findTerminal(session, '--serial');
  const interruption = watchForInterruption(session.machine.control);
  const socket = await acceptOne(port, 'a serial client', interruption.happened, (address) =>
    printError(`the terminal waits for a client: socket://${address}`),
  ).finally(interruption.stop);
  if (!socket) return;
  // A client that has sent all that it has may still be listening.
  socket.allowHalfOpen = true;
  socket.on('error', () => socket.destroy());
  const received: number[] = [];
  const flush = (): void => {
    const bytes = Uint8Array.from(received.splice(0));
    if (bytes.length > 0 && socket.writable) socket.write(bytes);
  };
  terminal.listeners.push((byte) => received.push(byte));
  const { afterSlice } = session.loop;
  session.loop.afterSlice = () => (afterSlice(), flush());
  await runInRealTime(session, socket, (bytes) => terminal.send(bytes), SETTLE_MS);
  await session.run();
  flush();
  if (socket.destroyed) return;
  const closed = once(socket, 'close').catch(() => undefined);
  socket.destroySoon();
  await Promise.race([closed, pause(DRAIN_LIMIT_MS)]);
}
