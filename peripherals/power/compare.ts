import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { countingUp, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';

export const FINE_TICK = 250;
export const WRAP = 2 ** 32;
/** A value further ahead than this is taken to have just passed, and fires at once. */
const FURTHEST = WRAP - 2 ** 22;

export interface TimerPort {
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  /** The ns since the chip last booted, from which its timers count. */
  uptime(): number;
}

export const ticks = (time: number, tick: number): number => Math.floor(time / tick) % WRAP;

/** A register that gives the time since the chip booted, in ticks of a length. */
export function timeRegister({ uptime }: TimerPort, tick: number): RegisterHooks {
  const ticksAfter = (delay: number): number => Math.floor((uptime() + delay) / tick);
  return {
    value: () => ticks(uptime(), tick),
    forecast: (soon, late) => countingUp(ticksAfter(soon), ticksAfter(late)),
  };
}

/** A one-shot comparison with the time. */
export class Compare {
  /** Infinity while it is not armed. */
  due = Infinity;

  private readonly timer: Timer;

  constructor(
    private readonly port: TimerPort,
    name: string,
    fire: () => void,
  ) {
    this.timer = port.scheduler.timer(name, () => {
      this.due = Infinity;
      fire();
    });
  }

  arm(value: number, tick: number): void {
    const { scheduler } = this.port;
    const uptime = this.port.uptime();
    const now = Math.floor(uptime / tick);
    const distance = (value - (now % WRAP) + WRAP) % WRAP;
    const ahead = distance > FURTHEST ? 0 : distance;
    this.due = scheduler.now - uptime + (now + ahead) * tick;
    this.timer.at(this.due);
  }

  disarm(): void {
    this.due = Infinity;
    this.timer.cancel();
  }
}
