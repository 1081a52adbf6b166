import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { hex, plural } from '../../bus/format.js';
import { formatDuration } from '../../scheduler/time.js';
import type { DeviceType } from '../board/device-type.js';
import { imageFields, type ImageOptions, loadImage } from '../board/image.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { type Control, type Inspection, switchControl } from './device.js';
import { DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { Tear } from './tear.js';

export const EEPROM_PAGE_WRAP: DiagnosticType = {
  code: 'eeprom-page-wrap',
  severity: 'warning',
  meaning:
    'A write ran past the end of an EEPROM page. The part acknowledges every byte, but wraps to the start of the page and overwrites what is there.',
  remedy: 'Split writes at page boundaries.',
};

export const EEPROM_BUSY: DiagnosticType = {
  code: 'eeprom-busy',
  severity: 'warning',
  meaning:
    'An EEPROM refused a transfer during its write cycle, and the guest never made it again. Polling until the part answers is fine.',
  remedy: 'After each write, poll for the ACK or wait out the write cycle.',
};

export const EEPROM_PROTECTED: DiagnosticType = {
  code: 'eeprom-protected',
  severity: 'warning',
  meaning:
    'An EEPROM was written while its WP pin was high. It acknowledges every byte, and stores none.',
  remedy: 'Hold WP low until the STOP that ends the write.',
};

type EepromOptions = ImageOptions & { writeCycle: number; writeProtect?: unknown };

interface EepromGeometry {
  size: number;
  pageSize: number;
  addressBytes: number;
  /** It has a WP pin. */
  protectable: boolean;
  maxClock: number;
}

/** A transfer that met the write cycle. It is a mistake only if it is never made again. */
interface Refusal {
  /** The whole write, if it is known to have carried data. */
  bytes: Uint8Array | undefined;
  confirm(): void;
}

/** A 24-series EEPROM. Bytes gather in a page buffer, and the STOP starts to program them. */
class Eeprom implements I2cDevice {
  readonly addresses = [0x50, 0x51, 0x52, 0x53, 0x54, 0x55, 0x56, 0x57];
  readonly readsFollowWrites = true;
  readonly maxClock: number;
  readonly memory: Uint8Array;
  readonly controls: Record<string, Control> = {};

  /** Which bytes have been written, loaded or learned. */
  private readonly known: Uint8Array;
  private readonly page: Uint8Array;
  private readonly writeCycle: number;
  private readonly tear: Tear;
  private pointer = 0;
  private received = 0;
  private writeStart = 0;
  private readyAt = 0;
  private writeProtect: boolean;
  /** The latest write stopped within the address. */
  private halfAddressed = false;
  private refusal: Refusal | undefined = undefined;

  constructor(
    private readonly context: I2cDeviceContext<EepromOptions>,
    private readonly geometry: EepromGeometry,
  ) {
    this.memory = new Uint8Array(geometry.size).fill(0xff);
    this.known = new Uint8Array(geometry.size);
    this.page = new Uint8Array(geometry.pageSize);
    this.maxClock = geometry.maxClock;
    this.tear = new Tear(context, this.memory, 0xff);
    this.writeCycle = context.options.writeCycle;
    this.known.fill(1, 0, loadImage(context, this.memory));
    this.writeProtect = context.options.writeProtect === true;
    if (geometry.protectable) {
      this.controls.writeProtect = switchControl(
        () => this.writeProtect,
        (high) => (this.writeProtect = high),
      );
    }
    context.onFinish(() => this.reportRefusal());
  }

  start(read: boolean): boolean {
    const ready = this.context.now() >= this.readyAt;
    if (ready && read) this.checkAddressing();
    this.received = 0;
    if (!ready || this.refusal) this.followRetries(ready, read);
    return ready;
  }

  write(byte: number): void {
    const { size, pageSize, addressBytes } = this.geometry;
    if (this.received++ < addressBytes) {
      this.halfAddressed = this.received < addressBytes;
      this.writeStart = ((this.received > 1 ? this.writeStart << 8 : 0) | byte) % size;
      if (this.received === addressBytes) this.pointer = this.writeStart;
      return;
    }
    const offset = this.pointer % pageSize;
    this.page[offset] = byte;
    this.pointer += ((offset + 1) % pageSize) - offset;
  }

  read(): number {
    const byte = this.memory[this.pointer];
    this.pointer = (this.pointer + 1) % this.memory.length;
    return byte;
  }

  stop(): void {
    const { pageSize, addressBytes } = this.geometry;
    const count = this.received - addressBytes;
    this.received = 0;
    if (count <= 0) return;
    const wp = this.geometry.protectable ? this.context.pin('wp') : undefined;
    if (wp?.wired ? wp.level : this.writeProtect) {
      const message = `a write of ${plural(count, 'byte')} at ${hex(this.writeStart)} is acknowledged but not stored, since WP is high; take WP low first`;
      return this.context.report(EEPROM_PROTECTED, message);
    }
    const first = this.writeStart % pageSize;
    const base = this.writeStart - first;
    const [start, length] = first + count > pageSize ? [base, pageSize] : [this.writeStart, count];
    const what = `write of ${plural(count, 'byte')} at ${hex(this.writeStart)}`;
    this.tear.begin(what, start, length, this.writeCycle, this.context.now());
    for (let i = 0; i < Math.min(count, pageSize); i++) {
      const offset = (first + i) % pageSize;
      this.memory[base + offset] = this.page[offset];
      this.known[base + offset] = 1;
    }
    this.readyAt = this.context.now() + this.writeCycle;
    if (first + count <= pageSize) return;
    const message = `a write of ${plural(count, 'byte')} at ${hex(this.writeStart)} crosses the end of the ${pageSize}-byte page and wraps to ${hex(base)}; split it at ${hex(base + pageSize)}`;
    this.context.report(EEPROM_PAGE_WRAP, message);
  }

  learn(byte: number): boolean {
    if (this.known[this.pointer]) return false;
    this.known[this.pointer] = 1;
    this.memory[this.pointer] = byte;
    return true;
  }

  powerOff(): void {
    this.tear.cut();
    this.pointer = this.received = this.readyAt = 0;
    this.refusal = undefined;
  }

  inspect(): Inspection {
    const left = this.readyAt - this.context.now();
    return { pointer: hex(this.pointer), programmingFor: left > 0 ? formatDuration(left) : 'no' };
  }

  /** A read must follow a whole address, and no more. */
  private checkAddressing(): void {
    const { addressBytes } = this.geometry;
    if (!this.halfAddressed && this.received <= addressBytes) return;
    const sent = plural(this.halfAddressed ? 1 : this.received, 'byte');
    const effect = this.halfAddressed ? 'the pointer is undefined' : 'the rest is dropped';
    const message = `a read follows a write of ${sent}, but this EEPROM takes an address of ${plural(addressBytes, 'byte')}, so ${effect}; send just the address, and end a write of data with a STOP`;
    this.halfAddressed = false;
    this.context.report(DEVICE_UNKNOWN_COMMAND, message);
  }

  /** Reports a refused transfer that has not been made again by now. */
  private reportRefusal(): void {
    this.refusal?.confirm();
    this.refusal = undefined;
  }

  private followRetries(ready: boolean, read: boolean): void {
    const intended = this.context.intended();
    const carriesData = !read && intended && intended.length > this.geometry.addressBytes;
    const bytes = carriesData ? intended : undefined;
    const refused = this.refusal?.bytes;
    if (refused && !bytes) return;
    if (refused && bytes?.join() !== refused.join()) this.reportRefusal();
    if (ready) {
      this.refusal = undefined;
    } else if (!this.refusal || (bytes && !this.refusal.bytes)) {
      const since = formatDuration(this.context.now() - this.readyAt + this.writeCycle);
      const message = `a ${bytes ? 'write' : 'transfer'} came ${since} into the ${formatDuration(this.writeCycle)} write cycle, was refused and was not repeated; wait, or poll for the ACK`;
      this.refusal = {
        bytes: bytes?.slice(),
        confirm: this.context.suspect(EEPROM_BUSY, message),
      };
    }
  }
}

function eeprom(type: string, judge: string, geometry: EepromGeometry): DeviceType {
  const { size, pageSize, addressBytes } = geometry;
  return i2cPart({
    type,
    summary: `An EEPROM of ${size} bytes, with ${pageSize}-byte pages and ${addressBytes}-byte addresses.`,
    judge,
    address: 0x50,
    pinNames: geometry.protectable ? ['wp'] : [],
    options: (f) => ({
      writeCycle: f.withDefault(f.duration(), '5ms', 'How long it NACKs after a write.'),
      ...(geometry.protectable && {
        writeProtect: f.withDefault(
          f.boolean(),
          false,
          'WP is high, if it is not wired. Also a control.',
        ),
      }),
      ...imageFields(f),
    }),
    create: (context) => new Eeprom(context, geometry),
  });
}

export const EEPROMS = [
  eeprom('24aa025', 'Three captures of a real part, with `verify`.', {
    size: 256,
    pageSize: 16,
    addressBytes: 1,
    protectable: false,
    maxClock: 400e3,
  }),
  eeprom(
    '24lc64',
    'None of its own: its one capture has no byte that a model could predict. It shares the code of the 24aa025.',
    { size: 8192, pageSize: 32, addressBytes: 2, protectable: true, maxClock: 400e3 },
  ),
  eeprom('24c256', 'None of its own. It shares the code of the 24aa025.', {
    size: 32_768,
    pageSize: 64,
    addressBytes: 2,
    protectable: true,
    maxClock: 1e6,
  }),
];
