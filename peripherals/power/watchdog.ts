import type { Probe } from '../../bus/probe.js';
import type { RegisterCell, RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { formatDuration, formatTime, US } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { SLOW_CLOCK, WATCHDOG_KEY } from './ckmd-registers.js';
import { WATCHDOG_LOCKED, WATCHDOG_RESET } from './diagnostics.js';

/** Feeds that follow more closely than this are too many to unwind the stack for. */
const SELDOM = 500 * US;

export interface WatchdogPort {
  readonly scheduler: Scheduler;
  /** Locates the software's last use of the watchdog. */
  readonly probe: Probe;
  /** Locates the software as it is now. */
  readonly biteProbe: Probe;
  bite(): void;
}

/** The watchdog in CKMD. It counts the slow clock, also in standby, and only a reset stops it. */
export class Watchdog {
  private readonly timer: Timer;
  private locked = true;
  /** The tick of the slow clock at which the count is zero. */
  private lastTick = 0;
  private fed: { time: number; count: number; from: string | undefined } | undefined = undefined;

  constructor(private readonly port: WatchdogPort) {
    this.timer = port.scheduler.timer('watchdog', () => this.bite());
  }

  /** `cell` gives the stored value of a register. */
  hooks(cell: (name: 'CNT' | 'TEST') => RegisterCell): Record<string, RegisterHooks> {
    return {
      CNT: {
        value: () => this.count,
        write: () => this.accepts('CNT') && this.feed(cell('CNT').value),
      },
      TEST: { write: (_, previous) => this.accepts('TEST') || (cell('TEST').value = previous) },
      LOCK: {
        value: () => Number(this.locked),
        write: (key) => (this.locked = key !== WATCHDOG_KEY),
      },
    };
  }

  get runs(): boolean {
    return this.timer.armed;
  }

  reset(): void {
    this.timer.cancel();
    this.locked = true;
    this.fed = undefined;
  }

  inspect(): Inspection {
    return this.timer.armed ? { 'watchdog bites at': this.timer.due } : {};
  }

  private get count(): number {
    return this.timer.armed ? this.lastTick - SLOW_CLOCK.cyclesAt(this.port.scheduler.now) : 0;
  }

  private accepts(register: string): boolean {
    if (!this.locked) return true;
    const message = `the write to ${register} is lost, as the watchdog is locked; write 0x1ACCE551 to LOCK before each one`;
    this.port.probe.report(WATCHDOG_LOCKED, message, register);
    return false;
  }

  private feed(count: number): void {
    const { scheduler, probe } = this.port;
    this.locked = true;
    const seldom = this.fed === undefined || scheduler.now - this.fed.time >= SELDOM;
    this.fed = { time: scheduler.now, count, from: seldom ? probe.locateCaller() : probe.locate() };
    this.lastTick = SLOW_CLOCK.cyclesAt(scheduler.now) + count;
    this.timer.at(SLOW_CLOCK.edge(this.lastTick));
  }

  private bite(): void {
    const { time, count, from } = this.fed as NonNullable<Watchdog['fed']>;
    const allowed = formatDuration(SLOW_CLOCK.duration(count));
    const message = `the watchdog reset the chip: it was last fed at ${formatTime(time)}${from ? ` from ${from}` : ''}, for ${allowed}; feed it sooner, or give it a higher count`;
    this.port.biteProbe.report(WATCHDOG_RESET, message);
    this.port.bite();
  }
}
