import { ACTION, CHANNEL_CONFIG, CHANNELS, EDGE, FLAG, MEASURE, MODE } from './registers.js';

const { CCACT, OUT } = CHANNEL_CONFIG;

/** The place of the target among the values; channel n is at n + 1. */
export const TARGET = 0;
/** CTL.CMPDIR */
const ONLY = { up: 1, down: 2 } as const;

/**
 * A timer's counter, channels and outputs, in ticks and with no clock. What depends on a count
 * happens at the tick that leaves it; only the early flags come at the tick that reaches it.
 */
export class Counter {
  mode: number = MODE.off;
  count = 0;
  down = false;
  lateFlags = false;
  compareDirection = 0;
  /** TGT and the three CnCC, then their pipeline registers. */
  readonly values = [0, 0, 0, 0];
  readonly pipeline = [0, 0, 0, 0];
  /** A bit for each pipeline register that waits for the next zero. */
  queued = 0;
  readonly configs = [0, 0, 0];
  outputs = 0;
  /** Flags that have been set since the owner last took them. */
  raised = 0;

  /** The outputs whose pulse ends at the next tick, and 3 bits up those that end at the one after. */
  private pulses = 0;
  /** The channel whose turn it is to measure, or the one before it, and the edges that it has seen. */
  private turn = 0;
  private edgesSeen = 0;
  private width = 0;
  /** Counts the changes that it has made to its own settings. */
  private edits = 0;

  constructor(readonly top: number) {
    this.values[TARGET] = top;
  }

  get running(): boolean {
    return this.mode !== MODE.off && this.mode < MODE.synchronised;
  }

  copyFrom(other: Counter): void {
    this.mode = other.mode;
    this.count = other.count;
    this.down = other.down;
    this.lateFlags = other.lateFlags;
    this.compareDirection = other.compareDirection;
    this.queued = other.queued;
    this.outputs = other.outputs;
    this.raised = other.raised;
    this.pulses = other.pulses;
    this.turn = other.turn;
    this.edgesSeen = other.edgesSeen;
    this.edits = other.edits;
    for (let i = 0; i < 4; i++) {
      this.values[i] = other.values[i];
      this.pipeline[i] = other.pipeline[i];
    }
    for (let n = 0; n < 3; n++) this.configs[n] = other.configs[n];
  }

  /** Whether a copy that has run on has come back to where `other` is. */
  isInStepWith(other: Counter): boolean {
    return this.running && this.count === other.count && this.phase() === other.phase();
  }

  setMode(mode: number): void {
    this.mode = mode;
    this.queued = this.turn = this.edgesSeen = 0;
    if (mode !== MODE.off) this.count = 0;
    if (this.running) this.restart();
  }

  /**
   * Runs for `limit` ticks, or until one of `flags` is set or one of `outputs` changes, and gives
   * how many it ran. Its time does not grow with `limit`, which may be Infinity.
   */
  run(limit: number, flags: number, outputs: number): number {
    const before = this.outputs;
    let done = 0;
    // Brent's search for a state at count zero that comes round again.
    let mark = -1;
    let markedAt = 0;
    let zeros = 0;
    while (done < limit && this.running) {
      const quiet = flags & FLAG.counted ? 0 : Math.min(this.quietTicks(), limit - done - 1);
      this.count += this.down ? -quiet : quiet;
      this.tick();
      done += quiet + 1;
      if (this.raised & flags || (this.outputs ^ before) & outputs) return done;
      if (this.count !== 0) continue;
      const state = this.phase();
      if (state === mark) {
        if (limit === Infinity) return limit;
        done = limit - ((limit - done) % (done - markedAt));
      } else if ((++zeros & (zeros - 1)) === 0) {
        mark = state;
        markedAt = done;
      }
    }
    return limit;
  }

  /** The input of channel `n` has gone to `level`. */
  edge(n: number, level: boolean): void {
    const config = this.configs[n];
    const edges = CHANNEL_CONFIG.EDGE.from(config);
    const chosen = (edges & (level ? EDGE.rising : EDGE.falling)) !== 0;
    if (!this.running || edges === 0) return;
    if (CCACT.from(config) === MEASURE) {
      if (n === this.measurer()) this.measure(n, chosen);
    } else if (chosen && (config & 7) === ACTION.capture) {
      this.capture(n);
      this.finishAction(n);
    }
  }

  private restart(): void {
    this.count = 0;
    this.down = false;
    if (!this.lateFlags) this.flagCount();
  }

