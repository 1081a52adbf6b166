import type { TransferStatus } from '../../bus/events.js';
import type { Fault } from '../../bus/faults.js';
import { hex } from '../../bus/format.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { formatTime } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { Conversation, RELEASED } from './conversation.js';
import { I2C_BUS_WEDGED } from './diagnostics.js';
import { BusFaults } from './faults.js';
import { HeldLines } from './held-lines.js';
import { LOW_SHARE, Monitor, type Tap } from './monitor.js';
import { OpenStart } from './open-start.js';
import { Targets } from './targets.js';

/** `release` lets go of both lines with no STOP, as a controller does when it is disabled. */
export type Step = 'start' | 'send' | 'receive' | 'stop' | 'release';

export const ACK = 0;
export const NACK = 1;
/** The result of `release`, and of any step when another controller or a stuck line has won SDA. */
export const LOST = -1;

/** A controller as the bus sees it: it asks for one step at a time. */
export interface Initiator {
  /** Of SCL, in ns. */
  period: number;
  step: Step | undefined;
  /** The byte to send, or ACK or NACK for the byte to receive. */
  value: number;
  readonly tap: Tap | undefined;
  /** Gets ACK or NACK after `send`, the byte after `receive`, or LOST. */
  done(result: number): void;
}

/** `ready` waits for the controller or a held clock, `fetch` and `decide` for a target's software. */
type Phase = 'ready' | 'fetch' | 'decide' | 'ack' | Step;

const NO_BYTE = -1;
/** Between a STOP and the next START, in ns. */
const LEAST_FREE_TIME = 500;

/**
 * SCL and SDA. Each step is drawn as it begins and ends with one timer event; a byte that is sent
 * takes two, as the target answers after eight bits.
 */
export class I2cBus {
  readonly targets = new Targets();
  readonly openStart = new OpenStart();
  readonly monitor: Monitor;
  readonly held: HeldLines;
  readonly conversation: Conversation;
  /** Called when SDA or SCL may have changed outside a transfer. */
  readonly idleWatchers: (() => void)[] = [];
  /** Called as a controller begins its START, when another may still join and compete. */
  readonly startWatchers: (() => void)[] = [];

  readonly faults: BusFaults;
  /** Takes the next `answer`, for a transfer that is driven by hand. */
  awaitsAnswer: ((value: number) => void) | undefined = undefined;

  private readonly timer: Timer;
  /** Several only while they have all sent the same bits. The first sets the pace. */
  private owners: Initiator[] = [];
  private losers: Initiator[] = [];
  private waiting: Initiator[] = [];
  private phase: Phase = 'ready';
  /** True once the first START is complete. */
  private started = false;
  private period = 0;
  private stepStart = 0;
  /** When SCL last fell or will fall. Kept as a fraction, so that rounding never adds up. */
  private drawnUntil = 0;
  private freeAt = LEAST_FREE_TIME;
  private byte = 0;
  private ack = false;
  private wasAddress = false;
  private nextByte = NO_BYTE;
  private stretchAsked = 0;
  private deferred = false;
  private drivenScl = true;
  private drivenSda = true;

  constructor(
    private readonly scheduler: Scheduler,
    tap: Tap,
  ) {
    this.monitor = new Monitor(tap);
    this.held = new HeldLines(scheduler, () => {
      if (!this.started && this.phase === 'ready') this.becomeFree();
      this.proceed();
    });
    this.faults = new BusFaults(scheduler, this.held, this.targets);
    this.conversation = new Conversation(scheduler, this.targets, this.faults, this.monitor);
    this.timer = scheduler.timer('i2c bus', () => this.endPhase());
  }

  /** Whether a controller would have to wait, or could not start at all. */
  get busy(): boolean {
    return this.started || this.held.sclLow || this.held.sdaLow;
  }

  /** Who keeps the current step from starting by holding SCL, and since when. */
  get stall(): { holder: string; since: number } | undefined {
    const { held, phase } = this;
    if (phase === 'fetch' || phase === 'decide') {
      return { holder: this.targetName, since: this.drawnUntil };
    }
    return held.sclLow ? { holder: held.sclHolder, since: held.sclHeldSince } : undefined;
  }

