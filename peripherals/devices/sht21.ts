import { hex } from '../../bus/format.js';
import { formatDuration, MS } from '../../scheduler/time.js';
import { i2cPart } from '../board/i2c-socket.js';
import { readingField } from '../board/reading.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { crc } from './checksums.js';
import type { Control, Inspection } from './device.js';
import { DEVICE_UNKNOWN_COMMAND, RESULT_NOT_READY } from './diagnostics.js';
import { Delay, Polls } from './readiness.js';

const COMMAND = {
  temperatureHold: 0xe3,
  humidityHold: 0xe5,
  temperaturePoll: 0xf3,
  humidityPoll: 0xf5,
  writeUser: 0xe6,
  readUser: 0xe7,
  reset: 0xfe,
  serialB: 0xfa,
  serialAC: 0xfc,
} as const;

const USER_DEFAULT = 0x3a;
const USER_WRITABLE = 0x87;
const USER_HEATER = 0x04;
const RESET_TIME = 15 * MS;
const HUMIDITY_FLAG = 0x02;

/**
 * Bits and milliseconds by bits 7 and 0 of the user register. The first row's times are those of a
 * recorded part; the others are the data sheet's typical ones.
 */
const RESOLUTIONS = [
  { temperature: [14, 65.25], humidity: [12, 21.6] },
  { temperature: [12, 17], humidity: [8, 3] },
  { temperature: [13, 33], humidity: [10, 7] },
  { temperature: [11, 9], humidity: [11, 12] },
] as const;

/** The quantity is `offset + span × raw / 65536`. */
const SCALES = {
  temperature: { offset: -46.85, span: 175.72 },
  humidity: { offset: -6, span: 125 },
} as const;

type Quantity = keyof typeof SCALES;
type Options = Record<`${Quantity}Time`, number>;

/** A reply is a run of these: a byte of `values`, or the checksum of several. */
type ReplyByte = number | readonly number[];

// Places in `values`.
const USER = 0;
const RESULT = 1;
const SERIAL = 3;

const RESULT_REPLY: ReplyByte[] = [RESULT, RESULT + 1, [RESULT, RESULT + 1]];
const serialReply = (...groups: number[][]): ReplyByte[] =>
  groups.flatMap((group) => {
    const places = group.map((index) => SERIAL + index);
    return [...places, places];
  });

const checksum = (bytes: number[]): number => crc(bytes, 8, 0x31);

/** Sensirion's SHT21 humidity and temperature sensor. */
class Sht21 implements I2cDevice {
  readonly addresses = [0x40];
  readonly readsFollowWrites = true;
  readonly maxClock = 400e3;
  readonly controls: Record<Quantity, Control>;

  private readonly values = Uint8Array.of(USER_DEFAULT, 0, 0, 0, 0x12, 0x34, 0x56, 0, 0, 0, 0x80);
  private readonly delay: Delay;
  private readonly polls: Polls;
  private readonly known = new Set<number>();
  private command: number | undefined = undefined;
  private reply: readonly ReplyByte[] = [];
  private position = 0;
  private measuring: Quantity | undefined = undefined;
  private holds = false;
  private readyAt = 0;

  constructor(private readonly context: I2cDeviceContext<Options>) {
    const [temperature, humidity] = [context.reading('temperature'), context.reading('humidity')];
    this.controls = { temperature: temperature.control, humidity: humidity.control };
    this.delay = new Delay(context);
    this.polls = new Polls(context, 100 * MS);
  }

  start(read: boolean): boolean {
    const left = this.readyAt - this.context.now();
    this.command = undefined;
    this.position = 0;
    if (this.delay.refuses('a transfer')) return false;
    if (read && (left <= 0 || this.holds) && this.reply.length > 0) {
      this.polls.answered();
      if (left > 0) this.context.stretch(left);
      return true;
    }
    if (left > 0) {
      const message = `a transfer comes ${formatDuration(left)} before the measurement ends, gets a NACK, and the result is never read; wait for it, poll, or use a command that holds the clock`;
      this.polls.refused(RESULT_NOT_READY, message);
    }
    return !read && left <= 0;
  }

