import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Handlers } from './handlers.js';

interface AlarmHost {
  readonly scheduler: Scheduler;
  readonly handlers: Pick<Handlers, 'createSwi'>;
  /** The alarms that are running. */
  readonly alarms: Set<Timer>;
}

/** A kernel timer. It wakes the chip, and its handler runs as a Swi. */
export class Alarm {
  private readonly timer: Timer;
  private period = 0;
  /** Cleared by `stop`, so that a handler that is posted but has not yet run is dropped. */
  private expired = false;

  constructor(
    private readonly kernel: AlarmHost,
    name: string,
    handler: () => void,
  ) {
    const swi = kernel.handlers.createSwi(() => {
      if (this.expired) handler();
    });
    this.timer = kernel.scheduler.timer(name, () => {
      if (this.period > 0) this.timer.at(this.timer.due + this.period);
      else kernel.alarms.delete(this.timer);
      this.expired = true;
      swi.post();
    });
  }

  get running(): boolean {
    return this.timer.armed;
  }

  /** Fires after `delay` ns, and then every `period` ns if that is not 0. */
  start(delay: number, period = 0): void {
    this.stop();
    if (delay === Infinity) return;
    this.period = period;
    this.timer.after(delay);
    this.kernel.alarms.add(this.timer);
  }

  stop(): void {
    this.expired = false;
    this.timer.cancel();
    this.kernel.alarms.delete(this.timer);
  }
}
