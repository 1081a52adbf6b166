import type { ChipDescription } from '../../peripherals/description.js';
import type { FieldKit, Shape } from '../../peripherals/fields.js';
import * as f from './fields.js';

/** What blocks and parts declare their options with. They see a field only as a type. */
export const FIELD_KIT = f as Record<keyof FieldKit, unknown> as FieldKit;

/** The options that a block or a part declares, ready to be checked and described. */
export function declaredShape(
  owner: { options?(kit: FieldKit, chip: ChipDescription): Shape },
  chip: ChipDescription,
): f.Shape {
  return (owner.options?.(FIELD_KIT, chip) ?? {}) as f.Shape;
}
