import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Field } from '../../bus/registers.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { PMUD_REGISTERS } from './registers.js';

const { CTL, EVENT } = PMUD_REGISTERS;

/** From one measurement to the next. An estimate. */
const PERIOD = 250 * US;

/** What the chip is exposed to. */
export interface Conditions {
  /** In °C. */
  readonly temperature: number;
  /** In volts. */
  readonly supply: number;
}

interface MonitorPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly irq: Line;
  readonly conditions: Conditions;
}

/** The sensor has the error of gain and offset that TI has characterised, and its driver undoes. */
function temperatureCode(celsius: number): number {
  const quarters = Math.round((4 * (celsius + 1.6794)) / 1.04348);
  return (quarters << 6) & 0x1_ffc0;
}

const signed = (code: number): number => (code << 15) >> 15;

/** PMUD's battery and temperature monitor. It takes only the measurements that change something. */
export class Monitor {
  readonly registers: RegisterFile<typeof PMUD_REGISTERS>;

  private readonly timer: Timer;

  constructor(private readonly port: MonitorPort) {
    const changed = { write: () => this.update() };
    const alias = (flag: Field): RegisterHooks => ({
      value: () => this.registers.cells.EVENT.get(flag),
      write: (bits) => this.registers.cells.EVENT.write(flag.of(bits), -1),
    });
    this.registers = new RegisterFile(PMUD_REGISTERS, port.probe, {
      CTL: changed,
      BATUPD: alias(EVENT.BATT_UPDATE),
      TEMPUPD: alias(EVENT.TEMP_UPDATE),
      EVENTMASK: changed,
      EVENT: changed,
      BATTUL: changed,
      BATTLL: changed,
      TEMPUL: changed,
      TEMPLL: changed,
    });
    this.timer = port.scheduler.timer('pmud measurement', () => this.measure());
    this.measure();
  }

  /** Call it when the conditions have changed. */
  update(): void {
    const { CTL: control, BAT, TEMP, EVENT: flags, EVENTMASK } = this.registers.cells;
    const { scheduler, irq } = this.port;
    const { battery, temperature, events } = this.sample();
    const news = battery !== BAT.value || temperature !== TEMP.value || events & ~flags.value;
    const measures = news && control.has(CTL.MEAS_EN) && control.has(CTL.CALC_EN);
    this.timer.at(measures ? (Math.floor(scheduler.now / PERIOD) + 1) * PERIOD : Infinity);
    irq.set((flags.value & EVENTMASK.value) !== 0);
  }

  /** Software finds one measurement made. */
  reset(): void {
    this.measure();
  }

  inspect(): Inspection {
    const { temperature, supply } = this.port.conditions;
    return { temperature, supply };
  }

  private measure(): void {
    const { BAT, TEMP, EVENT: flags } = this.registers.cells;
    const { battery, temperature, events } = this.sample();
    BAT.value = battery;
    TEMP.value = temperature;
    flags.value |= events;
    this.update();
  }

  private sample(): { battery: number; temperature: number; events: number } {
    const { BATTUL, BATTLL, TEMPUL, TEMPLL } = this.registers.cells;
    const battery = Math.round(256 * this.port.conditions.supply);
    const temperature = temperatureCode(this.port.conditions.temperature);
    const events =
      EVENT.BATT_OVER_UL.of(Number(battery > BATTUL.value)) |
      EVENT.BATT_BELOW_LL.of(Number(battery < BATTLL.value)) |
      EVENT.TEMP_OVER_UL.of(Number(signed(temperature) > signed(TEMPUL.value))) |
      EVENT.TEMP_BELOW_LL.of(Number(signed(temperature) < signed(TEMPLL.value))) |
      EVENT.BATT_UPDATE.mask |
      EVENT.TEMP_UPDATE.mask;
    return { battery, temperature, events };
  }
}
