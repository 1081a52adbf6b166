import type { Probe } from '../../bus/probe.js';
import { ANALOG_INPUTS, type AnalogInputs, formatVolts } from '../analog/inputs.js';
import { ADC_INPUT_CLIPPED } from './diagnostics.js';
import { SUPPLY_INPUT } from './registers.js';

const FULL_SCALE = 4095;

/** What differs from one chip or board to the next. */
export interface AdcTraits {
  gain: number;
  /** In steps of a 12-bit result. */
  offset: number;
  /** The voltage between AREF+ and AREF-. */
  externalReference: number;
}

/** The analog half of the ADC: from a voltage to a code. */
export class Converter {
  /** Added to each result, in steps of a 12-bit one. SYS0 holds it. */
  offsetTrim = 0;

  constructor(
    readonly inputs: AnalogInputs,
    readonly traits: AdcTraits,
    private readonly probe: Probe,
  ) {}

  voltsAt(input: number, time: number): number {
    if (input < ANALOG_INPUTS) return this.inputs.voltsAt(input, time);
    return input === SUPPLY_INPUT ? this.inputs.vdds / 3 : 0;
  }

  convert(input: number, time: number, reference: number, bits: number): number {
    if (input >= ANALOG_INPUTS && input !== SUPPLY_INPUT)
      this.probe.unmodelled(`the internal input ${input} (MEMCTL.CHANSEL)`);
    const volts = this.voltsAt(input, time);
    const highest = (1 << bits) - 1;
    const ideal = (volts / reference) * highest;
    if (ideal < -1 || ideal > highest + 1) {
      const message = `A${input} is at ${formatVolts(volts)}, outside the range from 0 V to the reference of ${formatVolts(reference)}; change the source's offset or amplitude`;
      this.probe.report(ADC_INPUT_CLIPPED, message, String(input));
    }
    const offset = ((this.traits.offset + this.offsetTrim) * highest) / FULL_SCALE;
    return Math.max(0, Math.min(highest, Math.round(ideal * this.traits.gain + offset)));
  }
}
