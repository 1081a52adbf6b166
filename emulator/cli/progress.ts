import { formatDuration, MS } from '../../scheduler/time.js';
import { CLEAR_LINE } from './output.js';

const QUIET_MS = 1500;
const REDRAW_MS = 250;
const NEWLINE = 0x0a;

/** A line on a terminal that says how far a long run has come, and gives way to its output. */
export class Progress {
  private shown = false;
  private atLineStart = true;
  private nextAt = performance.now() + QUIET_MS;

  constructor(
    private readonly draw: (text: string) => void,
    private readonly until: number | undefined,
  ) {}

  update(now: number): void {
    if (!this.atLineStart || performance.now() < this.nextAt) return;
    this.nextAt = performance.now() + REDRAW_MS;
    const { until } = this;
    const share = until ? ` of ${formatDuration(until)} (${Math.floor((100 * now) / until)}%)` : '';
    this.draw(`${CLEAR_LINE}simulated ${formatDuration(now - (now % MS))}${share}`);
    this.shown = true;
  }

  /** To be called before anything else is printed. */
  makeWayFor(data: string | Uint8Array = ''): void {
    if (this.shown) this.draw(CLEAR_LINE);
    this.shown = false;
    if (data.length > 0) this.atLineStart = [NEWLINE, '\n'].includes(data[data.length - 1]);
  }
}