  // For controllers.

  /** Only `start` may come from a controller that does not own the bus; it waits until it is free. */
  request(initiator: Initiator, step: Step, value = 0): void {
    initiator.step = step;
    initiator.value = value;
    if (step !== 'stop' && step !== 'release') initiator.tap?.checkPins();
    if (step === 'start' && !this.owns(initiator)) {
      const competes = this.phase === 'start' && !this.started;
      (competes ? this.owners : this.waiting).push(initiator);
    }
    this.proceed();
  }

  /** Gives up a START that still waits for the bus. Returns false if there is none. */
  withdraw(initiator: Initiator): boolean {
    const admitted = this.owns(initiator) && !this.started && this.phase === 'ready';
    if (!admitted && !this.waiting.includes(initiator)) return false;
    this.waiting = this.waiting.filter((other) => other !== initiator);
    this.owners = this.owners.filter((other) => other !== initiator);
    if (admitted && this.owners.length === 0) this.monitor.end(this.scheduler.now, 'abandoned');
    return true;
  }

  /** Turns a step that is waiting for SCL into `release`. */
  abandon(initiator: Initiator): void {
    if (this.phase === 'ready' || this.phase === 'fetch') initiator.step = 'release';
  }

  /** A controller lets go of both lines at once, as in a reset. A target keeps the bit it drives. */
  drop(initiator: Initiator): void {
    const { conversation, monitor, held, scheduler } = this;
    initiator.step = undefined;
    this.losers = this.losers.filter((other) => other !== initiator);
    if (this.withdraw(initiator) || !this.owns(initiator)) return;
    this.owners = this.owners.filter((other) => other !== initiator);
    if (this.owners.length > 0) return this.proceed();
    const driven = this.bitOfTarget();
    if (driven) held.wedge = { target: conversation.target, ...driven, cutOffAt: scheduler.now };
    this.timer.cancel();
    this.drawnUntil = scheduler.now;
    monitor.retract(scheduler.now);
    this.endTransfer(held.sdaLow ? 'sda-stuck' : 'abandoned', LOST);
  }

  /** The parts on a board have lost their supply, and let go of whatever they held. */
  losePartsOf(board: string): void {
    const { conversation } = this;
    const parts = this.targets.all.filter(({ probe }) => probe?.board === board);
    this.held.releaseFrom(parts);
    if (parts.some((part) => part === conversation.target)) conversation.target = undefined;
    if (this.owners.length === 0) this.settle();
    this.proceed();
  }

  /** Names the reset that has left a target holding SDA, once the software has failed to mend it. */
  reportWedgeByReset(): void {
    const { wedge, sdaLow } = this.held;
    if (wedge?.cutOffAt === undefined || !sdaLow) return;
    const message = `the reset at ${formatTime(wedge.cutOffAt)} cut a transfer off, and ${wedge.target?.name} still holds SDA low; pulse SCL at start-up to recover the bus`;
    this.monitor.blamed.report(I2C_BUS_WEDGED, message, 'reset');
  }

  /** The levels that software gives the pins while they are GPIOs, to recover the bus. */
  drive(scl: boolean, sda: boolean): void {
    const { held } = this;
    const stop = scl && this.drivenScl && sda && !this.drivenSda && !held.sdaLow;
    if (this.owners.length === 0 && !held.sclLow) {
      if (this.drivenScl && !scl) held.sclFell();
      if (stop) {
        held.conditionSeen();
        this.conversation.stop();
        this.becomeFree();
      }
    }
    this.drivenScl = scl;
    this.drivenSda = sda;
    this.proceed();
  }

  // For targets, from within their `start`, `write` and `read`.

  stretch(duration: number): void {
    if (duration > this.stretchAsked) this.stretchAsked = duration;
  }

  /** Gives and forgets the stretch that has been asked for. */
  takeStretch(): number {
    const asked = this.stretchAsked;
    this.stretchAsked = 0;
    return asked;
  }

