import type { Bus } from '../../bus/bus.js';
import { compress, INITIAL_DIGEST } from './sha256.js';

/** The offsets in TI's `SHA256SW_Object`, in which firmware keeps a hash between calls. */
const OBJECT = { bits: 0, digest: 8, block: 40 };
const BLOCK_BYTES = 64;
const LENGTH_BYTES = 8;
/** Estimates. */
const CYCLES_PER_BLOCK = 4000;
const CYCLES_PER_CRC_BYTE = 8;

/** The ROM's checksum and hash, on the firmware's memory. */
export class RomHash {
  constructor(
    private readonly bus: Bus,
    private readonly spend: (cycles: number) => void,
  ) {}

  /** The CRC-32 of zlib and Ethernet. */
  crc32(bytes: Uint8Array): number {
    let crc = -1;
    for (const byte of bytes) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb8_8320 : 0);
    }
    this.spend(CYCLES_PER_CRC_BYTE * bytes.length);
    return ~crc;
  }

  start(object: number): void {
    this.writeWords(object, [0, 0, ...INITIAL_DIGEST]);
  }

  add(object: number, bytes: Uint8Array): void {
    const { bus } = this;
    let count = bus.read(object + OBJECT.bits, 4) / 8;
    for (const byte of bytes) {
      // The block is kept as words, whose first byte is their highest.
      bus.write(object + OBJECT.block + ((count % BLOCK_BYTES) ^ 3), byte, 1);
      if (++count % BLOCK_BYTES === 0)
        this.processBlock(object + OBJECT.digest, object + OBJECT.block);
    }
    bus.write(object + OBJECT.bits, 8 * count, 4);
  }

  /** Stores the digest as its 32 bytes. */
  finish(object: number, result: number): void {
    const bits = this.bus.read(object + OBJECT.bits, 4);
    const zeros = -(bits / 8 + 1 + LENGTH_BYTES) & (BLOCK_BYTES - 1);
    const padding = new Uint8Array(1 + zeros + LENGTH_BYTES);
    padding[0] = 0x80;
    new DataView(padding.buffer).setUint32(padding.length - 4, bits);
    this.add(object, padding);
    const digest = this.readWords(object + OBJECT.digest, 8);
    for (let i = 0; i < 32; i++)
      this.bus.write(result + i, digest[i >> 2] >>> (24 - 8 * (i % 4)), 1);
  }

  processBlock(digest: number, block: number): void {
    this.writeWords(digest, compress(this.readWords(digest, 8), this.readWords(block, 16)));
    this.spend(CYCLES_PER_BLOCK);
  }

  private readWords(address: number, count: number): number[] {
    return Array.from({ length: count }, (_, i) => this.bus.read(address + 4 * i, 4));
  }

  private writeWords(address: number, words: readonly number[]): void {
    words.forEach((word, i) => this.bus.write(address + 4 * i, word, 4));
  }
}
