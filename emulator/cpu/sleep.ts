import { NO_EXCEPTION } from '../../bus/interrupts.js';
import type { Pace } from './pace.js';
import type { CorePort } from './port.js';
import { maskWithoutPrimask } from './special-registers.js';
import type { CoreState } from './state.js';

export type Activity =
  'running' | 'spinning' | 'wfi' | 'wfe' | 'standby' | 'exited' | 'aborted' | 'reset';

const ASLEEP: readonly Activity[] = ['wfi', 'wfe', 'standby'];

/** Whether the core runs instructions, and what would make it run them again. */
export class Sleep {
  activity: Activity = 'running';

  constructor(
    private readonly port: Pick<CorePort, 'interrupts' | 'power'>,
    private readonly state: CoreState,
    private readonly pace: Pace,
  ) {}

  /** Does nothing if the core would wake at once. */
  rest(activity: Exclude<Activity, 'running'>): void {
    this.pace.synchronise();
    if (this.wouldWake(activity)) return;
    this.activity = activity;
    if (!ASLEEP.includes(activity)) return;
    this.port.power.enter(activity === 'standby' ? 'standby' : 'idle');
  }

  wouldWake(activity = this.activity): boolean {
    const { state } = this;
    const { interrupts, power } = this.port;
    if (activity === 'exited' || activity === 'aborted' || activity === 'reset') return false;
    if (activity === 'wfe' ? state.event : activity === 'standby' && power.wakeUp.level)
      return true;
    const ignoresPrimask = activity === 'wfi' || activity === 'standby';
    const mask = ignoresPrimask ? maskWithoutPrimask(state) : interrupts.mask;
    return interrupts.next(mask) !== NO_EXCEPTION;
  }

  wake(): void {
    const slept = ASLEEP.includes(this.activity);
    if (this.activity === 'wfe') this.state.event = false;
    this.activity = 'running';
    this.pace.skip(slept ? this.port.power.wake() : 0, slept);
  }
}
