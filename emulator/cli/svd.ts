import { referenceChip } from '../machine/reference-chip.js';
import { chipAsSvd } from '../machine/svd.js';
import { stdout } from './output.js';

export default function svd(): number {
  stdout.write(chipAsSvd(referenceChip()));
  return 0;
}
