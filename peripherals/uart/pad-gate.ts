import type { Level } from '../../bus/waves.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Passage } from '../gpio/route.js';
import type { LineFormat } from './format.js';
import { type Batch, forEachBit, type WireListener } from './wire.js';

/** Turns the frames of a wire into its edges, each at its time. */
export class EdgePlayer {
  private edges: { time: number; level: Level }[] = [];
  private readonly timer: Timer;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly put: (level: Level) => void,
  ) {
    this.timer = scheduler.timer('uart edge', () => this.play());
  }

  frame(start: number, format: LineFormat, pattern: number): void {
    this.edges = [];
    forEachBit(start, format, pattern, (time, level) => {
      if (this.edges.at(-1)?.level !== level) this.edges.push({ time, level });
    });
    this.play();
  }

  level(level: Level): void {
    this.timer.cancel();
    this.put(level);
  }

  private play(): void {
    const [{ level }, next] = this.edges;
    this.edges.shift();
    if (next) this.timer.at(Math.max(next.time, this.scheduler.now));
    this.put(level);
  }
}

/** A pad between a serial wire and what hears it. */
export class PadGate implements WireListener {
  private passage: Passage = 'through';
  private readonly inverter: EdgePlayer;

  /** `onLoss` runs for each frame that does not get through as it was sent. */
  constructor(
    scheduler: Scheduler,
    private readonly beyond: WireListener,
    private readonly onLoss: () => void,
  ) {
    this.inverter = new EdgePlayer(scheduler, (level) => beyond.level(level ? 0 : 1));
  }

  /** A change cuts off the frame that is crossing. */
  set(passage: Passage): void {
    if (passage === this.passage) return;
    this.passage = passage;
    this.inverter.level(passage === 'inverted' ? 1 : 0);
  }

  frame(start: number, format: LineFormat, pattern: number): void {
    if (this.passage === 'through') return this.beyond.frame(start, format, pattern);
    this.onLoss();
    if (this.passage === 'inverted') this.inverter.frame(start, format, pattern);
  }

  frameEnded(): void {
    if (this.passage === 'through') this.beyond.frameEnded();
  }

  level(level: Level, baud?: number): void {
    if (this.passage === 'through') this.beyond.level(level, baud);
    else if (this.passage === 'inverted') this.inverter.level(level);
    else if (level === 0) this.onLoss();
  }

  room(format: LineFormat): number {
    return this.passage === 'through'
      ? this.beyond.room(format)
      : this.passage === 'cut'
        ? Infinity
        : 0;
  }

  batch(batch: Batch): void {
    if (this.passage === 'through') this.beyond.batch(batch);
  }
}
