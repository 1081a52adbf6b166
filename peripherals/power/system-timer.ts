import type { Line } from '../../bus/line.js';
import { type RegisterCell, RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { Compare, FINE_TICK, timeRegister, type TimerPort, WRAP } from './compare.js';
import { EventFlags } from '../system/flags.js';
import { CAPTURE, FINE_RESOLUTION, systimRegisters } from './timer-registers.js';

const OVERFLOW_PERIOD = WRAP * US;
const [FALLING_EDGE, BOTH_EDGES] = [1, 2];

/** The system timer: the time since boot, and channels that compare with it or capture it. */
export class SystemTimer {
  readonly registers: RegisterFile;
  /** For the radio: hears each comparison and capture, even while the channel's flag is still up. */
  onEvent: ((channel: number) => void) | undefined = undefined;

  private readonly flags: EventFlags;
  private readonly channels: Compare[];
  private readonly overflowTimer: Timer;
  /** Its flag follows those of the channels. */
  private readonly overflow: number;
  private nextOverflow = OVERFLOW_PERIOD;

  /** `events` are the channels' own, which IMASK does not hold back. */
  constructor(
    private readonly port: TimerPort,
    events: readonly Line[],
  ) {
    const { probe, irq } = port;
    this.overflow = 1 << events.length;
    const flags = new EventFlags(irq, 2 * this.overflow - 1, () => {
      for (let n = 0; n < events.length; n++) events[n].set(((flags.raised >> n) & 1) !== 0);
      this.scheduleOverflow();
    });
    this.overflowTimer = port.scheduler.timer('systim overflow', () => this.catchUp());
    this.flags = flags;
    this.channels = events.map(
      (_, n) => new Compare(port, `systim channel ${n}`, () => this.fire(n)),
    );
    this.registers = new RegisterFile(systimRegisters(events.length), probe, this.hooks());
  }

  reset(): void {
    for (const channel of this.channels) channel.disarm();
    this.nextOverflow = OVERFLOW_PERIOD;
    this.flags.reset();
  }

  /** The event of channel `n` has gone to `level`. */
  capture(n: number, level: boolean): void {
    const config = this.cell(n, 'CFG');
    const edges = config.get(CAPTURE.INP);
    if (!config.has(CAPTURE.MODE) || (edges !== BOTH_EDGES && level === (edges === FALLING_EDGE)))
      return;
    const time = this.registers.cells[this.isFine(n) ? 'TIME250N' : 'TIME1U'].peek();
    this.cell(n, 'CC').value = this.cell(n, 'CCSR').value = time;
    config.set(CAPTURE.MODE, config.has(CAPTURE.REARM));
    this.fire(n);
  }

  inspect(): Inspection {
    const armed = this.channels.map(({ due }, n) => [`channel ${n} fires at`, due] as const);
    return Object.fromEntries(armed.filter(([, due]) => due !== Infinity));
  }

  private hooks(): Record<string, RegisterHooks> {
    const { flags, channels } = this;
    const { uptime } = this.port;
    const forEach = (bits: number, action: (n: number) => void): void =>
      channels.forEach((_, n) => (bits >> n) & 1 && action(n));
    const captures = (n: number): boolean => this.cell(n, 'CFG').has(CAPTURE.MODE);
    const disarm = (n: number): void => {
      this.cell(n, 'CFG').set(CAPTURE.MODE, false);
      channels[n].disarm();
    };
    const armed = (): number =>
      channels.reduce(
        (bits, { due }, n) => (due === Infinity && !captures(n) ? bits : bits | (1 << n)),
        0,
      );
    const hooks: Record<string, RegisterHooks> = {
      ...flags.hooks(),
      RIS: { value: () => flags.raised | (uptime() >= this.nextOverflow ? this.overflow : 0) },
      ICLR: { write: (bits) => (this.catchUp(), flags.clear(bits)) },
      TIME250N: timeRegister(this.port, FINE_TICK),
      TIME1U: timeRegister(this.port, US),
      OUT: { value: () => flags.raised & ~this.overflow },
      ARMSET: { value: armed, write: (bits) => forEach(bits, (n) => captures(n) || this.arm(n)) },
      ARMCLR: { value: armed, write: (bits) => forEach(bits, disarm) },
    };
    channels.forEach((channel, n) => {
      hooks[`CH${n}CFG`] = { write: () => captures(n) && channel.disarm() };
      hooks[`CH${n}CC`] = {
        read: () => (flags.clear(1 << n), this.cell(n, 'CC').value),
        write: () => {
          this.cell(n, 'CCSR').value = this.cell(n, 'CC').value;
          flags.clear(1 << n);
          this.arm(n);
        },
      };
      hooks[`CH${n}CCSR`] = {
        write: () => {
          this.cell(n, 'CC').value = this.cell(n, 'CCSR').value;
          if (channel.due !== Infinity) this.arm(n);
        },
      };
    });
    return hooks;
  }

  private fire(n: number): void {
    this.flags.raise(1 << n);
    this.onEvent?.(n);
  }

  private cell(channel: number, suffix: string): RegisterCell {
    return this.registers.cells[`CH${channel}${suffix}`];
  }

  /** Channels 2 to 4 belong to the radio, and always count finely. */
  private isFine(n: number): boolean {
    return (n >= 2 && n <= 4) || this.cell(n, 'CFG').has(FINE_RESOLUTION);
  }

  private arm(n: number): void {
    this.cell(n, 'CFG').set(CAPTURE.MODE, false);
    this.channels[n].arm(this.cell(n, 'CC').value, this.isFine(n) ? FINE_TICK : US);
  }

  /** An overflow needs a timer only while it may interrupt. */
  private catchUp(): void {
    const now = this.port.uptime();
    if (now < this.nextOverflow) return;
    this.nextOverflow = (Math.floor(now / OVERFLOW_PERIOD) + 1) * OVERFLOW_PERIOD;
    this.flags.raise(this.overflow);
  }

  private scheduleOverflow(): void {
    const { mask, raised } = this.flags;
    const left = this.nextOverflow - this.port.uptime();
    this.overflowTimer.after(mask & ~raised & this.overflow ? left : Infinity);
  }
}
