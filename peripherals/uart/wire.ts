import type { Level, Signal, Waves } from '../../bus/waves.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { LineFormat } from './format.js';

/** Undamaged frames that crossed back to back while nothing could see them one by one. */
export interface Batch {
  format: LineFormat;
  readonly bytes: Uint8Array;
  count: number;
  /** When the first and the last frame began. The last ends now. */
  start: number;
  lastStart: number;
}

/** Where faults get at a wire. */
export interface WireFaults {
  /** True while a fault waits for its frame. */
  readonly pending: boolean;
  /** Sees every frame, and gives it back with the faults that hit it; undefined if it is lost. */
  damage(format: LineFormat, pattern: number): number | undefined;
  /** A batch has passed, and its burst goes on. */
  passed(): void;
}

/** What hears a wire: a receiver, or another wire that is joined to it. */
export interface WireListener {
  /** A frame begins now. `start` is that moment before rounding. */
  frame(start: number, format: LineFormat, pattern: number): void;
  /** The frame's last stop bit has ended. */
  frameEnded(): void;
  /** The wire goes to `level` now, which ends any frame. A recording may know its baud rate. */
  level(level: Level, baud?: number): void;
  /** How many more frames it could take with no effect that shows before the last has ended. */
  room(format: LineFormat): number;
  /** Follows every `room`, with at most that many frames and possibly none. */
  batch(batch: Batch): void;
}

/** Calls `visit` with each bit of a frame, and the high level that follows it. */
export function forEachBit(
  start: number,
  { bitTime, length }: LineFormat,
  pattern: number,
  visit: (time: number, level: Level) => void,
): void {
  for (let bit = 0; bit < length; bit++) {
    visit(start + bit * bitTime, ((pattern >> bit) & 1) as Level);
  }
  // A damaged stop bit is let go early, so that the next start bit still has an edge.
  visit(start + (length - 0.25) * bitTime, 1);
}

/** One direction of a serial line. It carries whole frames, or bare edges where there are none. */
export class Wire implements WireListener {
  faults: WireFaults | undefined = undefined;
  /** Called as a frame begins, or a low level of a recording. */
  onUse: (() => void) | undefined = undefined;

  private readonly joined: WireListener[] = [];
  /** Those that are joined, or nobody while it is unplugged. */
  private listeners = this.joined;
  private forced = false;
  /** The edges of the current frame that have not been drawn. */
  private undrawn: { time: number; level: Level }[] = [];

  constructor(
    private readonly scheduler: Scheduler,
    private readonly trace?: { waves: Waves; signal: Signal },
  ) {
    trace?.waves.onFlush(() => this.drawUntilNow());
  }

  listen(listener: WireListener): void {
    this.joined.push(listener);
  }

  frame(start: number, format: LineFormat, sent: number): void {
    this.onUse?.();
    const pattern = this.faults === undefined ? sent : this.faults.damage(format, sent);
    if (pattern === undefined || this.forced) return;
    if (this.trace?.waves.wanted) this.planEdges(start, format, pattern);
    const { listeners } = this;
    for (let i = 0; i < listeners.length; i++) listeners[i].frame(start, format, pattern);
  }

  frameEnded(): void {
    const { listeners } = this;
    for (let i = 0; i < listeners.length; i++) listeners[i].frameEnded();
  }

  level(level: Level, baud?: number): void {
    if (this.forced) return;
    if (level === 0 && baud !== undefined) this.onUse?.();
    this.draw(level);
    for (const listener of this.listeners) listener.level(level, baud);
  }

  /** Shows a level in traces, and tells no listener. */
  draw(level: Level): void {
    if (!this.trace?.waves.wanted) return;
    this.drawUntilNow();
    this.undrawn = [];
    this.trace.signal.draw(Math.max(this.scheduler.now, 1), level);
  }

  get plugged(): boolean {
    return this.listeners === this.joined;
  }

  room(format: LineFormat): number {
    if (this.forced || this.faults?.pending || this.trace?.waves.wanted) return 0;
    const { listeners } = this;
    let room = Infinity;
    for (let i = 0; i < listeners.length; i++) room = Math.min(room, listeners[i].room(format));
    return room;
  }

  batch(batch: Batch): void {
    const { listeners } = this;
    if (batch.count > 0) this.faults?.passed();
    for (let i = 0; i < listeners.length; i++) listeners[i].batch(batch);
  }

  /** Holds the wire at `level` whatever its sender does, or lets go of it. */
  force(level: Level | undefined): void {
    this.forced = false;
    this.level(level ?? 1);
    this.forced = level !== undefined;
  }

  /** While a wire is unplugged, its listeners find it idle. */
  plug(plugged: boolean): void {
    if (plugged === this.plugged) return;
    if (!plugged) for (const listener of this.listeners) listener.level(1);
    this.listeners = plugged ? this.joined : [];
  }

  private planEdges(start: number, format: LineFormat, pattern: number): void {
    this.drawUntilNow();
    this.undrawn = [];
    forEachBit(Math.max(start, 1), format, pattern, (time, level) => {
      if (this.undrawn.at(-1)?.level !== level) this.undrawn.push({ time, level });
    });
  }

  private drawUntilNow(): void {
    const { undrawn, scheduler } = this;
    let due = 0;
    for (; due < undrawn.length && undrawn[due].time <= scheduler.now; due++) {
      this.trace?.signal.draw(undrawn[due].time, undrawn[due].level);
    }
    undrawn.splice(0, due);
  }
}
