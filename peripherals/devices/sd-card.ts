import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { hex, plural } from '../../bus/format.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import { SD_NO_START_CLOCKS } from '../board/diagnostics.js';
import { imageFields, loadImage } from '../board/image.js';
import { spiPart } from '../board/spi-socket.js';
import type { FieldKit, ValuesOf } from '../fields.js';
import { SPI_CS_RELEASED_EARLY } from '../spi/diagnostics.js';
import type { SpiDevice, SpiDeviceContext } from '../spi/public.js';
import type { Inspection } from './device.js';
import {
  DEVICE_IGNORED_COMMAND,
  DEVICE_MISUSE,
  DEVICE_NOT_READY,
  DEVICE_UNKNOWN_COMMAND,
} from './diagnostics.js';
import { Delay } from './readiness.js';
import { BLOCK, CID, crc7, crc16, csdOf, GRAIN } from './sd-card-registers.js';
import { Tear } from './tear.js';

const MIB = 2 ** 20;
const LARGEST = 1024 * MIB;
const START_CLOCKS = 74;

// Bits of the first byte of every response.
const [IDLE, ILLEGAL, BAD_CRC, BAD_ERASE_ORDER, MISALIGNED, BAD_ARGUMENT] = [1, 4, 8, 16, 32, 64];
const [START_BLOCK, START_ONE_OF_MANY, STOP_BLOCKS, OUT_OF_RANGE] = [0xfe, 0xfc, 0xfd, 0x08];
const [ACCEPTED, REJECTED_CRC, REJECTED] = [0xe5, 0xeb, 0xed];
const HIGH_CAPACITY = 1 << 30;

/** Is added to the number of a command that follows CMD55. */
const APP = 100;
const APP_COMMANDS = [13, 22, 23, 41, 42, 51];
const WHILE_IDLE = [0, 1, 8, 55, 58, 59, APP + 41];
/** Drivers try these to tell kinds of card apart, and expect the refusal. */
const PROBES = [5, 8, 52];
const UNMODELLED = [6, 27, 28, 29, 30, 42, 56, APP + 22];

const nameOf = (command: number): string =>
  command >= APP ? `ACMD${command - APP}` : `CMD${command}`;

const options = (f: FieldKit) => ({
  ...imageFields(f),
  megabytes: f.optional(
    f.integer(1, LARGEST / MIB),
    "Its size in MiB. The default is the image's, or else 64.",
  ),
  kind: f.withDefault(
    f.oneOf('sdhc', 'sdsc', 'sdsc-v1'),
    'sdhc',
    'An `sdhc` card takes block numbers, the others byte addresses. An `sdsc-v1` card has no CMD8.',
  ),
  initTime: f.withDefault(
    f.duration(),
    '50ms',
    'From the first ACMD41 until it is ready; an estimate.',
  ),
  readTime: f.withDefault(
    f.duration(),
    '200us',
    'Until a block begins to come; measured on one card.',
  ),
  writeTime: f.withDefault(
    f.duration(),
    '2ms',
    'How long a block or an erase keeps it busy; an estimate.',
  ),
});

/** A block on its way out, between its token and its checksum. */
interface Outgoing {
  data: Uint8Array;
  readyAt: number;
  /** -1 before the token. */
  position: number;
}

/** An SD card in SPI mode. */
class SdCard implements SpiDevice {
  readonly modes = [0, 3] as const;

  private readonly startUp: Delay;
  private readonly tear: Tear;
  private state: 'off' | 'idle' | 'ready' = 'off';
  private clocks = 0;
  private readyAt = Infinity;
  private busyUntil = 0;
  private checksCrc = false;
  private hadCmd8 = false;
  private appIsNext = false;
  private blockLength = BLOCK;
  private eraseRange: (number | undefined)[] = [];
  private command: number[] = [];
  private response: number[] = [];
  private outgoing: Outgoing | undefined = undefined;
  private incoming: number[] | undefined = undefined;
  /** A read or write under way, and the place of its next block. */
  private transfer: { writes: boolean; many: boolean; address: number } | undefined = undefined;
  /** What the byte now on the wire is part of. */
  private sending: 'response' | 'block' | 'busy' | undefined = undefined;

