import type { Level } from '../../bus/waves.js';
import { hex } from '../../bus/format.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { formatTime, MS } from '../../scheduler/time.js';
import { ACK, type I2cBus } from './bus.js';
import { Conversation, RELEASED } from './conversation.js';
import { I2C_BUS_KEPT, I2C_BUS_WEDGED, I2C_STRETCH_IGNORED } from './diagnostics.js';
import { Monitor, type Tap } from './monitor.js';

const ACK_CLOCK = 9;
/** Software that has clocked no byte for this long is taken to have left the transfer. */
const LONGEST_PAUSE = 100 * MS;

export interface HandPort {
  readonly scheduler: Scheduler;
  readonly bus: I2cBus;
  readonly tap: Tap;
  /** The targets pull a line low, or let go of it. */
  pull(line: 'scl' | 'sda', low: boolean): void;
}

/** The targets' side of a transfer that is made edge by edge, as by software on two GPIOs. */
export class HandTransfer {
  /** True from a START to a STOP. */
  open = false;

  private readonly monitor: Monitor;
  private readonly conversation: Conversation;
  private readonly stretchEnd: Timer;
  /** False until a whole address has come: a START and a STOP alone are no transfer. */
  private begun = false;
  private startedAt = 0;
  private byteStart = 0;
  private firstRise = 0;
  private clocks = 0;
  private sampled = 0;
  private acknowledged = false;
  private wasAddress = false;
  /** The byte that the target is sending, if it is. */
  private sending: number | undefined = undefined;
  private holdsSda = false;
  /** Whether a STOP has been tried, and has failed. */
  private wedged = false;
  private holdsSclSince: number | undefined = undefined;
  /** Whether the chip has let go of SCL during the present hold. */
  private sclWasReleased = false;

  constructor(private readonly port: HandPort) {
    const { scheduler, bus, tap } = port;
    this.monitor = new Monitor(tap, bus.monitor);
    this.conversation = new Conversation(scheduler, bus.targets, bus.faults, this.monitor);
    this.stretchEnd = scheduler.timer('i2c stretch', () => this.releaseScl());
  }

  start(): void {
    const { now } = this.port.scheduler;
    if (this.begun) this.monitor.condition('RESTART', now);
    else this.startedAt = now;
    this.conversation.start(this.begun);
    this.open = true;
    this.wedged = false;
    this.clocks = 0;
    this.sending = undefined;
  }

  stop(): void {
    const { now } = this.port.scheduler;
    if (this.begun) {
      this.monitor.condition('STOP', now);
      this.conversation.stop();
      this.monitor.end(now);
    }
    this.open = this.begun = false;
  }

  /** Ends it with no STOP. With `keepsSda`, the bus takes over a target that is holding SDA. */
  abandon(keepsSda: boolean): void {
    const { bus, scheduler } = this.port;
    const wedged = keepsSda && this.holdsSda;
    if (wedged) {
      const bit = this.sending === undefined ? 0 : Math.min(8 - this.clocks, 7);
      bus.held.wedge = { target: this.conversation.target, byte: this.sending ?? 0, bit };
    }
    if (this.begun) this.monitor.end(scheduler.now, wedged ? 'sda-stuck' : 'abandoned');
    this.open = this.begun = false;
    this.pullSda(false);
    this.releaseScl();
  }

  /** A run that was cut short may have ended inside a transfer that was going well. */
  finish(cutShort: boolean): void {
    const { now } = this.port.scheduler;
    if (!this.begun) return;
    this.monitor.count(now, 0);
    const waiting = this.holdsSclSince !== undefined || now - this.byteStart < LONGEST_PAUSE;
    if ((cutShort && waiting) || this.wedged) return;
    const message = `the transfer that began at ${formatTime(this.startedAt)} was never ended; raise SDA while SCL is high, to make a STOP`;
    this.monitor.blamed.report(I2C_BUS_KEPT, message);
  }

  rise(sda: Level): void {
    const { now } = this.port.scheduler;
    if (++this.clocks === ACK_CLOCK) this.acknowledged = sda === 0;
    else this.sampled = ((this.sampled << 1) | sda) & 0xff;
    if (this.clocks === 1) this.firstRise = now;
    if (this.clocks === 8) this.conversation.period = (now - this.firstRise) / 7;
  }

