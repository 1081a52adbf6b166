import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { SpiDecoder } from './decoder.js';
import { BitClock, type Format } from './format.js';
import type { Clocker, SpiWire } from './wire.js';

/** Plays the controller's side of a capture on a wire, at the captured times. */
export class SpiPlayer implements Clocker {
  readonly tap = undefined;

  private readonly timer: Timer;
  private readonly clock = new BitClock();
  private readonly format: Format;
  private origin = 0;
  private next: ReturnType<SpiDecoder['next']> = undefined;
  private claimed = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly wire: SpiWire,
    private readonly decoder: SpiDecoder,
  ) {
    this.format = { protocol: 'Motorola', mode: decoder.capture.mode, bits: decoder.wordBits };
    this.timer = scheduler.timer('spi replay', () => this.step());
  }

  /** The capture's time 0 is at `origin`. */
  play(origin: number): void {
    this.origin = origin;
    this.wire.rest(this.format);
    this.fetch();
  }

  settle(): void {}

  replan(): void {
    this.timer.at(this.wire.frame.due);
  }

  private fetch(): void {
    const { decoder } = this;
    this.next = decoder.next();
    if (this.next === undefined) return;
    this.timer.at(this.origin + decoder.time - (this.next === 'word' ? this.halfBit : 0));
  }

  private get halfBit(): number {
    const { time, lastSample, bits } = this.decoder;
    return Math.max((lastSample - time) / Math.max(2 * (bits - 1), 1), 1);
  }

  private step(): void {
    const { wire } = this;
    if (this.claimed && wire.frame.active) {
      if (!wire.advance()) return this.replan();
    } else if (this.next === 'select') {
      this.claimed = wire.claim(this, this.format, true);
    } else if (this.claimed && this.next === 'word') {
      return this.beginWord();
    } else if (this.claimed) {
      this.claimed = false;
      wire.release();
    }
    this.fetch();
  }

  /** The bits are spread evenly between the word's first and last captured samples. */
  private beginWord(): void {
    const { decoder, clock } = this;
    const { bits, pico, lastSample } = decoder;
    const { now } = this.scheduler;
    const format = bits === this.format.bits ? this.format : { ...this.format, bits };
    clock.restart(now, Math.max((this.origin + lastSample - now) / (2 * bits - 1), 1));
    this.wire.beginFrame(format, pico, clock, 0);
    this.replan();
  }
}
