import type { Level } from '../../bus/waves.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Ioc } from '../gpio/ioc.js';
import type { LineFormat } from './format.js';
import { EdgePlayer } from './pad-gate.js';
import type { WireListener } from './wire.js';

/** Gives the edges of a wire's frames to a pad that detects them, as one that times a start bit does. */
export class PadEdges implements WireListener {
  private readonly player: EdgePlayer;
  private current: Level = 1;

  constructor(
    scheduler: Scheduler,
    private readonly ioc: Pick<Ioc, 'detects' | 'showEdge'>,
    /** The pin function. */
    private readonly name: string,
  ) {
    this.player = new EdgePlayer(scheduler, (level) => this.show(level));
  }

  frame(start: number, format: LineFormat, pattern: number): void {
    if (this.ioc.detects(this.name)) this.player.frame(start, format, pattern);
  }

  frameEnded(): void {}

  level(level: Level): void {
    this.player.level(level);
  }

  room(): number {
    return this.ioc.detects(this.name) ? 0 : Infinity;
  }

  batch(): void {}

  private show(level: Level): void {
    if (level === this.current) return;
    this.current = level;
    this.ioc.showEdge(this.name, level);
  }
}
