import { Sys0 } from '../analog/sys0.js';
import { comparatorInputs, DIVIDERS } from '../analog/sys0-registers.js';
import { ADC } from '../adc/block.js';
import { defineBlock } from '../block.js';
import { SYSTEM } from '../system/block.js';

/** SYS0: the comparator, and the trim that it holds for the ADC. */
export const COMPARATOR = defineBlock({
  options: (f, { pins }) => ({
    comparator: f.withDefault(
      f.struct({
        positive: f.withDefault(
          f.oneOf(...Object.keys(comparatorInputs(pins).positive)),
          `dio${pins.comparator[0]}`,
          'The positive input.',
        ),
        negative: f.withDefault(
          f.oneOf(...Object.keys(comparatorInputs(pins).negative)),
          'vdds',
          'The negative input.',
        ),
        divider: f.withDefault(f.oneOf(...DIVIDERS), '1/2', 'What one input is scaled by.'),
        divided: f.withDefault(f.oneOf('positive', 'negative'), 'negative', 'Which input that is.'),
      }),
      {},
      'How the Comparator driver of a TypeScript guest sets the comparator up.',
    ),
  }),
  install(chip) {
    const { scheduler, standby } = chip;
    const { inputs, converter } = chip.get(ADC);
    const irq = chip.get(SYSTEM).fabric.event('comparator');
    const choices = comparatorInputs(chip.description.pins);
    const sys0 = new Sys0({
      scheduler,
      probe: chip.probe('sys0'),
      comparator: { scheduler, probe: chip.probe('comparator'), inputs, choices, irq, standby },
      setAdcOffsetTrim: (offset) => (converter.offsetTrim = offset),
    });
    chip.mount('sys0', sys0, 'comparator');
  },
});
