import { hex } from '../../../bus/format.js';
import { SECOND } from '../../../scheduler/time.js';
import type { CorePort } from '../port.js';

// prettier-ignore
const COMMAND = {
  open: 0xf0, close: 0xf1, read: 0xf2, write: 0xf3, seek: 0xf4, unlink: 0xf5, getenv: 0xf6,
  rename: 0xf7, time: 0xf8, clock: 0xf9, time64: 0xfa,
} as const;

/** A request is a length, a command, 8 bytes of parameters and data. A reply has no command. */
const REQUEST = { command: 4, parameters: 5, data: 13 };
const REPLY = { parameters: 4, data: 12 };
const [STDOUT, STDERR] = [1, 2];
const FAILED = -1;

/**
 * The host's side of the C I/O of TI's compilers, which the runtime calls by reaching `C$$IO$$`.
 * Like semihosting, it has a console and the simulated clock, and reaches no host file.
 */
export class TiConsole {
  constructor(
    private readonly port: Pick<
      CorePort,
      'ram' | 'host' | 'bus' | 'scheduler' | 'probe' | 'description'
    >,
    /** The address of `_CIOBUF_`. */
    private readonly buffer: number,
  ) {}

  serve(): void {
    const { ram } = this.port;
    const { buffer } = this;
    if (!ram.contains(buffer, REQUEST.data)) return;
    const command = ram.read(buffer + REQUEST.command, 1);
    const result = this.perform(command);
    // The answer to getenv is an empty string.
    ram.write(buffer, command === COMMAND.getenv ? 1 : 0, 4);
    ram.write(buffer + REPLY.parameters, result >>> 0, 4);
    ram.write(buffer + REPLY.parameters + 4, Math.floor(result / 2 ** 32) >>> 0, 4);
    ram.write(buffer + REPLY.data, 0, 1);
  }

  private perform(command: number): number {
    const { scheduler, probe, description } = this.port;
    switch (command) {
      case COMMAND.write:
        return this.write();
      case COMMAND.close:
      case COMMAND.read:
      case COMMAND.getenv:
        return 0;
      case COMMAND.time:
      case COMMAND.time64:
        return Math.floor(scheduler.now / SECOND);
      case COMMAND.clock:
        return Math.floor((scheduler.now / SECOND) * description.clocks.cpu) % 2 ** 32;
      case COMMAND.open:
      case COMMAND.seek:
      case COMMAND.unlink:
      case COMMAND.rename:
        return FAILED;
      default:
        probe.unmodelled(`the command ${hex(command)} of TI's C I/O`);
        return FAILED;
    }
  }

  private write(): number {
    const { ram, host, bus } = this.port;
    const { buffer } = this;
    const file = ram.read(buffer + REQUEST.parameters, 2);
    const length = ram.read(buffer, 4);
    const data = buffer + REQUEST.data;
    if ((file !== STDOUT && file !== STDERR) || !ram.contains(data, length)) return FAILED;
    bus.catchUp();
    host.print(ram.bytes.slice(data - ram.base, data - ram.base + length));
    return length;
  }
}
