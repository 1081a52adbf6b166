import { hex, plural } from '../../bus/format.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import type { DeviceType } from '../board/device-type.js';
import { imageFields, type ImageOptions, loadImage } from '../board/image.js';
import { spiPart } from '../board/spi-socket.js';
import type { Field } from '../fields.js';
import { SPI_CS_NOT_RELEASED, SPI_CS_RELEASED_EARLY } from '../spi/diagnostics.js';
import type { SpiDevice, SpiDeviceContext } from '../spi/public.js';
import { type Control, type Inspection, switchControl } from './device.js';
import { DEVICE_NOT_READY } from './diagnostics.js';
import { Delay, Polls } from './readiness.js';
import type { Command, FlashPart, FlashTimes } from './spi-flash-commands.js';
import {
  FLASH_ASLEEP,
  FLASH_BUSY,
  FLASH_NOT_ERASED,
  FLASH_PAGE_WRAP,
  FLASH_PROTECTED,
  FLASH_UNKNOWN_COMMAND,
  FLASH_WRITE_NOT_ENABLED,
} from './spi-flash-diagnostics.js';
import { FlashStatus } from './spi-flash-status.js';
import { Tear } from './tear.js';

const PAGE_SIZE = 256;

const IGNORED: Command = { name: 'ignored command', action: 'ignore', header: 1 };

/** A serial NOR flash. */
class SpiFlash implements SpiDevice {
  readonly modes = [0, 3] as const;
  readonly deferrable = true;
  readonly maxClock: number;
  readonly memory: Uint8Array;
  readonly controls: Record<'writeProtect', Control>;
  /** 1 for each byte that has been loaded, erased or programmed. */
  private readonly known: Uint8Array;

  private command = IGNORED;
  /** Bytes since chip select fell. */
  private count = 0;
  private address = 0;
  private readonly page = new Uint8Array(PAGE_SIZE);
  private readonly status: FlashStatus;
  /** The WP# pin is low. */
  private writeProtect: boolean;
  private resetEnabled = false;
  private asleep = false;
  private asleepSince = 0;
  private readonly delay: Delay;
  private readonly polls: Polls;
  private readonly tear: Tear;

  constructor(
    private readonly context: SpiDeviceContext<
      FlashTimes & ImageOptions & { writeProtect: boolean }
    >,
    private readonly part: FlashPart,
  ) {
    context.onFinish((cutShort) => cutShort || this.reportUnreleased());
    this.memory = new Uint8Array(part.size).fill(0xff);
    this.known = new Uint8Array(part.size).fill(1, 0, loadImage(context, this.memory));
    this.status = new FlashStatus(part);
    this.maxClock = part.maxClock;
    this.delay = new Delay(context);
    this.polls = new Polls(context, MS);
    this.tear = new Tear(context, this.memory);
    this.writeProtect = context.options.writeProtect;
    const protect = (low: boolean): boolean => (this.writeProtect = low);
    this.controls = { writeProtect: switchControl(() => this.writeProtect, protect) };
  }

  select(): void {
    this.command = IGNORED;
    this.count = this.address = 0;
  }

  reply(time: number): number | undefined {
    const { part, command, address } = this;
    const index = this.count - command.header;
    if (index < 0) return undefined;
    switch (command.action) {
      case 'read':
        return this.memory[this.readAddress as number];
      case 'status':
        return this.status.at(time) & 0xff;
      case 'status2':
        return (this.status.at(time) >> 8) & 0xff;
      case 'configuration':
        return (this.status.at(time) >> (index % 2 === 0 ? 8 : 16)) & 0xff;
      case 'jedecId':
        return part.jedecId[part.idRepeats ? index % part.jedecId.length : index];
      case 'ids':
        return (address + index) & 1 ? part.deviceId : part.jedecId[0];
      case 'wake':
        return part.deviceId;
      default:
        return undefined;
    }
  }

  receive(byte: number, time: number): void {
    const { command } = this;
    const position = this.count++;
    if (position === 0) {
      this.command = this.accept(byte, time);
    } else if (position < Math.min(command.header, 4)) {
      this.address = ((this.address << 8) | byte) & (this.part.size - 1);
    } else if (command.action === 'program') {
      this.page[(this.address + position - command.header) % PAGE_SIZE] = byte;
    } else if (command.action === 'writeStatus' && position <= 3) {
      this.address |= byte << (8 * (position - 1));
    }
  }

  exchange(words: Uint16Array, from: number, to: number): boolean {
    const address = this.readAddress;
    const count = to - from;
    if (address === undefined || address + count > this.part.size) return false;
    words.set(this.memory.subarray(address, address + count), from);
    this.count += count;
    return true;
  }

  deselect(time: number, looseBits: number): void {
    const { command, count, address } = this;
    this.select();
    if (this.asleep && this.part.delays.asleepBeforePulse) return this.wake(time);
    if (count === 0 || command === IGNORED) return;
    if (command.action === 'wake') this.wake(time);
    else if (count < command.header + (command.data ? 1 : 0)) this.reportCut(command, count, time);
    else if (looseBits === 0) this.execute(command, count - command.header, address, time);
    this.resetEnabled = command.action === 'enableReset';
  }

