import type { AccessSize } from '../../../bus/memory.js';
import type { Forecast } from '../../../bus/register-file.js';
import { CpuFault } from '../faults.js';
import type { MemoryPort } from '../memory-port.js';
import type { Pace } from '../pace.js';
import { SLOT } from '../state.js';
import type { Program, Step } from '../translate/program.js';
import { type Known, Range } from './range.js';
import { Outcome, type Place, Rehearsal, type Stage } from './rehearsal.js';

/** Fewer cycles than this are quicker to run than to rehearse. */
const WORTHWHILE = 64;
const ATTEMPTS = 6;
const PATIENCE_LIMIT = 256;

/**
 * Skips the turns of a loop that reads registers, as far as it can be proved that each would take
 * the same path and change nothing but counters. The last turn is always really run, and so leaves
 * everything else as the whole loop would have.
 */
export class Polling implements Stage {
  /** How many cycles have been skipped. */
  skipped = 0;

  /** The cycles in question, from the current instruction on. */
  private span = 0;
  /** A loop is likely to end with what the last skip led up to, so none is tried before this cycle. */
  private notBefore = 0;
  /** The chances to let pass after a failure, and how many the next failure will cost. */
  private waiting = 0;
  private patience = 1;

  constructor(
    readonly r: Int32Array,
    private readonly program: Program,
    private readonly memory: MemoryPort,
    private readonly pace: Pace,
  ) {}

  /** Call this when the core is about to repeat a read of a register, outside an IT block. */
  trySkip(): void {
    const { r, pace } = this;
    const cycle = pace.cycle + r[SLOT.elapsed];
    const room = r[SLOT.limit] - r[SLOT.elapsed];
    if (room < WORTHWHILE || (cycle <= this.notBefore && this.notBefore - cycle <= WORTHWHILE))
      return;
    if (this.waiting-- > 0) return;
    if (this.skipWithin(cycle, room)) {
      this.patience = 1;
      this.waiting = 0;
    } else {
      this.waiting = this.patience;
      this.patience = Math.min(2 * this.patience, PATIENCE_LIMIT);
    }
  }

  stepAt(address: number, it: number): Step | undefined {
    const step = this.program.at(address, it);
    if (step === undefined || step.hook !== undefined) return undefined;
    this.memory.checkFetch(address, step.instruction.size);
    return step;
  }

  peek(address: number, size: AccessSize, write: boolean): number | undefined {
    return this.memory.peek(address, size, write);
  }

  forecast(address: number, size: AccessSize, cycles = this.span): Forecast | undefined {
    return this.memory.forecast(address, size, cycles);
  }

  waitAt(address: number): number {
    return this.memory.waitAt(address);
  }

  private skipWithin(cycle: number, room: number): boolean {
    try {
      for (let span = room, left = ATTEMPTS; span >= WORTHWHILE && left > 0; left--) {
        this.span = span;
        const shorter = this.attempt(span);
        if (shorter === span) this.notBefore = cycle + span + WORTHWHILE / 4;
        if (shorter === span) return true;
        span = shorter;
      }
    } catch (error) {
      // The loop will meet this fault for itself.
      if (!(error instanceof CpuFault)) throw error;
    }
    return false;
  }

  /** Skips nearly `span` cycles and returns `span`, or else returns a span that may do. */
  private attempt(span: number): number {
    const first = new Rehearsal(this);
    if (first.outcome !== Outcome.turned) return this.shorten(span, first);
    const turns = Math.floor(span / first.cycles) - 1;
    if (turns < 1) return 0;
    if (first.inputs.some(hasChanged)) {
      const counters = countersOf(first);
      if (counters === undefined) return 0;
      const second = new Rehearsal(this, rangesOf(counters, turns));
      if (second.outcome !== Outcome.turned) return this.shorten(span, second);
      if (!repeats(second, counters) || second.cycles !== first.cycles) return 0;
      for (const { key, size, start, step } of counters) {
        const value = (start + Math.imul(step, turns)) | 0;
        if (key < SLOT.count) this.r[key] = value;
        else this.memory.write(key, value, size);
      }
    }
    this.r[SLOT.elapsed] += turns * first.cycles;
    this.skipped += turns * first.cycles;
    return span;
  }

  /** Guesses when the comparison that was left open turns, taking its difference to move evenly. */
  private shorten(span: number, { outcome, crossing }: Rehearsal): number {
    if (outcome !== Outcome.undecided) return 0;
    if (typeof crossing === 'number') return span >> 2;
    const { low, width, falls } = crossing;
    const distance = falls ? low + width : -low;
    return Math.min(Math.floor((span * (distance - 1)) / (width + 1)), span - WORTHWHILE);
  }
}

interface Counter {
  readonly key: number;
  readonly size: AccessSize;
  readonly start: number;
  readonly step: number;
}

const hasChanged = ({ before, value }: Place): boolean => value !== before;

/** Takes each input that a turn changes for a counter. Undefined if one is left uncertain. */
function countersOf({ inputs }: Rehearsal): Counter[] | undefined {
  const counters: Counter[] = [];
  for (const { key, size, before, value } of inputs.filter(hasChanged)) {
    if (typeof before !== 'number' || typeof value !== 'number') return undefined;
    counters.push({ key, size, start: before, step: (value - before) | 0 });
  }
  return counters;
}

/** All that the counters hold as any of the turns begins, and as the one after them does. */
function rangesOf(counters: readonly Counter[], turns: number): Map<number, Known> {
  const ranges = new Map<number, Known>();
  for (const { key, start, step } of counters) {
    const low = (start + Math.imul(Math.min(step, 0), turns)) | 0;
    ranges.set(key, new Range(low, Math.min(Math.abs(step) * turns, 2 ** 32 - 1), step < 0, key));
  }
  return ranges;
}

/** Whether every turn moves the counters by their steps, and leaves the other inputs alone. */
function repeats({ inputs }: Rehearsal, counters: readonly Counter[]): boolean {
  return inputs.every(({ key, before, value }) => {
    const counter = counters.find((each) => each.key === key);
    if (counter === undefined) return value === before;
    return value instanceof Range && value.origin === key && value.offset === counter.step;
  });
}
