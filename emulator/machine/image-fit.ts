import { CHIPS, howToChoose } from '../../peripherals/chips/list.js';
import { type ChipDescription, contains, isMainline } from '../../peripherals/description.js';
import { IMAGE_FOR_OTHER_CHIP } from '../cpu/diagnostics.js';
import { type Architecture, architectureOf } from '../formats/image/architecture.js';
import type { Image } from '../formats/image/image.js';
import { InputError } from '../input/input-error.js';
import type { Chip } from './chip.js';
import type { NamedImage } from './program.js';

const CORES: Record<Architecture, string> = { 'Armv6-M': 'Cortex-M0+', Mainline: 'Cortex-M33' };
/** The start of the ROM, where its table of functions is. */
const ROM_TABLE_END = 0x100;

const architectureFor = (chip: ChipDescription): Architecture =>
  isMainline(chip) ? 'Mainline' : 'Armv6-M';

/** Whether it has a boot configuration or points into the ROM, as all that TI's SDK builds does. */
function isBuiltForChip({ segments }: Image, { memories }: ChipDescription): boolean {
  const table = { base: memories.rom.base + 1, size: ROM_TABLE_END };
  return segments.some(({ address, bytes }) => {
    if (contains(memories.ccfg, address)) return true;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = -address & 3; at + 4 <= bytes.length; at += 4) {
      const word = view.getUint32(at, true);
      if (word % 4 === 0 && contains(table, word)) return true;
    }
    return false;
  });
}

/**
 * Refuses an image of another chip, which could otherwise wait for ever and seem to pass. Code that
 * is only compiled for another core runs, as it would on the bench, with a warning.
 */
export function checkImagesFit(chip: Chip, images: readonly NamedImage[]): void {
  const { description } = chip;
  for (const { file, image } of images) {
    const built = architectureOf(image);
    const other = CHIPS.find((it) => architectureFor(it) === built);
    if (!built || !other || built === architectureFor(description)) continue;
    if (isBuiltForChip(image, other)) {
      const mismatch = `it is built for the ${other.name}, but the chip is a ${description.name}`;
      throw new InputError(`${file}: ${mismatch}; choose with ${howToChoose(other)}`);
    }
    const mismatch = `the image is compiled for a ${CORES[built]}, but the ${description.name} has a ${CORES[architectureFor(description)]}`;
    const message = `${mismatch}; if it is for the ${other.name}, choose that with ${howToChoose(other)}`;
    chip.scheduler
      .timer('check of the image', () => chip.probe('image').report(IMAGE_FOR_OTHER_CHIP, message))
      .at(0);
  }
}