  constructor(
    private readonly context: SpiDeviceContext<ValuesOf<ReturnType<typeof options>>>,
    readonly memory: Uint8Array,
  ) {
    this.startUp = new Delay(context);
    this.tear = new Tear(context, memory, 0);
  }

  get maxClock(): number {
    return this.state === 'ready' ? 25e6 : 400e3;
  }

  idleClocks(count: number): void {
    this.clocks += count;
  }

  reply(time: number): number {
    const { response, outgoing } = this;
    this.sending = response.length > 0 ? 'response' : time < this.busyUntil ? 'busy' : undefined;
    if (this.sending) return response[0] ?? 0;
    if (!outgoing || time < outgoing.readyAt) return 0xff;
    const { data, position } = outgoing;
    this.sending = 'block';
    if (position < data.length) return data[position] ?? START_BLOCK;
    return position === data.length ? crc16(data) >> 8 : crc16(data) & 0xff;
  }

  receive(byte: number, time: number): void {
    const { sending, command, transfer } = this;
    if (sending === 'response') this.response.shift();
    else if (sending === 'block') this.advanceBlock(time);
    if (this.incoming) {
      if (this.incoming.push(byte) === BLOCK + 2) this.storeBlock(this.incoming, time);
    } else if (command.length > 0 || (byte >> 6 === 1 && (sending !== 'block' || byte === 0x4c))) {
      if (sending === 'busy' && command.length === 0) this.reportBusy(nameOf(byte & 0x3f), time);
      else if (command.push(byte) === 6) this.execute(command.splice(0), time);
    } else if (transfer?.writes && [START_BLOCK, START_ONE_OF_MANY, STOP_BLOCKS].includes(byte)) {
      this.takeToken(byte, transfer.many, time);
    } else if (sending === 'block' && byte !== 0xff) {
      const message = `${hex(byte)} is sent while a block is read, which a card may take for a command; send only 0xFF`;
      this.context.report(DEVICE_MISUSE, message, 'filler');
    }
  }

  deselect(): void {
    const { command, incoming, outgoing, transfer } = this;
    const reading =
      outgoing &&
      !transfer?.many &&
      outgoing.position >= 0 &&
      outgoing.position < outgoing.data.length;
    const cut = command.length > 0 ? 'a command' : incoming || reading ? 'a block' : undefined;
    if (cut) {
      const message = `chip select rose in the middle of ${cut}, which is dropped; hold a GPIO chip select low from a command to the end of its data`;
      this.context.report(SPI_CS_RELEASED_EARLY, message, cut);
    }
    this.command = [];
    this.response = [];
    this.incoming = undefined;
    if (cut || (outgoing && !transfer?.many && outgoing.position >= 0))
      this.outgoing = this.transfer = undefined;
  }

  /** The contents, the size and the maker's numbers are a recorded card's own. Checksums are compared. */
  learn(byte: number): boolean {
    const { outgoing } = this;
    if (this.sending !== 'block' || outgoing?.data[outgoing.position] === undefined) return false;
    outgoing.data[outgoing.position] = byte;
    return true;
  }

  forget(): void {
    this.clocks = START_CLOCKS;
  }

  powerOff(): void {
    this.tear.cut();
    this.restart('off');
    this.clocks = this.busyUntil = 0;
  }

  powerOn(): void {
    this.startUp.begin('power-up', MS);
  }

  inspect(): Inspection {
    const { state, transfer } = this;
    const doing =
      transfer && `${transfer.writes ? 'writing' : 'reading'} at ${hex(transfer.address)}`;
    return {
      state: state === 'off' ? 'waiting for CMD0' : state,
      busy: this.context.now() < this.busyUntil,
      transfer: doing ?? 'none',
    };
  }

