/** A CRC of `width` bits, most significant bit first. `polynomial` leaves out its highest term. */
export function crc(bytes: Iterable<number>, width: number, polynomial: number, start = 0): number {
  const mask = (1 << width) - 1;
  let remainder = start;
  for (const byte of bytes) {
    for (let bit = 7; bit >= 0; bit--) {
      const carry = ((remainder >> (width - 1)) ^ (byte >> bit)) & 1;
      remainder = ((remainder << 1) & mask) ^ (carry ? polynomial : 0);
    }
  }
  return remainder;
}