  powerOff(): void {
    this.reset(this.context.now());
    this.select();
    this.asleep = this.resetEnabled = false;
  }

  powerOn(): void {
    this.delay.begin('power-up', this.part.delays.powerUp);
  }

  forget(): void {
    this.status.forget();
  }

  learn(byte: number): boolean {
    const register = ['status', 'status2'].indexOf(this.command.action);
    if (register >= 0) return this.status.learn(register, byte, this.context.now());
    const address = this.readAddress;
    if (address === undefined || this.known[address]) return false;
    this.memory[address] = byte;
    this.known[address] = 1;
    return true;
  }

  inspect(): Inspection {
    const now = this.context.now();
    return {
      status: hex(this.status.at(now)),
      state:
        now < this.status.busyUntil ? this.status.busyWith : this.asleep ? 'powered down' : 'ready',
      command: this.count === 0 ? 'none' : `${this.command.name}, ${plural(this.count, 'byte')} in`,
    };
  }

  /** Of the next byte, once a read has come to its data. */
  private get readAddress(): number | undefined {
    const index = this.count - this.command.header;
    if (this.command.action !== 'read' || index < 0) return undefined;
    return (this.address + index) & (this.part.size - 1);
  }

  /** The command for an opcode, unless the part ignores it as things stand. */
  private accept(opcode: number, time: number): Command {
    const { context } = this;
    const command = this.part.commands[opcode];
    const gap =
      !command &&
      Object.entries(this.part.unmodelled ?? {}).find(([, codes]) => codes.includes(opcode));
    if (gap) {
      context.unmodelled(`command ${hex(opcode)}, for ${gap[0]},`);
      return IGNORED;
    }
    if (command === undefined) {
      const message = `${hex(opcode)} is no command that this model knows, and is ignored; check the opcode and the SPI mode, and that chip select stayed low since the last command`;
      context.report(FLASH_UNKNOWN_COMMAND, message, hex(opcode), time);
      return IGNORED;
    }
    const { name, action } = command;
    if (this.isEarly(command, time)) return IGNORED;
    if (this.asleep && action !== 'wake') {
      const message = `${name} is ignored, since the flash is powered down; send 0xAB first`;
      context.report(FLASH_ASLEEP, message, name, time);
    } else if (time < this.status.busyUntil && !command.whileBusy) {
      const message = `${name} is ignored, since the ${this.status.busyWith} takes ${formatDuration(this.status.busyUntil - time)} more; poll the status (0x05) until bit 0 is clear`;
      context.report(FLASH_BUSY, message, name, time);
    } else if (command.writes && !this.status.writeEnabled) {
      const message = `${name} is ignored, since writing is not enabled; send 0x06 on its own before each program or erase`;
      context.report(FLASH_WRITE_NOT_ENABLED, message, name, time);
    } else {
      return command;
    }
    return IGNORED;
  }

  private reportUnreleased(): void {
    const { name, writes } = this.command;
    if (!writes) return;
    const message = `chip select never rose after the ${name}, so it was never carried out; release it after each command`;
    this.context.report(SPI_CS_NOT_RELEASED, message);
  }

  /** A status that nothing drives reads as busy, so polling it is a way to wait. */
  private isEarly({ name, action }: Command, time: number): boolean {
    const { delay, polls } = this;
    if (action !== 'status') {
      polls.givenUp();
      return delay.refuses(name, time);
    }
    if (delay.running(time)) polls.refused(DEVICE_NOT_READY, delay.explain(name, time));
    else polls.answered();
    return delay.running(time);
  }

  private wake(time: number): void {
    if (!this.asleep) return;
    const { wake, asleepBeforePulse = 0 } = this.part.delays;
    const slept = time - this.asleepSince;
    if (slept < asleepBeforePulse) {
      const message = `chip select pulses ${formatDuration(slept)} after the power-down command, which may not wake the flash, and here does not; leave it high for ${formatDuration(asleepBeforePulse)}`;
      return this.context.report(DEVICE_NOT_READY, message, 'pulse', time);
    }
    this.asleep = false;
    this.delay.begin('the wake-up', wake, time);
  }

  private reset(time: number): void {
    this.tear.cut(time);
    this.status.reset();
  }

  private reportCut({ name, header }: Command, count: number, time: number): void {
    const missing = count < header ? 'address' : 'data';
    const message = `chip select rose ${plural(count, 'byte')} into a ${name}, before its ${missing}; send the whole command in one transfer, or hold a GPIO chip select over the parts`;
    this.context.report(SPI_CS_RELEASED_EARLY, message, name, time);
  }