  private execute(frame: number[], time: number): void {
    const number = frame[0] & 0x3f;
    const command = this.appIsNext && APP_COMMANDS.includes(number) ? APP + number : number;
    const argument = frame.slice(1, 5).reduce((word, byte) => word * 256 + byte);
    const name = nameOf(command);
    if (!this.listensTo(command, time)) return;
    this.appIsNext = false;
    const checked = this.checksCrc || this.state === 'off' || (command === 8 && this.hasCmd8);
    const right = crc7(frame.slice(0, 5));
    if (checked && frame[5] !== right) {
      this.refuse(
        DEVICE_IGNORED_COMMAND,
        `${name} ends in ${hex(frame[5])}, but its checksum is ${hex(right)}; send that`,
        name,
      );
      if (this.state !== 'off') this.respond(BAD_CRC);
    } else if (this.transfer?.many && command !== 0 && command !== 12) {
      const stop = this.transfer.writes ? 'the token 0xFD' : 'CMD12';
      this.refuse(
        DEVICE_IGNORED_COMMAND,
        `${name} comes during a transfer of many blocks; end that with ${stop}`,
        name,
      );
    } else if (
      this.state === 'idle' &&
      !WHILE_IDLE.includes(command) &&
      !PROBES.includes(command)
    ) {
      this.refuse(
        DEVICE_NOT_READY,
        `${name} is refused, since the card is not yet initialised; repeat CMD55 and ACMD41 until the answer is 0`,
        name,
      );
      this.respond(ILLEGAL);
    } else {
      this.outgoing = this.transfer = undefined;
      if (!this.manage(command, argument, time) && !this.access(command, argument, time))
        this.reject(command);
    }
  }

  private get hasCmd8(): boolean {
    return this.context.options.kind !== 'sdsc-v1';
  }

  private get highCapacity(): boolean {
    return this.context.options.kind === 'sdhc';
  }

  private listensTo(command: number, time: number): boolean {
    if (this.state !== 'off') return true;
    const name = nameOf(command);
    if (this.startUp.refuses(name, time)) return false;
    if (this.clocks < START_CLOCKS) {
      return this.refuse(
        SD_NO_START_CLOCKS,
        `${name} gets no answer, since the card has had ${plural(this.clocks, 'clock')} with chip select high, and needs ${START_CLOCKS}; first send ten bytes of 0xFF with chip select high`,
      );
    }
    // Some drivers first stop a transfer that a reset of their own may have cut off.
    if (command === 0 || command === 12) return command === 0;
    return this.refuse(
      DEVICE_NOT_READY,
      `${name} gets no answer, since the card is not in SPI mode; send CMD0 first`,
    );
  }

  /** The commands that start the card and ask about it. Like the next, it gives false for any other. */
  private manage(command: number, argument: number, time: number): boolean {
    const { highCapacity } = this;
    if (command === 0) {
      this.restart('idle');
      this.respond(0);
    } else if (command === 8 && this.hasCmd8) {
      this.hadCmd8 = true;
      this.respond(0, 0, 0, (argument >> 8) & 1, argument & 0xff);
    } else if (command === 1 || command === APP + 41) {
      this.initialise(command, argument, time);
    } else if (command === 58) {
      this.respond(0, this.state === 'ready' ? (highCapacity ? 0xc0 : 0x80) : 0, 0xff, 0x80, 0);
    } else if ([55, 59, APP + 23, APP + 42].includes(command)) {
      this.appIsNext = command === 55;
      if (command === 59) this.checksCrc = (argument & 1) === 1;
      this.respond(0);
    } else if (command === 9 || command === 10) {
      this.sendRegister(command === 9 ? csdOf(this.memory.length, highCapacity) : CID.slice());
    } else if (command === APP + 51) {
      this.sendRegister(Uint8Array.of(this.hasCmd8 ? 2 : 1, 0x05, 0, 0, 0, 0, 0, 0));
    } else if (command === APP + 13) {
      // Its allocation unit is 512 KiB.
      this.sendRegister(new Uint8Array(64).fill(0x60, 10, 11), 0);
    } else if (command === 13) {
      this.respond(0, 0);
    } else {
      return false;
    }
    return true;
  }

