import { PC, SLOT } from '../state.js';

const STALE = 1 << 8;
const SPENT_SHIFT = 9;

/** The places at which compiled code can stop for an instruction to be stepped, numbered from 1. */
export class Exits {
  /** For each: the address, and then the IT state with the cycles that the code has not counted. */
  private facts = new Int32Array(1024);
  private count = 1;

  add(address: number, it: number, spent: number): number {
    if (2 * this.count === this.facts.length) {
      const facts = new Int32Array(2 * this.facts.length);
      facts.set(this.facts);
      this.facts = facts;
    }
    this.facts[2 * this.count] = address;
    this.facts[2 * this.count + 1] = it | (spent << SPENT_SHIFT);
    return this.count++;
  }

  /** For code in RAM that finds itself rewritten. */
  addStale(address: number): number {
    return this.add(address, STALE, 0);
  }

  isStale(exit: number): boolean {
    return (this.facts[2 * exit + 1] & STALE) !== 0;
  }

  /** Puts the core at the exit. */
  take(exit: number, r: Int32Array): void {
    const packed = this.facts[2 * exit + 1];
    r[PC] = this.facts[2 * exit];
    r[SLOT.it] = packed & 0xff;
    r[SLOT.elapsed] += packed >> SPENT_SHIFT;
  }

  clear(): void {
    this.count = 1;
  }
}