  /** From `write` or `read`: holds SCL until `answer`, which replaces the return value. */
  defer(): void {
    this.deferred = true;
  }

  /** Gives and forgets whether `defer` has been called. */
  takeDeferral(): boolean {
    const { deferred } = this;
    this.deferred = false;
    return deferred;
  }

  /** The byte that a deferred `read` sends, or ACK or NACK for a deferred `write`. */
  answer(value: number): void {
    if (this.awaitsAnswer) return this.awaitsAnswer(value);
    if (this.phase !== 'decide' && this.phase !== 'fetch') return;
    this.noteStretch(this.scheduler.now - this.drawnUntil);
    if (this.phase === 'decide') return this.beginAck(value === ACK);
    this.nextByte = value;
    this.phase = 'ready';
    this.proceed();
  }

  /** At the end of the run, a transfer that is still open counts as use of the bus. */
  finish(): void {
    if (this.started) this.monitor.count(this.scheduler.now, 0);
  }

  inject(fault: Fault): void {
    const idle = this.owners.length === 0;
    this.faults.inject(fault, idle);
    if (idle) this.settle();
  }

  inspect(): Inspection {
    const { conversation, held, phase } = this;
    return {
      state: this.owners.length === 0 ? 'idle' : phase === 'ready' ? 'between bytes' : phase,
      target: conversation.target?.name,
      sclHeldBy: this.stall?.holder,
      sdaHeldBy: held.sdaLow ? (held.wedge?.target?.name ?? 'a fault') : undefined,
      controllersWaiting: this.waiting.length,
      faultsPending: this.faults.waiting.map(({ kind }) => kind),
    };
  }

  // Beginning a step.

  private owns(initiator: Initiator): boolean {
    return this.owners.includes(initiator);
  }

  private proceed(): void {
    if (this.phase !== 'ready' || (this.owners.length === 0 && !this.admit())) return;
    if (this.owners.length > 1 && this.owners.some(({ step }) => step === undefined)) return;
    if (this.owners[0].step === undefined) return;
    if (this.faults.waiting.length > 0) this.applyFaults();
    if (this.conversation.targetSends && this.nextByte === NO_BYTE && !this.fetch()) return;
    if (this.stretchAsked > 0) this.applyStretch();
    if (this.held.sclLow) return this.started ? undefined : this.settle();
    // A controller that finds SDA low takes it for another controller.
    const jammed = this.held.sdaLow;
    if (jammed && !this.started) {
      this.reportWedgeByReset();
      return this.endTransfer('sda-stuck', LOST);
    }
    if (this.owners.length > 1) this.arbitrate();
    const { value, period } = this.owners[0];
    const step = jammed ? 'release' : this.owners[0].step;
    this.period = this.faults.skew(period);
    this.phase = step as Step;
    this.stepStart = this.nextBitStart();
    if (step === 'send') this.beginByte(value, 8);
    else if (step === 'receive') this.beginReceive(value === ACK);
    else this.beginCondition();
  }

  /** SDA changes halfway through the low phase, so software has that long without slowing SCL. */
  private nextBitStart(): number {
    return Math.max(this.drawnUntil, this.scheduler.now - (this.period * LOW_SHARE) / 2);
  }

  private admit(): boolean {
    this.settle();
    if (this.waiting.length === 0 || this.held.sclLow) return false;
    this.owners = this.waiting;
    this.waiting = [];
    this.conversation.frame = 0;
    this.monitor.begin(this.scheduler.now, this.owners[0].tap);
    return true;
  }

  /** What the target has on SDA now, and will send as SCL goes on. Bit 8 is its ACK. */
  private bitOfTarget(): { byte: number; bit: number } | undefined {
    const { phase, conversation, nextByte } = this;
    if (phase === 'receive') {
      const sent = Math.floor((this.scheduler.now - this.stepStart) / this.period);
      return sent < 8 ? { byte: this.byte, bit: 7 - Math.max(sent, 0) } : undefined;
    }
    const sends = conversation.targetSends && phase !== 'fetch';
    const byte = nextByte !== NO_BYTE ? nextByte : sends ? conversation.fetch() : NO_BYTE;
    this.deferred = false;
    if (phase === 'ack' && this.ack)
      return byte === NO_BYTE ? { byte: 0, bit: 0 } : { byte, bit: 8 };
    return byte === NO_BYTE ? undefined : { byte, bit: 7 };
  }

