import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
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

/**
 * Reads ELF or Intel HEX, by what the file holds and not by its name. A file that has a load
 * `address`, or whose name ends in `.bin`, may hold plain bytes; the default address is 0.
 */
export function readImage(file: string, address?: number): Image {
  const bytes = readBytes(file, ELF_SIZE_LIMIT);
  if (bytes.length === 0) throw new InputError(`${file}: the file is empty`);
  const mayBeRaw = address !== undefined || extname(file).toLowerCase() === '.bin';
  // A byte-order mark, blank lines and the zeros of UTF-16 may come before the first colon.
  const first = bytes.find((byte) => byte > 0x20 && byte < 0x80);
  const isHex = mayBeRaw
    ? /^:[\da-f]{10}/i.test(String.fromCharCode(...bytes.subarray(0, 11)))
    : first === ':'.charCodeAt(0);
  if (address !== undefined && (isElf(bytes) || isHex)) {
    throw new InputError(`${file}: it carries its own addresses; only a .bin takes a load address`);
  }
  if (isElf(bytes)) return parseElf(file, bytes);
  if (isHex) return parseIntelHex(file, readText(file, HEX_SIZE_LIMIT));
  if (mayBeRaw) return { segments: [{ address: address ?? 0, bytes }], functions: [] };
  throw new InputError(`${file}: neither an ELF file nor Intel HEX`);
}
