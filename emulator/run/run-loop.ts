import { formatDuration, MS } from '../../scheduler/time.js';
import { BOARD_HELD_BACK } from '../kernel/diagnostics.js';
import type { Board, Machine } from '../machine/machine.js';
import type { Endings } from './endings.js';
import { runSlice } from './slice.js';
import { findSpinAfter } from './spin-finder.js';

/** How long a slice may keep the host's event loop waiting. */
const SLICE_MS = 50;
/** How long past its limit a guest that never awaits is given, while its line is found. */
const GRACE_MS = 400;
const HELD_BACK_LIMIT = 1 * MS;
const TURNS_PER_CLOCK_CHECK = 256;

/** Gives turns to software and timers, in slices of the host's time, within a wall-clock limit. */
export class RunLoop {
  /** Called between slices, to flush output. */
  afterSlice: () => void = () => undefined;
  /** False spares a thread, where no code of the user's can be running on the host. */
  findsSpins = true;

  private spentMs = 0;
  private pauseWanted = false;

  constructor(
    private readonly machine: Machine,
    private readonly endings: Endings,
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

  /** Has `runUntil` settle at the next turn. */
  pause(): void {
    this.pauseWanted = true;
  }

  private slice(pauseAt: number): boolean {
    const { control } = this.machine;
    const start = performance.now();
    const leftMs = this.timeout / MS - this.spentMs;
    const foundLine = findSpinAfter(this.findsSpins ? leftMs + GRACE_MS / 4 : Infinity);
    let paused = false;
    let line: string | undefined;
    let end;
    try {
      end = runSlice(
        () => (paused = this.takeTurns(pauseAt, start + Math.min(SLICE_MS, leftMs))),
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

  /**
   * Runs until the end, the simulated time `pauseAt`, or `yieldAt` on the host's clock. Returns true
   * if it has reached `pauseAt`.
   */
  private takeTurns(pauseAt: number, yieldAt: number): boolean {
    const { scheduler, control, boards } = this.machine;
    scheduler.horizon = pauseAt;
    for (let turn = 1; control.outcome === undefined; turn++) {
      if (turn % TURNS_PER_CLOCK_CHECK === 0 && performance.now() >= yieldAt) return false;
      if (scheduler.now > pauseAt || this.pauseWanted) {
        this.pauseWanted = false;
        return true;
      }
      if (this.runGuests(boards) || this.endings.endIfFinished()) continue;
      if (scheduler.nextDue > pauseAt) {
        scheduler.advanceTo(pauseAt);
        return true;
      }
      this.endings.endIfHopeless();
      if (control.outcome === undefined && !scheduler.step()) this.endings.endWithNothingLeft();
    }
    return false;
  }

  private runGuests(boards: readonly Board[]): boolean {
    if (boards.length === 1) return boards[0].guest.runNext();
    let ran = false;
    for (const board of boards) {
      const start = this.machine.scheduler.now;
      if (this.machine.control.outcome !== undefined || !board.guest.runNext()) continue;
      ran = true;
      if (this.machine.scheduler.now - start > HELD_BACK_LIMIT) this.reportHeldBack(board, start);
    }
    return ran;
  }

  private reportHeldBack(culprit: Board, start: number): void {
    for (const { chip, guest } of this.machine.boards) {
      const delay = this.machine.scheduler.now - Math.max(guest.readySince, start);
      if (chip === culprit.chip || delay <= HELD_BACK_LIMIT) continue;
      const message = `a task ran without awaiting and kept a task of ${chip.name} waiting for ${formatDuration(delay)}; await usleep in long loops`;
      culprit.chip.probe('kernel').report(BOARD_HELD_BACK, message);
    }
  }

  private endAsTimedOut(spinning: boolean, line: string | undefined): void {
    const cause = spinning
      ? `the guest spins${line ? ` at ${line}` : ''} and never awaits`
      : this.endings.explainWhyNotOver();
    const headline = `the wall-clock limit of ${formatDuration(this.timeout)} has passed: ${cause}`;
    this.endings.endAsHung(headline);
  }
}