  write(byte: number): boolean {
    const { command, values } = this;
    if (command === undefined) return this.execute((this.command = byte));
    if (command === COMMAND.writeUser) {
      values[USER] = (values[USER] & ~USER_WRITABLE) | (byte & USER_WRITABLE);
      this.known.add(USER);
    } else if (command === COMMAND.serialB && byte === 0x0f) {
      this.reply = serialReply([0], [1], [2], [3]);
    } else if (command === COMMAND.serialAC && byte === 0xc9) {
      this.reply = serialReply([4, 5], [6, 7]);
    } else {
      return this.refuse(`${hex(command)} followed by ${hex(byte)}`);
    }
    return true;
  }

  read(): number {
    const next = this.reply.at(this.position++);
    if (next === undefined) return 0xff;
    return typeof next === 'number' ? this.values[next] : checksum(next.map((i) => this.values[i]));
  }

  learn(byte: number): boolean {
    const place = this.reply.at(this.position);
    if (typeof place !== 'number' || this.known.has(place)) return false;
    // The two status bits follow from the command, so they are still compared.
    const kept = place === RESULT + 1 ? 0x03 : 0;
    this.values[place] = (this.values[place] & kept) | (byte & ~kept);
    this.known.add(place);
    return true;
  }

  powerOn(): void {
    this.values[USER] = USER_DEFAULT;
    this.reply = [];
    this.readyAt = 0;
    this.delay.begin('power-up', RESET_TIME);
  }

  inspect(): Inspection {
    const left = this.readyAt - this.context.now();
    const busy = left > 0 && `${this.measuring}, for ${formatDuration(left)} more`;
    return { userRegister: hex(this.values[USER]), busy };
  }

  private execute(command: number): boolean {
    this.polls.givenUp();
    this.reply = [];
    this.measuring = undefined;
    this.holds = command === COMMAND.temperatureHold || command === COMMAND.humidityHold;
    if (command === COMMAND.temperatureHold || command === COMMAND.temperaturePoll) {
      this.measure('temperature');
    } else if (command === COMMAND.humidityHold || command === COMMAND.humidityPoll) {
      this.measure('humidity');
    } else if (command === COMMAND.readUser) {
      this.reply = [USER];
    } else if (command === COMMAND.reset) {
      this.values[USER] = USER_DEFAULT | (this.values[USER] & USER_HEATER);
      this.delay.begin('a soft reset', RESET_TIME);
    }
    return Object.values<number>(COMMAND).includes(command) || this.refuse(hex(command));
  }

  private refuse(command: string): false {
    const message = `${command} is no command of an SHT21, and gets a NACK; check that the driver is for this part`;
    this.context.report(DEVICE_UNKNOWN_COMMAND, message, command);
    return false;
  }

  private measure(quantity: Quantity): void {
    const user = this.values[USER];
    const [bits, milliseconds] = RESOLUTIONS[((user >> 6) & 2) | (user & 1)][quantity];
    const { offset, span } = SCALES[quantity];
    const steps = Math.round(
      ((this.context.reading(quantity).at(this.context.now()) - offset) / span) * 2 ** bits,
    );
    const raw = (steps << (16 - bits)) | (quantity === 'humidity' ? HUMIDITY_FLAG : 0);
    this.values.set([raw >> 8, raw], RESULT);
    this.known.delete(RESULT);
    this.known.delete(RESULT + 1);
    this.reply = RESULT_REPLY;
    this.measuring = quantity;
    const share = milliseconds / RESOLUTIONS[0][quantity][1];
    this.readyAt = this.context.now() + Math.round(share * this.context.options[`${quantity}Time`]);
  }
}

export const SHT21 = i2cPart({
  type: 'sht21',
  summary: 'A humidity and temperature sensor that holds SCL while it measures.',
  judge: 'A capture of a real part, with `verify`.',
  address: 0x40,
  options: (f) => ({
    temperature: readingField(f, -40, 125, 25, 'In °C.'),
    humidity: readingField(f, 0, 100, 50, 'Relative, in percent.'),
    temperatureTime: f.withDefault(f.duration(), '65.25ms', 'How long it measures at 14 bits.'),
    humidityTime: f.withDefault(f.duration(), '21.6ms', 'How long it measures at 12 bits.'),
  }),
  create: (context) => new Sht21(context),
});
