import { hex, plural } from '../../bus/format.js';
import type { I2cBus } from '../../peripherals/i2c/bus.js';
import { decodeI2c, I2C_ROLES, type RecordedMessage } from '../../peripherals/i2c/decoder.js';
import type { I2cDevice } from '../../peripherals/i2c/public.js';
import { tenBitHeader } from '../../peripherals/i2c/registers.js';
import type { Attachment } from '../../peripherals/i2c/targets.js';
import { formatDuration, US } from '../../scheduler/time.js';
import { I2C } from '../../peripherals/i2c/block.js';
import { InputError } from '../input/input-error.js';
import type { Mismatch, Verdict, VerifyJob } from './verifier.js';

/** Parts differ: a stretch may be off by this share of the captured one, plus the margin. */
const STRETCH_TOLERANCE = 0.35;
const STRETCH_MARGIN = 100 * US;

const ackText = (ack: boolean): string => (ack ? 'ACK' : 'NACK');

class Player {
  readonly verdict = { transfers: 0, acknowledges: 0, compared: 0, learned: 0 };
  /** NACKs before the part first answers: it was busy with something from before the capture. */
  openingRefusals = 0;

  private repeated = false;
  /** True until the first write, for a part whose reads depend on one. */
  private adrift: boolean;
  /** Whether the latest 10-bit address in full was the device's. */
  private selected = false;

  constructor(
    private readonly job: VerifyJob,
    private readonly bus: I2cBus,
    private readonly target: Attachment,
  ) {
    this.adrift = (job.attached.device as I2cDevice).readsFollowWrites === true;
  }

  play(message: RecordedMessage): Mismatch | undefined {
    const { conversation } = this.bus;
    conversation.start(this.repeated);
    this.repeated = message.stopTime === undefined;
    const own = this.concernsDevice(message);
    const mismatch = own ? this.playBytes(message) : undefined;
    if (mismatch || message.stopTime === undefined) return mismatch;
    this.job.chip.scheduler.advanceTo(message.stopTime);
    conversation.stop();
    return this.checkKnown(message.stopTime, 'the STOP');
  }

  private playBytes(message: RecordedMessage): Mismatch | undefined {
    const { bytes, read } = message;
    if (this.verdict.transfers === 0 && !bytes[0].ack) {
      this.openingRefusals++;
      return undefined;
    }
    this.verdict.transfers++;
    if (read && this.adrift) {
      this.verdict.learned += bytes.length - 1;
      return undefined;
    }
    this.adrift &&= bytes.length <= (this.target.tenBit ? 2 : 1);
    for (let index = 0; index < bytes.length; index++) {
      const mismatch = read && index > 0 ? this.read(message, index) : this.write(message, index);
      if (mismatch) return mismatch;
      if (read && !bytes[index].ack) break;
    }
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
    this.job.chip.scheduler.advanceTo(ackTime);
    const actual = this.bus.conversation.deliver(value);
    this.verdict.acknowledges++;
    const what =
      index > 0
        ? `written byte ${index} (${hex(value)})`
        : `address ${hex(message.address)} (${message.read ? 'read' : 'write'})`;
    const unknown = this.checkKnown(ackTime, what);
    if (unknown) return unknown;
    if (actual === ack) return message.read ? undefined : this.checkStretch(message, index);
    return { time: ackTime, what, difference: { expected: ackText(ack), actual: ackText(actual) } };
  }

  private read(message: RecordedMessage, index: number): Mismatch | undefined {
    const { value, start } = message.bytes[index];
    // On the bus a byte is asked for as soon as the one before has been acknowledged.
    this.job.chip.scheduler.advanceTo(message.bytes[index - 1].ackTime);
    const learned = this.target.device.learn?.(value);
    const actual = this.bus.conversation.fetch();
    if (learned) this.verdict.learned++;
    else this.verdict.compared++;
    const what = `read byte ${index}`;
    const unknown = this.checkKnown(start, what);
    if (unknown) return unknown;
    if (actual === value) return this.checkStretch(message, index - 1);
    return { time: start, what, difference: { expected: hex(value), actual: hex(actual) } };
  }

  private checkKnown(time: number, what: string): Mismatch | undefined {
    const difference = this.job.unknownCommand();
    return difference === undefined ? undefined : { time, what, difference };
  }

  /** A capture cannot show who held SCL, so a pause where the model has none is let pass. */
  private checkStretch({ bytes }: RecordedMessage, index: number): Mismatch | undefined {
    const asked = this.bus.takeStretch();
    const { heldAfter, ackTime } = bytes[index];
    const close = Math.abs(asked - heldAfter) <= heldAfter * STRETCH_TOLERANCE + STRETCH_MARGIN;
    if (asked === 0 || close || index === bytes.length - 1) return undefined;
    const [expected, actual] = [heldAfter, asked].map((time) => formatDuration(Math.round(time)));
    const difference = { expected, actual, modelSlower: asked > heldAfter };
    return { time: ackTime, what: 'the hold on SCL', difference };
  }
}

/** Parts of one kind behave much alike, so the address may be all that tells them apart. */
function checkAddress({ attached }: VerifyJob, address: number): string | undefined {
  const { addresses } = attached.device as I2cDevice;
  if (addresses === undefined || addresses.includes(address)) return undefined;
  const possible = addresses.map((each) => hex(each)).join(', ');
  return `the part answered at ${hex(address)}, but a real ${attached.type.type} can only be at ${possible}`;
}

export function verifyI2c(job: VerifyJob): Verdict {
  const { chip, attached } = job;
  const { bus } = chip.get(I2C).i2c;
  const target = bus.targets.all.find(({ name }) => name === attached.name);
  if (target?.address === undefined) {
    throw new InputError(
      `a ${attached.type.type} is not a model of a part, so it cannot be verified`,
    );
  }
  const recording = job.open(I2C_ROLES);
  const player = new Player(job, bus, target);
  const answering = new Set<number>();
  let time: number | undefined;
  let mismatch: Mismatch | undefined;
  for (const message of decodeI2c(recording)) {
    time ??= message.time;
    if (message.bytes[0].ack) answering.add(message.address);
    if ((mismatch = player.play(message))) break;
  }
  if (time === undefined) {
    throw new InputError(
      `${recording.name}: it holds no I2C transfer; check which signal is scl and which sda`,
    );
  }
  const { verdict, openingRefusals } = player;
  if (verdict.transfers === 0) {
    const expected = [...answering].map((address) => hex(address)).join(' or ') || 'none';
    const difference = { expected, actual: hex(target.address) };
    const what = 'the address that answers (see --address)';
    return { ...verdict, notes: [], mismatch: { time, what, difference } };
  }
  const difference = checkAddress(job, target.address);
  if (difference) mismatch ??= { time, what: 'the address', difference };
  const note = `the part was busy as the capture began, so ${plural(openingRefusals, 'NACK')} went uncompared`;
  return { ...verdict, mismatch, notes: openingRefusals > 0 ? [note] : [] };
}
