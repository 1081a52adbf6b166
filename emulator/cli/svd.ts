import { referenceChip } from '../machine/reference-chip.js';
import { chipAsSvd } from '../machine/svd.js';
import { chipNamed } from '../scenario/chip-section.js';
import { stdout } from './output.js';

export default function svd({ chip }: { chip?: string }): number {
  stdout.write(chipAsSvd(referenceChip(chip === undefined ? undefined : chipNamed(chip))));
  return 0;
}
