import { Line } from '../../bus/line.js';
import { constant, type Waveform } from './waveforms.js';

export const ANALOG_INPUTS = 12;

interface AnalogSource {
  waveform: Waveform;
  /** Without one, it drives every input that has no source of its own. */
  readonly input?: number;
}

/**
 * The voltages on inputs A0 to A11. Sources on one input add up; one with none follows the digital
 * level of its pin.
 */
export class AnalogInputs {
  /** Pulses when a source is added or replaced, or a pin changes. */
  readonly changed = new Line();
  /** High while a block looks at the inputs, and so needs every edge of their pins. */
  readonly inUse = new Line();
  supply: Waveform;

  private readonly sources: AnalogSource[] = [];
  private byInput: (readonly Waveform[] | undefined)[] = [];
  private readonly users = new Set<string>();
  /** A bit for each input. */
  private highPins = 0;

  constructor(
    public vdds: number,
    /** The input of each pin that has one. */
    readonly ofPin: Readonly<Record<number, number | undefined>>,
  ) {
    this.supply = constant(vdds);
  }

  setSupply(volts: number): void {
    this.vdds = volts;
    this.supply = constant(volts);
    this.byInput = [];
    this.changed.pulse();
  }

  use(block: string, using: boolean): void {
    if (using) this.users.add(block);
    else this.users.delete(block);
    this.inUse.set(this.users.size > 0);
  }

  /** Connects a source, and returns what replaces its waveform. */
  connect(source: AnalogSource): (waveform: Waveform) => void {
    const replace = (waveform: Waveform): void => {
      source.waveform = waveform;
      this.byInput = [];
      this.changed.pulse();
    };
    this.sources.push(source);
    replace(source.waveform);
    return replace;
  }

  setPinLevel(input: number, level: 0 | 1): void {
    this.highPins = (this.highPins & ~(1 << input)) | (level << input);
    this.byInput[input] = undefined;
    this.changed.pulse();
  }

  waveformsOn(input: number): readonly Waveform[] {
    return (this.byInput[input] ??=
      this.find(input) ??
      this.find(undefined) ??
      (this.highPins & (1 << input) ? [this.supply] : []));
  }

  voltsAt(input: number, time: number): number {
    const waveforms = this.waveformsOn(input);
    let sum = 0;
    for (let i = 0; i < waveforms.length; i++) sum += waveforms[i].voltsAt(time);
    return sum;
  }

  private find(input: number | undefined): Waveform[] | undefined {
    const found = this.sources.filter((source) => source.input === input);
    return found.length > 0 ? found.map(({ waveform }) => waveform) : undefined;
  }
}

export function formatVolts(volts: number): string {
  return `${volts.toFixed(3)} V`;
}
