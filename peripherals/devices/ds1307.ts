import { hex } from '../../bus/format.js';
import { SECOND } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import type { Control, Inspection } from './device.js';
import { DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';

const [SECONDS, MINUTES, HOURS, WEEKDAY, DATE, MONTH, YEAR, CONTROL] = [0, 1, 2, 3, 4, 5, 6, 7];
const SIZE = 64;
const CLOCK_HALT = 0x80;
const TWELVE_HOUR = 0x40;
const PM = 0x20;
/** The bits that exist in the first registers; the others read as zero. */
const IMPLEMENTED = [0xff, 0x7f, 0x7f, 0x07, 0x3f, 0x1f, 0xff, 0x93];
const SECONDS_PER_DAY = 86_400;

const fromBcd = (bcd: number): number => (bcd >> 4) * 10 + (bcd & 0xf);
const toBcd = (value: number): number => (Math.floor(value / 10) << 4) | (value % 10);

const CALENDAR_TIME = 'a date and time from 2000 to 2099, such as 2024-02-29T23:59:50';

/** Reads `2024-02-29T23:59:50`; the time, or its seconds, may be left out. */
function parseCalendarTime(value: unknown): Date | undefined {
  const text = value instanceof Date ? value.toISOString() : String(value).trim();
  const match = /^(20\d\d-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.\d+)?Z?)?$/i.exec(text);
  if (!match) return undefined;
  const date = new Date(`${match[1]}T${match[2] ?? '00:00'}${match[3] ?? ':00'}Z`);
  return date.toJSON()?.startsWith(match[1]) ? date : undefined;
}

/** The DS1307 real-time clock with its 56 bytes of RAM. It counts only when something looks. */
class Ds1307 implements I2cDevice {
  readonly addresses = [0x68];
  readonly readsFollowWrites = true;
  readonly controls: Record<'time', Control>;

  private readonly registers = new Uint8Array(SIZE);
  private readonly known = new Uint8Array(SIZE);
  private pointer = 0;
  private pointerIsNext = false;
  private lastTick = 0;
  /** False until the seconds are written: a recorded part may tick at any moment. */
  private phaseKnown = false;

  constructor(private readonly context: I2cDeviceContext<{ time: Date; halted: boolean }>) {
    const { time, halted } = context.options;
    this.setTime(time);
    this.registers[SECONDS] |= halted ? CLOCK_HALT : 0;
    this.registers[CONTROL] = 0x03;
    this.controls = {
      time: {
        get: () => this.describe(),
        set: (value) => {
          const date = parseCalendarTime(value);
          if (!date) throw new RangeError(`expected ${CALENDAR_TIME}, got ${value}`);
          this.setTime(date);
        },
      },
    };
  }

  get memory(): Uint8Array {
    const copy = this.registers.slice();
    advance(copy, this.ticksDue());
    return copy;
  }

  /** The time is latched at each START, so that a read never spans a tick. */
  start(read: boolean): void {
    const ticks = this.ticksDue();
    this.lastTick += ticks * SECOND;
    advance(this.registers, ticks);
    this.pointerIsNext = !read;
  }

  write(byte: number): void {
    if (this.pointerIsNext) {
      this.pointerIsNext = false;
      this.pointer = byte % SIZE;
      if (byte < SIZE) return;
      const message = `a DS1307 has no register ${hex(byte)}; its last is ${hex(SIZE - 1)}`;
      return this.context.report(DEVICE_UNKNOWN_COMMAND, message, hex(byte));
    }
    if (this.pointer === SECONDS) this.phaseKnown = true;
    this.store(byte);
    this.pointer = (this.pointer + 1) % SIZE;
  }

  read(): number {
    const byte = this.registers[this.pointer];
    this.pointer = (this.pointer + 1) % SIZE;
    return byte;
  }

  learn(byte: number): boolean {
    if (!this.known[this.pointer]) {
      this.store(byte);
      return true;
    }
    if (this.pointer !== SECONDS || this.phaseKnown) return false;
    const ticked = this.registers.slice();
    advance(ticked, 1);
    if (byte !== ticked[SECONDS] || byte === this.registers[SECONDS]) return false;
    this.registers.set(ticked);
    this.lastTick = this.context.now();
    return true;
  }

  inspect(): Inspection {
    const halted = (this.registers[SECONDS] & CLOCK_HALT) !== 0;
    return { time: this.describe(), halted, pointer: hex(this.pointer) };
  }

  private store(byte: number): void {
    this.registers[this.pointer] = byte & (IMPLEMENTED[this.pointer] ?? 0xff);
    this.known[this.pointer] = 1;
    if (this.pointer === SECONDS) this.lastTick = this.context.now();
  }

  private ticksDue(): number {
    return Math.floor((this.context.now() - this.lastTick) / SECOND);
  }

  private setTime(time: Date): void {
    writeTime(this.registers, time);
    this.registers[WEEKDAY] = time.getUTCDay() + 1;
    this.lastTick = this.context.now();
  }

  private describe(): string {
    return readTime(this.memory).toISOString().slice(0, 19);
  }
}

function readTime(registers: Uint8Array): Date {
  const [seconds, minutes, hours, , date, month, year] = registers;
  const hour =
    hours & TWELVE_HOUR ? (fromBcd(hours & 0x1f) % 12) + (hours & PM ? 12 : 0) : fromBcd(hours);
  const day = Date.UTC(2000 + fromBcd(year), fromBcd(month) - 1, fromBcd(date));
  return new Date(day + ((hour * 60 + fromBcd(minutes)) * 60 + fromBcd(seconds & 0x7f)) * 1000);
}

function writeTime(registers: Uint8Array, time: Date): void {
  const hour = time.getUTCHours();
  registers[SECONDS] = toBcd(time.getUTCSeconds());
  registers[MINUTES] = toBcd(time.getUTCMinutes());
  registers[HOURS] =
    registers[HOURS] & TWELVE_HOUR
      ? TWELVE_HOUR | (hour >= 12 ? PM : 0) | toBcd(hour % 12 || 12)
      : toBcd(hour);
  registers[DATE] = toBcd(time.getUTCDate());
  registers[MONTH] = toBcd(time.getUTCMonth() + 1);
  registers[YEAR] = toBcd(time.getUTCFullYear() % 100);
}

/** The weekday is a counter of its own: the part does not derive it from the date. */
function advance(registers: Uint8Array, seconds: number): void {
  if (seconds === 0 || registers[SECONDS] & CLOCK_HALT) return;
  const before = readTime(registers).getTime() / 1000;
  const days = Math.floor(((before % SECONDS_PER_DAY) + seconds) / SECONDS_PER_DAY);
  writeTime(registers, new Date((before + seconds) * 1000));
  if (days > 0) registers[WEEKDAY] = ((registers[WEEKDAY] + days - 1) % 7) + 1;
}

export const DS1307 = i2cPart({
  type: 'ds1307',
  summary: 'A real-time clock with 56 bytes of RAM.',
  address: 0x68,
  options: (f) => ({
    time: f.withDefault(
      f.scalar(CALENDAR_TIME, { type: 'string' }, parseCalendarTime),
      '2000-01-01T00:00:00',
      'The date and time at the start. Also a control.',
    ),
    halted: f.withDefault(f.boolean(), false, 'Start with the CH bit set, as a new part does.'),
  }),
  create: (context) => new Ds1307(context),
});
