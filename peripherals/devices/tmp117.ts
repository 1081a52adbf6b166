import { hex } from '../../bus/format.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { Conversions } from './conversions.js';
import { type Inspection, openDrain } from './device.js';
import { Delay } from './readiness.js';
import { WordRegisters } from './word-registers.js';

const [RESULT, CONFIG, HIGH_LIMIT, LOW_LIMIT, UNLOCK, OFFSET, DEVICE_ID] = [0, 1, 2, 3, 4, 7, 15];
const RESET_VALUES = [0x8000, 0x0220, 0x6000, 0x8000, 0, 0, 0, 0, 0];
const WRITABLE = [0, 0x0ffc, 0xffff, 0xffff, 0x8000, 0xffff, 0xffff, 0xffff, 0xffff];

// Bits of the configuration register.
const HIGH_ALERT = 0x8000;
const LOW_ALERT = 0x4000;
const DATA_READY = 0x2000;
const MODE = 0x0c00;
const SHUTDOWN = 0x0400;
const ONE_SHOT = 0x0c00;
const THERMOSTAT = 0x0010;
const ACTIVE_HIGH = 0x0008;
const PIN_SHOWS_READY = 0x0004;
const SOFT_RESET = 0x0002;
const FLAGS = HIGH_ALERT | LOW_ALERT | DATA_READY;
/** The bit that says that the EEPROM is busy, in the two registers that have one. */
const BUSY: Record<number, number | undefined> = { [CONFIG]: 0x1000, [UNLOCK]: 0x4000 };

const STEPS_PER_DEGREE = 128;
/** Milliseconds, by the AVG field and by the CONV field. */
const CONVERSION_TIMES = [15.5, 125, 500, 1000];
const CYCLE_TIMES = [15.5, 125, 250, 500, 1000, 4000, 8000, 16000];
const [POWER_UP_TIME, SOFT_RESET_TIME, PROGRAMMING_TIME] = [1.5 * MS, 2 * MS, 7 * MS];

/** TI's TMP117 temperature sensor. It has been converting since before the run starts. */
class Tmp117 implements I2cDevice {
  readonly addresses = [0x48, 0x49, 0x4a, 0x4b];
  readonly readsFollowWrites = true;
  readonly maxClock = 400e3;
  readonly controls;

  private readonly registers = Int16Array.from(RESET_VALUES);
  /** What a reset loads into them. */
  private readonly eeprom = Int16Array.from(RESET_VALUES);
  private readonly known = new Set<number>();
  private readonly temperature: Reading;
  private readonly conversions: Conversions;
  private readonly port: WordRegisters;
  private readonly busy: Delay;

  constructor(private readonly context: I2cDeviceContext<unknown>) {
    this.temperature = context.reading('temperature');
    this.controls = { temperature: this.temperature.control };
    this.conversions = new Conversions(context, [this.temperature], this);
    this.port = new WordRegisters(context, this);
    this.busy = new Delay(context);
    // Spares a scenario the wait for the next cycle, which may be 16 s away.
    this.temperature.onChange(undefined, () => {
      if (this.conversions.fresh && !(this.registers[CONFIG] & SHUTDOWN))
        this.sample(context.now());
      this.update();
    });
    this.conversions.start(0, this.cycleTime());
    this.update();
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
    if (byte === 0x06) this.reset('a general-call reset', POWER_UP_TIME);
  }

  /** Results and flags are always learned; the rest until it has been written or read once. */
  learn(byte: number): boolean {
    const { pointer, position } = this.port;
    if (position >= 2 || pointer >= RESET_VALUES.length) return false;
    const open = pointer === RESULT || !this.known.has(pointer);
    const word = this.port.adopt(byte, open ? 0xffff : pointer === CONFIG ? FLAGS : 0);
    this.registers[pointer] = word & ~(BUSY[pointer] ?? 0);
    return open;
  }

  powerOff(): void {
    this.conversions.stop();
    this.context.pin('alert').release();
  }

  powerOn(): void {
    this.port.pointer = RESULT;
    this.reset('power-up', POWER_UP_TIME);
  }

  inspect(): Inspection {
    return {
      temperature: this.temperature.at(this.context.now()),
      pointer: hex(this.port.pointer),
      configuration: hex(this.registers[CONFIG] & 0xffff, 4),
    };
  }

  peek(pointer: number): number | undefined {
    if (pointer >= RESET_VALUES.length) return pointer === DEVICE_ID ? 0x0117 : undefined;
    return this.registers[pointer] | (this.busy.running() ? (BUSY[pointer] ?? 0) : 0);
  }

