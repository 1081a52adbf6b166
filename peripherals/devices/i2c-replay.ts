import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { hex, plural } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import { formatTime } from '../../scheduler/time.js';
import { equipment, type Site } from '../board/device-type.js';
import {
  addController,
  busOf,
  I2C_BUSES,
  i2cWiringFields,
  plugIntoI2c,
} from '../board/i2c-socket.js';
import { openReplay, replayFields } from '../board/replay.js';
import { ACK, LOST, NACK } from '../i2c/bus.js';
import { RELEASED } from '../i2c/conversation.js';
import { decodeI2c, I2C_ROLES, type RecordedMessage } from '../i2c/decoder.js';
import type { OutsideController, Program } from '../i2c/outside-controller.js';
import type { I2cDevice } from '../i2c/public.js';
import type { Device, Inspection } from './device.js';

export const I2C_REPLAY_DEPARTED: DiagnosticType = {
  code: 'i2c-replay-departed',
  severity: 'warning',
  meaning:
    'The guest did something other than what the capture holds at that point. Only the first such place is reported.',
  remedy: 'Compare the two at that time of the capture, and mend the driver or record again.',
};

/** A replayed target looks back and ahead, so it keeps the decoded bytes: at most this many. */
const REPLAYED_BYTES_LIMIT = 250_000;

/** Reports the first departure only: the later ones mostly follow from it. */
class Departures {
  first: string | undefined = undefined;

  constructor(private readonly probe: Probe) {}

  note(actual: string, recorded: string, time: number | undefined): void {
    if (this.first !== undefined) return;
    const where = time === undefined ? '' : ` at ${formatTime(time)}`;
    this.first = `${actual}, where the capture${where} has ${recorded}`;
    this.probe.report(I2C_REPLAY_DEPARTED, this.first);
  }
}

const describeStart = (read: boolean, address: number): string =>
  `a ${read ? 'read from' : 'write to'} ${hex(address)}`;

/** Software that polls as often as the recorded controller may be this much quicker about it. */
const PACE_TOLERANCE = 0.1;

/** How long after its last transfer a part was last seen busy, and first seen ready. */
interface Wait {
  busy: number;
  ready: number;
}

/** For each message that a part took after it had refused its address. */
function findWaits(messages: readonly RecordedMessage[]): Map<RecordedMessage, Wait> {
  const waits = new Map<RecordedMessage, Wait>();
  const parts = new Map<number, { since: number; busy?: number }>();
  for (const message of messages) {
    const { address, bytes, period, stopTime } = message;
    const { since, busy } = parts.get(address) ?? { since: 0 };
    // A part decides after the eighth bit.
    const delay = bytes[0].ackTime - period - since;
    if (!bytes[0].ack) {
      parts.set(address, { since, busy: delay });
      continue;
    }
    if (busy !== undefined) waits.set(message, { busy, ready: delay });
    parts.set(address, { since: stopTime ?? bytes[bytes.length - 1].ackTime });
  }
  return waits;
}

/**
 * Answers as the captured targets did, message by message. After a departure it goes on from the
 * next message that fits, so a driver that leaves some transfers out still gets its answers.
 */
class ReplayedTarget implements I2cDevice {
  private readonly departures: Departures;
  /** The message after `current`. */
  private next = 0;
  private current: RecordedMessage | undefined = undefined;
  /** How many bytes of the current message have passed, the address included. */
  private position = 0;
  /** When each address last took part in a transfer. */
  private readonly answeredAt = new Map<number, number>();
  private address = 0;
  private readonly waits: Map<RecordedMessage, Wait>;

  constructor(
    private readonly site: Site,
    private readonly messages: readonly RecordedMessage[],
    private readonly startsAt: number,
  ) {
    this.departures = new Departures(site.probe);
    this.waits = findWaits(messages);
  }

  start(read: boolean, address: number): boolean {
    if (this.now < this.startsAt) return false;
    this.endMessage();
    if (this.stillBusy(address)) return false;
    this.address = address;
    const expected = this.messages.at(this.next);
    const fits = (message: RecordedMessage): boolean =>
      message.address === address && message.read === read;
    if (!expected || !fits(expected)) {
      const recorded = expected ? describeStart(expected.read, expected.address) : 'ended';
      this.departures.note(
        `the guest starts ${describeStart(read, address)}`,
        recorded,
        expected?.time,
      );
    }
    this.position = 0;
    return this.seek(fits) && this.answer();
  }

  write(byte: number): boolean {
    const { current, position } = this;
    if (current === undefined) return false;
    const expected = current.bytes.at(position);
    if (expected?.value === byte) return this.answer();
    const actual = `the guest writes ${hex(byte)} as byte ${position} to ${hex(current.address)}`;
    const recorded = expected ? hex(expected.value) : 'no more bytes';
    this.departures.note(actual, recorded, expected?.start ?? current.time);
    const sent = [...current.bytes.slice(0, position).map(({ value }) => value), byte];
    const fits = ({ bytes }: RecordedMessage): boolean =>
      sent.every((value, i) => bytes.at(i)?.value === value);
    return this.seek(fits) && this.answer();
  }

  read(): number {
    const { bytes, address, time } = this.current as RecordedMessage;
    const position = this.position++;
    if (position < bytes.length) {
      busOf(this.site).stretch(bytes[position - 1].heldAfter);
      return bytes[position].value;
    }
    const recorded = `a read of ${plural(bytes.length - 1, 'byte')}`;
    this.departures.note(`the guest reads byte ${position} from ${hex(address)}`, recorded, time);
    return RELEASED;
  }

  stop(): void {
    this.endMessage();
    this.answeredAt.set(this.address, this.now);
  }

