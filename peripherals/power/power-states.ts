import type { PowerState } from '../../bus/events.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { WAKE_UP_TIME } from './pmctl-registers.js';

type Times = Partial<Record<PowerState, number>>;

/** Which state the chip is in, and how long it has spent in each. The kernel or the CPU steers. */
export class PowerStates {
  state: PowerState = 'active';
  /** When it entered that state. */
  since = 0;
  standbys = 0;

  private idleTime = 0;
  private standbyTime = 0;
  /** The states in which the software is stopped, as far as there have been any. */
  private readonly stoppedTimes: Times = {};
  private readonly wakeUpTimer: Timer;

  constructor(private readonly port: { scheduler: Scheduler; probe: Probe; standby: Line }) {
    this.wakeUpTimer = port.scheduler.timer('wake-up from standby', () => this.enter('active'));
  }

  enter(state: PowerState): void {
    const { scheduler, probe, standby } = this.port;
    if (state === this.state) return;
    if (this.state === 'idle') {
      this.idleTime += scheduler.now - this.since;
    } else if (this.state === 'standby') {
      this.standbyTime += scheduler.now - this.since;
      this.wakeUpTimer.cancel();
    } else if (this.state !== 'active') {
      this.stoppedTimes[this.state] =
        (this.stoppedTimes[this.state] ?? 0) + scheduler.now - this.since;
    }
    if (state === 'standby') this.standbys++;
    this.state = state;
    this.since = scheduler.now;
    if (probe.wants.power) probe.emit('power', { state });
    standby.set(state === 'standby');
  }

  /**
   * Makes the chip active, and returns how many ns that takes; it counts as standby until then. A
   * wake-up that was `plannedFor` some time has started early enough to end by then.
   */
  wake(plannedFor = Infinity): number {
    const { now } = this.port.scheduler;
    if (this.state !== 'standby' || plannedFor <= now) {
      this.enter('active');
      return 0;
    }
    if (!this.wakeUpTimer.armed) this.wakeUpTimer.at(Math.min(now + WAKE_UP_TIME, plannedFor));
    return this.wakeUpTimer.due - now;
  }

  /** In ns, up to now. */
  get times(): Times {
    const { now } = this.port.scheduler;
    const rest: Times = { idle: this.idleTime, standby: this.standbyTime, ...this.stoppedTimes };
    if (this.state !== 'active') rest[this.state] = (rest[this.state] ?? 0) + now - this.since;
    return { active: Object.values(rest).reduce((left, time) => left - time, now), ...rest };
  }
}
