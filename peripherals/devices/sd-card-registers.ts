/** How an SD card describes itself, and its checksums. */
import { crc } from './checksums.js';

export const BLOCK = 512;
/** The card's size is a multiple of this. */
export const GRAIN = 1024 * BLOCK;

export const crc7 = (bytes: Iterable<number>): number => (crc(bytes, 7, 0x09) << 1) | 1;
export const crc16 = (bytes: Iterable<number>): number => crc(bytes, 16, 0x1021);
const sealed = (bytes: number[]): Uint8Array => Uint8Array.of(...bytes, crc7(bytes));

export const CID = sealed([
  0,
  ...Array.from('TWCARD0', (letter) => letter.charCodeAt(0)),
  0x10,
  0,
  0,
  0,
  1,
  0x01,
  0x81,
]);

/** The register that gives the size, in the layout of its kind of card. */
export function csdOf(size: number, highCapacity: boolean): Uint8Array {
  const units = size / (highCapacity ? GRAIN : 512 * BLOCK) - 1;
  return sealed(
    highCapacity
      ? [0x40, 0x0e, 0, 0x32, 0x5b, 0x59, 0, 0, units >> 8, units & 0xff, 0x7f, 0x80, 0x0a, 0x40, 0]
      : [
          0,
          0x26,
          0,
          0x32,
          0x5f,
          0x59,
          0x80 | (units >> 10),
          (units >> 2) & 0xff,
          ((units & 3) << 6) | 0x2d,
          0xb7,
          0xff,
          0x80,
          0x16,
          0x40,
          0,
        ],
  );
}
