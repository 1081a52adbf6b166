import { readFileSync, statSync } from 'node:fs';
import { fileError, InputError } from './input-error.js';

export const MIB = 1024 * 1024;

/** Reads a whole file, refusing one of more than `limit` bytes. */
export function readBytes(file: string, limit: number): Uint8Array {
  try {
    const stats = statSync(file);
    if (!stats.isFile() && !stats.isDirectory())
      throw new InputError(`${file}: not a regular file`);
    if (stats.size > limit) {
      throw new InputError(`${file}: ${stats.size} bytes is more than the limit of ${limit}`);
    }
    return readFileSync(file);
  } catch (error) {
    throw fileError(file, 'read', error);
  }
}

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** From the byte-order mark, or else from the zero byte that UTF-16 puts beside ASCII. */
export function detectEncoding(head: Uint8Array): Encoding {
  const [first, second] = head;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Reads text however it was saved, with `\n` line ends. It never guesses at a code page. */
export function readText(file: string, limit: number): string {
  const bytes = readBytes(file, limit);
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const [before] = new TextDecoder(encoding).decode(bytes).split('\ufffd', 1);
    const line = before.split('\n').length;
    throw new InputError(`${file}:${line}: not valid ${encoding.toUpperCase()}; save it as UTF-8`);
  }
}
