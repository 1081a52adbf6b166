import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { SHORTEST_STANDBY } from './pmctl-registers.js';

export const FINE_TICK = 250;
export const WRAP = 2 ** 32;
/** A value further ahead than this is taken to have just passed, and fires at once. */
const FURTHEST = WRAP - 2 ** 22;
export const PARKED = FURTHEST - 500_000;

/**
 * TI's kernels park their timer as far ahead as it goes when they have nothing to wait for, and
 * then set the RTC for just before that. Neither gets a timer, so that such firmware comes to rest.
 */
export class Parking {
  private due = Infinity;

  includes(due: number, ticksAhead: number): boolean {
    if (ticksAhead > PARKED) this.due = due;
    return ticksAhead > 0 && Math.abs(due - this.due) <= SHORTEST_STANDBY;
  }
}

export interface TimerPort {
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  /** The ns since the chip last booted, from which its timers count. */
  uptime(): number;
  parking: Parking;
}

export const ticks = (time: number, tick: number): number => Math.floor(time / tick) % WRAP;

/** A one-shot comparison with the time. */
export class Compare {
  /** Infinity while it is not armed. */
  due = Infinity;

  private readonly timer: Timer;

  constructor(
    private readonly port: TimerPort,
    name: string,
    private readonly fire: () => void,
  ) {
    this.timer = port.scheduler.timer(name, () => this.catchUp());
  }

  arm(value: number, tick: number): void {
    const { scheduler, parking } = this.port;
    const uptime = this.port.uptime();
    const now = Math.floor(uptime / tick);
    const distance = (value - (now % WRAP) + WRAP) % WRAP;
    const ahead = distance > FURTHEST ? 0 : distance;
    this.due = scheduler.now - uptime + (now + ahead) * tick;
    this.timer.at(parking.includes(this.due, ahead) ? Infinity : this.due);
  }

  disarm(): void {
    this.due = Infinity;
    this.timer.cancel();
  }

  catchUp(): void {
    if (this.due > this.port.scheduler.now) return;
    this.disarm();
    this.fire();
  }
}
