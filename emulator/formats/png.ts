import { PNG } from 'pngjs';
import type { Picture } from '../../peripherals/devices/device.js';
import { InputError } from '../input/input-error.js';
import { MIB, readBytes } from '../input/read.js';

const RGB = 2;
const LARGEST_SIDE = 4096;

export function encodePng({ width, height, rgb }: Picture): Buffer {
  const image = { width, height, data: Buffer.from(rgb) } as PNG;
  return PNG.sync.write(image, { colorType: RGB, inputColorType: RGB, inputHasAlpha: false });
}

/** Reads a PNG file of any kind. What is transparent is black, as an unlit pixel is. */
export function readPng(file: string): Picture {
  const bytes = Buffer.from(readBytes(file, 16 * MIB));
  if (bytes.length < 24 || bytes.toString('latin1', 1, 4) !== 'PNG') {
    throw new InputError(`${file}: not a PNG file`);
  }
  if (Math.max(bytes.readUInt32BE(16), bytes.readUInt32BE(20)) > LARGEST_SIDE) {
    throw new InputError(`${file}: a side of more than ${LARGEST_SIDE} pixels is too long`);
  }
  try {
    const { width, height, data } = PNG.sync.read(bytes);
    const rgb = new Uint8Array(3 * width * height).map((_, index) => {
      const pixel = 4 * Math.floor(index / 3);
      return Math.round((data[pixel + (index % 3)] * data[pixel + 3]) / 0xff);
    });
    return { width, height, rgb };
  } catch (error) {
    throw new InputError(`${file}: the PNG file is damaged (${(error as Error).message})`);
  }
}
