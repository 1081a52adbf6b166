import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import type { RegisterCell } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { Mix } from '../analog/crossing.js';
import { type AnalogInputs, formatVolts } from '../analog/inputs.js';
import { type ComparatorInputs, SYS0_REGISTERS } from '../analog/sys0-registers.js';
import { constant, type Waveform } from '../analog/waveforms.js';
import type { Inspection } from '../devices/device.js';

const { EN, DIV, DIVPATH, PSEL, NSEL, EDGCFG, EVTEN, WUENSB, COUT, EVTIFG } =
  SYS0_REGISTERS.LPCMPCFG;
const ANALOG_SETTINGS = EN.mask | DIV.mask | DIVPATH.mask | PSEL.mask | NSEL.mask;
const RATIOS = [1, 3 / 4, 1 / 2, 1 / 3, 1 / 4, 1, 1, 1];
/** An estimate of the core supply. */
const VDDD = 1.28;

export interface ComparatorPort {
  scheduler: Scheduler;
  probe: Probe;
  inputs: AnalogInputs;
  choices: ComparatorInputs;
  irq: Line;
  standby: Line;
}

interface Terminal {
  name: string;
  waveforms: readonly Waveform[];
  ratio: number;
}

/** The low-power comparator. It sleeps until the moment at which its inputs next cross. */
export class Comparator {
  private readonly timer: Timer;
  private difference = new Mix();

  constructor(
    private readonly port: ComparatorPort,
    private readonly config: RegisterCell,
  ) {
    this.timer = port.scheduler.timer('comparator crossing', () => this.compare());
    port.inputs.changed.watch(() => {
      if (config.has(EN)) this.rewire();
    });
    port.standby.watch(() => this.update());
  }

  /** Runs after each write to LPCMPCFG. */
  configured(previous: number): void {
    if (((previous ^ this.config.value) & ANALOG_SETTINGS) !== 0) this.rewire();
    this.update();
  }

  reset(): void {
    this.rewire();
    this.update();
  }

  inspect(): Inspection {
    const [positive, negative] = this.terminals().map(({ name, waveforms, ratio }) => {
      const volts = waveforms.reduce((sum, wave) => sum + wave.voltsAt(this.port.scheduler.now), 0);
      return `${name} at ${formatVolts(volts * ratio)}`;
    });
    const output = !this.config.has(EN) ? 'off' : this.config.has(COUT) ? 'high' : 'low';
    return { output, positive, negative };
  }

  private terminals(): [Terminal, Terminal] {
    const { config } = this;
    const ratio = RATIOS[config.get(DIV)];
    return [
      this.terminal(this.port.choices.positive, config.get(PSEL), config.has(DIVPATH) ? ratio : 1),
      this.terminal(this.port.choices.negative, config.get(NSEL), config.has(DIVPATH) ? 1 : ratio),
    ];
  }

  private terminal(choices: Record<string, number>, selected: number, ratio: number): Terminal {
    const { inputs } = this.port;
    const name = Object.keys(choices).find((choice) => choices[choice] === selected) ?? 'open';
    if (name === 'open') return { name, ratio, waveforms: [] };
    if (name === 'vdds') return { name, ratio, waveforms: [inputs.supply] };
    if (name === 'vddd') return { name, ratio, waveforms: [constant(VDDD)] };
    const input = inputs.ofPin[Number(name.replace('dio', ''))];
    return { name, ratio, waveforms: inputs.waveformsOn(input as number) };
  }

  private rewire(): void {
    this.port.inputs.use('comparator', this.config.has(EN));
    this.difference = new Mix();
    if (this.config.has(EN)) {
      const [positive, negative] = this.terminals();
      if (positive.name === 'open' && this.config.get(PSEL) !== 0)
        this.port.probe.unmodelled('the analog test bus (LPCMPCFG.PSEL)');
      this.difference.add(positive.waveforms, positive.ratio);
      this.difference.add(negative.waveforms, -negative.ratio);
    }
    this.compare();
  }

  /** The output is low while it is off, so turning it on or off can itself make an edge. */
  private compare(): void {
    const { config, difference } = this;
    const { scheduler, probe } = this.port;
    const high = difference.isPositive(scheduler.now);
    this.timer.at(difference.nextChange(scheduler.now));
    if (high === config.has(COUT)) return;
    config.set(COUT, high);
    if (high !== config.has(EDGCFG)) config.set(EVTIFG, true);
    this.update();
    if (!probe.wants.frame) return;
    const text = high ? 'output high' : 'output low';
    probe.emit('frame', { start: scheduler.now, text, direction: 'in', data: [Number(high)] });
  }

  private update(): void {
    const { config } = this;
    const mayInterrupt = config.has(EVTEN) && (config.has(WUENSB) || !this.port.standby.level);
    this.port.irq.set(mayInterrupt && config.has(EVTIFG));
  }
}