  private fetch(): boolean {
    this.nextByte = this.conversation.fetch();
    if (!this.deferred) return true;
    this.deferred = false;
    this.phase = 'fetch';
    return false;
  }

  private applyStretch(): void {
    this.noteStretch(this.stretchAsked);
    this.held.holdScl(this.targetName, this.drawnUntil, this.takeStretch());
  }

  private noteStretch(duration: number): void {
    if (duration > this.period * LOW_SHARE) this.monitor.stretched(this.targetName, duration);
  }

  private get targetName(): string {
    return this.conversation.target?.name ?? 'a target';
  }

  private applyFaults(): void {
    const { faults, conversation, owners } = this;
    const [frame, device] = [conversation.frame, conversation.target?.name];
    faults.stickLines(frame, device);
    if (!this.started) return;
    faults.stretch(frame, device, this.drawnUntil);
    if (owners[0].step !== 'send' || !faults.take('arbitration-lost', frame, device)) return;
    const rival: Initiator = {
      period: owners[0].period,
      step: 'send',
      value: 0,
      tap: undefined,
      done: () => this.owns(rival) && this.request(rival, 'stop'),
    };
    this.owners = [rival, ...owners];
  }

  /** A zero beats a one, so the lowest byte wins and its sender never notices the others. */
  private arbitrate(): void {
    const { owners } = this;
    const winner = owners.reduce((best, other) =>
      other.step === best.step && other.value < best.value ? other : best,
    );
    const agrees = ({ step, value }: Initiator): boolean =>
      step === winner.step && value === winner.value;
    this.owners = owners.filter(agrees);
    this.losers = owners.filter((owner) => !agrees(owner));
    this.monitor.driver = this.owners[0].tap;
  }

  private beginReceive(ack: boolean): void {
    this.ack = ack;
    this.beginByte(this.nextByte === NO_BYTE ? RELEASED : this.nextByte, 9);
    this.nextByte = NO_BYTE;
  }

  private beginByte(value: number, bitCount: 8 | 9): void {
    const { frame, target } = this.conversation;
    const byte = (this.byte = this.faults.corrupt(value, frame, target?.name));
    this.clockOut(
      this.stepStart,
      bitCount === 8 ? byte : (byte << 1) | (this.ack ? 0 : 1),
      bitCount,
    );
  }

  private beginAck(ack: boolean): void {
    this.ack = ack;
    this.phase = 'ack';
    this.clockOut(this.nextBitStart(), ack ? 0 : 1, 1);
  }

  private clockOut(start: number, bits: number, count: number): void {
    if (this.monitor.drawing) this.monitor.bits(start, this.period, bits, count);
    this.endPhaseAt(start + count * this.period);
  }

  private beginCondition(): void {
    const { monitor, period, phase, stepStart } = this;
    const low = period * LOW_SHARE;
    if (!this.started) {
      const fall = (this.stepStart = Math.max(this.scheduler.now, this.freeAt));
      this.held.conditionSeen();
      monitor.sda(fall, false);
      monitor.scl(fall + period - low, false);
      this.endPhaseAt(fall + period - low);
      for (const watcher of this.startWatchers) watcher();
      return;
    }
    const blocked = this.held.sdaLow || (this.nextByte !== NO_BYTE && this.nextByte < 0x80);
    monitor.sda(stepStart + low / 2, phase !== 'stop' && !blocked);
    monitor.scl(stepStart + low, true);
    if (blocked || phase === 'release') return this.endPhaseAt(stepStart + period);
    if (phase === 'stop') {
      monitor.sda(stepStart + period, true);
      return this.endPhaseAt(stepStart + period);
    }
    monitor.sda(stepStart + 2 * low, false);
    monitor.scl(stepStart + low + period, false);
    this.endPhaseAt(stepStart + low + period);
  }

