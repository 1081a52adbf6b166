const NAME_LIMIT = 512;
const decoder = new TextDecoder();

/** Debugging information is a nicety, so damage to it only loses some: this then gives undefined. */
export function untilDamage<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Reads little-endian fields one after another. Reading past the end throws a RangeError. */
export class Reader {
  constructor(
    readonly bytes: Uint8Array,
    public position = 0,
  ) {}

  /** The name that starts at `offset`, cut to a sane length and with no control characters. */
  static stringAt(bytes: Uint8Array, offset: number): string {
    const rest = bytes.subarray(offset, offset + NAME_LIMIT);
    const end = rest.indexOf(0);
    return decoder.decode(end < 0 ? rest : rest.subarray(0, end)).replace(/\p{Cc}/gu, '?');
  }

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  byte(): number {
    if (this.done) throw new RangeError('the data ends early');
    return this.bytes[this.position++];
  }

  unsigned(size: number): number {
    let value = 0;
    for (let i = 0, scale = 1; i < size; i++, scale *= 256) value += this.byte() * scale;
    return value;
  }

  /** A LEB128 number. */
  variable(signed = false): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return signed && byte & 0x40 ? value - scale * 128 : value;
    }
  }

  string(): string {
    const text = Reader.stringAt(this.bytes, this.position);
    while (this.byte() !== 0);
    return text;
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.position);
  }

  /** A reader of the next `length` bytes, which this one skips. */
  take(length: number): Reader {
    if (!(this.position + length <= this.bytes.length)) throw new RangeError('the data ends early');
    return new Reader(this.bytes.subarray(this.position, (this.position += length)));
  }
}