  private execute(command: Command, extra: number, address: number, time: number): void {
    const { action, erases } = command;
    if (action === 'program') {
      this.program(command, address, extra, time);
    } else if (action === 'writeStatus') {
      this.writeStatus(command, address, extra, time);
    } else if (action === 'enable' || action === 'disable') {
      this.status.enableWrites(action === 'enable');
    } else if (action === 'sleep') {
      this.asleep = true;
      this.asleepSince = time;
    } else if (action === 'reset' && this.resetEnabled) {
      this.reset(time);
      this.delay.begin('a reset', this.part.delays.reset ?? 0, time);
    } else if (erases !== undefined && extra > 0) {
      const message = `${command.name} is ignored, since ${plural(extra, 'byte')} followed it; release chip select after each command`;
      this.context.report(FLASH_UNKNOWN_COMMAND, message, command.name, time);
    } else if (erases !== undefined) {
      const size = Math.min(erases.size, this.part.size);
      const start = address - (address % size);
      if (this.refuses(command, start, size, time)) return;
      this.store(command, start, size, this.context.options[erases.time], time);
      this.memory.fill(0xff, start, start + size);
      this.known.fill(1, start, start + size);
    }
  }

  private program(command: Command, address: number, length: number, time: number): void {
    const { memory, page, context } = this;
    const offset = address % PAGE_SIZE;
    const start = address - offset;
    const count = Math.min(length, PAGE_SIZE);
    if (this.refuses(command, start, PAGE_SIZE, time)) return;
    if (offset + length > PAGE_SIZE) {
      const message = `${plural(length, 'byte')} from ${hex(address, 6)} cross the end of the ${PAGE_SIZE}-byte page, so the last ${offset + length - PAGE_SIZE} land at its start, ${hex(start, 6)}; split the write there`;
      context.report(FLASH_PAGE_WRAP, message, '', time);
    }
    const duration = context.options.programSetup + count * context.options.programByte;
    this.store(command, start, PAGE_SIZE, duration, time);
    let stuck: number | undefined;
    for (let i = 0; i < count; i++) {
      const at = (offset + i) % PAGE_SIZE;
      memory[start + at] &= page[at];
      this.known[start + at] = 1;
      // 0xFF is the usual way to skip a byte.
      if (memory[start + at] !== page[at] && page[at] !== 0xff) stuck ??= at;
    }
    if (stuck !== undefined) {
      const message = `${hex(page[stuck])} written to ${hex(start + stuck, 6)} leaves ${hex(memory[start + stuck])}, since programming only clears bits; erase the sector first`;
      context.report(FLASH_NOT_ERASED, message, '', time);
    }
  }

  private refuses({ name }: Command, start: number, size: number, time: number): boolean {
    const { status } = this;
    if (!status.protects(start, size)) return false;
    const [from, to] = this.part.protectedRange(status.protection);
    const message = `${name} at ${hex(start, 6)} is ignored, since the status ${hex(status.protection)} protects ${hex(from, 6)} to ${hex(to - 1, 6)}; clear its protection bits with command 0x01`;
    this.context.report(FLASH_PROTECTED, message, name, time);
    return true;
  }

  private writeStatus(command: Command, bits: number, bytes: number, time: number): void {
    const wp = this.context.pin('wp');
    if ((wp.wired ? wp.level === 0 : this.writeProtect) && this.status.lockable) {
      const message = `${command.name} is ignored, since status bit 7 is set and WP# is low; take WP# high first`;
      return this.context.report(FLASH_PROTECTED, message, command.name, time);
    }
    this.status.write(bits, bytes);
    this.status.work(command.name, time + this.context.options.statusWrite);
  }

  private store(
    { name }: Command,
    start: number,
    size: number,
    duration: number,
    time: number,
  ): void {
    this.tear.begin(`${name} at ${hex(start, 6)}`, start, size, duration, time);
    this.status.work(name, time + duration);
  }
}

/** Declares a flash of this family. Its times are the defaults of its options. */
export function flashPart({
  type,
  summary,
  judge,
  times,
  ...part
}: FlashPart & {
  type: string;
  summary: string;
  judge: string;
  times: Record<keyof FlashTimes, string>;
}): DeviceType {
  return spiPart({
    type,
    summary,
    judge,
    pinNames: ['wp'],
    options(f) {
      const time = (key: keyof FlashTimes, about: string): Field<number> =>
        f.withDefault(f.duration(), times[key], about);
      return {
        ...imageFields(f),
        writeProtect: f.withDefault(
          f.boolean(),
          false,
          'WP# is low if it is not wired, so status bit 7 locks the status. Also a control.',
        ),
        programSetup: time('programSetup', 'How long a page program takes, apart from its bytes.'),
        programByte: time('programByte', 'What each byte adds to a page program.'),
        sectorErase: time('sectorErase', 'How long it takes to erase 4 KiB.'),
        blockErase: time('blockErase', 'How long it takes to erase a block.'),
        chipErase: time('chipErase', 'How long it takes to erase everything.'),
        statusWrite: time('statusWrite', 'How long it takes to write the status register.'),
      };
    },
    create: (context) => new SpiFlash(context, part),
  });
}
