import { formatDuration, MS } from '../../scheduler/time.js';
import type { Machine } from '../machine/machine.js';
import type { RunLoop } from './run-loop.js';
import { runSlice } from './slice.js';
import { findSpinAfter } from './spin-finder.js';

/** How long a slice may keep the host's event loop waiting. */
const SLICE_MS = 50;
/** How long past its limit a guest that never awaits is given, while its line is found. */
const GRACE_MS = 400;

/** Drives a run loop from the host's event loop, within a wall-clock limit. */
export class Runner {
  /** Called between slices, to flush output. */
  afterSlice: () => void = () => undefined;

  private spentMs = 0;

  constructor(
    private readonly machine: Machine,
    private readonly loop: RunLoop,
    /** In ns of the host's time, counted only while the simulation runs. */
    readonly timeout: number,
  ) {}

  /** Settles when the run has ended, or has paused at the simulated time `pauseAt`. */
  runUntil(pauseAt: number): Promise<void> {
    const { control } = this.machine;
    return new Promise((resolve) => {
      const next = (): void => {
        let paused = false;
        try {
          paused = control.outcome === undefined && this.slice(pauseAt);
          this.machine.output.flush();
          this.afterSlice();
        } catch (error) {
          control.endWithError('a device or listener', error);
        }
        if (paused || control.outcome !== undefined) resolve();
        else setImmediate(next);
      };
      setImmediate(next);
    });
  }

  private slice(pauseAt: number): boolean {
    const { control } = this.machine;
    const start = performance.now();
    const leftMs = this.timeout / MS - this.spentMs;
    const foundLine = findSpinAfter(leftMs + GRACE_MS / 4);
    let paused = false;
    let line: string | undefined;
    let end;
    try {
      end = runSlice(
        () => (paused = this.loop.run(pauseAt, start + Math.min(SLICE_MS, leftMs))),
        leftMs + GRACE_MS,
        (error) => control.endWithError('a promise that nothing awaits', error),
      );
    } finally {
      line = foundLine();
    }
    this.spentMs += performance.now() - start;
    if (end === 'interrupted') control.end('interrupted', 'stopped by Ctrl-C');
    if (control.outcome === undefined && (end === 'timeout' || this.spentMs * MS >= this.timeout)) {
      this.endAsTimedOut(end === 'timeout', line);
    }
    return paused;
  }

  private endAsTimedOut(spinning: boolean, line: string | undefined): void {
    const cause = spinning
      ? `the guest spins${line ? ` at ${line}` : ''} and never awaits`
      : 'the guest has not returned; set until, or raise the timeout';
    const headline = `the wall-clock limit of ${formatDuration(this.timeout)} has passed: ${cause}`;
    this.loop.endAsHung(headline);
  }
}