  fall(): void {
    const { clocks, sending } = this;
    if (clocks === 0) this.byteStart = this.port.scheduler.now;
    else if (clocks === ACK_CLOCK) this.endByte();
    else if (sending !== undefined) this.pullSda(clocks < 8 && ((sending << clocks) & 0x80) === 0);
    else if (clocks === 8) this.deliver();
  }

  /** The chip has begun or ceased to pull a line low, which a target's hold may hide. */
  chipPulled(line: 'scl' | 'sda', low: boolean, scl: Level): void {
    const { sending, targetName, monitor } = this;
    if (line === 'scl' && low && this.holdsSclSince !== undefined && this.sclWasReleased) {
      const message = `SCL was driven low again while ${targetName} was still holding it, so a clock is lost; after releasing SCL, wait until it reads high`;
      monitor.blamed.report(I2C_STRETCH_IGNORED, message);
    } else if (line === 'sda' && scl === 1 && this.holdsSda && sending !== undefined) {
      const message = `the read was cut off after an ACK, so ${targetName} is sending ${hex(sending)} and holds SDA low; pulse SCL to recover the bus`;
      monitor.blamed.report(I2C_BUS_WEDGED, message);
      this.wedged = true;
    }
    if (line === 'scl') this.sclWasReleased = !low && this.holdsSclSince !== undefined;
  }

  private get targetName(): string {
    return this.conversation.target?.name ?? 'a target';
  }

  private deliver(): void {
    const { conversation, monitor } = this;
    if (!this.begun) {
      this.begun = true;
      monitor.begin(this.startedAt, this.port.tap);
      monitor.condition('START', this.startedAt);
    }
    this.wasAddress = conversation.expecting !== 'data';
    const accepted = conversation.deliver(this.sampled);
    if (!this.awaitAnswer((answer) => this.pullSda(answer === ACK))) this.pullSda(accepted);
  }

  private endByte(): void {
    const { conversation, monitor, byteStart, sampled, acknowledged } = this;
    const { bus, scheduler } = this.port;
    const read = this.sending !== undefined;
    if (!read && this.wasAddress) {
      monitor.address(byteStart, sampled, acknowledged, conversation.address, conversation.reading);
    } else {
      monitor.data(byteStart, scheduler.now, sampled, acknowledged, read);
    }
    if (read && !acknowledged) conversation.targetSends = false;
    conversation.frame++;
    this.clocks = 0;
    this.byteStart = scheduler.now;
    if (conversation.reading && conversation.expecting === 'data') this.fetch();
    else this.pullSda(false);
    const stretch = bus.takeStretch();
    if (stretch === 0) return;
    this.holdScl();
    this.stretchEnd.after(stretch);
  }

  private fetch(): void {
    const { conversation } = this;
    const send = (byte: number): void => {
      this.sending = byte;
      this.pullSda(byte < 0x80);
    };
    send(conversation.targetSends ? conversation.fetch() : RELEASED);
    this.awaitAnswer(send);
  }

  /** Holds SCL if the target is a chip, whose software has yet to answer. Says whether it is. */
  private awaitAnswer(take: (answer: number) => void): boolean {
    const { bus } = this.port;
    if (!bus.takeDeferral()) return false;
    this.holdScl();
    bus.awaitsAnswer = (answer) => {
      take(answer);
      this.releaseScl();
    };
    return true;
  }

  private pullSda(low: boolean): void {
    this.holdsSda = low;
    this.port.pull('sda', low);
  }

  private holdScl(): void {
    this.holdsSclSince = this.port.scheduler.now;
    this.port.pull('scl', true);
  }

  private releaseScl(): void {
    const { bus, scheduler } = this.port;
    if (this.holdsSclSince === undefined) return;
    if (this.sclWasReleased)
      this.monitor.stretched(this.targetName, scheduler.now - this.holdsSclSince);
    this.holdsSclSince = bus.awaitsAnswer = undefined;
    this.sclWasReleased = false;
    this.stretchEnd.cancel();
    this.port.pull('scl', false);
  }
}
