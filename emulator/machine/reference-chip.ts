import { Machine } from './machine.js';
import { struct } from '../input/fields.js';
import { chipShape } from '../scenario/schema.js';
import { buildChip } from './cc27xx.js';
import type { Chip } from './chip.js';

/** A chip with default options and no software, for describing its registers. */
export function referenceChip(): Chip {
  const machine = new Machine({ seed: 1, writesFiles: false, write: () => undefined }, 1);
  return buildChip(machine, '', struct(chipShape()).parse({}));
}
