import { hex } from '../../bus/format.js';
import { SECOND } from '../../scheduler/time.js';
import type { SpiMode } from './public.js';

export type Protocol = 'Motorola' | 'TI' | 'Microwire';

/** How frames look on the wire. */
export interface Format {
  readonly protocol: Protocol;
  readonly mode: SpiMode;
  /** Clock periods in a frame. */
  readonly bits: number;
}

/** A Microwire frame is a command of this many bits, one clock to turn round, and the answer. */
export const MICROWIRE_COMMAND_BITS = 8;

export const idlesHigh = (mode: SpiMode): boolean => mode >= 2;
export const samplesOnSecondEdge = (mode: SpiMode): boolean => (mode & 1) === 1;
export const samplesOnRise = (mode: SpiMode): boolean => mode === 0 || mode === 3;

export const lowBits = (count: number): number => (1 << count) - 1;

export function reverseBits(word: number, count: number): number {
  let reversed = 0;
  for (let i = 0; i < count; i++) reversed = (reversed << 1) | ((word >>> i) & 1);
  return reversed;
}

/** `9F`, with as many digits as `bits` need. */
export function showWord(word: number, bits = 8): string {
  return hex(word, Math.ceil(bits / 4)).slice(2);
}

/** Counts half periods of SCLK from an origin, so that rounding never accumulates. */
export class BitClock {
  private origin = 0;
  private nominal = 1;
  private halfBit = 1;

  /** Tick 0 is at `origin`, and ticks are `halfBit` ns apart. */
  restart(origin: number, halfBit: number): void {
    this.origin = origin;
    this.nominal = this.halfBit = halfBit;
  }

  /** From `tick` on, periods are `factor` times what they should be. */
  skew(tick: number, factor: number): void {
    const halfBit = this.nominal * factor;
    this.origin += tick * (this.halfBit - halfBit);
    this.halfBit = halfBit;
  }

  get hz(): number {
    return SECOND / (2 * this.halfBit);
  }

  at(tick: number): number {
    return Math.round(this.origin + tick * this.halfBit);
  }

  /** The last tick at or before `time`. */
  tickAt(time: number): number {
    let tick = Math.floor((time - this.origin) / this.halfBit);
    while (this.at(tick + 1) <= time) tick++;
    while (this.at(tick) > time) tick--;
    return tick;
  }
}
