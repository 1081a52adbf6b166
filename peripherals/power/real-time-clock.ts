import type { Line } from '../../bus/line.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { US } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { Compare, FINE_TICK, timeRegister, type TimerPort } from './compare.js';
import { EventFlags } from '../system/flags.js';
import { RTC_REGISTERS } from './timer-registers.js';

/** The real-time clock: the same time, the one comparison that ends standby, and one capture. */
export class RealTimeClock {
  readonly registers: RegisterFile<typeof RTC_REGISTERS>;

  private readonly flags: EventFlags;
  private readonly channel: Compare;
  private capturing = false;

  constructor(port: TimerPort, captured: Line) {
    const { probe, irq } = port;
    const flags = (this.flags = new EventFlags(irq, 0b11));
    const channel = new Compare(port, 'rtc channel 0', () => flags.raise(1));
    const time = (tick: number): RegisterHooks => timeRegister(port, tick);
    const compare = (name: 'CH0CC250N' | 'CH0CC1U' | 'CH0CC8U', tick: number): RegisterHooks => ({
      write: () => {
        flags.clear(1);
        channel.arm(this.registers.cells[name].value, tick);
      },
    });
    const armed = (): number => Number(channel.due !== Infinity) | (Number(this.capturing) << 1);
    this.channel = channel;
    this.registers = new RegisterFile(RTC_REGISTERS, probe, {
      ...flags.hooks(),
      ARMSET: { value: armed, write: (bits) => bits & 2 && (this.capturing = true) },
      ARMCLR: { value: armed, write: (bits) => this.disarm(bits) },
      TIME250N: time(FINE_TICK),
      TIME1U: time(US),
      TIME8U: time(8 * US),
      TIME524M: time(2 ** 19 * US),
      CH0CC250N: compare('CH0CC250N', FINE_TICK),
      CH0CC1U: compare('CH0CC1U', US),
      CH0CC8U: compare('CH0CC8U', 8 * US),
      CH1CC8U: { read: () => (flags.clear(2), this.registers.cells.CH1CC8U.value) },
    });
    captured.watch((level) => {
      const { CH1CC8U, CH1CFG, TIME8U } = this.registers.cells;
      if (!this.capturing || level === CH1CFG.has(RTC_REGISTERS.CH1CFG.EDGE)) return;
      this.capturing = false;
      CH1CC8U.set(RTC_REGISTERS.CH1CC8U.VAL, TIME8U.peek());
      flags.raise(2);
    });
  }

  reset(): void {
    this.disarm(0b11);
    this.flags.reset();
  }

  inspect(): Inspection {
    return this.channel.due === Infinity ? {} : { 'channel 0 fires at': this.channel.due };
  }

  private disarm(channels: number): void {
    if (channels & 1) this.channel.disarm();
    if (channels & 2) this.capturing = false;
  }
}
