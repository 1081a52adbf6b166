import { Clock } from '../../scheduler/clock.js';
import { SECOND } from '../../scheduler/time.js';

/** The name of the timer that drives a core. It lets all else due at its instant go first. */
export const CORE_TIMER = 'cpu';

const EXACT_PRODUCTS = 2 ** 52;

/** The core's clock. It is asked at every access to a register, so it takes a short cut. */
export class CoreClock extends Clock {
  /** An even number of cycles that makes a whole number of nanoseconds. */
  private readonly cycles: number;
  private readonly nanoseconds: number;
  /** Up to here, the products below are exact. */
  private readonly shortCutLimit: number;

  constructor(origin: number, hz = 96e6) {
    super(hz, origin);
    const common = greatestCommonDivisor(hz, SECOND);
    this.cycles = (2 * hz) / common;
    this.nanoseconds = (2 * SECOND) / common;
    this.shortCutLimit = EXACT_PRODUCTS / Math.max(this.cycles, this.nanoseconds);
  }

  override edge(n: number): number {
    if (n > this.shortCutLimit) return super.edge(n);
    const { cycles, nanoseconds } = this;
    return this.origin + Math.floor((n * nanoseconds + cycles / 2) / cycles);
  }

  override cyclesAt(time: number): number {
    if (time > this.shortCutLimit) return super.cyclesAt(time);
    const { cycles, nanoseconds } = this;
    return Math.floor(((time - this.origin) * cycles + cycles / 2 - 1) / nanoseconds);
  }
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
