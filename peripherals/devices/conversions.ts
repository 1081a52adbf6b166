import { formatDuration } from '../../scheduler/time.js';
import type { DeviceContext } from '../board/context.js';
import type { Reading } from '../board/reading.js';
import type { FieldKit } from '../fields.js';
import { RESULT_NOT_READY } from './diagnostics.js';

/** More equal results than this in a row leave no trace in any filter, FIFO or counter. */
const MEMORY = 256;

export const timingField = (f: FieldKit) =>
  f.withDefault(
    f.oneOf('typical', 'slowest'),
    'typical',
    "Whether it takes its data sheet's typical times or the longest ones.",
  );

export type Timing = 'typical' | 'slowest';

/** A time from a data sheet. */
export type Times = Readonly<Record<Timing, number>>;

interface Converter {
  /** A conversion has ended at `time`, which may be past. */
  finish(time: number): void;
  /** Follows each run of `finish`: brings the pins up to date. */
  update?(): void;
}

/** When a sensor's conversions end. They are worked out once something looks, unless a pin shows them. */
export class Conversions {
  /** False while the result is the reset value, or older than what the software has asked for. */
  fresh = false;

  private dueAt = Infinity;
  private period = Infinity;
  private alarmAt = Infinity;
  private cancelAlarm: (() => void) | undefined = undefined;

  constructor(
    private readonly context: DeviceContext<unknown>,
    private readonly readings: readonly Reading[],
    private readonly converter: Converter,
  ) {
    for (const reading of readings) reading.onChange(() => this.catchUp());
  }

  get running(): boolean {
    return this.dueAt !== Infinity;
  }

  /** Until the next one ends. */
  get left(): number {
    return this.dueAt - this.context.now();
  }

  start(first: number, period = Infinity, from = this.context.now()): void {
    this.dueAt = from + first;
    this.period = period;
  }

  stop(): void {
    this.start(Infinity);
    this.showOnPin(false);
  }

  catchUp(): void {
    const now = this.context.now();
    if (this.dueAt > now) return;
    for (let done = 0; this.dueAt <= now; done++) {
      if (done === MEMORY && this.readings.every(({ steady }) => steady)) {
        const skipped = Math.floor((now - this.dueAt) / this.period) - MEMORY;
        if (skipped > 0) this.dueAt += skipped * this.period;
      }
      const time = this.dueAt;
      this.dueAt += this.period;
      this.fresh = true;
      this.converter.finish(time);
    }
    this.converter.update?.();
  }

  /** Says whether the next conversion could move a wired pin, and so must end on time. */
  showOnPin(shows: boolean): void {
    const time = shows ? this.dueAt : Infinity;
    if (time === this.alarmAt) return;
    this.cancelAlarm?.();
    this.alarmAt = time;
    this.cancelAlarm =
      time === Infinity
        ? undefined
        : this.context.after(Math.max(this.left, 0), () => this.catchUp());
  }

  /** Names a read of a result that is not fresh. `gives` is what the software gets. */
  checkRead(gives: string, howToWait: string, howToStart: string): void {
    if (this.fresh) return;
    const message = this.running
      ? `the result is read ${formatDuration(this.left)} before the conversion ends, and gives ${gives}; ${howToWait}`
      : `the result is read with no conversion made, and gives ${gives}; ${howToStart}`;
    this.context.report(RESULT_NOT_READY, message);
  }
}
