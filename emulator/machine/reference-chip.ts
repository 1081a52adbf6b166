import type { ChipModel } from '../../peripherals/block.js';
import { DEFAULT_CHIP } from '../../peripherals/chips/list.js';
import { Chip, chipShape } from './chip.js';
import { Machine } from './machine.js';
import { struct } from '../input/fields.js';

/** A chip with default options and no software, for describing its registers. */
export function referenceChip(model: ChipModel = DEFAULT_CHIP): Chip {
  const machine = new Machine({ seed: 1, writesFiles: false, write: () => undefined }, 1);
  return new Chip(machine, '', struct(chipShape(model)).parse({}), model);
}
