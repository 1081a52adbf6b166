import { hex } from '../../bus/format.js';
import { formatDuration, MS, SECOND, US } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import { type Reading, readingField } from '../board/reading.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { crc } from './checksums.js';
import { Conversions, type Times, type Timing, timingField } from './conversions.js';
import type { Inspection } from './device.js';
import { DEVICE_IGNORED_COMMAND, DEVICE_UNKNOWN_COMMAND, RESULT_NOT_READY } from './diagnostics.js';
import { Delay, Polls, ResetPin } from './readiness.js';

/** At high, medium and low repeatability. */
const MEASURING_TIMES: readonly Times[] = [
  { typical: 12.5 * MS, slowest: 15 * MS },
  { typical: 4.5 * MS, slowest: 6 * MS },
  { typical: 2.5 * MS, slowest: 4 * MS },
];
const START_UP: Times = { typical: 0.5 * MS, slowest: MS };

/** By a command's first byte: its second bytes in the order of the times above, and its period. */
const MEASUREMENTS: Record<number, { codes: number[]; period: number } | undefined> = {
  0x2c: { codes: [0x06, 0x0d, 0x10], period: Infinity },
  0x24: { codes: [0x00, 0x0b, 0x16], period: Infinity },
  0x20: { codes: [0x32, 0x24, 0x2f], period: 2 * SECOND },
  0x21: { codes: [0x30, 0x26, 0x2d], period: SECOND },
  0x22: { codes: [0x36, 0x20, 0x2b], period: SECOND / 2 },
  0x23: { codes: [0x34, 0x22, 0x29], period: SECOND / 4 },
  0x27: { codes: [0x37, 0x21, 0x2a], period: SECOND / 10 },
  0x2b: { codes: [0x32], period: SECOND / 4 },
};
const STRETCHING = 0x2c;
const [FETCH, BREAK, SOFT_RESET, READ_STATUS, CLEAR_STATUS] = [
  0xe000, 0x3093, 0x30a2, 0xf32d, 0x3041,
];
const [HEATER_ON, HEATER_OFF] = [0x306d, 0x3066];
const READ_SERIAL = [0x3780, 0x3682];

// The alert limits in the order: high set, high clear, low clear, low set.
const READ_LIMIT = [0xe11f, 0xe114, 0xe109, 0xe102];
const WRITE_LIMIT = [0x611d, 0x6116, 0x610b, 0x6100];
const DEFAULT_LIMITS = [0xcd33, 0xc92d, 0x3869, 0x3466];

// Bits of the status register.
const ALERT = 0x8000;
const HEATER = 0x2000;
const HUMIDITY_ALERT = 0x0800;
const TEMPERATURE_ALERT = 0x0400;
const WAS_RESET = 0x0010;
const COMMAND_FAILED = 0x0002;
const CHECKSUM_FAILED = 0x0001;

/** Estimates: the data sheet says only "a few degrees". */
const HEATING = { degrees: 3, humidityFactor: 0.84 };

const checksum = (word: number): number => crc([word >> 8, word & 0xff], 8, 0x31, 0xff);
const toWord = (share: number): number => Math.round(Math.min(Math.max(share, 0), 1) * 0xffff);

/** Sensirion's SHT31 humidity and temperature sensor. */
class Sht31 implements I2cDevice {
  readonly addresses = [0x44, 0x45];
  readonly maxClock = 1e6;
  readonly controls;

  private readonly temperature: Reading;
  private readonly humidity: Reading;
  private readonly conversions: Conversions;
  private readonly delay: Delay;
  private readonly polls: Polls;
  private readonly resetPin: ResetPin;
  private status = ALERT | WAS_RESET;
  private limits = [...DEFAULT_LIMITS];
  private periodic = false;
  private stretches = false;
  /** Temperature and humidity, until they have been read. */
  private result: number[] | undefined = undefined;
  private everFetched = false;
  /** What the last command has asked for. */
  private asked: number[] | 'result' | undefined = undefined;
  /** The words of the read under way, and the bytes of the write. */
  private reply: number[] = [];
  private received: number[] = [];
  private position = 0;
  private replyKnown = false;
  private statusKnown = true;

  constructor(private readonly context: I2cDeviceContext<{ timing: Timing }>) {
    this.temperature = context.reading('temperature');
    this.humidity = context.reading('humidity');
    this.controls = { temperature: this.temperature.control, humidity: this.humidity.control };
    this.conversions = new Conversions(context, [this.temperature, this.humidity], this);
    this.delay = new Delay(context);
    this.polls = new Polls(context, 20 * MS);
    this.resetPin = new ResetPin(context, 'reset', US, () => this.reset('a reset'));
    this.update();
  }

