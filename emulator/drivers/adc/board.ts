import { ADC } from '../../../peripherals/adc/block.js';
import type { ADC_REFERENCES } from '../../../peripherals/adc/registers.js';
import type { Kernel } from '../../kernel/kernel.js';

/** What a C program has in the driver's hardware attributes. */
export interface AdcBoard {
  bits: number;
  reference: (typeof ADC_REFERENCES)[number];
  referenceVolts: number;
}

function create({ hardware }: Kernel): AdcBoard {
  const { vdds, adc } = hardware.optionsOf(ADC);
  const { reference, resolution: bits, externalReference: external } = adc;
  const referenceVolts = { vdds, external, '2.5V': 2.5, '1.4V': 1.4 }[reference];
  return { bits, reference, referenceVolts };
}

export const adcBoard = (kernel: Kernel): AdcBoard => kernel.state(create);
