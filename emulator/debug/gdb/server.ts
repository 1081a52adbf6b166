import type { Socket } from 'node:net';
import { createMonitor } from '../monitor.js';
import { InputError } from '../../input/input-error.js';
import { acceptOne, watchForInterruption } from '../../run/loopback.js';
import type { Session } from '../../run/session.js';
import type { Core } from '../../cpu/core.js';
import { Firmware } from '../../machine/firmware.js';
import { Protocol } from './protocol.js';
import { type Reopen, Target } from './target.js';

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
  const { happened, stop } = watchForInterruption(session.machine.control);
  try {
    const socket = await acceptOne(port, 'GDB', happened, (address) =>
      log(`${core.port.host.title} waits for GDB: target remote ${address}`),
    );
    if (socket) await converse(socket, new Target(session, core, reopen), happened);
  } finally {
    stop();
  }
}

function findCore({ machine }: Session, name: string | undefined): Core {
  const boards = name === undefined ? machine.boards : [machine.board(name)];
  for (const { guest } of boards) if (guest instanceof Firmware) return guest.core;
  throw new InputError('GDB needs firmware to debug; for a TypeScript guest, use tickwire debug');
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
