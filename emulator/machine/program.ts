import { hex } from '../../bus/format.js';
import { Memory } from '../../bus/memory.js';
import type { Image } from '../formats/image/image.js';
import { InputError } from '../input/input-error.js';
import type { Chip } from './chip.js';

const ERASED = 0xff;

/** The sector of flash that holds the security configuration, by its distance from CCFG. */
const SCFG = { offset: 0x2_0000, size: 0x400 };
/** Where in CCFG the boot ROM finds the address of the vector table. */
const VECTOR_TABLE_POINTER = 8;

/** Programs the chip, and returns the address of the vector table from which it boots. */
export function program(
  { bus, flash, ram, description }: Chip,
  file: string,
  { segments }: Image,
): number {
  const reject = (message: string): never => {
    throw new InputError(`${file}: ${message}`);
  };
  const span = ({ name, base, bytes }: Memory): string =>
    `${name} at ${hex(base, 8)} (${bytes.length / 1024} KiB)`;
  const remedy = `link it for the ${description.name}, with ${span(flash)} and ${span(ram)}`;
  if (segments.length === 0) reject('it holds nothing to load');
  flash.bytes.fill(ERASED);
  const { ccfg } = description.memories;
  const scfg = { base: ccfg.base + SCFG.offset, size: SCFG.size };
  for (const [name, { base, size }] of Object.entries({ ccfg, scfg })) {
    if (bus.memoryAt(base)) continue;
    bus.mapMemory(new Memory(name, base, new Uint8Array(size).fill(ERASED), false));
  }
  for (const { address, bytes } of segments) {
    const memory =
      bus.memoryAt(address, bytes.length) ??
      reject(
        `${bytes.length} bytes at ${hex(address, 8)} lie outside the chip's memory; ${remedy}`,
      );
    memory.bytes.set(bytes, address - memory.base);
  }
  const word = (address: number): number => bus.memoryAt(address, 4)?.read(address, 4) ?? 0;
  const lowest = segments.reduce((least, { address }) => Math.min(least, address), Infinity);
  const configured = word(ccfg.base + VECTOR_TABLE_POINTER);
  const table = configured > lowest && flash.contains(configured) ? configured : lowest;
  const reset = word(table + 4);
  if (!(reset & 1) || !bus.memoryAt(reset)) {
    const found = `the reset vector at ${hex(table + 4, 8)} is ${hex(reset, 8)}, which is not the address of Thumb code`;
    reject(`${found}; the image must start with its vector table`);
  }
  return table;
}
