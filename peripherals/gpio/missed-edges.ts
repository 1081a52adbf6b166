import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatTime, MS } from '../../scheduler/time.js';
import { PIN_EDGE_MISSED } from './diagnostics.js';
import type { Ioc } from './ioc.js';
import { EDGE, MOST_PINS } from './ioc-registers.js';

/** A run that ends sooner than this after the interrupt was enabled says nothing about it. */
const PATIENCE = 1 * MS;

/** Finds interrupts that wait for an edge which has already been, and of which software knows nothing. */
export class MissedEdges {
  /** For each pin, when software last read it or was interrupted by it. */
  private readonly noticedAt = new Float64Array(MOST_PINS + 1).fill(-1);
  private readonly suspicions = new Map<
    number,
    { edgeAt: number; armedAt: number; confirm(): void }
  >();

  constructor(
    private readonly ioc: Ioc,
    private readonly scheduler: Scheduler,
    private readonly probe: Probe,
  ) {}

  noticed(first: number, count: number): void {
    this.noticedAt.fill(this.scheduler.now, first, first + count);
  }

  /** The interrupt of a pin has been enabled, or set up anew, with no edge pending. */
  armed(number: number): void {
    const { edges, inverted, input, use, pull } = this.ioc.settings(number);
    if (!input || use !== 'gpio' || this.ioc.isOutput(number)) return;
    const pin = this.ioc.pin(number);
    const { level, changedAt } = pin;
    if (edges !== (level ^ Number(inverted) ? EDGE.rising : EDGE.falling)) return;
    // A line that rests at this level is pulled there, or has been driven there all along.
    const overcomesPull = pull === (level ? 'down' : 'up');
    if (!pin.has(level ? 'high' : 'low') || (changedAt === 0 && !overcomesPull)) return;
    if (this.noticedAt[number] >= changedAt || this.suspicions.get(number)?.edgeAt === changedAt)
      return;
    const message = `dio${number} had been ${level ? 'high' : 'low'} since ${formatTime(changedAt)} when its interrupt was set to wait for that edge, and no other came; read the pin after enabling the interrupt, and serve the device if it is active`;
    const confirm = this.probe.suspect(PIN_EDGE_MISSED, message, String(number));
    this.suspicions.set(number, { edgeAt: changedAt, armedAt: this.scheduler.now, confirm });
  }

  /** Software that starts again knows nothing of what it saw before. */
  reset(): void {
    this.noticedAt.fill(-1);
    this.suspicions.clear();
  }

  /** `waitsForEver` is true if nothing is left to happen, however early the run has ended. */
  finish(waitsForEver: boolean): void {
    for (const [pin, { edgeAt, armedAt, confirm }] of this.suspicions) {
      const unchanged = this.ioc.pin(pin).changedAt === edgeAt && this.noticedAt[pin] < edgeAt;
      if (unchanged && (waitsForEver || this.scheduler.now - armedAt >= PATIENCE)) confirm();
    }
  }
}
