import type { ChipModel } from '../../peripherals/block.js';
import { CHIPS, DEFAULT_CHIP, findChip, idOf } from '../../peripherals/chips/list.js';
import * as f from '../input/fields.js';
import { Source } from '../input/source.js';
import { chipShape } from '../machine/chip.js';

const MODEL_ABOUT = `Which chip it is: ${CHIPS.map(idOf).join(' or ')}.`;
const OPTION = new Source('', () => 'the option chip');

/** The keys of `chip` when its `model` is this one. */
export function chipSectionShape(chip: ChipModel): f.Shape {
  const id = f.oneOf(idOf(chip));
  const model =
    chip === DEFAULT_CHIP
      ? f.withDefault(id, idOf(chip), MODEL_ABOUT)
      : f.required(id, MODEL_ABOUT);
  return { model, ...chipShape(chip) };
}

/** The chip that `id` names, in any letter case. */
export function chipNamed(id: unknown, source = OPTION): ChipModel {
  return findChip(source.parse(f.oneOf(...CHIPS.map(idOf)), id)) as ChipModel;
}

/** Reads a board's `chip`. A chip that is `chosen` for the run takes the place of its `model`. */
export function parseChipSection(
  section: Record<string, unknown>,
  source: Source,
  chosen: string | undefined,
): { model: ChipModel; options: Record<string, unknown> } {
  const written = 'model' in section ? chipNamed(section.model, source.at('model')) : DEFAULT_CHIP;
  const model = chosen === undefined ? written : chipNamed(chosen);
  const shape = chipSectionShape(model);
  for (const key of Object.keys(section).filter((key) => !(key in shape))) {
    const other = CHIPS.find((chip) => key in chipShape(chip));
    if (other)
      source
        .at(key)
        .reject(`the ${model.name} lacks the block that this sets; the ${other.name} has it`);
  }
  return { model, options: source.parse(f.struct(shape), { ...section, model: idOf(model) }) };
}
