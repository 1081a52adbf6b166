import { hex } from '../../bus/format.js';
import type { I2cBus } from '../../peripherals/i2c/bus.js';
import { decodeI2c, I2C_ROLES, type RecordedMessage } from '../../peripherals/i2c/decoder.js';
import { tenBitHeader } from '../../peripherals/i2c/registers.js';
import type { Attachment } from '../../peripherals/i2c/targets.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatDuration, US } from '../../scheduler/time.js';
import { I2C } from '../../peripherals/i2c/block.js';
import { openCapture } from '../formats/capture/capture.js';
import { InputError } from '../input/input-error.js';
import type { Mismatch, Verdict, Verifier } from './verifier.js';

/** Parts differ: a stretch may be off by this share of the captured one, plus the margin. */
const STRETCH_TOLERANCE = 0.35;
const STRETCH_MARGIN = 100 * US;

const ackText = (ack: boolean): string => (ack ? 'ACK' : 'NACK');

class Player {
  readonly verdict: Verdict = { transfers: 0, compared: 0, learned: 0 };

  private repeated = false;
  /** Whether the latest 10-bit address in full was the device's. */
  private selected = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly bus: I2cBus,
    private readonly target: Attachment,
  ) {}

  play(message: RecordedMessage): Mismatch | undefined {
    const { conversation } = this.bus;
    conversation.start(this.repeated);
    this.repeated = message.stopTime === undefined;
    if (this.concernsDevice(message)) {
      this.verdict.transfers++;
      for (let index = 0; index < message.bytes.length; index++) {
        const mismatch =
          message.read && index > 0 ? this.read(message, index) : this.write(message, index);
        if (mismatch) return mismatch;
        if (message.read && !message.bytes[index].ack) break;
      }
    }
    if (message.stopTime === undefined) return undefined;
    this.scheduler.advanceTo(message.stopTime);
    conversation.stop();
    return undefined;
  }

  private concernsDevice({ address, read, bytes }: RecordedMessage): boolean {
    const own = this.target.address as number;
    if (!this.target.tenBit) return address === own;
    if (!read) this.selected = bytes.at(1)?.value === (own & 0xff);
    return address === tenBitHeader(own) && this.selected;
  }

  private write(message: RecordedMessage, index: number): Mismatch | undefined {
    const { value, ack, ackTime } = message.bytes[index];
    this.scheduler.advanceTo(ackTime);
    const actual = this.bus.conversation.deliver(value);
    this.verdict.compared++;
    if (actual === ack) return message.read ? undefined : this.checkStretch(message, index);
    const direction = message.read ? 'read' : 'write';
    const what =
      index > 0
        ? `written byte ${index} (${hex(value)})`
        : `address ${hex(message.address)} (${direction})`;
    return { time: ackTime, what, expected: ackText(ack), actual: ackText(actual) };
  }

  private read(message: RecordedMessage, index: number): Mismatch | undefined {
    const { value, start } = message.bytes[index];
    // On the bus a byte is asked for as soon as the one before has been acknowledged.
    this.scheduler.advanceTo(message.bytes[index - 1].ackTime);
    const learned = this.target.device.learn?.(value);
    const actual = this.bus.conversation.fetch();
    if (learned) this.verdict.learned++;
    else this.verdict.compared++;
    if (actual === value) return this.checkStretch(message, index - 1);
    return { time: start, what: `read byte ${index}`, expected: hex(value), actual: hex(actual) };
  }

  /** A capture cannot show who held SCL, so a pause where the model has none is let pass. */
  private checkStretch({ bytes }: RecordedMessage, index: number): Mismatch | undefined {
    const asked = this.bus.takeStretch();
    const { heldAfter, ackTime } = bytes[index];
    const close = Math.abs(asked - heldAfter) <= heldAfter * STRETCH_TOLERANCE + STRETCH_MARGIN;
    if (asked === 0 || close || index === bytes.length - 1) return undefined;
    const [expected, actual] = [heldAfter, asked].map((time) => formatDuration(Math.round(time)));
    return { time: ackTime, what: 'the hold on SCL', expected, actual };
  }
}

export const verifyI2c: Verifier = ({ capture, signals, chip, attached }) => {
  const { bus } = chip.get(I2C).i2c;
  const target = bus.targets.all.find(({ name }) => name === attached.name);
  if (target?.address === undefined) {
    throw new InputError(
      `a ${attached.type.type} is not a model of a part, so it cannot be verified`,
    );
  }
  const player = new Player(chip.scheduler, bus, target);
  const addresses = new Set<number>();
  let first: number | undefined;
  for (const message of decodeI2c(openCapture(capture, { roles: I2C_ROLES, signals }))) {
    first ??= message.time;
    addresses.add(message.address);
    const mismatch = player.play(message);
    if (mismatch) return { ...player.verdict, mismatch };
  }
  if (first === undefined) {
    throw new InputError(
      `${capture}: it holds no I2C transfer; check which signal is scl and which sda`,
    );
  }
  if (player.verdict.transfers > 0) return player.verdict;
  const mismatch = {
    time: first,
    what: 'the address (see --address)',
    expected: [...addresses].map((address) => hex(address)).join(' or '),
    actual: hex(target.address),
  };
  return { ...player.verdict, mismatch };
};
