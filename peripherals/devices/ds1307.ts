import { hex } from '../../bus/format.js';
import { SECOND } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import * as calendar from './calendar.js';
import { SECONDS, WEEKDAY, YEAR } from './calendar.js';
import type { Control, Inspection } from './device.js';
import { DEVICE_MISUSE, DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { SquareWave } from './square-wave.js';

const CONTROL = 7;
const SIZE = 64;
const CLOCK_HALT = 0x80;
// Bits of the control register.
const OUT = 0x80;
const SQUARE_WAVE = 0x10;
const WAVE_RATES = [1, 4096, 8192, 32_768];
/** The bits that exist in the first registers; the others read as zero. */
const IMPLEMENTED = [0xff, 0x7f, 0x7f, 0x07, 0x3f, 0x1f, 0xff, 0x93];

/** The DS1307 real-time clock with its 56 bytes of RAM. It counts only when something looks. */
class Ds1307 implements I2cDevice {
  readonly addresses = [0x68];
  readonly readsFollowWrites = true;
  readonly maxClock = 100e3;
  readonly controls: Record<'time', Control>;

  private readonly registers = new Uint8Array(SIZE);
  private readonly known = new Uint8Array(SIZE);
  private readonly output: SquareWave;
  private pointer = 0;
  private pointerIsNext = false;
  private lastTick = 0;
  /** False until the seconds are written: a recorded part may tick at any moment. */
  private phaseKnown = false;

  constructor(
    private readonly context: I2cDeviceContext<{ time: Date; halted: boolean; battery: boolean }>,
  ) {
    const { time, halted } = context.options;
    this.output = new SquareWave(context, context.pin('sqw'));
    this.setTime(time);
    this.registers[SECONDS] |= halted ? CLOCK_HALT : 0;
    this.registers[CONTROL] = 0x03;
    this.controls = {
      time: calendar.timeControl(
        () => this.memory,
        (date) => this.setTime(date),
      ),
    };
    this.update();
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
    const problem = this.pointer <= YEAR && calendar.explainBadTime(this.pointer, byte);
    if (problem) this.context.report(DEVICE_MISUSE, problem, String(this.pointer));
    this.store(byte);
    this.update();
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

  powerOn(): void {
    const { registers } = this;
    if (this.context.options.battery) return;
    registers.fill(0);
    this.setTime(calendar.FIRST_DAY);
    registers[SECONDS] = CLOCK_HALT;
    registers[WEEKDAY] = 1;
    registers[CONTROL] = 0x03;
  }

  inspect(): Inspection {
    const halted = (this.registers[SECONDS] & CLOCK_HALT) !== 0;
    return { time: calendar.describeTime(this.memory), halted, pointer: hex(this.pointer) };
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
    calendar.writeTime(this.registers, time);
    this.lastTick = this.context.now();
    this.update();
  }

  private update(): void {
    const { registers, output } = this;
    const control = registers[CONTROL];
    if (!(control & SQUARE_WAVE)) output.hold((control & OUT) !== 0);
    else if (registers[SECONDS] & CLOCK_HALT) output.hold(true);
    else output.run(WAVE_RATES[control & 3], this.lastTick);
  }
}

function advance(registers: Uint8Array, seconds: number): void {
  if (!(registers[SECONDS] & CLOCK_HALT)) calendar.advance(registers, seconds, false);
}

export const DS1307 = i2cPart({
  type: 'ds1307',
  summary: 'A real-time clock with 56 bytes of RAM and a square-wave pin.',
  judge: "A capture of a real part, with `verify`; and LibDriver's C driver and its own tests.",
  pinNames: ['sqw'],
  address: 0x68,
  options: (f) => ({
    ...calendar.clockFields(f),
    halted: f.withDefault(f.boolean(), false, 'Start with the CH bit set, as a new part does.'),
  }),
  create: (context) => new Ds1307(context),
});
