import { existsSync } from 'node:fs';
import { FLASH } from '../../peripherals/flash/block.js';
import * as f from '../input/fields.js';
import type { Source } from '../input/source.js';
import type { Chip } from '../machine/chip.js';
import { deviceFiles } from './device-files.js';

interface ImageFile {
  file: string;
  address?: number;
}

const imageField = () =>
  f.either(
    f.text(),
    f.struct({
      file: f.required(f.text(), 'An ELF, Intel HEX or .bin file.'),
      address: f.optional(f.integer(0, 0xffff_ffff), 'Where a .bin is loaded. The default is 0.'),
    }),
  );

export const firmwareField = () => f.either(imageField(), f.list(imageField()));

/** The images that a board's `firmware` names, with their paths resolved. */
export function firmwareFiles(
  firmware: string | ImageFile | (string | ImageFile)[],
  source: Source,
): ImageFile[] {
  const entries = [firmware].flat();
  if (entries.length === 0) source.reject('it needs at least one image');
  return entries.map((entry, index) => {
    const { file, address }: ImageFile = typeof entry === 'string' ? { file: entry } : entry;
    const path = source.path(file);
    const place = Array.isArray(firmware) ? source.at(index) : source;
    if (!existsSync(path)) place.reject(`${path}: no such file; build it first`);
    return { file: path, address };
  });
}

/** Fills the chip's flash from the file that `chip.flash` names, and saves it if that says so. */
export function loadFlashImage(chip: Chip, source: Source, writesFiles: boolean): void {
  const { flash } = chip.optionsOf(FLASH);
  if (flash === undefined) return;
  const onFinish = (action: () => void): void => chip.onFinish(action);
  deviceFiles({ source, bus: '', writesFiles, onFinish }).image(
    flash.image,
    chip.flash.bytes,
    flash.save,
  );
}
