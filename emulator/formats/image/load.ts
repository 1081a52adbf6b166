import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../input/input-error.js';
import { MIB, readBytes, readText } from '../../input/read.js';
import { isElf, parseElf } from './elf.js';
import type { Image } from './image.js';
import { parseIntelHex } from './intel-hex.js';

const ELF_SIZE_LIMIT = 128 * MIB;
const HEX_SIZE_LIMIT = 8 * MIB;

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
