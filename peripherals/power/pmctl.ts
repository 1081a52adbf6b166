import type { ResetCause } from '../../bus/events.js';
import { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Inspection } from '../devices/device.js';
import {
  EVTULL_REGISTERS,
  PMCTL_REGISTERS,
  RESET_STATUS,
  SHUTDOWN_KEY,
} from './pmctl-registers.js';
import type { PowerStates } from './power-states.js';
import type { Resets } from './resets.js';

const { SHTDWN, SLPCTL, RSTCTL } = PMCTL_REGISTERS;

interface PowerControllerPort {
  probe: Probe;
  power: PowerStates;
  resets: Pick<Resets, 'request'>;
  /** Freezes the pads, or lets them follow their blocks again. */
  latchPads(latched: boolean): void;
}

/** The registers of the power controller. */
export class PowerController {
  readonly registers: RegisterFile<typeof PMCTL_REGISTERS>;

  /** These outlast every reset but a power cut and the pin. */
  private kept = { SYSFSTA: 0, AONRSTA1: 0 };
  private standbysBefore = 0;

  constructor(private readonly port: PowerControllerPort) {
    const { probe, power, resets } = port;
    const flags = (name: 'SYSFSTA' | 'AONRSTA1', on: boolean): RegisterHooks => ({
      write: (bits) => {
        const { mask } = PMCTL_REGISTERS[name].FLAG;
        this.kept[name] = on ? this.kept[name] | (bits & mask) : this.kept[name] & ~bits;
      },
    });
    this.registers = new RegisterFile(PMCTL_REGISTERS, probe, {
      SHTDWN: {
        write: (bits) => SHTDWN.KEY.from(bits) === SHUTDOWN_KEY && resets.request('shutdown'),
      },
      SLPCTL: { write: () => this.followSleepControl() },
      WUSTA: { value: () => (power.standbys > this.standbysBefore ? 2 : 1) },
      SYSFSET: flags('SYSFSTA', true),
      SYSFCLR: flags('SYSFSTA', false),
      SYSFSTA: { value: () => this.kept.SYSFSTA },
      RSTCTL: { write: (bits) => RSTCTL.SYSRST.from(bits) && resets.request('system') },
      AONRSTA1: { value: () => this.kept.AONRSTA1 },
      AONRSET1: flags('AONRSTA1', true),
      AONRCLR1: flags('AONRSTA1', false),
    });
  }

  /** The flags that software has set, as one number. */
  get flags(): number {
    return 8 * this.kept.AONRSTA1 + this.kept.SYSFSTA;
  }

  reset(cause: ResetCause): void {
    const { cells } = this.registers;
    cells.RSTSTA.value = RESET_STATUS[cause];
    cells.SLPCTL.set(SLPCTL.SLPN, cause !== 'shutdown');
    if (cause === 'power-on' || cause === 'pin') this.kept = { SYSFSTA: 0, AONRSTA1: 0 };
    this.standbysBefore = this.port.power.standbys;
  }

  inspect(): Inspection {
    const { state, since, standbys, times } = this.port.power;
    return { state, since, standbys, times };
  }

  private followSleepControl(): void {
    const { cells } = this.registers;
    const released = cells.SLPCTL.has(SLPCTL.SLPN);
    if (released) cells.RSTSTA.value &= ~RESET_STATUS.shutdown;
    this.port.latchPads(!released);
  }
}

const ALWAYS_ON_EVENTS: readonly string[] = ['pmu', 'ckm', 'rtc', 'comparator', 'ioc'];

/** The always-on event fabric, which chooses what ends standby. */
export class WakeUpSelector {
  readonly registers: RegisterFile<typeof EVTULL_REGISTERS>;
  /** High while a chosen event is. */
  readonly wakeUp = new Line();
  /** Follows the event that the RTC captures. */
  readonly rtcInput = new Line();

  constructor(
    probe: Probe,
    private readonly numbers: Readonly<Record<string, number>>,
    private readonly event: (name: string) => Line,
  ) {
    const update = (): void => {
      const captured = this.registers.cells.RTCCPTSEL.value;
      this.wakeUp.set(this.chosen().some((name) => event(name).level));
      this.rtcInput.set(
        ALWAYS_ON_EVENTS.some((name) => numbers[name] === captured && event(name).level),
      );
    };
    this.registers = new RegisterFile(EVTULL_REGISTERS, probe, {
      RTCCPTSEL: { write: update },
      WKUPMASK: { write: update },
    });
    for (const name of ALWAYS_ON_EVENTS) event(name).watch(update);
  }

  reset(): void {
    this.wakeUp.set(false);
    this.rtcInput.set(false);
  }

  inspect(): Inspection {
    return Object.fromEntries(this.chosen().map((name) => [name, this.event(name).level]));
  }

  private chosen(): string[] {
    const mask = this.registers.cells.WKUPMASK.value;
    return ALWAYS_ON_EVENTS.filter((name) => (mask >> this.numbers[name]) & 1);
  }
}
