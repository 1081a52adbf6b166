import { Sys0 } from '../../../peripherals/analog/sys0.js';
import {
  DIVIDERS,
  NEGATIVE_INPUT,
  POSITIVE_INPUT,
  SYS0_REGISTERS,
} from '../../../peripherals/analog/sys0-registers.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { comparatorBoard } from '../../drivers/comparator/instance.js';
import * as f from '../../input/fields.js';
import { defineBlock } from '../chip.js';
import { ADC } from './adc.js';

const { PSEL, NSEL, DIV, DIVPATH } = SYS0_REGISTERS.LPCMPCFG;

/** SYS0: the comparator, and the trim that it holds for the ADC. */
export const COMPARATOR = defineBlock({
  options: () => ({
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
  install(chip, { comparator: { positive, negative, divider, divided } }) {
    const { scheduler, standby } = chip;
    const { inputs, converter } = chip.get(ADC);
    const irq = chip.interrupts.line(EXCEPTION.comparator);
    const sys0 = new Sys0({
      scheduler,
      probe: chip.probe('sys0'),
      comparator: { scheduler, probe: chip.probe('comparator'), inputs, irq, standby },
      setAdcOffsetTrim: (offset) => (converter.offsetTrim = offset),
    });
    chip.map('sys0', BASE.sys0, sys0, { exception: EXCEPTION.comparator });
    chip.kernelHooks.push((kernel) => {
      comparatorBoard(kernel).wiring =
        PSEL.of(POSITIVE_INPUT[positive]) |
        NSEL.of(NEGATIVE_INPUT[negative]) |
        DIV.of(DIVIDERS.indexOf(divider)) |
        DIVPATH.of(Number(divided === 'positive'));
    });
  },
});
