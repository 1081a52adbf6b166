import { type Forecast, type RegisterHooks, unchanging } from '../../bus/register-file.js';
import { CORE_EXCEPTION } from '../../peripherals/description.js';
import type { Clock } from '../../scheduler/clock.js';
import type { Timer } from '../../scheduler/scheduler.js';
import type { CorePort } from './port.js';
import { SCS_REGISTERS } from './registers.js';

const { SYST_CSR, SYST_RVR } = SCS_REGISTERS;

/** The core's 24-bit down-counter. It arms a timer only when reaching zero would pend SysTick. */
export class SysTick {
  private readonly timer: Timer;
  private control = 0;
  private reload = 0;
  private reachedZero = false;
  private frozen = false;
  /** The count at the cycle `since`. */
  private count = 0;
  private since = 0;

  constructor(
    private readonly port: Pick<CorePort, 'scheduler' | 'interrupts' | 'power'>,
    private readonly clock: Clock,
  ) {
    this.timer = port.scheduler.timer('SysTick', () => {
      port.interrupts.setPending(CORE_EXCEPTION.SysTick, true);
    });
    port.power.standby.watch((standby) => this.change(() => (this.frozen = standby)));
  }

  hooks(): Record<string, RegisterHooks> {
    const status = (): number => {
      this.catchUp();
      return (
        this.control | SYST_CSR.CLKSOURCE.mask | SYST_CSR.COUNTFLAG.of(Number(this.reachedZero))
      );
    };
    const merge = (old: number, bits: number, lanes: number): number => (old & ~lanes) | bits;
    const settings = SYST_CSR.ENABLE.mask | SYST_CSR.TICKINT.mask;
    return {
      SYST_CSR: {
        value: status,
        // A read that finds COUNTFLAG set clears it.
        forecast: (_, late) => {
          const value = status();
          const staysClear = !this.counting || this.cyclesUntil(late) < this.cyclesToZero;
          return staysClear && !this.reachedZero ? unchanging(value) : undefined;
        },
        read: () => {
          const value = status();
          this.reachedZero = false;
          return value;
        },
        write: (bits, _, lanes) =>
          this.change(() => (this.control = merge(this.control, bits, lanes) & settings)),
      },
      SYST_RVR: {
        write: (bits, _, lanes) =>
          this.change(() => (this.reload = SYST_RVR.RELOAD.from(merge(this.reload, bits, lanes)))),
      },
      SYST_CVR: {
        forecast: (soon, late) => this.forecast(soon, late),
        value: () => {
          this.catchUp();
          return this.count;
        },
        write: () =>
          this.change(() => {
            this.count = 0;
            this.reachedZero = false;
          }),
      },
    };
  }

  reset(): void {
    this.change(() => {
      this.control = this.reload = this.count = 0;
      this.reachedZero = false;
    });
  }

  /** Call this when the exception stops being pending. */
  update(): void {
    this.catchUp();
    const interrupts = this.counting && this.control & SYST_CSR.TICKINT.mask;
    if (!interrupts || this.port.interrupts.pending[CORE_EXCEPTION.SysTick]) this.timer.cancel();
    else if (this.cyclesToZero === Infinity) this.timer.cancel();
    else this.timer.at(this.clock.edge(this.since + this.cyclesToZero));
  }

  private get counting(): boolean {
    return (this.control & SYST_CSR.ENABLE.mask) !== 0 && !this.frozen;
  }

  /** From zero it takes a cycle to reload. A reload value of zero stops it there. */
  private get cyclesToZero(): number {
    return this.count || (this.reload === 0 ? Infinity : this.reload + 1);
  }

  /** From the last `catchUp`, until `delay` from now. */
  private cyclesUntil(delay: number): number {
    return this.clock.cyclesAt(this.port.scheduler.now + delay) - this.since;
  }

  private countAfter(cycles: number): number {
    const period = this.reload + 1;
    const left = this.count - cycles;
    return left >= 0 ? left : ((left % period) + period) % period;
  }

  private forecast(soon: number, late: number): Forecast | undefined {
    this.catchUp();
    if (!this.counting) return unchanging(this.count);
    const [start, end] = [this.cyclesUntil(soon), this.cyclesUntil(late)];
    const first = this.countAfter(start);
    return end - start <= first ? [first, first - (end - start)] : undefined;
  }

  private change(action: () => void): void {
    this.catchUp();
    action();
    this.update();
  }

  private catchUp(): void {
    const now = this.clock.cyclesAt(this.port.scheduler.now);
    const elapsed = now - this.since;
    this.since = now;
    if (!this.counting) return;
    if (elapsed >= this.cyclesToZero) this.reachedZero = true;
    this.count = this.countAfter(elapsed);
  }
}