  /** How many ticks from now change nothing but the count. */
  private quietTicks(): number {
    const { count, down, values, configs } = this;
    if (count === 0 || this.pulses !== 0) return 0;
    let quiet = down ? count - 1 : this.top - count;
    for (let i = 0; i < 4; i++) {
      if (i !== TARGET && (configs[i - 1] & 7) <= ACTION.capture) continue;
      const distance = down ? count - values[i] : values[i] - count;
      // The tick that reaches the target may set an early flag.
      if (distance >= 0) quiet = Math.min(quiet, i === TARGET ? distance - 1 : distance);
    }
    return Math.max(quiet, 0);
  }

  private tick(): void {
    const before = this.outputs;
    this.outputs &= ~(this.pulses & 7);
    this.pulses >>= 3;
    // Where channels disagree about an output, the lowest has the last word.
    for (let n = 2; n >= 0; n--)
      if ((this.configs[n] & 7) > ACTION.capture) this.compare(n, before);
    if (this.lateFlags) this.flagCount();
    const atTarget = this.count === this.values[TARGET];
    if (atTarget) this.endMeasurement();
    if (atTarget && this.mode === MODE.once) {
      this.mode = MODE.off;
      return;
    }
    this.advance(atTarget);
    if (this.count === 0 && this.queued !== 0) this.loadPipeline();
    if (!this.lateFlags) this.flagCount();
  }

  private advance(atTarget: boolean): void {
    const { count } = this;
    if (atTarget && (count === 0 || this.mode === MODE.periodic)) {
      this.count = 0;
    } else {
      if (this.mode === MODE.upAndDown && (this.down ? count === 0 : atTarget)) {
        this.down = !this.down;
        this.raised |= FLAG.turned;
      }
      this.count = this.down ? count - 1 : count === this.top ? 0 : count + 1;
    }
    if (this.count !== count) this.raised |= FLAG.counted;
  }

  private flagCount(): void {
    if (this.count === 0) this.raised |= FLAG.zero;
    if (this.count === this.values[TARGET]) this.raised |= FLAG.target;
  }

  private loadPipeline(): void {
    for (let i = 0; i < 4; i++) if ((this.queued >> i) & 1) this.values[i] = this.pipeline[i];
    this.queued = 0;
    this.edits++;
  }

  private compare(n: number, before: number): void {
    const action = this.configs[n] & 7;
    const own = OUT.from(this.configs[n]);
    const matches = this.count === this.values[n + 1];
    let levels: number;
    if (this.count === 0 && action <= ACTION.setOnZero) {
      levels = (action === ACTION.setOnZero) !== matches ? own : 0;
    } else if (!matches) {
      return;
    } else if (action === ACTION.set || action === ACTION.pulse) {
      levels = own;
    } else {
      levels = action === ACTION.clear ? 0 : ~before;
    }
    this.outputs = (this.outputs & ~own) | (levels & own);
    if (!matches) return;
    if (action === ACTION.pulse) this.pulses = (this.pulses & ~own) | (own << 3);
    if (this.compareDirection !== (this.down ? ONLY.up : ONLY.down))
      this.raised |= FLAG.channel << n;
    this.finishAction(n);
  }

  private capture(n: number): void {
    this.values[n + 1] = this.count;
    this.outputs |= OUT.from(this.configs[n]);
    this.raised |= FLAG.channel << n;
  }

  private finishAction(n: number): void {
    if (this.configs[n] & ACTION.repeat) return;
    this.configs[n] &= ~(CCACT.mask | OUT.mask);
    this.edits++;
  }

  private measure(n: number, chosenEdge: boolean): void {
    if (!chosenEdge) {
      if (this.edgesSeen === 1) [this.edgesSeen, this.width] = [2, this.count];
      return;
    }
    if (this.edgesSeen === 2) {
      this.capture(n);
      this.pipeline[n + 1] = this.width;
      this.endMeasurement();
    }
    if (n === this.measurer()) this.edgesSeen = 1;
    this.restart();
  }

  /** The channels that measure take turns, lowest first. -1 if there is none. */
  private measurer(): number {
    for (let ahead = 0; ahead < CHANNELS.length; ahead++) {
      const n = (this.turn + ahead) % 3;
      if (CCACT.from(this.configs[n]) === MEASURE) return n;
    }
    return -1;
  }

  private endMeasurement(): void {
    this.turn = this.measurer() + 1;
    this.edgesSeen = 0;
  }

  /** All that changes as it runs, save the count, as one number. */
  private phase(): number {
    const measuring = (this.turn << 2) | this.edgesSeen;
    const state = (measuring << 10) | (Number(this.down) << 9) | (this.pulses << 3) | this.outputs;
    return this.edits * 2 ** 14 + state;
  }
}