  /** Those that read, write and erase. */
  private access(command: number, argument: number, time: number): boolean {
    if (command === 12) {
      this.respond(0);
    } else if (command === 16) {
      const fits = argument > 0 && argument <= BLOCK;
      if (!fits) this.refuse(DEVICE_MISUSE, `CMD16 asks for blocks of ${argument} bytes; use 512`);
      else if (!this.highCapacity) this.blockLength = argument;
      this.respond(fits ? 0 : BAD_ARGUMENT);
    } else if ([17, 18, 24, 25].includes(command)) {
      const writes = command >= 24;
      const address = this.locate(command, argument, writes ? BLOCK : this.blockLength);
      if (address !== undefined)
        this.transfer = { writes, many: command === 18 || command === 25, address };
      if (!writes) this.fetchBlock(time);
    } else if (command === 32 || command === 33) {
      this.eraseRange[command - 32] = this.locate(command, argument, 1);
    } else if (command === 38) {
      this.erase(time);
    } else {
      return false;
    }
    return true;
  }

  private reject(command: number): void {
    const name = nameOf(command);
    if (UNMODELLED.includes(command)) this.context.unmodelled(`${name} of an SD card`);
    else if (!PROBES.includes(command)) {
      const remedy = APP_COMMANDS.includes(command)
        ? 'send CMD55 just before it'
        : 'check its number';
      this.refuse(
        DEVICE_UNKNOWN_COMMAND,
        `${name} is no command of an SD card in SPI mode; ${remedy}`,
        name,
      );
    }
    this.respond(ILLEGAL);
  }

  private initialise(command: number, argument: number, time: number): void {
    if (this.state === 'idle' && this.highCapacity && !(this.hadCmd8 && argument & HIGH_CAPACITY)) {
      this.refuse(
        DEVICE_IGNORED_COMMAND,
        `${nameOf(command)} leaves an SDHC card idle for ever, unless CMD8 came first and bit 30 of the argument is set; do both`,
      );
    } else if (time >= this.readyAt) {
      this.state = 'ready';
    } else {
      this.readyAt = Math.min(this.readyAt, time + this.context.options.initTime);
    }
    this.respond(0);
  }

  /** Answers a command that names a place, and gives that place in bytes if it is a good one. */
  private locate(command: number, argument: number, length: number): number | undefined {
    const { highCapacity, memory } = this;
    const address = highCapacity ? argument * BLOCK : argument;
    const error =
      address >= memory.length ? BAD_ARGUMENT : (address % BLOCK) + length > BLOCK ? MISALIGNED : 0;
    this.respond(error);
    if (error === 0) return address;
    const problem =
      error === MISALIGNED
        ? 'is not the start of a block'
        : `is beyond its ${memory.length / BLOCK} blocks`;
    const rule = highCapacity
      ? 'an SDHC card takes block numbers'
      : 'this card takes byte addresses';
    this.refuse(
      DEVICE_MISUSE,
      `${nameOf(command)} is refused, since ${hex(argument)} ${problem}; ${rule}`,
      'address',
    );
    return undefined;
  }

  private fetchBlock(time: number): void {
    const { transfer, memory, blockLength } = this;
    if (!transfer) return;
    if (transfer.address >= memory.length) return void this.response.push(0xff, OUT_OF_RANGE);
    const data = memory.slice(transfer.address, (transfer.address += blockLength));
    this.outgoing = { data, readyAt: time + this.context.options.readTime, position: -1 };
  }

  private advanceBlock(time: number): void {
    const { outgoing } = this;
    if (!outgoing || ++outgoing.position < outgoing.data.length + 2) return;
    this.outgoing = undefined;
    if (this.transfer?.many) this.fetchBlock(time);
    else this.transfer = undefined;
  }

