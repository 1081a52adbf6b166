import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile } from '../../bus/register-file.js';
import { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import { TIMER_MODE, TIMER_REGISTERS, TIMER_TRIGGER } from './timer-registers.js';

interface TriggerTimerPort {
  clockHz: number;
  scheduler: Scheduler;
  probe: Probe;
  gate: Line;
  standby: Line;
  trigger: Line;
}

/** LGPT3 as a source of evenly spaced ADC triggers. It takes its settings when CTL is written. */
export class TriggerTimer {
  readonly registers: RegisterFile<typeof TIMER_REGISTERS>;

  private readonly timer: Timer;
  /** Undefined while it is stopped. */
  private clock?: Clock;
  private divider = 1;
  private period = 1;
  private periods = 0;

  constructor(private readonly port: TriggerTimerPort) {
    const { scheduler, probe, gate, standby } = port;
    this.registers = new RegisterFile(TIMER_REGISTERS, probe, {
      CTL: { write: () => this.restart() },
      CNTR: {
        value: () =>
          Math.floor(((this.clock?.cyclesAt(scheduler.now) ?? 0) % this.period) / this.divider),
      },
    });
    this.timer = scheduler.timer('lgpt3 period', () => {
      this.timer.at((this.clock as Clock).edge(++this.periods * this.period));
      port.trigger.pulse();
    });
    for (const line of [gate, standby]) line.watch(() => this.restart());
  }

  reset(): void {
    this.restart();
    this.divider = this.period = 1;
  }

  inspect(): Inspection {
    return { running: this.clock !== undefined, hz: this.port.clockHz / this.period };
  }

  private restart(): void {
    const { scheduler, probe, gate, standby } = this.port;
    const { CTL, PRECFG, ADCTRG, TGT } = this.registers.cells;
    const mode = CTL.get(TIMER_REGISTERS.CTL.MODE);
    this.timer.cancel();
    this.clock = undefined;
    if (mode === TIMER_MODE.off || !gate.level || standby.level) return;
    if (mode !== TIMER_MODE.periodic || (ADCTRG.value & ~TIMER_TRIGGER.zero) !== 0) {
      probe.unmodelled('any use of the timer but CTL.MODE 2 with ADCTRG.SRC 0 or 2');
      return;
    }
    this.clock = new Clock(this.port.clockHz, scheduler.now);
    this.divider = PRECFG.get(TIMER_REGISTERS.PRECFG.TICKDIV) + 1;
    this.period = (TGT.value + 1) * this.divider;
    this.periods = 0;
    if (ADCTRG.value === TIMER_TRIGGER.zero) this.timer.after(0);
  }
}
