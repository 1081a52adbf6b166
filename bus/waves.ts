export type Level = 0 | 1;

/** Edges are sorted and handed on when this many have gathered. */
const BATCH_SIZE = 16_384;

type WaveListener = (time: number, signal: Signal, level: Level) => void;

/** Edges in typed arrays, as there are millions. A code is twice a signal's index plus the level. */
class EdgeList {
  times = new Float64Array(64);
  codes = new Int32Array(64);
  length = 0;

  private inOrder = true;

  push(time: number, code: number): void {
    const { length } = this;
    if (length === this.times.length) this.grow();
    if (length > 0 && time < this.times[length - 1]) this.inOrder = false;
    this.times[length] = time;
    this.codes[length] = code;
    this.length = length + 1;
  }

  /** Equal times keep their order. */
  sort(): void {
    if (this.inOrder) return;
    const times = this.times.slice(0, this.length);
    const codes = this.codes.slice(0, this.length);
    const order: number[] = [];
    for (let i = 0; i < times.length; i++) order.push(i);
    order.sort((a, b) => times[a] - times[b]);
    for (let i = 0; i < order.length; i++) {
      this.times[i] = times[order[i]];
      this.codes[i] = codes[order[i]];
    }
    this.inOrder = true;
  }

  /** Removes a signal's edges after `time`, and says how many there were. */
  dropAfter(time: number, signalIndex: number): number {
    const { times, codes, length } = this;
    this.length = 0;
    for (let i = 0; i < length; i++) {
      if (codes[i] >> 1 === signalIndex && times[i] > time) continue;
      times[this.length] = times[i];
      codes[this.length++] = codes[i];
    }
    return length - this.length;
  }

  dropFirst(count: number): void {
    this.times.copyWithin(0, count, this.length);
    this.codes.copyWithin(0, count, this.length);
    this.length -= count;
  }

  private grow(): void {
    const { times, codes, length } = this;
    this.times = new Float64Array(2 * length);
    this.codes = new Int32Array(2 * length);
    this.times.set(times);
    this.codes.set(codes);
  }
}

/** A one-bit wire as a logic analyser would record it. */
export class Signal {
  private drawn: Level;

  constructor(
    private readonly waves: Waves,
    readonly index: number,
    readonly board: string,
    readonly name: string,
    /** Its level at time 0. */
    public idle: Level,
  ) {
    this.drawn = idle;
  }

  /** Records the level from `time` on. Draw each signal in time order; repeats are dropped. */
  draw(time: number, level: number | boolean): void {
    const bit = level ? 1 : 0;
    if (bit === this.drawn) return;
    this.drawn = bit;
    // What a device does to a wire before the run is its starting level.
    if (time === 0 && !this.waves.wanted) this.idle = bit;
    this.waves.add(time, this, bit);
  }

  /** Takes back what has been drawn after `time`, when a reset cuts it off. */
  retract(time: number): void {
    this.drawn ^= this.waves.dropAfter(time, this) & 1;
  }
}

/**
 * Merges the edges that models derive from their frames into one stream in time order.
 *
 * A model may draw the past (a frame that has just ended) or a future that is certain. One that
 * owes edges registers with `onFlush`: when called it draws everything up to now, without changing
 * what the simulation does, and never draws before that time again.
 */
export class Waves {
  readonly signals: Signal[] = [];
  /** Models draw only while this is true. It is set before the run starts. */
  wanted = false;

  private readonly listeners: WaveListener[] = [];
  private readonly flushers: (() => void)[] = [];
  private readonly edges = new EdgeList();
  private flushAt = BATCH_SIZE;
  private released = 0;
  /** Still set if Ctrl-C or an error has cut a flush short, when its edges must not be played again. */
  private flushing = false;

  /** `requestFlush` must arrange a call of `flush` soon, outside any model's own code. */
  constructor(private readonly requestFlush: () => void) {}

  declare(board: string, name: string, idle: Level): Signal {
    const signal = new Signal(this, this.signals.length, board, name, idle);
    this.signals.push(signal);
    return signal;
  }

  listen(listener: WaveListener): void {
    this.listeners.push(listener);
    this.wanted = true;
  }

  onFlush(drawUntilNow: () => void): void {
    this.flushers.push(drawUntilNow);
  }

  /** @internal */
  add(time: number, signal: Signal, level: Level): void {
    if (!this.wanted) return;
    this.edges.push(Math.max(Math.round(time), this.released), 2 * signal.index + level);
    if (this.edges.length === this.flushAt) this.requestFlush();
  }

  /** @internal */
  dropAfter(time: number, signal: Signal): number {
    return this.edges.dropAfter(time, signal.index);
  }

  /** Hands listeners every edge up to `now`. */
  flush(now: number): void {
    if (!this.wanted || this.flushing) return;
    this.flushing = true;
    this.flushAt = 0;
    for (const drawUntilNow of this.flushers) drawUntilNow();
    const { edges } = this;
    edges.sort();
    let due = edges.length;
    while (due > 0 && edges.times[due - 1] > now) due--;
    this.released = now;
    for (const listener of this.listeners) this.play(due, listener);
    edges.dropFirst(due);
    this.flushAt = edges.length + BATCH_SIZE;
    this.flushing = false;
  }

  private play(count: number, listener: WaveListener): void {
    const { signals } = this;
    const { times, codes } = this.edges;
    for (let i = 0; i < count; i++)
      listener(times[i], signals[codes[i] >> 1], (codes[i] & 1) as Level);
  }
}