  inspect(): Inspection {
    return { message: `${this.next} of ${this.messages.length}`, departure: this.departures.first };
  }

  private answer(): boolean {
    const { bytes, read } = this.current as RecordedMessage;
    const { ack, heldAfter } = bytes[this.position++];
    if (!read) busOf(this.site).stretch(heldAfter);
    if (ack) this.answeredAt.set(this.address, this.now);
    else this.current = undefined;
    return ack;
  }

  /** Moves to the first message that fits, looking forward and then from the beginning. */
  private seek(fits: (message: RecordedMessage) => boolean): boolean {
    const { messages } = this;
    this.current = undefined;
    for (let ahead = 0; ahead < messages.length && !this.current; ahead++) {
      const index = (this.next + ahead) % messages.length;
      if (!fits(messages[index])) continue;
      this.current = messages[index];
      this.next = index + 1;
    }
    return this.current !== undefined;
  }

  /**
   * A recorded part that refused its address is busy for a time, not for a number of polls. This
   * skips the polls that the software has outwaited, and gives true for one more that is too early.
   */
  private stillBusy(address: number): boolean {
    const { messages } = this;
    let ready = this.next;
    const refuses = (at: number): boolean =>
      messages.at(at)?.address === address && !messages[at].bytes[0].ack;
    while (refuses(ready)) ready++;
    const message = messages.at(ready);
    const wait = message?.address === address ? this.waits.get(message) : undefined;
    if (wait === undefined) return false;
    const elapsed = this.now - (this.answeredAt.get(address) ?? this.startsAt);
    if (elapsed >= wait.ready) this.next = ready;
    const early = elapsed < Math.max(wait.busy, wait.ready * (1 - PACE_TOLERANCE));
    return this.next === ready && elapsed < wait.ready && early;
  }

  private get now(): number {
    return this.site.chip.scheduler.now;
  }

  private endMessage(): void {
    const { current, position } = this;
    this.current = undefined;
    if (!current || position >= current.bytes.length) return;
    const actual = `the guest ends ${describeStart(current.read, current.address)} after ${plural(position - 1, 'byte')}`;
    this.departures.note(actual, plural(current.bytes.length - 1, 'byte'), current.time);
  }
}

/** Makes the captured controller's transfers at their times, and compares the replies. */
class ReplayedController implements Device {
  private readonly departures: Departures;
  private played = 0;

  constructor(
    probe: Probe,
    private readonly controller: OutsideController,
    messages: Iterable<RecordedMessage>,
    startsAt: number,
  ) {
    this.departures = new Departures(probe);
    controller.run(this.program(messages, startsAt));
  }

  inspect(): Inspection {
    return { messagesPlayed: this.played, departure: this.departures.first };
  }

  private *program(messages: Iterable<RecordedMessage>, startsAt: number): Program {
    let ownsBus = false;
    for (const message of messages) {
      yield { until: startsAt + message.time };
      this.controller.period = message.period;
      ownsBus = yield* this.play(message);
      this.played++;
      if (!ownsBus || message.stopTime === undefined) continue;
      yield { step: 'stop' };
      ownsBus = false;
    }
    if (ownsBus) yield { step: 'stop' };
  }

  /** Gives false if the bus was lost. */
  private *play({ bytes, read, address }: RecordedMessage): Program<boolean> {
    if ((yield { step: 'start' }) === LOST) return false;
    for (const [index, { value, ack, start }] of bytes.entries()) {
      const receives = read && index > 0;
      // A capture may end within a read, which must still end with a NACK.
      const reply = ack && index < bytes.length - 1 ? ACK : NACK;
      const result = yield receives ? { step: 'receive', value: reply } : { step: 'send', value };
      if (result === LOST) return false;
      if (receives && result !== value) {
        this.departures.note(
          `${hex(address)} sends ${hex(result)} as byte ${index}`,
          hex(value),
          start,
        );
      } else if (!receives && (result === ACK) !== ack) {
        const actual = `${hex(address)} ${ack ? 'NACKs' : 'ACKs'} ${index ? `byte ${index}` : 'its address'}`;
        this.departures.note(actual, ack ? 'an ACK' : 'a NACK', start);
        if (ack) break;
      }
    }
    return true;
  }
}

export const I2C_REPLAY = equipment({
  type: 'replay',
  summary: 'Plays one side of an I2C capture, and reports where the guest departs from it.',
  buses: I2C_BUSES,
  options: (f) => ({
    ...replayFields(f, I2C_ROLES),
    role: f.withDefault(f.oneOf('target', 'controller'), 'target', 'The side to play.'),
    address: f.optional(f.integer(0, 0x7f), 'Play only the transfers with this address.'),
    ...i2cWiringFields(f),
  }),
  async attach(context, site) {
    const { options } = context;
    const { address, start } = options;
    const recording = await openReplay(context, I2C_ROLES);
    function* messages(): Generator<RecordedMessage> {
      for (const message of decodeI2c(recording)) {
        if ((address ?? message.address) === message.address) yield message;
      }
    }
    if (messages().next().done) {
      context.reject(
        'capture',
        `it holds no I2C transfer${address === undefined ? '' : ' with that address'}`,
      );
    }
    if (options.role === 'controller') {
      return new ReplayedController(site.probe, addController(site), messages(), start);
    }
    const kept: RecordedMessage[] = [];
    let bytes = 0;
    for (const message of messages()) {
      kept.push(message);
      bytes += message.bytes.length;
      if (bytes > REPLAYED_BYTES_LIMIT) {
        context.reject(
          'capture',
          `it holds more than the limit of ${REPLAYED_BYTES_LIMIT} bytes to replay`,
        );
      }
    }
    return plugIntoI2c(context, site, new ReplayedTarget(site, kept, start));
  },
});
