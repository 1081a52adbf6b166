import { hex } from '../../bus/format.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import { spiPart } from '../board/spi-socket.js';
import type { FieldKit } from '../fields.js';
import { type ByteRegisters, overI2c, overSpi } from './byte-registers.js';
import { Conversions, type Timing, timingField } from './conversions.js';
import type { Device } from './device.js';
import { DEVICE_IGNORED_COMMAND, DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';
import { Delay } from './readiness.js';

const [ID, RESET, CTRL_HUM, STATUS, CTRL_MEAS, CONFIG] = [0xd0, 0xe0, 0xf2, 0xf3, 0xf4, 0xf5];
const [PRESSURE, TEMPERATURE, HUMIDITY, LAST_RESULT] = [0xf7, 0xfa, 0xfd, 0xfe];
const RESET_WORD = 0xb6;
const [MEASURING, COPYING] = [0x08, 0x01];
const MODE = 0x03;
const [SLEEP, NORMAL] = [0, 3];
const THREE_WIRE = 0x01;
const FILTER = 0x1c;
/** What a 20-bit result holds after a reset, and when its measurement is skipped. */
const NO_RESULT = 0x80000;

const START_UP = 2 * MS;
/** In ms. */
const STANDBY_TIMES = [0.5, 62.5, 125, 250, 500, 1000, 10, 20];
const MEASURING_TIMES = {
  typical: { base: 1, perSample: 2, extra: 0.5 },
  slowest: { base: 1.25, perSample: 2.3, extra: 0.575 },
};

// The trimming of one plausible part. Index 0 is the data sheet's 1.
const T = [27504, 26435, -1000];
const P = [36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
const H = [75, 362, 0, 313, 50, 30];

const isTrimming = (register: number): boolean =>
  (register >= 0x88 && register <= 0xa1) || (register >= 0xe1 && register <= 0xf0);

function storeTrimming(registers: Uint8Array): void {
  registers.set(
    [...T, ...P].flatMap((word) => [word, word >> 8]),
    0x88,
  );
  registers[0xa1] = H[0];
  registers.set(
    [H[1], H[1] >> 8, H[2], H[3] >> 4, (H[3] & 0xf) | (H[4] << 4), H[4] >> 4, H[5]],
    0xe1,
  );
}

// What a driver works out from the raw results. `fine` is the temperature in 1/5120 °C.
function fineOf(raw: number): number {
  const x = raw / 2 ** 17 - T[0] / 2 ** 13;
  return x * (8 * T[1] + x * T[2]);
}

function pascalsOf(raw: number, fine: number): number {
  const t = fine / 2 - 64_000;
  const offset = 16 * P[3] + (t * (2 * P[4] + (t * P[5]) / 2 ** 15)) / 2 ** 14;
  const sensitivity = P[0] * (1 + (t * (P[1] + (t * P[2]) / 2 ** 19)) / 2 ** 34);
  const p = ((2 ** 20 - raw - offset) * 6250) / sensitivity;
  return p + (P[6] + p * (P[7] / 2 ** 15 + (p * P[8]) / 2 ** 31)) / 16;
}

function percentOf(raw: number, fine: number): number {
  const t = fine - 76_800;
  const gain = (H[1] / 2 ** 16) * (1 + ((t * H[5]) / 2 ** 26) * (1 + (t * H[2]) / 2 ** 26));
  const h = (raw - 64 * H[3] - (t * H[4]) / 2 ** 14) * gain;
  return h * (1 - (h * H[0]) / 2 ** 19);
}

/** The raw value of `bits` bits at which a rising function reaches `wanted`. */
function solve(bits: number, wanted: number, rising: (raw: number) => number): number {
  let raw = 0;
  for (let bit = 1 << (bits - 1); bit > 0; bit >>= 1) if (rising(raw | bit) <= wanted) raw |= bit;
  return raw;
}

/** Bosch's BME280 humidity, pressure and temperature sensor. */
class Bme280 implements ByteRegisters {
  readonly writesPairs = true;
  readonly device: Device;

  private readonly registers = new Uint8Array(256);
  private readonly unknown = new Set<number>();
  private readonly readings: Record<'temperature' | 'pressure' | 'humidity', Reading>;
  private readonly conversions: Conversions;
  private readonly startUp: Delay;
  private readonly copying: Delay;
  /** CTRL_HUM as it was when CTRL_MEAS was last written. */
  private humiditySetting = 0;
  /** A mode that waits for the end of the measurement under way. */
  private nextMode: number | undefined = undefined;
  private filtered: (number | undefined)[] = [];
  /** A read that takes in the status tells the software itself whether the results are new. */
  private sawStatus = false;
  private bytesRead = 0;

  constructor(
    private readonly context: DeviceContext<{ timing: Timing }>,
    private readonly onSpi: boolean,
  ) {
    const [temperature, pressure, humidity] = ['temperature', 'pressure', 'humidity'].map((name) =>
      context.reading(name),
    );
    this.readings = { temperature, pressure, humidity };
    this.conversions = new Conversions(context, [temperature, pressure, humidity], this);
    this.startUp = new Delay(context);
    this.copying = new Delay(context);
    this.reset();
    this.device = {
      controls: {
        temperature: temperature.control,
        pressure: pressure.control,
        humidity: humidity.control,
      },
      inspect: () => ({
        ctrlMeas: hex(this.registers[CTRL_MEAS]),
        config: hex(this.registers[CONFIG]),
      }),
      forget: () => {
        for (const register of [CTRL_HUM, CTRL_MEAS, CONFIG]) this.unknown.add(register);
      },
      powerOn: () => {
        this.reset();
        this.startUp.begin('power-up', START_UP);
      },
    };
  }

  /** Results change only here, so a burst read gets those of one measurement. */
  begin(): boolean {
    this.conversions.catchUp();
    return !this.startUp.refuses('a transfer');
  }

  end(): void {
    this.sawStatus = false;
    this.bytesRead = 0;
  }

  peek(register: number): number {
    const copying = this.copying.running();
    if (register === STATUS) return (this.measuring ? MEASURING : 0) | (copying ? COPYING : 0);
    return copying && isTrimming(register) ? 0 : this.registers[register];
  }

  wasRead(register: number): void {
    const first = this.bytesRead++ === 0;
    this.sawStatus ||= register === STATUS;
    if (isTrimming(register)) {
      this.copying.refuses('a read of the trimming values');
    } else if (register >= PRESSURE && register <= LAST_RESULT) {
      if (!this.sawStatus && (first || register === PRESSURE)) this.checkResult();
      if (register === HUMIDITY) this.checkHumiditySetting();
    } else if (
      first &&
      register > 0 &&
      register < CTRL_HUM &&
      register !== ID &&
      register !== RESET
    ) {
      this.reportUnknown(register, 'read');
    }
  }

  store(register: number, byte: number): void {
    if (![RESET, CTRL_HUM, CTRL_MEAS, CONFIG].includes(register))
      return this.reportUnknown(register, 'write');
    if (this.copying.refuses(`a write to ${hex(register)}`)) return;
    this.unknown.delete(register);
    if (register === CTRL_MEAS) {
      this.control(byte);
    } else if (register === CONFIG) {
      this.configure(byte & 0xfd);
    } else if (register === CTRL_HUM) {
      if (this.nextMode === undefined) this.registers[CTRL_HUM] = byte & 7;
      else if ((byte & 7) !== this.registers[CTRL_HUM]) this.reportWaiting('ctrl_hum');
    } else if (byte === RESET_WORD) {
      this.reset();
      this.copying.begin('a soft reset', START_UP);
    }
  }

  learn(register: number, byte: number): boolean {
    if (this.unknown.delete(register)) this.registers[register] = byte;
    else if (!isTrimming(register) && register !== STATUS && register < PRESSURE) return false;
    return true;
  }

  finish(time: number): void {
    const { registers, readings } = this;
    const [temperatureSetting, pressureSetting, humiditySetting] = this.settings;
    const temperature = solve(20, readings.temperature.at(time) * 5120, fineOf);
    const fine = fineOf(temperature);
    const pressure = solve(20, -100 * readings.pressure.at(time), (raw) => -pascalsOf(raw, fine));
    const humidity = solve(16, readings.humidity.at(time), (raw) => percentOf(raw, fine));
    this.publish(TEMPERATURE, temperature, temperatureSetting);
    this.publish(PRESSURE, pressure, pressureSetting);
    registers.set(humiditySetting ? [humidity >> 8, humidity] : [0x80, 0], HUMIDITY);
    if (this.nextMode !== undefined) this.enter(this.nextMode, time);
    else if (this.mode !== NORMAL) registers[CTRL_MEAS] &= ~MODE;
  }

  private get mode(): number {
    return this.registers[CTRL_MEAS] & MODE;
  }

  private get measuring(): boolean {
    return this.conversions.left <= this.duration(this.context.options.timing);
  }

  /** For temperature, pressure and humidity: 0 to skip it, or 1 to 5 for 1 to 16 samples. */
  private get settings(): number[] {
    const control = this.registers[CTRL_MEAS];
    return [control >> 5, (control >> 2) & 7, this.humiditySetting].map((code) =>
      Math.min(code, 5),
    );
  }

  private duration(timing: Timing): number {
    const { base, perSample, extra } = MEASURING_TIMES[timing];
    const times = this.settings.map(
      (code, i) => code && perSample * 2 ** (code - 1) + (i && extra),
    );
    return Math.round(times.reduce((sum, time) => sum + time, base) * MS);
  }

  private control(byte: number): void {
    const { registers, measuring, mode } = this;
    const wanted = byte & MODE;
    registers[CTRL_MEAS] = (byte & ~MODE) | mode;
    this.humiditySetting = registers[CTRL_HUM];
    if (this.nextMode !== undefined) {
      if (wanted !== this.nextMode) this.reportWaiting('the mode');
    } else if (measuring && !(wanted === NORMAL && mode === NORMAL)) {
      this.nextMode = wanted;
    } else {
      this.enter(wanted, this.context.now());
    }
  }

  private enter(mode: number, time: number): void {
    const { registers, conversions } = this;
    const duration = this.duration(this.context.options.timing);
    const cycle = duration + STANDBY_TIMES[registers[CONFIG] >> 5] * MS;
    if (mode !== SLEEP) conversions.fresh &&= mode === NORMAL && this.mode === NORMAL;
    registers[CTRL_MEAS] = (registers[CTRL_MEAS] & ~MODE) | mode;
    this.nextMode = undefined;
    if (mode === SLEEP) conversions.stop();
    else conversions.start(duration, mode === NORMAL ? cycle : Infinity, time);
  }

  private configure(byte: number): void {
    const { registers, context } = this;
    if (byte === registers[CONFIG]) return;
    if ((this.nextMode ?? this.mode) === NORMAL) {
      const message = `config is written in normal mode, where the part may ignore it, and here does; write it in sleep mode, before ctrl_meas`;
      return context.report(DEVICE_IGNORED_COMMAND, message, 'config');
    }
    if (byte & THREE_WIRE && this.onSpi) context.unmodelled('three-wire SPI');
    if ((byte ^ registers[CONFIG]) & FILTER) this.filtered = [];
    registers[CONFIG] = byte;
  }

  /** Without the filter, a result has 16 bits, and one more for each doubling of its samples. */
  private publish(register: number, raw: number, setting: number): void {
    const { registers, filtered } = this;
    const weight = 2 ** Math.min((registers[CONFIG] & FILTER) >> 2, 4);
    let result = NO_RESULT;
    if (setting > 0) {
      const level = ((filtered[register - PRESSURE] ?? raw) * (weight - 1) + raw) / weight;
      const step = weight > 1 ? 1 : 2 ** (5 - setting);
      filtered[register - PRESSURE] = level;
      result = Math.round(level / step) * step;
    }
    registers.set([result >> 12, result >> 4, result << 4], register);
  }

  private checkResult(): void {
    this.conversions.checkRead(
      this.filtered.length === 0 ? 'the reset value' : 'the one before',
      `wait ${formatDuration(this.duration('slowest'))} with these settings, or for the measuring bit of the status to clear`,
      'set forced or normal mode in ctrl_meas first',
    );
  }

  private checkHumiditySetting(): void {
    if (this.humiditySetting === this.registers[CTRL_HUM]) return;
    const message = `the humidity is read, but ctrl_hum has not taken effect, since ctrl_meas was not written after it; write ctrl_hum first`;
    this.context.report(DEVICE_IGNORED_COMMAND, message, 'order');
  }

  private reportWaiting(what: string): void {
    const message = `a write to ${what} is ignored, since an earlier change of mode waits ${formatDuration(this.conversions.left)} more for the measurement to end; wait for the measuring bit of the status to clear`;
    this.context.report(DEVICE_IGNORED_COMMAND, message, what);
  }

  private reportUnknown(register: number, access: 'read' | 'write'): void {
    const remedy =
      access === 'write'
        ? 'each byte written needs its own address before it'
        : 'check the address';
    const message = `it has no register to ${access} at ${hex(register)}; ${remedy}`;
    this.context.report(DEVICE_UNKNOWN_COMMAND, message, hex(register));
  }

  private reset(): void {
    const { registers, conversions } = this;
    registers.fill(0);
    storeTrimming(registers);
    registers[ID] = 0x60;
    registers[PRESSURE] = registers[TEMPERATURE] = registers[HUMIDITY] = 0x80;
    this.humiditySetting = 0;
    this.nextMode = undefined;
    this.filtered = [];
    conversions.fresh = false;
    conversions.stop();
  }
}

const LISTING = {
  type: 'bme280',
  summary:
    'A humidity, pressure and temperature sensor with trimming values, oversampling and a filter.',
  judge: "Bosch's C driver, on both buses.",
  options: (f: FieldKit) => ({
    temperature: readingField(f, -40, 85, 25, 'In °C.'),
    pressure: readingField(f, 300, 1100, 1013.25, 'In hPa.'),
    humidity: readingField(f, 0, 100, 50, 'In %.'),
    timing: timingField(f),
  }),
};

export const BME280_ON_I2C = i2cPart({
  ...LISTING,
  address: 0x76,
  create: (context) => overI2c(new Bme280(context, false), [0x76, 0x77], 3.4e6),
});

export const BME280_ON_SPI = spiPart({
  ...LISTING,
  create: (context) =>
    overSpi(new Bme280(context, true), { modes: [0, 3], maxClock: 10e6 }, (byte) => ({
      read: byte >= 0x80,
      register: byte | 0x80,
      step: 1,
    })),
});
