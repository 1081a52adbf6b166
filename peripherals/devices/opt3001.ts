import { hex } from '../../bus/format.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { Conversions, type Times, type Timing, timingField } from './conversions.js';
import { type Inspection, openDrain } from './device.js';
import { DEVICE_MISUSE } from './diagnostics.js';
import { WordRegisters } from './word-registers.js';

const [RESULT, CONFIG, LOW_LIMIT, HIGH_LIMIT] = [0, 1, 2, 3];
const RESET_VALUES = [0x0000, 0xc810, 0x0000, 0xbfff];
const IDS: Record<number, number | undefined> = { 0x7e: 0x5449, 0x7f: 0x3001 };

// Bits of the configuration register.
const LONG = 0x0800;
const MODE = 0x0600;
const SINGLE_SHOT = 0x0200;
const OVERFLOW = 0x0100;
const READY = 0x0080;
const ABOVE = 0x0040;
const BELOW = 0x0020;
const LATCH = 0x0010;
const ACTIVE_HIGH = 0x0008;
const MASK_EXPONENT = 0x0004;
const FLAGS = OVERFLOW | READY | ABOVE | BELOW;

const AUTO_RANGE = 12;
const TOP_RANGE = 11;
const FULL_SCALE = 0xfff;
const STEPS_PER_LUX = 100;
const SHORT_TIME: Times = { typical: 100 * MS, slowest: 110 * MS };
const RANGING_TIME = 10 * MS;
/** How many low bits a short conversion loses, by range. */
const LOST_BITS = [3, 2, 2, 2, 2, 1];

const stepsOf = (word: number): number => (word & FULL_SCALE) << (word >> 12);

/** TI's OPT3001 light sensor. */
class Opt3001 implements I2cDevice {
  readonly addresses = [0x44, 0x45, 0x46, 0x47];
  readonly readsFollowWrites = true;
  /** More needs the high-speed mode of I2C. */
  readonly maxClock = 400e3;
  readonly controls;

  private readonly light: Reading;
  private readonly conversions: Conversions;
  private readonly port: WordRegisters;
  private readonly registers = Uint16Array.from(RESET_VALUES);
  private readonly unknown = new Set<number>();
  private interrupting = false;
  /** Results in a row above the high limit, or if negative below the low one. */
  private faults = 0;

  constructor(private readonly context: I2cDeviceContext<{ timing: Timing }>) {
    this.light = context.reading('light');
    this.controls = { light: this.light.control };
    this.conversions = new Conversions(context, [this.light], this);
    this.port = new WordRegisters(context, this);
  }

  start(): void {
    this.port.end();
    this.conversions.catchUp();
  }

  write(byte: number): void {
    this.port.write(byte);
  }

  read(): number {
    return this.port.read();
  }

  stop(): void {
    this.port.end();
  }

  generalCall(byte: number): void {
    if (byte === 0x06) this.powerOn();
  }

  learn(byte: number): boolean {
    const { pointer } = this.port;
    if (pointer > HIGH_LIMIT || this.port.position >= 2) return false;
    const open = pointer === RESULT || this.unknown.has(pointer);
    this.registers[pointer] = this.port.adopt(byte, open ? 0xffff : pointer === CONFIG ? FLAGS : 0);
    return open;
  }

  forget(): void {
    for (const pointer of [CONFIG, LOW_LIMIT, HIGH_LIMIT]) this.unknown.add(pointer);
    this.conversions.fresh = true;
  }

  powerOff(): void {
    this.powerOn();
  }

  powerOn(): void {
    this.registers.set(RESET_VALUES);
    this.interrupting = this.conversions.fresh = false;
    this.port.pointer = this.faults = 0;
    this.conversions.stop();
    this.update();
  }

  inspect(): Inspection {
    const { registers, interrupting } = this;
    return {
      configuration: hex(registers[CONFIG], 4),
      result: hex(registers[RESULT], 4),
      interrupting,
    };
  }

  peek(pointer: number): number | undefined {
    return this.registers[pointer] ?? IDS[pointer];
  }

  store(pointer: number, word: number): void {
    this.unknown.delete(pointer);
    if (pointer === CONFIG) this.configure(word);
    else if (pointer === LOW_LIMIT || pointer === HIGH_LIMIT) this.registers[pointer] = word;
    this.update();
  }

