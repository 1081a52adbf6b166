import type { ChipDescription } from '../../peripherals/description.js';
import type { FieldKit, Shape } from '../../peripherals/fields.js';
import * as f from './fields.js';

/** What blocks and parts declare their options with. They see a field only as a type. */
export function fieldKit({ pins }: ChipDescription): FieldKit {
  const kit: Record<keyof FieldKit, unknown> = { ...f, pin: () => f.pin(pins.count - 1) };
  return kit as FieldKit;
}

/** The options that a block or a part declares, ready to be checked and described. */
export function declaredShape(
  owner: { options?(kit: FieldKit, chip: ChipDescription): Shape },
  chip: ChipDescription,
): f.Shape {
  return (owner.options?.(fieldKit(chip), chip) ?? {}) as f.Shape;
}
