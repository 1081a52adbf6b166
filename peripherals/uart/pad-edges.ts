import type { Level } from '../../bus/waves.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Ioc } from '../gpio/ioc.js';
import type { LineFormat } from './format.js';
import { forEachBit, type WireListener } from './wire.js';

/** Gives the edges of a wire's frames to a pad that detects them, as one that times a start bit does. */
export class PadEdges implements WireListener {
  private readonly timer: Timer;
  private coming: { time: number; level: Level }[] = [];
  private current: Level = 1;

  constructor(
    scheduler: Scheduler,
    private readonly ioc: Pick<Ioc, 'detects' | 'showEdge'>,
    /** The pin function. */
    private readonly name: string,
  ) {
    this.timer = scheduler.timer(`${name} edge`, () => this.next());
  }

  frame(start: number, format: LineFormat, pattern: number): void {
    if (!this.ioc.detects(this.name)) return;
    this.coming = [];
    forEachBit(start, format, pattern, (time, level) => {
      if (this.coming.at(-1)?.level !== level) this.coming.push({ time, level });
    });
    this.timer.at(start);
  }

  frameEnded(): void {}

  level(level: Level): void {
    this.timer.cancel();
    this.show(level);
  }

  room(): number {
    return this.ioc.detects(this.name) ? 0 : Infinity;
  }

  batch(): void {}

  private next(): void {
    const [edge, ...rest] = this.coming;
    this.coming = rest;
    this.timer.at(rest[0]?.time ?? Infinity);
    this.show(edge.level);
  }

  private show(level: Level): void {
    if (level === this.current) return;
    this.current = level;
    this.ioc.showEdge(this.name, level);
  }
}
