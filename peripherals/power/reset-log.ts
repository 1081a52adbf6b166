import type { ResetCause } from '../../bus/events.js';
import { plural } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatDuration, formatTime, SECOND } from '../../scheduler/time.js';
import { BOOT_LOOP } from './diagnostics.js';
import { isCold, type Resets } from './resets.js';

export const RESET_WORDS: Record<ResetCause, string> = {
  'power-on': 'a power cut',
  pin: 'the reset pin',
  shutdown: 'a wake-up from shutdown',
  watchdog: 'the watchdog',
  system: 'a request to PMCTL',
  cpu: 'a request to AIRCR',
  'lock-up': 'a lock-up of the core',
  debugger: 'the debugger',
};

const LISTED = 5;
/** So many like resets in a row are a loop, unless the software asks for them and gets further. */
const LOOP_LENGTH = 5;
/** Software that only counts its boots is in a loop too, after this many. */
const LONG_LOOP_LENGTH = 1000;
/** A loop that has gone round this many more times will not end by itself. */
const HOPELESS_AFTER = 20;
/** Software that asks for a reset after running this long is taken to do so by design. */
const SETTLED_UPTIME = 10 * SECOND;

export interface ResetLogPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly resets: Resets;
  /** Where the software asked for the reset, or else where it was. */
  locate(cause: ResetCause): string | undefined;
  /** A digest of everything that the next boot can learn from this one. */
  retained(): string;
}

/** Lists the resets for the summary, and names a boot loop. */
export class ResetLog {
  private readonly lines: string[] = [];
  private readonly counts = new Map<ResetCause, number>();
  private previous = { cause: '', retained: '' };
  private inARow = 0;
  private unchangedInARow = 0;
  private roundsSinceNamed = 0;

  constructor(private readonly port: ResetLogPort) {
    port.resets.watch({
      stop: (cause) => cause !== 'shutdown' && this.note(cause),
      released: (cause) => cause === 'shutdown' && this.note(cause),
    });
  }

  /** What is wrong, once a boot loop shows no sign of ending. */
  get hopelessLoop(): string | undefined {
    if (this.roundsSinceNamed <= HOPELESS_AFTER) return undefined;
    const by = RESET_WORDS[this.port.resets.cause];
    return `boot loop: ${by} has reset the chip ${this.inARow} times in a row`;
  }

  summary(): string[] {
    const total = [...this.counts.values()].reduce((sum, count) => sum + count, 0);
    if (total <= LISTED) return this.lines;
    const causes = [...this.counts].map(([cause, count]) => `${count} by ${RESET_WORDS[cause]}`);
    return [...this.lines, `reset: ${plural(total, 'reset')} in all, ${causes.join(', ')}`];
  }

  private note(cause: ResetCause): void {
    const { scheduler, resets } = this.port;
    const ownDoing = !isCold(cause) && cause !== 'debugger';
    const place = ownDoing && this.lines.length < LISTED ? this.port.locate(cause) : undefined;
    this.counts.set(cause, (this.counts.get(cause) ?? 0) + 1);
    if (this.lines.length < LISTED) {
      const where = place ? ` in ${place}` : '';
      this.lines.push(`reset: ${formatTime(scheduler.now)}, by ${RESET_WORDS[cause]}${where}`);
    }
    const uptime = scheduler.now - resets.bootedAt;
    const asked = cause === 'system' || cause === 'cpu';
    if (ownDoing && !(asked && uptime > SETTLED_UPTIME)) this.followLoop(cause, asked, uptime);
    else this.inARow = this.unchangedInARow = this.roundsSinceNamed = 0;
  }

  private followLoop(cause: ResetCause, asked: boolean, uptime: number): void {
    const retained = asked ? this.port.retained() : '';
    if (cause !== this.previous.cause) this.inARow = this.unchangedInARow = 0;
    if (retained !== this.previous.retained) this.unchangedInARow = 0;
    this.previous = { cause, retained };
    this.inARow++;
    if (++this.unchangedInARow < LOOP_LENGTH && this.inARow < LONG_LOOP_LENGTH) {
      this.roundsSinceNamed = 0;
    } else if (this.roundsSinceNamed++ === 0) {
      const message = `${RESET_WORDS[cause]} has reset the chip ${this.inARow} times in a row, the last ${formatDuration(uptime)} after it booted; mend what leads to the first`;
      this.port.probe.report(BOOT_LOOP, message, cause);
    }
  }
}
