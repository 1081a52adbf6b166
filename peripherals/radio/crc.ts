/** `polynomial` and `initial` are aligned to the top of 32 bits, as the radio holds them. */
export interface Crc {
  readonly bits: number;
  readonly polynomial: number;
  readonly initial: number;
}

/** The low `count` bits of a value, in the order in which they are sent. */
export function bitsOf(value: number, count: number, highFirst = false): number[] {
  return Array.from({ length: count }, (_, i) => (value >>> (highFirst ? count - 1 - i : i)) & 1);
}

export function bitsOfBytes(bytes: readonly number[], highFirst = false): number[] {
  return bytes.flatMap((byte) => bitsOf(byte, 8, highFirst));
}

export function reverseBits(value: number, count: number): number {
  return bitsOf(value, count).reduce((sum, bit) => sum * 2 + bit, 0);
}

/** The bytes that follow a message. The register goes out from its top, whatever their bit order. */
export function crcBytes(crc: Crc, message: readonly number[], highFirst = false): number[] {
  let state = crc.initial;
  for (const bit of message) state = (state << 1) ^ ((state >>> 31) ^ bit ? crc.polynomial : 0);
  return Array.from({ length: crc.bits / 8 }, (_, i) => {
    const byte = (state >>> (24 - 8 * i)) & 0xff;
    return highFirst ? byte : reverseBits(byte, 8);
  });
}
