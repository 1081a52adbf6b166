import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Inspection } from '../devices/device.js';
import { EVTULL_REGISTERS, PMCTL_REGISTERS, PMUD_REGISTERS } from './pmctl-registers.js';
import type { PowerStates } from './power-states.js';

/** The registers of the power controller. */
export class PowerController {
  readonly registers: RegisterFile<typeof PMCTL_REGISTERS>;

  constructor(
    probe: Probe,
    private readonly power: PowerStates,
  ) {
    const flags = (name: 'SYSFSTA' | 'AONRSTA1', on: boolean): RegisterHooks => ({
      write: (bits) => {
        const cell = this.registers.cells[name];
        const { mask } = PMCTL_REGISTERS[name].FLAG;
        cell.value = on ? cell.value | (bits & mask) : cell.value & ~bits;
      },
    });
    this.registers = new RegisterFile(PMCTL_REGISTERS, probe, {
      WUSTA: { value: () => (power.standbys > 0 ? 2 : 1) },
      SYSFSET: flags('SYSFSTA', true),
      SYSFCLR: flags('SYSFSTA', false),
      AONRSET1: flags('AONRSTA1', true),
      AONRCLR1: flags('AONRSTA1', false),
    });
  }

  inspect(): Inspection {
    const { state, since, standbys, times } = this.power;
    return { state, since, standbys, times };
  }
}

/** The supply and temperature monitor. A measurement is always ready. */
export function monitorRegisters(probe: Probe): RegisterFile {
  const ready = { value: () => 1 };
  return new RegisterFile(PMUD_REGISTERS, probe, { BATUPD: ready, TEMPUPD: ready });
}

const ALWAYS_ON_EVENTS: readonly string[] = ['pmu', 'ckm', 'rtc', 'comparator', 'ioc'];

/** The always-on event fabric, which chooses what ends standby. */
export class WakeUpSelector {
  readonly registers: RegisterFile<typeof EVTULL_REGISTERS>;
  /** High while a chosen event is. */
  readonly wakeUp = new Line();

  constructor(
    probe: Probe,
    private readonly numbers: Readonly<Record<string, number>>,
    private readonly event: (name: string) => Line,
  ) {
    const update = (): void => this.wakeUp.set(this.chosen().some((name) => event(name).level));
    this.registers = new RegisterFile(EVTULL_REGISTERS, probe, { WKUPMASK: { write: update } });
    for (const name of ALWAYS_ON_EVENTS) event(name).watch(update);
  }

  inspect(): Inspection {
    return Object.fromEntries(this.chosen().map((name) => [name, this.event(name).level]));
  }

  private chosen(): string[] {
    const mask = this.registers.cells.WKUPMASK.value;
    return ALWAYS_ON_EVENTS.filter((name) => (mask >> this.numbers[name]) & 1);
  }
}
