import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createMonitor } from '../monitor.js';
import { InputError } from '../../input/input-error.js';
import type { Session } from '../../run/session.js';
import type { Core } from '../../cpu/core.js';
import { Firmware } from '../../machine/firmware.js';
import { Protocol } from './protocol.js';
import { type Reopen, Target } from './target.js';

const LOOPBACK = '127.0.0.1';
const CTRL_C_CHECK_MS = 100;

const LISTEN_CAUSES: Record<string, string | undefined> = {
  EADDRINUSE: 'it is in use; choose another, or 0 for any free one',
  EACCES: 'permission denied; choose one above 1023',
};

/**
 * Holds the run at reset until GDB connects, and then lets GDB drive it. Settles when GDB has gone
 * or the run has ended; `session.run()` then does whatever is left. GDB sees the named
 * board, or else the first that runs firmware.
 */
export async function serveGdb(
  session: Session,
  port: number,
  log: (line: string) => void,
  board?: string,
  reopen?: Reopen,
): Promise<void> {
  const core = findCore(session, board);
  const server = await listen(port);
  const address = `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
  let poll: NodeJS.Timeout | undefined;
  const interrupted = new Promise<undefined>((resolve) => {
    poll = setInterval(() => {
      if (session.machine.control.outcome?.status === 'interrupted') resolve(undefined);
    }, CTRL_C_CHECK_MS);
  });
  try {
    const connected = new Promise<Socket>((resolve) => server.once('connection', resolve));
    log(`${core.port.host.title} waits for GDB: target remote ${address}`);
    const socket = await Promise.race([connected, interrupted]);
    server.close();
    if (socket) await converse(socket, new Target(session, core, reopen), interrupted);
  } finally {
    clearInterval(poll);
  }
}

function findCore({ machine }: Session, name: string | undefined): Core {
  const boards = name === undefined ? machine.boards : [machine.board(name)];
  for (const { guest } of boards) if (guest instanceof Firmware) return guest.core;
  throw new InputError('GDB needs firmware to debug; for a TypeScript guest, use tickwire debug');
}

async function listen(port: number): Promise<Server> {
  const server = createServer({ noDelay: true });
  server.maxConnections = 1;
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
    return server;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(
      `cannot listen for GDB on port ${port}: ${LISTEN_CAUSES[code] ?? message}`,
    );
  }
}

async function converse(
  socket: Socket,
  target: Target,
  interrupted: Promise<undefined>,
): Promise<void> {
  const protocol = new Protocol(target, createMonitor(target), (text) =>
    socket.write(text, 'latin1'),
  );
  const over = new Promise<void>((resolve, reject) => {
    // A connection that breaks is one that has closed.
    socket.on('error', () => resolve()).on('close', () => resolve());
    socket.setEncoding('latin1').on('data', (chunk: string) => {
      protocol.receive(chunk);
      protocol.idle.then(() => protocol.finished && resolve(), reject);
    });
  });
  try {
    await Promise.race([over, interrupted]);
    protocol.finished = true;
    target.interrupt();
    await protocol.idle;
  } finally {
    target.detach();
    socket.destroySoon();
  }
}
