import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { RunControl } from '../../bus/run-control.js';
import { InputError } from '../input/input-error.js';

const LOOPBACK = '127.0.0.1';
const CTRL_C_CHECK_MS = 100;

const LISTEN_CAUSES: Record<string, string | undefined> = {
  EADDRINUSE: 'it is in use; choose another, or 0 for any free one',
  EACCES: 'permission denied; choose one above 1023',
};

/** `happened` settles if Ctrl-C ends the run before `stop` is called. */
export function watchForInterruption(control: RunControl): {
  happened: Promise<undefined>;
  stop: () => void;
} {
  let poll: NodeJS.Timeout | undefined;
  const happened = new Promise<undefined>((resolve) => {
    poll = setInterval(() => {
      if (control.outcome?.status === 'interrupted') resolve(undefined);
    }, CTRL_C_CHECK_MS);
  });
  return { happened, stop: () => clearInterval(poll) };
}

/** Takes one connection from this machine alone, unless `cancelled` settles first. */
export async function acceptOne(
  port: number,
  client: string,
  cancelled: Promise<undefined>,
  announce: (address: string) => void,
): Promise<Socket | undefined> {
  const server = createServer({ noDelay: true });
  server.maxConnections = 1;
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const cause = LISTEN_CAUSES[code] ?? message;
    throw new InputError(`cannot listen for ${client} on port ${port}: ${cause}`);
  }
  const connected = new Promise<Socket>((resolve) => server.once('connection', resolve));
  announce(`${LOOPBACK}:${(server.address() as AddressInfo).port}`);
  const socket = await Promise.race([connected, cancelled]);
  server.close();
  return socket;
}
