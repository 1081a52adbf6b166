import { hex } from '../../bus/format.js';
import { Memory } from '../../bus/memory.js';
import { FLASH } from '../../peripherals/flash/block.js';
import { ERASED } from '../../peripherals/flash/operations.js';
import type { Image, Segment } from '../formats/image/image.js';
import { InputError } from '../input/input-error.js';
import type { Chip } from './chip.js';

/** Where in CCFG the boot ROM finds the vector tables of a boot loader and of the application. */
const BOOT_LOADER_POINTER = 0;
const APPLICATION_POINTER = 8;

export interface NamedImage {
  readonly file: string;
  readonly image: Image;
}

type Piece = Segment & { readonly file: string };

/** Programs the chip as a probe does: it erases only the sectors that the images touch. */
export function program(chip: Chip, images: readonly NamedImage[]): void {
  const { bus, flash, description } = chip;
  const { scfg } = description.memories;
  if (scfg && !bus.memoryAt(scfg.base)) {
    bus.mapMemory(new Memory('scfg', scfg.base, new Uint8Array(scfg.size).fill(ERASED), false));
  }
  const pieces = images.flatMap(({ file, image }) => {
    if (image.segments.length === 0) throw new InputError(`${file}: it holds nothing to load`);
    return image.segments.map((segment) => ({ ...segment, file }));
  });
  const { sectorSize } = description.flash;
  for (const { address, bytes } of pieces.filter((piece) => flash.contains(piece.address))) {
    const [start, end] = [address - flash.base, address - flash.base + bytes.length];
    flash.bytes.fill(
      ERASED,
      start - (start % sectorSize),
      Math.ceil(end / sectorSize) * sectorSize,
    );
  }
  for (const piece of pieces) cellsOf(chip, piece).set(piece.bytes);
  if (images.length > 1) refuseOverlaps(chip, pieces);
  chip.get(FLASH).loadProtection();
}

function cellsOf(
  { bus, flash, ram, description }: Chip,
  { file, address, bytes }: Piece,
): Uint8Array {
  const memory = bus.memoryAt(address, bytes.length);
  if (memory) return memory.bytes.subarray(address - memory.base).subarray(0, bytes.length);
  const span = ({ name, base, bytes: { length } }: Memory): string =>
    `${name} at ${hex(base, 8)} (${length / 1024} KiB)`;
  const remedy = `link it for the ${description.name}, with ${span(flash)} and ${span(ram)}`;
  throw new InputError(
    `${file}: ${bytes.length} bytes at ${hex(address, 8)} lie outside the chip's memory; ${remedy}`,
  );
}

/** Two images may hold the same bytes at one place, as when both carry the same CCFG. */
function refuseOverlaps(chip: Chip, pieces: readonly Piece[]): void {
  for (const piece of pieces) {
    const cells = cellsOf(chip, piece);
    const index = piece.bytes.findIndex((byte, i) => byte !== cells[i]);
    if (index < 0) continue;
    const at = piece.address + index;
    const other = pieces.findLast(
      ({ address, bytes }) => at >= address && at < address + bytes.length,
    );
    const remedy = 'link them for different addresses, or give a .bin its address';
    throw new InputError(`${other?.file}: it overwrites ${piece.file} at ${hex(at, 8)}; ${remedy}`);
  }
}

/**
 * The vector table from which the chip boots as it is programmed now, or why there is none. CCFG
 * decides, and without it the first image starts with its table.
 */
export function findVectorTable(
  { bus, flash, description }: Chip,
  images: readonly NamedImage[],
): number | string {
  const word = (address: number): number => bus.memoryAt(address, 4)?.read(address, 4) ?? 0;
  const lowestOf = ({ image }: NamedImage): number =>
    image.segments.reduce((least, { address }) => Math.min(least, address), Infinity);
  const startsCode = (table: number): boolean =>
    (word(table + 4) & 1) === 1 && bus.memoryAt(word(table + 4)) !== undefined;
  const { ccfg } = description.memories;
  const bootLoader = word(ccfg.base + BOOT_LOADER_POINTER);
  if (flash.contains(bootLoader) && startsCode(bootLoader)) return bootLoader;
  const configured = word(ccfg.base + APPLICATION_POINTER);
  const isLoaded = flash.contains(configured) && configured >= Math.min(...images.map(lowestOf));
  const table = isLoaded ? configured : lowestOf(images[0]);
  if (startsCode(table)) return table;
  return `the reset vector at ${hex(table + 4, 8)} is ${hex(word(table + 4), 8)}, which is not the address of Thumb code`;
}

/** Functions of every image, and the lines and variables of the last that has symbols. */
export function mergeSymbols(images: readonly NamedImage[]): Image {
  const { image } = images.findLast((it) => it.image.functions.length > 0) ?? images[0];
  return { ...image, functions: images.flatMap((it) => it.image.functions) };
}
