import { BitClock, type Format, idlesHigh, lowBits } from './format.js';
import type { Tap } from './tap.js';
import type { Target } from './target.js';

/**
 * The frame on the wire. It goes in stretches, over each of which no listener starts a new word,
 * so that both data wires are known ahead. Nearly always one stretch is the whole frame.
 */
export class Frame {
  active = false;
  format: Format = { protocol: 'Motorola', mode: 0, bits: 8 };
  /** The whole word on PICO, and what has come in on POCI so far. */
  pico = 0;
  poci = 0;
  /** The level that PICO has rested at or last carried. */
  picoLevel = 0;
  pociFlips = 0;

  private clock = new BitClock();
  private firstTick = 0;
  private bitsDone = 0;
  private stretch = 0;
  private stretchPoci = 0;
  private ticksDrawn = 0;

  get start(): number {
    return this.clock.at(this.firstTick);
  }

  /** When the present stretch ends. */
  get due(): number {
    return this.clock.at(this.firstTick + 2 * (this.bitsDone + this.stretch));
  }

  get complete(): boolean {
    return this.bitsDone === this.format.bits;
  }

  begin(format: Format, word: number, clock: BitClock, tick: number): void {
    this.active = true;
    this.format = format;
    this.pico = word;
    this.clock = clock;
    this.firstTick = tick;
    this.poci = this.pociFlips = this.bitsDone = this.stretch = this.ticksDrawn = 0;
  }

  /** Works out the next stretch. With `looped`, POCI is tied to PICO. */
  plan(listeners: readonly Target[], looped: boolean): void {
    const { format } = this;
    const left = format.bits - this.bitsDone;
    let count = (this.stretch = left);
    if (left === 0) return;
    const time = this.clock.at(this.firstTick + 2 * this.bitsDone);
    for (let i = 0; i < listeners.length; i++) {
      listeners[i].prepare(listeners[i].leads?.format(format) ?? format, time, this.clock.hz);
      count = Math.min(count, listeners[i].bitsLeft);
    }
    let poci = looped ? this.pico >>> (left - count) : -1;
    for (let i = 0; i < listeners.length; i++) {
      const bits = listeners[i].output(count);
      poci &= listeners[i].leads?.poci(bits, count) ?? bits;
    }
    this.stretch = count;
    this.stretchPoci = (poci ^ (this.pociFlips >>> (left - count))) & lowBits(count);
  }

  /** Shifts the bits of the stretch that have been sampled by `time`; all of them at `due`. */
  shift(listeners: readonly Target[], time: number): void {
    const sampled = ((this.clock.tickAt(time) - this.firstTick + 1) >> 1) - this.bitsDone;
    const count = Math.min(sampled, this.stretch);
    if (count <= 0) return;
    const before = this.picoLevel;
    this.bitsDone += count;
    this.stretch -= count;
    const bits = (this.pico >>> (this.format.bits - this.bitsDone)) & lowBits(count);
    this.picoLevel = bits & 1;
    this.poci = (this.poci << count) | (this.stretchPoci >>> this.stretch);
    this.stretchPoci &= lowBits(this.stretch);
    for (let i = 0; i < listeners.length; i++) {
      listeners[i].shift(count, listeners[i].leads?.pico(bits, count) ?? bits, before, time);
    }
  }

  /** Draws the present stretch up to `time`. POCI is drawn as the controller samples it. */
  draw(taps: readonly Tap[], time: number): void {
    const { format, clock, firstTick } = this;
    const end = this.bitsDone + this.stretch;
    for (; this.ticksDrawn < 2 * end; this.ticksDrawn++) {
      const at = clock.at(firstTick + this.ticksDrawn);
      if (at > time) return;
      const bit = this.ticksDrawn >> 1;
      const pico = (this.pico >>> (format.bits - 1 - bit)) & 1;
      const poci = (this.stretchPoci >>> (end - 1 - bit)) & 1;
      for (const tap of taps) tap.drawHalfBit(at, format, (this.ticksDrawn & 1) === 1, pico, poci);
    }
    if (end < format.bits || this.due > time) return;
    for (const tap of taps) tap.sclk.draw(this.due, idlesHigh(format.mode));
  }
}
