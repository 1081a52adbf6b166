import { existsSync, statSync } from 'node:fs';
import { hex } from '../../../bus/format.js';
import { Memory } from '../../../bus/memory.js';
import type { Chip } from '../../machine/chip.js';
import { InputError } from '../../input/input-error.js';
import { MIB, readBytes, readText } from '../../input/read.js';
import { isElf, parseElf } from './elf.js';
import type { Image } from './image.js';
import { parseIntelHex } from './intel-hex.js';

const ELF_SIZE_LIMIT = 128 * MIB;
const HEX_SIZE_LIMIT = 8 * MIB;
const ERASED = 0xff;

/** The sectors of flash that hold the customer's and the security configuration. */
const CCFG = { name: 'ccfg', base: 0x4e02_0000, size: 0x800 };
const SCFG = { name: 'scfg', base: 0x4e04_0000, size: 0x400 };
/** Where CCFG tells the boot ROM the address of the vector table. */
const VECTOR_TABLE_POINTER = CCFG.base + 8;

export function holdsElf(file: string): boolean {
  const isFile = existsSync(file) && statSync(file).isFile();
  return isFile && isElf(readBytes(file, ELF_SIZE_LIMIT));
}

/** Reads ELF or Intel HEX, by what the file holds and not by its name. */
export function readImage(file: string): Image {
  const bytes = readBytes(file, ELF_SIZE_LIMIT);
  if (isElf(bytes)) return parseElf(file, bytes);
  // A byte-order mark, blank lines and the zeros of UTF-16 may come before the first colon.
  const first = bytes.find((byte) => byte > 0x20 && byte < 0x80);
  if (first === ':'.charCodeAt(0)) return parseIntelHex(file, readText(file, HEX_SIZE_LIMIT));
  const cause = bytes.length === 0 ? 'the file is empty' : 'neither an ELF file nor Intel HEX';
  throw new InputError(`${file}: ${cause}`);
}

/** Programs the chip, and returns the address of the vector table from which it boots. */
export function program({ bus, flash, ram }: Chip, file: string, { segments }: Image): number {
  const reject = (message: string): never => {
    throw new InputError(`${file}: ${message}`);
  };
  const span = ({ name, base, bytes }: Memory): string =>
    `${name} at ${hex(base, 8)} (${bytes.length / 1024} KiB)`;
  const remedy = `link it for the CC2745R10, with ${span(flash)} and ${span(ram)}`;
  if (segments.length === 0) reject('it holds nothing to load');
  flash.bytes.fill(ERASED);
  for (const { name, base, size } of [CCFG, SCFG]) {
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
  const configured = word(VECTOR_TABLE_POINTER);
  const table = configured > lowest && flash.contains(configured) ? configured : lowest;
  const reset = word(table + 4);
  if (!(reset & 1) || !bus.memoryAt(reset)) {
    const found = `the reset vector at ${hex(table + 4, 8)} is ${hex(reset, 8)}, which is not the address of Thumb code`;
    reject(`${found}; the image must start with its vector table`);
  }
  return table;
}
