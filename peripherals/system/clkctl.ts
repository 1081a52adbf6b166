import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Inspection } from '../devices/device.js';
import { type CLKCTL_REGISTERS, clkctlRegisters } from './clkctl-registers.js';

/** Starts and stops the clock of each block. */
export class ClockControl {
  readonly registers: RegisterFile<typeof CLKCTL_REGISTERS>;
  readonly gates: readonly { name: string; number: number; line: Line }[];

  constructor(
    probe: Probe,
    numbers: Readonly<Record<string, number>>,
    gateOf: (block: string) => Line,
  ) {
    const table = clkctlRegisters(Object.values(numbers));
    const switcher = (bank: 0 | 1, on: boolean): RegisterHooks => ({
      write: (bits) => {
        const cell = this.registers.cells[`CLKCFG${bank}`];
        const present = table[`DESCEX${bank}`].reset;
        cell.value = on ? cell.value | (bits & present) : cell.value & ~bits;
        this.update();
      },
    });
    this.registers = new RegisterFile(table, probe, {
      CLKENSET0: switcher(0, true),
      CLKENSET1: switcher(1, true),
      CLKENCLR0: switcher(0, false),
      CLKENCLR1: switcher(1, false),
    });
    this.gates = Object.entries(numbers).map(([name, number]) => ({
      name,
      number,
      line: gateOf(name),
    }));
    this.update();
  }

  reset(): void {
    this.update();
  }

  inspect(): Inspection {
    return { clocked: this.gates.filter(({ line }) => line.level).map(({ name }) => name) };
  }

  private update(): void {
    const { CLKCFG0, CLKCFG1 } = this.registers.cells;
    for (const { number, line } of this.gates) {
      line.set((((number < 32 ? CLKCFG0 : CLKCFG1).value >>> (number % 32)) & 1) !== 0);
    }
  }
}