  store(pointer: number, word: number): void {
    const { registers, conversions } = this;
    if (this.busy.refuses(`a write to register ${hex(pointer)}`) || !WRITABLE[pointer]) return;
    const wasContinuous = !(registers[CONFIG] & SHUTDOWN);
    registers[pointer] = (registers[pointer] & ~WRITABLE[pointer]) | (word & WRITABLE[pointer]);
    this.known.add(pointer);
    if (pointer === CONFIG && word & SOFT_RESET) return this.reset('a soft reset', SOFT_RESET_TIME);
    if (pointer !== UNLOCK && registers[UNLOCK] !== 0) {
      this.eeprom[pointer] = word & WRITABLE[pointer];
      this.busy.begin('a write to its EEPROM', PROGRAMMING_TIME);
    }
    if (pointer === CONFIG) {
      if ((word & MODE) !== SHUTDOWN) conversions.fresh &&= wasContinuous && !(word & SHUTDOWN);
      this.convert(0);
    }
    this.update();
  }

  wasRead(pointer: number): void {
    const { registers } = this;
    const latched = registers[CONFIG] & THERMOSTAT ? 0 : HIGH_ALERT | LOW_ALERT;
    this.known.add(pointer);
    if (pointer === CONFIG) registers[CONFIG] &= ~(DATA_READY | latched);
    if (pointer === RESULT) {
      registers[CONFIG] &= ~DATA_READY;
      this.conversions.checkRead(
        registers[RESULT] === -0x8000 ? '−256 °C' : 'the one before',
        `a conversion takes ${formatDuration(this.conversionTime())}, so wait for it, or for Data_Ready in the configuration`,
        'start one in the configuration',
      );
    }
    this.update();
  }

  finish(time: number): void {
    const { registers } = this;
    this.sample(time);
    registers[CONFIG] |= DATA_READY;
    if ((registers[CONFIG] & MODE) === ONE_SHOT)
      registers[CONFIG] = (registers[CONFIG] & ~MODE) | SHUTDOWN;
  }

  update(): void {
    const config = this.registers[CONFIG];
    const pin = this.context.pin('alert');
    const alerts = config & THERMOSTAT ? HIGH_ALERT : HIGH_ALERT | LOW_ALERT;
    const active = (config & (config & PIN_SHOWS_READY ? DATA_READY : alerts)) !== 0;
    openDrain(pin, active === Boolean(config & ACTIVE_HIGH));
    this.conversions.showOnPin(pin.wired);
  }

  private conversionTime(): number {
    return CONVERSION_TIMES[(this.registers[CONFIG] >> 5) & 3] * MS;
  }

  private cycleTime(): number {
    return Math.max(CYCLE_TIMES[(this.registers[CONFIG] >> 7) & 7] * MS, this.conversionTime());
  }

  private convert(delay: number): void {
    const mode = this.registers[CONFIG] & MODE;
    if (mode === SHUTDOWN) return this.conversions.stop();
    this.conversions.start(
      delay + this.conversionTime(),
      mode === ONE_SHOT ? Infinity : this.cycleTime(),
    );
  }

  private reset(cause: string, duration: number): void {
    this.registers.set(this.eeprom);
    this.busy.begin(cause, duration);
    this.conversions.fresh = false;
    this.convert(duration);
    this.update();
  }

  private sample(time: number): void {
    const { registers } = this;
    const steps = Math.round(this.temperature.at(time) * STEPS_PER_DEGREE) + registers[OFFSET];
    const result = (registers[RESULT] = Math.max(-0x8000, Math.min(steps, 0x7fff)));
    if (result > registers[HIGH_LIMIT]) registers[CONFIG] |= HIGH_ALERT;
    if (result >= registers[LOW_LIMIT]) return;
    if (registers[CONFIG] & THERMOSTAT) registers[CONFIG] &= ~HIGH_ALERT;
    else registers[CONFIG] |= LOW_ALERT;
  }
}

export const TMP117 = i2cPart({
  type: 'tmp117',
  summary: 'A temperature sensor with limits, an offset, one-shot conversions and an ALERT pin.',
  judge:
    "TI's example i2ctmp, which only reads results. ALERT, the resets and the EEPROM have had none.",
  address: 0x48,
  pinNames: ['alert'],
  options: (f) => ({ temperature: readingField(f, -255, 255, 25, 'In °C.') }),
  create: (context) => new Tmp117(context),
});
