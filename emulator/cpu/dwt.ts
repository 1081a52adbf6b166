import type { Probe } from '../../bus/probe.js';
import { countingUp, type Forecast, RegisterFile, unchanging } from '../../bus/register-file.js';
import type { DataTrace } from './output/data-trace.js';
import type { Pace } from './pace.js';
import { DWT_REGISTERS } from './registers.js';

/** The data watchpoint and trace unit: a cycle counter, and comparators. */
export class Dwt {
  readonly registers: RegisterFile<typeof DWT_REGISTERS>;

  /** The core's count of cycles when CYCCNT last held its stored value, while it is counting. */
  private since: number | undefined = undefined;

  constructor(
    probe: Probe,
    private readonly pace: Pick<Pace, 'cyclesAwake' | 'cyclesAwakeAfter'>,
    private readonly comparators: DataTrace,
  ) {
    this.registers = new RegisterFile(DWT_REGISTERS, probe, {
      ...comparators.hooks(),
      CTRL: { write: () => this.restartFrom(this.count()) },
      CYCCNT: {
        value: () => this.count(),
        write: (value) => this.restartFrom(value),
        forecast: (soon, late) => this.forecast(soon, late),
      },
    });
  }

  reset(): void {
    this.restartFrom(0);
    this.comparators.reset();
  }

  private count(): number {
    const counted = this.since === undefined ? 0 : this.pace.cyclesAwake - this.since;
    return (this.registers.cells.CYCCNT.value + counted) >>> 0;
  }

  private forecast(soon: number, late: number): Forecast | undefined {
    const { since, pace } = this;
    const { value } = this.registers.cells.CYCCNT;
    if (since === undefined) return unchanging(value);
    return countingUp(
      value + pace.cyclesAwakeAfter(soon) - since,
      value + pace.cyclesAwakeAfter(late) - since,
    );
  }

  private restartFrom(count: number): void {
    const { CTRL, CYCCNT } = this.registers.cells;
    CYCCNT.value = count;
    this.since = CTRL.has(DWT_REGISTERS.CTRL.CYCCNTENA) ? this.pace.cyclesAwake : undefined;
  }
}