  start(read: boolean): boolean {
    this.conversions.catchUp();
    this.received = [];
    this.position = 0;
    if (this.resetPin.refuses() || this.delay.refuses('a transfer')) return false;
    if (read) return this.startReply();
    if (this.periodic || !this.conversions.running) return true;
    const message = `a command comes ${formatDuration(this.conversions.left)} before the measurement ends, and is refused; read the result first`;
    this.context.report(DEVICE_IGNORED_COMMAND, message, 'busy');
    return false;
  }

  write(byte: number): boolean {
    const count = this.received.push(byte);
    if (count < 2) return true;
    const [first, second, high, low] = this.received;
    const command = (first << 8) | second;
    const limit = WRITE_LIMIT.indexOf(command);
    let done = true;
    if (count === 2 && limit < 0) done = this.execute(command);
    else if (limit >= 0 && count === 5) done = this.setLimit(limit, (high << 8) | low, byte);
    else if (limit < 0 || count > 5) done = this.refuse(`a byte after ${hex(command, 4)}`);
    this.status = done ? this.status & ~COMMAND_FAILED : this.status | COMMAND_FAILED;
    this.update();
    return done;
  }

  read(): number {
    const place = this.position++;
    const word = this.reply.at(Math.floor(place / 3));
    return word === undefined ? 0xff : [word >> 8, word & 0xff, checksum(word)][place % 3];
  }

  generalCall(byte: number): void {
    if (byte === 0x06) this.reset('a general-call reset');
  }

  learn(byte: number): boolean {
    const [index, place] = [Math.floor(this.position / 3), this.position % 3];
    if (this.replyKnown || place === 2 || index >= this.reply.length) return false;
    this.reply[index] = place === 0 ? byte << 8 : this.reply[index] | byte;
    return true;
  }

  forget(): void {
    this.asked = 'result';
    this.result = [0, 0];
    this.conversions.fresh = true;
    this.statusKnown = false;
  }

  powerOff(): void {
    this.conversions.stop();
    this.context.pin('alert').release();
  }

  powerOn(): void {
    this.reset('power-up');
  }

  inspect(): Inspection {
    const mode = this.periodic ? 'periodic' : this.conversions.running ? 'measuring' : 'idle';
    return { mode, status: hex(this.status, 4) };
  }

  finish(time: number): void {
    const [temperature, humidity] = (this.result = this.measure(time));
    if (!this.periodic) return;
    const { limits } = this;
    this.track(
      TEMPERATURE_ALERT,
      temperature >> 7,
      limits.map((limit) => limit & 0x1ff),
    );
    this.track(
      HUMIDITY_ALERT,
      humidity >> 9,
      limits.map((limit) => limit >> 9),
    );
    const pending = this.status & (TEMPERATURE_ALERT | HUMIDITY_ALERT | WAS_RESET);
    this.status = pending ? this.status | ALERT : this.status & ~ALERT;
  }

  update(): void {
    const pin = this.context.pin('alert');
    pin.drive(this.status & ALERT ? 1 : 0);
    this.conversions.showOnPin(pin.wired && this.periodic);
  }

  private startReply(): boolean {
    const { asked, conversions } = this;
    if (asked === 'result' && !this.periodic && conversions.running && this.stretches) {
      this.context.stretch(conversions.left);
      this.result = this.measure(this.context.now());
      conversions.fresh = true;
      conversions.stop();
    }
    const reply = asked === 'result' ? this.result : asked;
    if (!reply) {
      // Once periodic data flows, a NACK is just the part's way to say that there is nothing new.
      if (!(asked && this.periodic && this.everFetched)) {
        this.polls.refused(RESULT_NOT_READY, this.explainRefusal());
      }
      return false;
    }
    this.polls.answered();
    this.reply = reply;
    this.asked = undefined;
    if (asked === 'result') {
      conversions.checkRead(
        'one from before the command',
        'wait for the first measurement',
        'start one',
      );
      this.result = undefined;
      this.everFetched = true;
    }
    return true;
  }

  private explainRefusal(): string {
    if (this.asked && this.conversions.running) {
      return `the result is read ${formatDuration(this.conversions.left)} before the measurement ends, so the read gets a NACK, and it is not repeated; wait for the measurement, poll, or use a command with clock stretching`;
    }
    const remedy = this.periodic ? 'send 0xE000 before each read' : 'start a measurement first';
    return `a read gets a NACK, since there is no result to give; ${remedy}`;
  }

