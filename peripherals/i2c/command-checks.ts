import { BUSY_READ_EARLY } from '../../bus/diagnostics.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatDuration, formatTime, MS, SECOND } from '../../scheduler/time.js';
import { I2C_BUS_KEPT } from './diagnostics.js';
import { BUSY_DELAY_CYCLES } from './registers.js';

/** Software that reads CSTA this often, and for this long, is waiting for the bus that it keeps. */
const WAITING = { reads: 16, time: MS };
/** A run that is cut short may find the bus kept on purpose, but not for this long. */
const LONGEST_KEEP = 10 * MS;

/** Tells a wait for BUSY that was skipped from one that first waits for BUSY to rise. */
export class EarlyStatusCheck {
  /** Until then CSTA reads as it did before the command. */
  staleUntil = 0;

  private confirm: (() => void) | undefined = undefined;
  private sawBusy = false;

  constructor(
    private readonly probe: Probe,
    private readonly scheduler: Scheduler,
    private readonly clockHz: number,
  ) {}

  get watchesReads(): boolean {
    return this.confirm !== undefined || this.scheduler.now < this.staleUntil;
  }

  commandBegan(): void {
    this.staleUntil = this.scheduler.now + Math.floor((BUSY_DELAY_CYCLES * SECOND) / this.clockHz);
  }

  statusRead(busy: boolean): void {
    if (this.scheduler.now < this.staleUntil) {
      const message = `CSTA was read within ${BUSY_DELAY_CYCLES} cycles of the write to CCTL, before BUSY rises, so the wait was skipped and the status is the last command's; pause after the write, or wait for CRIS`;
      this.confirm ??= this.probe.suspect(BUSY_READ_EARLY, message);
      this.sawBusy = false;
    } else if (busy) {
      this.sawBusy = true;
    } else if (this.sawBusy) {
      this.endSeen();
    }
  }

  /** The software has learned that the command is over. */
  endSeen(): void {
    this.confirm = undefined;
  }

  /** The software acts as if the command were over. */
  movedOn(): void {
    this.confirm?.();
    this.confirm = undefined;
  }
}

/** Tells a STOP that was forgotten from a bus that is kept for the next command. */
export class KeptBusCheck {
  private since: number | undefined = undefined;
  private afterNack = false;
  private reads = 0;

  constructor(
    private readonly probe: Probe,
    private readonly scheduler: Scheduler,
  ) {}

  get watchesReads(): boolean {
    return this.since !== undefined && this.reads < WAITING.reads;
  }

  /** A command has ended with no STOP. */
  kept(afterNack: boolean): void {
    this.since = this.scheduler.now;
    this.afterNack = afterNack;
    this.reads = 0;
  }

  statusRead(): void {
    this.reads++;
  }

  /** The software has gone on, with a command or by disabling the controller. */
  resumed(): void {
    if (this.reads >= WAITING.reads) this.reportAfter(WAITING.time);
    this.since = undefined;
  }

  finish(cutShort: boolean): void {
    this.reportAfter(cutShort ? LONGEST_KEEP : 0);
  }

  forget(): void {
    this.since = undefined;
  }

  private reportAfter(least: number): void {
    const { since } = this;
    if (since === undefined || this.scheduler.now - since < least) return;
    const cause = this.afterNack ? 'ended in a NACK' : 'ended';
    const message = `the command that ${cause} at ${formatTime(since)} was followed by no STOP, so the controller held the bus for ${formatDuration(this.scheduler.now - since)}; write STOP to CCTL`;
    this.probe.report(I2C_BUS_KEPT, message);
  }
}
