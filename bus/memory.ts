export type AccessSize = 1 | 2 | 4;

/** Plain little-endian memory at an address. */
export class Memory {
  view: DataView;
  /** Hears of writes. Whoever writes to `bytes` or `view` directly calls it, compiled code apart. */
  noteWrite: ((address: number, length: number) => void) | undefined = undefined;

  constructor(
    readonly name: string,
    readonly base: number,
    public bytes: Uint8Array,
    readonly writable = true,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  /** Keeps the contents in `bytes` from now on. A core does this before anything else looks. */
  moveTo(bytes: Uint8Array): void {
    bytes.set(this.bytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  contains(address: number, length = 1): boolean {
    return address >= this.base && address + length <= this.base + this.bytes.length;
  }

  read(address: number, size: AccessSize): number {
    const offset = address - this.base;
    if (size === 4) return this.view.getUint32(offset, true);
    return size === 2 ? this.view.getUint16(offset, true) : this.bytes[offset];
  }

  write(address: number, value: number, size: AccessSize): void {
    const offset = address - this.base;
    this.noteWrite?.(address, size);
    if (size === 4) this.view.setUint32(offset, value, true);
    else if (size === 2) this.view.setUint16(offset, value, true);
    else this.bytes[offset] = value;
  }
}
