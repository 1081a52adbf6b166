import type { Scheduler, Timer } from '../../scheduler/scheduler.js';

/** Passes a level on once it has been steady for long enough. */
export class InputFilter {
  private readonly timer: Timer;
  private raw = false;
  private filtered = false;

  constructor(
    scheduler: Scheduler,
    name: string,
    private readonly onEdge: (level: boolean) => void,
  ) {
    this.timer = scheduler.timer(name, () => this.pass());
  }

  /** `delay` is in ns. */
  set(level: boolean, delay: number): void {
    if (level === this.raw) return;
    this.raw = level;
    this.timer.cancel();
    if (level === this.filtered) return;
    if (delay === 0) this.pass();
    else this.timer.after(delay);
  }

  /** Takes a level for granted, with no edge. */
  assume(level: boolean): void {
    this.raw = this.filtered = level;
    this.timer.cancel();
  }

  private pass(): void {
    this.filtered = this.raw;
    this.onEdge(this.filtered);
  }
}
