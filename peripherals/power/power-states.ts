import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { type PowerState, WAKE_UP_TIME } from './pmctl-registers.js';

/** Which state the chip is in, and how long it has spent in each. The kernel or the CPU steers. */
export class PowerStates {
  state: PowerState = 'active';
  /** When it entered that state. */
  since = 0;
  standbys = 0;

  private idleTime = 0;
  private standbyTime = 0;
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
  get times(): Record<PowerState, number> {
    const { now } = this.port.scheduler;
    const idle = this.idleTime + (this.state === 'idle' ? now - this.since : 0);
    const standby = this.standbyTime + (this.state === 'standby' ? now - this.since : 0);
    return { active: now - idle - standby, idle, standby };
  }
}