  private execute(command: number): boolean {
    const measurement = MEASUREMENTS[command >> 8];
    const repeatability = measurement?.codes.indexOf(command & 0xff) ?? -1;
    if (command !== FETCH) this.polls.givenUp();
    this.asked = undefined;
    this.replyKnown = false;
    if (measurement && repeatability >= 0) {
      return this.startMeasuring(command, MEASURING_TIMES[repeatability], measurement.period);
    } else if (command === FETCH) {
      this.asked = 'result';
    } else if (command === BREAK) {
      this.periodic = false;
      this.conversions.stop();
    } else if (command === SOFT_RESET) {
      this.reset('a soft reset', this.status & (ALERT | WAS_RESET));
    } else if (command === HEATER_ON || command === HEATER_OFF) {
      this.status = command === HEATER_ON ? this.status | HEATER : this.status & ~HEATER;
    } else if (command === CLEAR_STATUS) {
      this.status &= ~(ALERT | HUMIDITY_ALERT | TEMPERATURE_ALERT | WAS_RESET);
    } else if (command === READ_STATUS || READ_LIMIT.includes(command)) {
      this.asked = [this.limits[READ_LIMIT.indexOf(command)] ?? this.status];
      this.replyKnown = this.statusKnown;
    } else if (READ_SERIAL.includes(command)) {
      this.asked = [0x1234, 0x5678];
    } else {
      return this.refuse(hex(command, 4));
    }
    return true;
  }

  private startMeasuring(command: number, times: Times, period: number): boolean {
    if (this.periodic && period === Infinity) {
      const message = `the single measurement ${hex(command, 4)} is refused in periodic mode; fetch with 0xE000, or send the break 0x3093 first`;
      this.context.report(DEVICE_IGNORED_COMMAND, message, 'periodic');
      return false;
    }
    this.periodic = period !== Infinity;
    this.stretches = command >> 8 === STRETCHING;
    this.asked = this.periodic ? undefined : 'result';
    // An unread result stays in its memory, where a fetch finds it.
    if (!this.periodic) this.result = undefined;
    this.everFetched = this.conversions.fresh = false;
    this.conversions.start(times[this.context.options.timing], period);
    return true;
  }

  private setLimit(index: number, word: number, sum: number): boolean {
    const right = checksum(word);
    this.status = sum === right ? this.status & ~CHECKSUM_FAILED : this.status | CHECKSUM_FAILED;
    if (sum === right) {
      this.limits[index] = word;
    } else {
      const message = `the limit ${hex(word, 4)} is dropped, since its checksum is ${hex(right)} and not ${hex(sum)}; use CRC-8 with the polynomial 0x31, starting from 0xFF`;
      this.context.report(DEVICE_IGNORED_COMMAND, message, 'checksum');
    }
    return sum === right;
  }

  private refuse(what: string): false {
    const message = `${what} is no command of an SHT31, and gets a NACK; send one command of two bytes in each transfer, the high byte first`;
    this.context.report(DEVICE_UNKNOWN_COMMAND, message, what);
    return false;
  }

  private measure(time: number): number[] {
    const heated = this.status & HEATER;
    const degrees = this.temperature.at(time) + (heated ? HEATING.degrees : 0);
    const percent = this.humidity.at(time) * (heated ? HEATING.humidityFactor : 1);
    return [toWord((degrees + 45) / 175), toWord(percent / 100)];
  }

  private track(
    flag: number,
    value: number,
    [highSet, highClear, lowClear, lowSet]: number[],
  ): void {
    const enabled = lowSet <= highSet;
    if (enabled && (value > highSet || value < lowSet)) this.status |= flag;
    else if (!enabled || (value < highClear && value > lowClear)) this.status &= ~flag;
  }

  private reset(cause: string, status = ALERT | WAS_RESET): void {
    this.status = status;
    this.limits = [...DEFAULT_LIMITS];
    this.periodic = false;
    this.asked = this.result = undefined;
    this.conversions.stop();
    this.delay.begin(cause, START_UP[this.context.options.timing]);
    this.update();
  }
}

export const SHT31 = i2cPart({
  type: 'sht31',
  summary:
    'A humidity and temperature sensor with single and periodic measurements, checksums, alert limits and a heater.',
  judge:
    "A capture of a real part, with `verify`; and LibDriver's C driver and its own tests, alerts included. One of those fails: it reads at once after a command that does not hold the clock, and gets the NACK of the data sheet.",
  address: 0x44,
  pinNames: ['alert', 'reset'],
  options: (f) => ({
    temperature: readingField(f, -40, 125, 25, 'In °C.'),
    humidity: readingField(f, 0, 100, 50, 'In %.'),
    timing: timingField(f),
  }),
  create: (context) => new Sht31(context),
});
