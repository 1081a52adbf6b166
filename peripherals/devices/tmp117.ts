import { hex } from '../../bus/format.js';
import { MS } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { type Control, type Inspection, numberControl } from './device.js';
import { DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';

const [RESULT, CONFIG, HIGH_LIMIT, LOW_LIMIT, OFFSET, DEVICE_ID] = [0, 1, 2, 3, 7, 15];
const RESET_VALUES = [0x8000, 0x0220, 0x6000, 0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x0117];
const WRITABLE = [0, 0x0ffc, 0xffff, 0xffff, 0x8000, 0xffff, 0xffff, 0xffff, 0xffff];

// Bits of the configuration register.
const HIGH_ALERT = 0x8000;
const LOW_ALERT = 0x4000;
const DATA_READY = 0x2000;
const MODE = 0x0c00;
const SHUTDOWN = 0x0400;
const ONE_SHOT = 0x0c00;
const THERMOSTAT = 0x0010;
const SOFT_RESET = 0x0002;

const STEPS_PER_DEGREE = 128;
/** Milliseconds, by the AVG field and by the CONV field. */
const CONVERSION_TIMES = [15.5, 125, 500, 1000];
const CYCLE_TIMES = [15.5, 125, 250, 500, 1000, 4000, 8000, 16000];

/** TI's TMP117 temperature sensor. It has been converting since before the run starts. */
class Tmp117 implements I2cDevice {
  readonly addresses = [0x48, 0x49, 0x4a, 0x4b];
  readonly readsFollowWrites = true;
  readonly controls: Record<'temperature', Control>;

  private readonly registers = Int16Array.from(RESET_VALUES);
  private readonly known = new Set([DEVICE_ID]);
  private pointer = RESULT;
  private position = 0;
  private word = 0;
  private nextResultAt = 0;
  private temperature: number;

  constructor(private readonly context: I2cDeviceContext<{ temperature: number }>) {
    this.temperature = context.options.temperature;
    this.controls = {
      temperature: numberControl(
        -255,
        255,
        () => this.temperature,
        (value) => {
          this.convert();
          this.temperature = value;
          // Spares a scenario the wait for the next cycle, which may be 16 s away.
          if (!(this.registers[CONFIG] & SHUTDOWN)) this.sample();
        },
      ),
    };
  }

  start(): void {
    this.position = 0;
    this.convert();
  }

  write(byte: number): void {
    const position = this.position++;
    this.word = ((this.word << 8) | byte) & 0xffff;
    if (position === 0) this.pointer = byte & 0xf;
    if (position === 0 && byte >= WRITABLE.length && byte !== DEVICE_ID) {
      this.reportUnknown(`a TMP117 has no register ${hex(byte)}; it has 0x00 to 0x08, and 0x0F`);
    } else if (position === 3) {
      this.reportUnknown('a write to a TMP117 goes on past its register; write one at a time');
    }
    if (position !== 2) return;
    const { registers, pointer } = this;
    const writable = WRITABLE[pointer] ?? 0;
    registers[pointer] = (registers[pointer] & ~writable) | (this.word & writable);
    this.known.add(pointer);
    if (pointer !== CONFIG) return;
    if (this.word & SOFT_RESET) registers.set(RESET_VALUES);
    const stopped = (registers[CONFIG] & MODE) === SHUTDOWN;
    this.nextResultAt = stopped ? Infinity : this.context.now() + this.conversionTime();
  }

  read(): number {
    const { registers, pointer } = this;
    if (this.position++ % 2 === 0) return (registers[pointer] >> 8) & 0xff;
    const low = registers[pointer] & 0xff;
    const latched = registers[CONFIG] & THERMOSTAT ? 0 : HIGH_ALERT | LOW_ALERT;
    if (pointer === RESULT) registers[CONFIG] &= ~DATA_READY;
    if (pointer === CONFIG) registers[CONFIG] &= ~(DATA_READY | latched);
    return low;
  }

  /** Results and flags are always learned; the rest until it has been written or read once. */
  learn(byte: number): boolean {
    const { registers, pointer } = this;
    if (this.position >= 2) return false;
    const high = this.position === 0;
    const flags = pointer === CONFIG && high ? HIGH_ALERT | LOW_ALERT | DATA_READY : 0;
    const open = pointer === RESULT || !this.known.has(pointer);
    const mask = open ? (high ? 0xff00 : 0xff) : flags;
    registers[pointer] = (registers[pointer] & ~mask) | (((byte << 8) | byte) & mask);
    if (!high) this.known.add(pointer);
    return open;
  }

  inspect(): Inspection {
    const { registers, pointer, temperature } = this;
    return {
      temperature,
      pointer: hex(pointer),
      configuration: hex(registers[CONFIG] & 0xffff, 4),
    };
  }

  private reportUnknown(message: string): void {
    this.context.report(DEVICE_UNKNOWN_COMMAND, message, message);
  }

  private conversionTime(): number {
    return CONVERSION_TIMES[(this.registers[CONFIG] >> 5) & 3] * MS;
  }

  /** Finishes the conversions that have fallen due. */
  private convert(): void {
    const { registers } = this;
    const late = this.context.now() - this.nextResultAt;
    if (late < 0) return;
    this.sample();
    registers[CONFIG] |= DATA_READY;
    if ((registers[CONFIG] & MODE) === ONE_SHOT) {
      registers[CONFIG] = (registers[CONFIG] & ~MODE) | SHUTDOWN;
      this.nextResultAt = Infinity;
    } else {
      const cycle = Math.max(CYCLE_TIMES[(registers[CONFIG] >> 7) & 7] * MS, this.conversionTime());
      this.nextResultAt += (Math.floor(late / cycle) + 1) * cycle;
    }
  }

  private sample(): void {
    const { registers } = this;
    const steps = Math.round(this.temperature * STEPS_PER_DEGREE) + registers[OFFSET];
    const result = (registers[RESULT] = Math.max(-0x8000, Math.min(steps, 0x7fff)));
    if (result > registers[HIGH_LIMIT]) registers[CONFIG] |= HIGH_ALERT;
    if (result >= registers[LOW_LIMIT]) return;
    if (registers[CONFIG] & THERMOSTAT) registers[CONFIG] &= ~HIGH_ALERT;
    else registers[CONFIG] |= LOW_ALERT;
  }
}

export const TMP117 = i2cPart({
  type: 'tmp117',
  summary: 'A temperature sensor with limits, an offset and one-shot conversions.',
  address: 0x48,
  options: (f) => ({
    temperature: f.withDefault(f.number(-255, 255), 25, 'In °C. Also a control.'),
  }),
  create: (context) => new Tmp117(context),
});
