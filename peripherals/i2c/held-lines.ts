import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Attachment } from './targets.js';

/** A target that was cut off within a byte, and drives its bit until SCL falls again. */
interface Wedge {
  target: Attachment | undefined;
  byte: number;
  bit: number;
  /** When a reset left it so. */
  cutOffAt?: number;
}

/** What keeps SCL or SDA low beside the controller. It outlives any transfer or driver. */
export class HeldLines {
  /** SCL cannot rise before this. */
  sclFreeAt = 0;
  sclHeldSince = 0;
  sclHolder = '';
  wedge: Wedge | undefined = undefined;

  /** The lines that are low at the pins, through something that is no part of the bus. */
  readonly atPins = { scl: new Set<object>(), sda: new Set<object>() };

  private sdaFreeAt = 0;
  private readonly timer: Timer;

  /** `onRelease` runs when a timed hold runs out. */
  constructor(
    private readonly scheduler: Scheduler,
    onRelease: () => void,
  ) {
    this.timer = scheduler.timer('i2c line released', () => {
      this.watch();
      onRelease();
    });
  }

  get sclLow(): boolean {
    return this.holdsScl || this.atPins.scl.size > 0;
  }

  get sdaLow(): boolean {
    return this.holdsSda || this.atPins.sda.size > 0;
  }

  /** Whether a target or a fault holds it. */
  get holdsScl(): boolean {
    return this.scheduler.now < this.sclFreeAt;
  }

  get holdsSda(): boolean {
    const { wedge } = this;
    if (this.scheduler.now < this.sdaFreeAt) return true;
    if (wedge === undefined || wedge.target?.reachable() === false) return false;
    return ((wedge.byte >> wedge.bit) & 1) === 0;
  }

  holdScl(holder: string, since: number, duration: number): void {
    if (since + duration <= this.sclFreeAt) return;
    this.sclHolder = holder;
    this.sclHeldSince = since;
    this.sclFreeAt = Math.ceil(since + duration);
    this.watch();
  }

  /** With no duration it lasts until SCL is pulsed, as for a target that is sending zeros. */
  holdSda(duration: number | undefined): void {
    if (duration === undefined) this.wedge = { target: undefined, byte: 0, bit: 7 };
    else this.sdaFreeAt = Math.max(this.sdaFreeAt, this.scheduler.now + duration);
    this.watch();
  }

  /** After its last bit the target lets go, sees no ACK, and falls silent. */
  sclFell(): void {
    const { wedge } = this;
    if (wedge === undefined || wedge.target?.reachable() === false) return;
    if (--wedge.bit < 0) this.wedge = undefined;
  }

  /** A START or a STOP resets a target that can see it. */
  conditionSeen(): void {
    if (this.wedge?.target?.reachable() !== false) this.wedge = undefined;
  }

  releaseFrom(targets: readonly Attachment[]): void {
    if (targets.some((target) => target === this.wedge?.target)) this.wedge = undefined;
    if (targets.some(({ name }) => name === this.sclHolder)) this.sclFreeAt = 0;
    this.watch();
  }

  private watch(): void {
    const pending = (time: number): number => (time > this.scheduler.now ? time : Infinity);
    this.timer.at(Math.min(pending(this.sclFreeAt), pending(this.sdaFreeAt)));
  }
}