  private takeToken(token: number, many: boolean, time: number): void {
    if (this.sending === 'busy') {
      this.reportBusy(`the token ${hex(token)}`, time);
    } else if (many === (token === START_BLOCK)) {
      this.refuse(
        DEVICE_IGNORED_COMMAND,
        `the token ${hex(token)} is ignored; a block begins with 0xFE after CMD24, and with 0xFC after CMD25`,
      );
    } else if (token === STOP_BLOCKS) {
      this.transfer = undefined;
    } else {
      this.incoming = [];
    }
  }

  private storeBlock(bytes: number[], time: number): void {
    const { transfer, memory } = this;
    this.incoming = undefined;
    if (!transfer) return;
    if (!transfer.many) this.transfer = undefined;
    if (this.checksCrc && crc16(bytes) !== 0) {
      this.refuse(
        DEVICE_IGNORED_COMMAND,
        'a block is dropped, since its checksum is wrong; CMD59 has turned the check on',
      );
      this.response = [REJECTED_CRC];
    } else if (transfer.address >= memory.length) {
      this.refuse(
        DEVICE_MISUSE,
        'a block is dropped, since the write has passed the end of the card; stop it sooner',
      );
      this.response = [REJECTED];
    } else {
      this.work(`write of block ${transfer.address / BLOCK}`, transfer.address, BLOCK, time);
      memory.set(bytes.slice(0, BLOCK), transfer.address);
      transfer.address += BLOCK;
      this.response = [ACCEPTED];
    }
  }

  private erase(time: number): void {
    const [from, to] = this.eraseRange.splice(0);
    if (from === undefined || to === undefined || from > to) {
      this.refuse(
        DEVICE_IGNORED_COMMAND,
        'CMD38 is refused; first give the first block with CMD32 and the last with CMD33',
      );
      return this.respond(BAD_ERASE_ORDER);
    }
    const [start, end] = [from - (from % BLOCK), to - (to % BLOCK) + BLOCK];
    this.work(`erase from block ${start / BLOCK}`, start, end - start, time);
    this.memory.fill(0, start, end);
    this.respond(0);
  }

  private work(what: string, address: number, length: number, time: number): void {
    const { writeTime } = this.context.options;
    this.tear.begin(what, address, length, writeTime, time);
    this.busyUntil = time + writeTime;
  }

  /** A response comes one byte after its command. */
  private respond(errors: number, ...more: number[]): void {
    this.response = [0xff, errors | (this.state === 'idle' ? IDLE : 0), ...more];
  }

  private sendRegister(data: Uint8Array, ...status: number[]): void {
    this.respond(0, ...status, 0xff);
    this.outgoing = { data, readyAt: 0, position: -1 };
  }

  private reportBusy(what: string, time: number): void {
    this.refuse(
      DEVICE_NOT_READY,
      `${what} is ignored, since the card is busy for ${formatDuration(this.busyUntil - time)} more; read until it sends 0xFF`,
      'busy',
    );
  }

  private refuse(type: DiagnosticType, message: string, key = ''): false {
    this.context.report(type, message, key);
    return false;
  }

  private restart(state: 'off' | 'idle'): void {
    this.state = state;
    this.readyAt = Infinity;
    this.checksCrc = this.hadCmd8 = this.appIsNext = false;
    this.blockLength = BLOCK;
    this.outgoing = this.incoming = this.transfer = undefined;
    this.command = [];
    this.response = [];
  }
}

export const SD_CARD = spiPart({
  type: 'sd-card',
  summary: 'An SD card in SPI mode, whose contents can be a disk image.',
  judge: "A capture of a real card, with `verify`; and TI's examples fatsd and sdraw.",
  options,
  create(context) {
    const { image, megabytes } = context.options;
    const imageSize = image === undefined ? undefined : context.files.size(image);
    const size = megabytes ? megabytes * MIB : Math.ceil((imageSize || 64 * MIB) / GRAIN) * GRAIN;
    const memory = new Uint8Array(Math.min(size, LARGEST));
    loadImage(context, memory);
    return new SdCard(context, memory);
  },
});
