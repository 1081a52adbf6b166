import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { US } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { Compare, FINE_TICK, ticks, type TimerPort } from './compare.js';
import { EventFlags } from '../system/flags.js';
import { RTC_REGISTERS } from './timer-registers.js';

/** The real-time clock: the same time, and the one comparison that ends standby. */
export class RealTimeClock {
  readonly registers: RegisterFile<typeof RTC_REGISTERS>;

  private readonly flags: EventFlags;
  private readonly channel: Compare;

  constructor(port: TimerPort) {
    const { uptime, probe, irq } = port;
    const flags = (this.flags = new EventFlags(irq, 0b11));
    const channel = new Compare(port, 'rtc channel 0', () => flags.raise(1));
    const time = (tick: number): RegisterHooks => ({ value: () => ticks(uptime(), tick) });
    const compare = (name: 'CH0CC250N' | 'CH0CC1U' | 'CH0CC8U', tick: number): RegisterHooks => ({
      write: () => {
        flags.clear(1);
        channel.arm(this.registers.cells[name].value, tick);
      },
    });
    const armed = (): number => Number(channel.due !== Infinity);
    this.channel = channel;
    this.registers = new RegisterFile(RTC_REGISTERS, probe, {
      ...flags.hooks(),
      ARMSET: { value: armed },
      ARMCLR: { value: armed, write: (bits) => bits & 1 && channel.disarm() },
      TIME250N: time(FINE_TICK),
      TIME1U: time(US),
      TIME8U: time(8 * US),
      TIME524M: time(2 ** 19 * US),
      CH0CC250N: compare('CH0CC250N', FINE_TICK),
      CH0CC1U: compare('CH0CC1U', US),
      CH0CC8U: compare('CH0CC8U', 8 * US),
    });
  }

  reset(): void {
    this.channel.disarm();
    this.flags.reset();
  }

  inspect(): Inspection {
    return this.channel.due === Infinity ? {} : { 'channel 0 fires at': this.channel.due };
  }
}