  private endPhaseAt(time: number): void {
    this.drawnUntil = time;
    this.timer.at(time);
  }

  // Ending a step.

  private endPhase(): void {
    const { phase, conversation, monitor, byte, ack, stepStart } = this;
    if (phase === 'send') {
      this.wasAddress = conversation.expecting !== 'data';
      conversation.period = this.period;
      const accepted = conversation.deliver(byte);
      if (this.deferred) this.phase = 'decide';
      else this.beginAck(accepted);
      this.deferred = false;
    } else if (phase === 'ack' || phase === 'receive') {
      const read = phase === 'receive';
      if (!read && this.wasAddress) {
        monitor.address(stepStart, byte, ack, conversation.address, conversation.reading);
      } else {
        monitor.data(stepStart, this.scheduler.now, byte, ack, read);
      }
      if (read && !ack) conversation.targetSends = false;
      conversation.frame++;
      this.complete(this.owners, read ? byte : ack ? ACK : NACK);
    } else {
      this.endCondition();
    }
  }

  private endCondition(): void {
    const { phase, conversation, monitor, nextByte, started } = this;
    this.nextByte = NO_BYTE;
    if (phase === 'release' && this.held.sdaLow) return this.endTransfer('sda-stuck', LOST);
    if (nextByte !== NO_BYTE && (nextByte < 0x80 || phase === 'release')) {
      this.held.wedge = { target: conversation.target, byte: nextByte, bit: 7 };
      if (nextByte < 0x80) return this.endWedged(nextByte);
    }
    if (phase === 'release') return this.endTransfer('abandoned', LOST);
    monitor.condition(phase === 'stop' ? 'STOP' : started ? 'RESTART' : 'START', this.stepStart);
    if (phase === 'stop') {
      conversation.stop();
      this.openStart.at = undefined;
      return this.endTransfer(undefined, ACK);
    }
    this.openStart.at = this.stepStart;
    conversation.start(started);
    this.started = true;
    this.complete(this.owners, ACK);
  }

  private endWedged(byte: number): void {
    const message = `the read was cut off after an ACK, so ${this.targetName} is sending ${hex(byte)} and holds SDA low; pulse SCL to recover the bus`;
    this.monitor.blamed.report(I2C_BUS_WEDGED, message);
    this.endTransfer('sda-stuck', this.phase === 'stop' ? ACK : LOST);
  }

  private endTransfer(status: TransferStatus | undefined, result: number): void {
    const { owners } = this;
    const { now } = this.scheduler;
    this.owners = [];
    this.started = this.conversation.targetSends = false;
    this.nextByte = NO_BYTE;
    this.stretchAsked = 0;
    this.faults.transferEnded();
    this.monitor.end(now, status);
    this.becomeFree();
    this.complete(owners, result);
  }

  /** Tells the controllers, all of them before any next step begins. */
  private complete(owners: readonly Initiator[], result: number): void {
    const { losers } = this;
    this.phase = 'ready';
    for (let i = 0; i < owners.length; i++) owners[i].step = undefined;
    if (losers.length > 0) {
      this.losers = [];
      this.monitor.lostBy(losers.map(({ tap }) => tap));
      for (const loser of losers) loser.done(LOST);
    }
    for (let i = 0; i < owners.length; i++) owners[i].done(result);
    if (this.waiting.length > 0) this.proceed();
  }

  private becomeFree(): void {
    this.freeAt = this.scheduler.now + Math.max(this.period * LOW_SHARE, LEAST_FREE_TIME);
    this.settle();
  }

  /** Draws the lines as they are while no controller drives them. */
  private settle(): void {
    const { held, monitor, scheduler } = this;
    const [scl, sda] = [this.drivenScl && !held.sclLow, this.drivenSda && !held.sdaLow];
    if (!this.started) this.openStart.follow(scheduler.now, scl, sda);
    if (monitor.drawing) {
      monitor.scl(Math.max(scheduler.now, 1), scl);
      monitor.sda(Math.max(scheduler.now, 1), sda);
    }
    for (const watcher of this.idleWatchers) watcher();
  }
}
