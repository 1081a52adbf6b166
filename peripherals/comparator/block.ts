import { Sys0 } from '../analog/sys0.js';
import { DIVIDERS } from '../analog/sys0-registers.js';
import { ADC } from '../adc/block.js';
import { defineBlock } from '../block.js';

/** SYS0: the comparator, and the trim that it holds for the ADC. */
export const COMPARATOR = defineBlock({
  options: (f) => ({
    comparator: f.withDefault(
      f.struct({
        positive: f.withDefault(
          f.oneOf('dio19', 'dio20', 'dio21', 'vdds'),
          'dio19',
          'The positive input.',
        ),
        negative: f.withDefault(
          f.oneOf('dio20', 'dio21', 'vdds', 'vddd'),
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
    const irq = chip.irq('comparator');
    const sys0 = new Sys0({
      scheduler,
      probe: chip.probe('sys0'),
      comparator: { scheduler, probe: chip.probe('comparator'), inputs, irq, standby },
      setAdcOffsetTrim: (offset) => (converter.offsetTrim = offset),
    });
    chip.mount('sys0', sys0, 'comparator');
  },
});
