import { hex } from '../../bus/format.js';
import { MS, SECOND } from '../../scheduler/time.js';
import type { FaultReporter } from './fault-reporter.js';
import { Unsupported } from './faults.js';
import type { MemoryPort } from './memory-port.js';
import type { CorePort } from './port.js';
import type { Sleep } from './sleep.js';
import { SP } from './state.js';

/** The number of the BKPT that asks the host for a service. */
export const SEMIHOSTING_CALL = 0xab;

// prettier-ignore
const SYS = {
  OPEN: 0x01, CLOSE: 0x02, WRITEC: 0x03, WRITE0: 0x04, WRITE: 0x05, READ: 0x06, READC: 0x07,
  ISERROR: 0x08, ISTTY: 0x09, SEEK: 0x0a, FLEN: 0x0c, TMPNAM: 0x0d, REMOVE: 0x0e, RENAME: 0x0f,
  CLOCK: 0x10, TIME: 0x11, SYSTEM: 0x12, ERRNO: 0x13, GET_CMDLINE: 0x15, HEAPINFO: 0x16,
  EXIT: 0x18, EXIT_EXTENDED: 0x20, ELAPSED: 0x30, TICKFREQ: 0x31,
} as const;

const APPLICATION_EXIT = 0x20026;
const FAILED = -1;
const EACCES = 13;

const CONSOLE = 1;
const FEATURES_FILE = 2;
const HANDLES = new Map([
  [':tt', CONSOLE],
  [':semihosting-features', FEATURES_FILE],
]);
/** "SHFB", then the bits that announce an exit with a code, and standard error. */
const FEATURES = [0x53, 0x48, 0x46, 0x42, 0b11];

/** Arm semihosting: a console, the simulated clock and an exit code. It reaches no host file. */
export class Semihosting {
  private featuresPosition = 0;

  constructor(
    private readonly port: Pick<CorePort, 'bus' | 'scheduler' | 'host'>,
    private readonly r: Int32Array,
    private readonly memory: MemoryPort,
    private readonly sleep: Pick<Sleep, 'rest'>,
    private readonly faults: Pick<FaultReporter, 'abort'>,
  ) {}

  serve(): void {
    const { r } = this;
    // Text that a UART has already sent comes first, and DMA may owe the buffer some data.
    this.port.bus.catchUp();
    r[0] = this.perform(r[0], r[1]) ?? r[0];
  }

  private perform(operation: number, block: number): number | void {
    const { memory } = this;
    const { host, scheduler } = this.port;
    const { now } = scheduler;
    const argument = (index: number): number => memory.read(block + index * 4, 4);
    switch (operation) {
      case SYS.OPEN:
        this.featuresPosition = 0;
        return (
          HANDLES.get(new TextDecoder().decode(this.bytes(argument(0), argument(2)))) ?? FAILED
        );
      case SYS.CLOSE:
        return 0;
      case SYS.WRITEC:
        return host.print(this.bytes(block, 1));
      case SYS.WRITE0:
        return host.print(this.bytes(block));
      case SYS.WRITE:
        if (argument(0) !== CONSOLE) return argument(2);
        host.print(this.bytes(argument(1), argument(2)));
        return 0;
      case SYS.READ:
        return argument(0) === FEATURES_FILE
          ? this.readFeatures(argument(1), argument(2))
          : argument(2);
      case SYS.ISERROR:
        return argument(0) >>> 31;
      case SYS.ISTTY:
        return argument(0) === CONSOLE ? 1 : 0;
      case SYS.SEEK:
        this.featuresPosition = argument(1) >>> 0;
        return 0;
      case SYS.FLEN:
        return argument(0) === FEATURES_FILE ? FEATURES.length : 0;
      case SYS.READC:
      case SYS.TMPNAM:
      case SYS.REMOVE:
      case SYS.RENAME:
      case SYS.SYSTEM:
        return FAILED;
      case SYS.ERRNO:
        return EACCES;
      case SYS.CLOCK:
        return Math.floor(now / (10 * MS));
      case SYS.TIME:
        return Math.floor(now / SECOND);
      case SYS.ELAPSED:
        memory.write(block, now | 0, 4);
        memory.write(block + 4, Math.floor(now / 2 ** 32), 4);
        return 0;
      case SYS.TICKFREQ:
        return SECOND;
      case SYS.GET_CMDLINE:
        memory.write(argument(0), 0, 1);
        memory.write(block + 4, 0, 4);
        return 0;
      case SYS.HEAPINFO:
        // Zeros leave the heap to the linker, but newlib's start-up code loads SP from the third.
        for (const [i, word] of [0, 0, this.r[SP] & ~7, 0].entries())
          memory.write(argument(0) + i * 4, word, 4);
        return;
      case SYS.EXIT:
        return this.exit(block, 0);
      case SYS.EXIT_EXTENDED:
        return this.exit(argument(0), argument(1));
      default:
        throw new Unsupported(`${hex(operation)} is not a semihosting operation`);
    }
  }

  /** With no `length`, up to the first zero. */
  private bytes(address: number, length?: number): Uint8Array {
    const bytes: number[] = [];
    while (length === undefined || bytes.length < length >>> 0) {
      const byte = this.memory.read((address + bytes.length) | 0, 1);
      if (length === undefined && byte === 0) break;
      bytes.push(byte);
    }
    return Uint8Array.from(bytes);
  }

  /** Returns how many bytes it could not read. */
  private readFeatures(address: number, length: number): number {
    const bytes = FEATURES.slice(this.featuresPosition, this.featuresPosition + (length >>> 0));
    bytes.forEach((byte, i) => this.memory.write(address + i, byte, 1));
    this.featuresPosition += bytes.length;
    return length - bytes.length;
  }

  private exit(reason: number, code: number): void {
    if (reason === APPLICATION_EXIT && code === 0) return this.sleep.rest('exited');
    const how = reason === APPLICATION_EXIT ? `code ${code}` : `the error ${hex(reason)}`;
    const message = `${this.port.host.title} exited with ${how}`;
    this.faults.abort(message, [message]);
  }
}
