import { hex } from '../../bus/format.js';
import { formatDuration, MS, SECOND } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import * as calendar from './calendar.js';
import { DATE, HOURS, MINUTES, SECONDS, WEEKDAY, YEAR } from './calendar.js';
import { Conversions, type Times, type Timing, timingField } from './conversions.js';
import type { Inspection } from './device.js';
import { DEVICE_MISUSE, DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { SquareWave } from './square-wave.js';

const [ALARM_1, ALARM_2, CONTROL, STATUS, TEMPERATURE] = [0x07, 0x0b, 0x0e, 0x0f, 0x11];
const SIZE = 0x13;
/** The bits that exist in the calendar's registers. */
const IMPLEMENTED = [0x7f, 0x7f, 0x7f, 0x07, 0x3f, 0x9f];

// Bits of an alarm's registers.
const ANY = 0x80;
const BY_WEEKDAY = 0x40;
// Of the control register. The two lowest enable the alarms whose flags are the status's two lowest.
const STOP_ON_BATTERY = 0x80;
const CONVERT = 0x20;
const INTERRUPTS = 0x04;
const ALARMS = 0x03;
// Of the status register.
const STOPPED = 0x80;
const CLOCK_OUT = 0x08;
const BUSY = 0x04;

const WAVE_RATES = [1, 1024, 4096, 8192];
const CONVERSION_TIME: Times = { typical: 125 * MS, slowest: 200 * MS };
const CONVERSION_PERIOD = 64 * SECOND;

interface Options {
  time: Date;
  battery: boolean;
  timing: Timing;
}

/** Maxim's DS3231 real-time clock. It counts only when something looks, or an alarm's pin is wired. */
class Ds3231 implements I2cDevice {
  readonly addresses = [0x68];
  readonly readsFollowWrites = true;
  readonly maxClock = 400e3;
  readonly controls;

  private readonly registers = new Uint8Array(SIZE);
  private readonly unknown = new Set<number>();
  private readonly temperature: Reading;
  private readonly automatic: Conversions;
  private readonly forced: Conversions;
  private readonly output: SquareWave;
  private readonly clockOut: SquareWave;
  /** The time as it was at the START, so that a read never spans a tick. */
  private latched = new Uint8Array(YEAR + 1);
  private pointer = 0;
  private pointerIsNext = false;
  private lastTick = 0;
  private powered = true;
  private cancelTick: (() => void) | undefined = undefined;

  constructor(private readonly context: I2cDeviceContext<Options>) {
    const { registers } = this;
    const finish = (time: number): void => this.convert(time);
    this.temperature = context.reading('temperature');
    this.automatic = new Conversions(context, [this.temperature], { finish });
    this.forced = new Conversions(context, [this.temperature], { finish });
    this.output = new SquareWave(context, context.pin('int'));
    this.clockOut = new SquareWave(context, context.pin('32khz'));
    this.controls = {
      time: calendar.timeControl(
        () => this.memory,
        (time) => this.setTime(time),
      ),
      temperature: this.temperature.control,
    };
    // Spares a scenario the wait for the next conversion, which may be 64 s away.
    this.temperature.onChange(undefined, () => this.convert(context.now()));
    registers[CONTROL] = 0x1c;
    registers[STATUS] = CLOCK_OUT;
    this.automatic.start(0, CONVERSION_PERIOD);
    this.setTime(context.options.time);
  }

  get memory(): Uint8Array {
    this.catchUp();
    return this.registers.map((_, register) => this.peek(register));
  }

  start(read: boolean): void {
    this.latch();
    this.pointerIsNext = !read;
  }

  write(byte: number): void {
    if (this.pointerIsNext) {
      this.pointerIsNext = false;
      this.pointer = byte;
      return;
    }
    this.catchUp();
    this.store(this.step(), byte);
    this.update();
  }

  read(): number {
    const { pointer } = this;
    const byte = this.latched[pointer] ?? this.peek(pointer);
    if (pointer === TEMPERATURE) {
      const wait = `wait ${formatDuration(CONVERSION_TIME.slowest)}, or for CONV and BSY to clear`;
      if (this.forced.running) this.forced.checkRead('the one before', wait, wait);
      else this.automatic.checkRead('0 °C', wait, wait);
    }
    this.step();
    return byte;
  }

  /** A recording's clock is at any point of its second, so the time is never compared. */
  learn(byte: number): boolean {
    const { pointer, registers } = this;
    if (pointer >= SIZE) return false;
    if (pointer <= YEAR || pointer >= TEMPERATURE) {
      const possible = IMPLEMENTED[pointer] ?? (pointer === TEMPERATURE + 1 ? 0xc0 : 0xff);
      (pointer <= YEAR ? this.latched : registers)[pointer] = byte & possible;
      return true;
    }
    const open = this.unknown.delete(pointer);
    const bits = pointer === STATUS ? ALARMS | (open ? STOPPED | CLOCK_OUT : 0) : open ? 0xff : 0;
    registers[pointer] = (registers[pointer] & ~bits) | (byte & bits);
    return bits === 0xff;
  }

  forget(): void {
    for (let register = ALARM_1; register < TEMPERATURE; register++) this.unknown.add(register);
  }

  powerOff(): void {
    this.catchUp();
    this.powered = false;
    this.update();
  }

  powerOn(): void {
    const { registers, context } = this;
    if (!context.options.battery) {
      registers.fill(0);
      registers[CONTROL] = 0x1c;
      registers[STATUS] = STOPPED | CLOCK_OUT;
      this.automatic.fresh = false;
      this.automatic.start(CONVERSION_TIME[context.options.timing], CONVERSION_PERIOD);
      this.forced.stop();
      this.setTime(calendar.FIRST_DAY);
      registers[WEEKDAY] = 1;
    }
    this.catchUp();
    this.powered = true;
    this.update();
  }

  inspect(): Inspection {
    const { memory } = this;
    const time = calendar.describeTime(memory);
    return { time, control: hex(memory[CONTROL]), status: hex(memory[STATUS]) };
  }

  private peek(register: number): number {
    const { forced, automatic } = this;
    const byte = this.registers[register] ?? 0;
    const busy = forced.running || automatic.left < CONVERSION_TIME[this.context.options.timing];
    if (register === CONTROL && forced.running) return byte | CONVERT;
    return register === STATUS && busy ? byte | BUSY : byte;
  }

  /** Gives the pointer, and moves it on. */
  private step(): number {
    const { pointer } = this;
    if (pointer >= SIZE) {
      const message = `it has no register ${hex(pointer)}; unlike a DS1307 it has no RAM, and ends at 0x12`;
      this.context.report(DEVICE_UNKNOWN_COMMAND, message);
    }
    this.pointer = pointer === SIZE - 1 ? 0 : (pointer + 1) & 0xff;
    if (this.pointer === 0) this.latch();
    return pointer;
  }

  private store(register: number, byte: number): void {
    const { registers, context, forced } = this;
    const problem = register <= YEAR && calendar.explainBadTime(register, byte);
    if (problem) context.report(DEVICE_MISUSE, problem, String(register));
    if (register === SECONDS) this.lastTick = context.now();
    if (register === CONTROL && byte & CONVERT && !forced.running) {
      forced.fresh = false;
      forced.start(CONVERSION_TIME[context.options.timing]);
    }
    if (register === STATUS) {
      registers[STATUS] = (registers[STATUS] & byte & (STOPPED | ALARMS)) | (byte & CLOCK_OUT);
    } else if (register < TEMPERATURE) {
      registers[register] =
        byte & (register === CONTROL ? ~CONVERT : (IMPLEMENTED[register] ?? 0xff));
      this.unknown.delete(register);
    }
  }

  private setTime(time: Date): void {
    calendar.writeTime(this.registers, time);
    this.lastTick = this.context.now();
    this.update();
  }

  private convert(time: number): void {
    const quarters = Math.round(this.temperature.at(time) * 4);
    this.registers.set([quarters >> 2, quarters << 6], TEMPERATURE);
  }

  private latch(): void {
    this.catchUp();
    this.latched = this.registers.slice(0, YEAR + 1);
  }

  private catchUp(): void {
    const { registers } = this;
    const now = this.context.now();
    this.forced.catchUp();
    this.automatic.catchUp();
    if (!this.powered && registers[CONTROL] & STOP_ON_BATTERY) {
      registers[STATUS] |= STOPPED;
      this.lastTick = now;
    }
    for (; this.lastTick + SECOND <= now; this.lastTick += SECOND) {
      calendar.advance(registers, 1, true);
      if (this.equals(ALARM_1, SECONDS) && this.matches(ALARM_1 + 1)) registers[STATUS] |= 1;
      if (registers[SECONDS] === 0 && this.matches(ALARM_2)) registers[STATUS] |= 2;
    }
  }

  /** Whether the minutes, hours and day that stand from `alarm` on are the present ones. */
  private matches(alarm: number): boolean {
    const { registers } = this;
    const day = registers[alarm + 2];
    const today = day & BY_WEEKDAY ? BY_WEEKDAY | registers[WEEKDAY] : registers[DATE];
    return (
      this.equals(alarm, MINUTES) && this.equals(alarm + 1, HOURS) && (day >= ANY || day === today)
    );
  }

  private equals(alarm: number, register: number): boolean {
    return this.registers[alarm] >= ANY || this.registers[alarm] === this.registers[register];
  }

  private update(): void {
    const { registers, context, powered, lastTick } = this;
    const control = registers[CONTROL];
    const ringing = (control & registers[STATUS] & ALARMS) !== 0;
    if (powered && registers[STATUS] & CLOCK_OUT) this.clockOut.run(32_768, lastTick);
    else this.clockOut.hold(true);
    if (powered && !(control & INTERRUPTS))
      this.output.run(WAVE_RATES[(control >> 3) & 3], lastTick);
    else this.output.hold(!(control & INTERRUPTS && ringing));
    this.cancelTick?.();
    if (ringing || !(control & INTERRUPTS && control & ALARMS) || !context.pin('int').wired) return;
    this.cancelTick = context.after(lastTick + SECOND - context.now(), () => {
      this.catchUp();
      this.update();
    });
  }
}

export const DS3231 = i2cPart({
  type: 'ds3231',
  summary:
    'A real-time clock with two alarms and a thermometer. Its `int` pin is the open-drain INT/SQW.',
  judge:
    "A capture of a real part, with `verify`; and LibDriver's C driver and its own tests, alarms included.",
  address: 0x68,
  pinNames: ['int', '32khz'],
  options: (f) => ({
    ...calendar.clockFields(f),
    temperature: readingField(f, -40, 85, 25, 'In °C.'),
    timing: timingField(f),
  }),
  create: (context) => new Ds3231(context),
});
