import type { Scheduler } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { type Clocks, frameEdgeFrom } from './clocks.js';

const TICKS_PER_NS = 24_000_000 / SECOND;
const FULL = 0xffff;
/** The 24 MHz counter fills up in this many ns. */
export const WCLK_TIMEOUT = Math.ceil(FULL / TICKS_PER_NS);

/** Counts frames, and 24 MHz ticks within a frame. It works them out only when asked. */
export class Samplestamp {
  enabled = false;
  frames = 0;
  lastPeriod = 0;
  shortestPeriod = FULL;
  latchedTicks = 0;
  capturedFrames = 0;
  capturedTicks = 0;

  private modulus = FULL + 1;
  private clocks: Clocks | undefined = undefined;
  private invert = false;
  /** The next WCLK edge that counts. */
  private edge = 0;
  /** When the tick counter last started from 0, and whether an edge did that. */
  private frameStart = 0;
  private inFrame = false;

  constructor(private readonly scheduler: Scheduler) {}

  /** Brings the counters up to now. */
  settle(): this {
    const { clocks } = this;
    if (!this.enabled || clocks === undefined) return this;
    const end = clocks.edgesBy(clocks.cycleAt(this.scheduler.now));
    if (end <= this.edge) return this;
    const count = Math.ceil((end - this.edge) / 2);
    this.frames = (this.frames + count) % this.modulus;
    for (let i = 0; i < count; i++) {
      // Frames of one length need no more measuring than the first and the last.
      if (clocks.period > 0 && i === 1 && count > 3) {
        i = count - 2;
        this.inFrame = false;
      }
      this.beginFrame(clocks.timeOf(clocks.edge(this.edge + 2 * i)));
    }
    this.edge += 2 * count;
    return this;
  }

  follow(clocks: Clocks | undefined, invert: boolean): void {
    this.settle();
    this.clocks = clocks;
    this.invert = invert;
    if (clocks) this.edge = frameEdgeFrom(clocks, clocks.cycleAt(this.scheduler.now) + 1, invert);
  }

  enable(enabled: boolean): void {
    if (enabled === this.enabled) return;
    this.follow(this.clocks, this.invert);
    this.enabled = enabled;
    this.frames = this.lastPeriod = this.latchedTicks = 0;
    this.capturedFrames = this.capturedTicks = 0;
    this.restartTicks();
  }

  reset(): void {
    this.enable(false);
    this.setModulus(0);
    this.resetShortest();
  }

  restartTicks(): void {
    this.settle();
    this.frameStart = this.scheduler.now;
    this.inFrame = false;
  }

  setModulus(value: number): void {
    this.settle().modulus = value || FULL + 1;
  }

  set(frames: number): void {
    if (this.enabled) this.settle().frames = frames;
  }

  add(frames: number): void {
    this.set((this.settle().frames + frames) % this.modulus);
  }

  resetShortest(): void {
    this.settle().shortestPeriod = FULL;
  }

  /** A read of the frame counter. */
  latch(): number {
    this.latchedTicks = this.settle().ticks();
    return this.frames;
  }

  capture(): void {
    this.capturedTicks = this.settle().ticks();
    this.capturedFrames = this.frames;
  }

  /** The cycle, from `earliest` on, that starts the next frame in which the counter is `trigger`. */
  cycleOfTrigger(trigger: number, earliest: number): number {
    const { clocks, modulus } = this.settle();
    if (!this.enabled || clocks === undefined || trigger > modulus) return Infinity;
    const first = Math.max(this.edge, frameEdgeFrom(clocks, earliest, this.invert));
    const countThen = (this.frames + 1 + (first - this.edge) / 2) % modulus;
    return clocks.edge(first + 2 * ((trigger - countThen + modulus) % modulus));
  }

  /** When the tick counter will next fill up for want of a frame. */
  nextTimeout(): number {
    const { clocks } = this.settle();
    if (!this.enabled) return Infinity;
    let start = this.frameStart;
    for (let i = 0; start < Infinity && (i < 2 || clocks?.period === 0); i++) {
      const end = clocks ? clocks.timeOf(clocks.edge(this.edge + 2 * i)) : Infinity;
      const timeout = start + WCLK_TIMEOUT;
      if (timeout < end && timeout > this.scheduler.now) return timeout;
      start = end;
    }
    return Infinity;
  }

  private ticks(): number {
    const elapsed = this.enabled ? this.scheduler.now - this.frameStart : 0;
    return Math.min(Math.floor(elapsed * TICKS_PER_NS), FULL);
  }

  private beginFrame(time: number): void {
    if (this.inFrame) {
      this.lastPeriod = Math.min(Math.round((time - this.frameStart) * TICKS_PER_NS), FULL);
      this.shortestPeriod = Math.min(this.shortestPeriod, this.lastPeriod);
    }
    this.frameStart = time;
    this.inFrame = true;
  }
}