  wasRead(pointer: number): void {
    const { registers } = this;
    this.unknown.delete(pointer);
    if (pointer === RESULT) {
      this.conversions.checkRead(
        registers[RESULT] === 0 ? '0 lux' : 'the one before',
        `wait ${formatDuration(this.duration('slowest') + RANGING_TIME)}, or for the CRF bit of the configuration`,
        'set the mode bits of the configuration first',
      );
    }
    if (pointer !== CONFIG) return;
    const latched = registers[CONFIG] & LATCH;
    registers[CONFIG] &= ~(READY | (latched ? ABOVE | BELOW : 0));
    if (latched || this.signalsEachResult) this.interrupting = false;
    this.update();
  }

  finish(time: number): void {
    const { registers } = this;
    const config = registers[CONFIG];
    const steps = this.light.at(time) * STEPS_PER_LUX;
    const fitting = Math.max(Math.ceil(Math.log2(steps / FULL_SCALE)), 0);
    const automatic = config >> 12 >= AUTO_RANGE;
    const range = automatic ? Math.min(fitting, TOP_RANGE) : config >> 12;
    const lost = config & LONG ? 0 : (LOST_BITS[range] ?? 0);
    const mantissa = (Math.min(Math.round(steps / 2 ** range), FULL_SCALE) >> lost) << lost;
    registers[RESULT] = (config & MASK_EXPONENT && !automatic ? 0 : range << 12) | mantissa;
    registers[CONFIG] = (config & ~OVERFLOW) | READY | (fitting > range ? OVERFLOW : 0);
    if ((config & MODE) === SINGLE_SHOT) registers[CONFIG] &= ~MODE;
    this.compare(mantissa << range);
    this.interrupting ||= this.signalsEachResult;
  }

  update(): void {
    const pin = this.context.pin('int');
    openDrain(pin, this.interrupting === Boolean(this.registers[CONFIG] & ACTIVE_HIGH));
    this.conversions.showOnPin(pin.wired);
  }

  /** The end-of-conversion mode, which the top bits of the low limit select. */
  private get signalsEachResult(): boolean {
    return this.registers[LOW_LIMIT] >> 14 === 3;
  }

  private configure(word: number): void {
    const { registers, conversions } = this;
    const continuous = (word & MODE) > SINGLE_SHOT;
    const wasContinuous = (registers[CONFIG] & MODE) > SINGLE_SHOT;
    if (word >> 12 > AUTO_RANGE) {
      const message = `the range ${word >> 12} is reserved; use 0 to 11, or 12 for automatic ranging`;
      this.context.report(DEVICE_MISUSE, message, 'range');
    }
    if (registers[CONFIG] & LATCH && !(word & LATCH)) this.interrupting = false;
    registers[CONFIG] = (registers[CONFIG] & FLAGS) | (word & ~FLAGS);
    if ((word & MODE) === 0) return conversions.stop();
    const time = this.duration(this.context.options.timing);
    registers[CONFIG] &= ~READY;
    if (this.signalsEachResult && !(word & LATCH)) this.interrupting = false;
    conversions.fresh &&= continuous && wasContinuous;
    conversions.start(
      time + (word >> 12 >= AUTO_RANGE ? RANGING_TIME : 0),
      continuous ? time : Infinity,
    );
  }

  private compare(steps: number): void {
    const { registers } = this;
    const low = stepsOf(registers[LOW_LIMIT] & (this.signalsEachResult ? 0x3fff : 0xffff));
    if (steps > stepsOf(registers[HIGH_LIMIT])) this.faults = Math.max(this.faults, 0) + 1;
    else this.faults = steps < low ? Math.min(this.faults, 0) - 1 : 0;
    if (Math.abs(this.faults) < 1 << (registers[CONFIG] & 3)) return;
    const latched = (registers[CONFIG] & LATCH) !== 0;
    if (!latched) registers[CONFIG] &= ~(ABOVE | BELOW);
    registers[CONFIG] |= this.faults > 0 ? ABOVE : BELOW;
    this.interrupting = latched || this.faults > 0;
  }

  private duration(timing: Timing): number {
    return SHORT_TIME[timing] * (this.registers[CONFIG] & LONG ? 8 : 1);
  }
}

export const OPT3001 = i2cPart({
  type: 'opt3001',
  summary: 'A light sensor with automatic ranging, limits and an interrupt pin.',
  judge: "TI's example i2copt3001_cpp; and LibDriver's C driver and its own tests.",
  address: 0x44,
  pinNames: ['int'],
  options: (f) => ({
    light: readingField(f, 0, 200_000, 300, 'In lux.'),
    timing: timingField(f),
  }),
  create: (context) => new Opt3001(context),
});
