import { hex } from '../../bus/format.js';
import { formatDuration, MS, US } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { Conversions, type Times, type Timing, timingField } from './conversions.js';
import type { Inspection } from './device.js';
import { DEVICE_IGNORED_COMMAND, DEVICE_MISUSE, DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { ResetPin } from './readiness.js';

const [POWER_DOWN, POWER_ON, CLEAR_RESULT] = [0x00, 0x01, 0x07];
const MEASUREMENTS = [0x10, 0x11, 0x13, 0x20, 0x21, 0x23];
// Bits of those.
const ONE_TIME = 0x20;
const RESOLUTION = 0x03;
const [HALF_LUX, FOUR_LUX] = [0x01, 0x03];

const HIGH_RESOLUTION_TIME: Times = { typical: 120 * MS, slowest: 180 * MS };
const LOW_RESOLUTION_TIME: Times = { typical: 16 * MS, slowest: 24 * MS };
/** The register that scales both the time and the count. */
const SENSITIVITY = { least: 31, usual: 69, most: 254 };
const COUNTS_PER_LUX = 1.2;

/** Rohm's BH1750 light sensor. */
class Bh1750 implements I2cDevice {
  readonly addresses = [0x23, 0x5c];
  readonly maxClock = 400e3;
  readonly controls;

  private readonly light: Reading;
  private readonly conversions: Conversions;
  private readonly resetPin: ResetPin;
  private on = false;
  private sensitivity = SENSITIVITY.usual;
  private measuring = { mode: 0, sensitivity: SENSITIVITY.usual };
  private result = 0;
  private position = 0;

  constructor(private readonly context: I2cDeviceContext<{ timing: Timing }>) {
    this.light = context.reading('light');
    this.controls = { light: this.light.control };
    this.conversions = new Conversions(context, [this.light], this);
    this.resetPin = new ResetPin(context, 'dvi', US, () => this.powerOn());
  }

  start(): boolean {
    this.conversions.catchUp();
    this.position = 0;
    return !this.resetPin.refuses();
  }

  write(code: number): boolean {
    if (this.position++ > 0) {
      const message = `${hex(code)} follows another command in the same write, and is ignored; send each in a transfer of its own`;
      this.context.report(DEVICE_IGNORED_COMMAND, message, 'second');
    } else if (MEASUREMENTS.includes(code)) {
      this.measure(code);
    } else if (code === POWER_DOWN || code === POWER_ON) {
      this.on = code === POWER_ON;
      if (!this.on) this.conversions.stop();
    } else if (code === CLEAR_RESULT) {
      this.clearResult();
    } else if (code >> 3 === 0b01000) {
      this.sensitivity = (this.sensitivity & 0x1f) | ((code & 0x07) << 5);
    } else if (code >> 5 === 0b011) {
      this.sensitivity = (this.sensitivity & 0xe0) | (code & 0x1f);
    } else {
      const message = `${hex(code)} is no command of a BH1750, and is ignored; the part has commands of one byte, and no registers`;
      this.context.report(DEVICE_UNKNOWN_COMMAND, message, hex(code));
    }
    return true;
  }

  read(): number {
    const position = this.position++;
    // A scan of the bus reads one byte, and means nothing by it.
    if (position === 1) {
      this.conversions.checkRead(
        this.result === 0 ? '0' : 'the one before',
        `wait ${formatDuration(this.duration('slowest'))} after the command`,
        'send a measurement command such as 0x20 first',
      );
    }
    return [this.result >> 8, this.result & 0xff][position] ?? 0xff;
  }

  learn(byte: number): boolean {
    if (this.position < 2) this.result = this.position === 0 ? byte << 8 : this.result | byte;
    return this.position < 2;
  }

  forget(): void {
    this.on = this.conversions.fresh = true;
  }

  powerOn(): void {
    this.on = this.conversions.fresh = false;
    this.sensitivity = SENSITIVITY.usual;
    this.result = 0;
    this.conversions.stop();
  }

  inspect(): Inspection {
    const state = this.conversions.running ? 'measuring' : this.on ? 'idle' : 'powered down';
    return { state, sensitivity: this.sensitivity, result: this.result };
  }

  finish(time: number): void {
    const { mode, sensitivity } = this.measuring;
    const gain = ((mode & RESOLUTION) === HALF_LUX ? 2 : 1) * (sensitivity / SENSITIVITY.usual);
    const counts = Math.min(Math.round(this.light.at(time) * COUNTS_PER_LUX * gain), 0xffff);
    this.result = (mode & RESOLUTION) === FOUR_LUX ? counts & ~3 : counts;
    if (mode & ONE_TIME) this.on = false;
    else this.integrate(mode, time);
  }

  private measure(mode: number): void {
    const { conversions, measuring, sensitivity } = this;
    const { least, most } = SENSITIVITY;
    if (sensitivity < least || sensitivity > most) {
      const message = `the measurement time register holds ${sensitivity}; keep it from ${least} to ${most}`;
      this.context.report(DEVICE_MISUSE, message);
    }
    const same = mode === measuring.mode && sensitivity === measuring.sensitivity;
    conversions.fresh &&= same && conversions.running && !(mode & ONE_TIME);
    this.on = true;
    this.integrate(mode, this.context.now());
  }

  private integrate(mode: number, from: number): void {
    this.measuring = { mode, sensitivity: Math.max(this.sensitivity, 1) };
    const time = this.duration(this.context.options.timing);
    this.conversions.start(time, mode & ONE_TIME ? Infinity : time, from);
  }

  private duration(timing: Timing): number {
    const { mode, sensitivity } = this.measuring;
    const times = (mode & RESOLUTION) === FOUR_LUX ? LOW_RESOLUTION_TIME : HIGH_RESOLUTION_TIME;
    return Math.round((times[timing] * sensitivity) / SENSITIVITY.usual);
  }

  private clearResult(): void {
    if (this.on) {
      this.result = 0;
    } else {
      const message = 'the reset 0x07 is ignored while it is powered down; send 0x01 first';
      this.context.report(DEVICE_IGNORED_COMMAND, message, 'reset');
    }
  }
}

export const BH1750 = i2cPart({
  type: 'bh1750',
  summary: 'A light sensor with three resolutions and an adjustable measurement time.',
  judge: "A capture of a real part, replayed; and LibDriver's C driver and its own tests.",
  address: 0x23,
  pinNames: ['dvi'],
  options: (f) => ({
    light: readingField(f, 0, 200_000, 300, 'In lux.'),
    timing: timingField(f),
  }),
  create: (context) => new Bh1750(context),
});
