import { type AccessSize, Memory } from '../../bus/memory.js';

/** From here on, each word shows two of the 16-bit registers side by side. */
const PAIRS = 0x400;
const SIZE = 0x600;

/**
 * The 16-bit registers of one of the radio's processors, which number some hundreds. Nearly all tune
 * analog circuits, and only hold their value. Offsets are those at which each has a word to itself.
 */
export class Bank extends Memory {
  private readonly values = new Uint16Array(PAIRS / 4);
  private readonly computed = new Map<number, () => number>();
  private readonly actions = new Map<number, (value: number) => void>();

  /** The registers from the first to the last offset of `missing` are not on the bus. */
  constructor(
    name: string,
    base: number,
    private readonly missing: readonly [number, number] = [0, -1],
  ) {
    super(name, base, new Uint8Array(SIZE));
  }

  get(offset: number): number {
    return (this.computed.get(offset)?.() ?? this.values[offset / 4]) & 0xffff;
  }

  /** A register and the one after it. */
  get32(offset: number): number {
    return this.get(offset) + this.get(offset + 4) * 0x1_0000;
  }

  set(offset: number, value: number): void {
    this.values[offset / 4] = value;
  }

  /** `value` must have no effect, as a debugger reads it too. */
  compute(offset: number, value: () => number): void {
    this.computed.set(offset, value);
  }

  onWrite(offset: number, action: (value: number) => void): void {
    this.actions.set(offset, action);
  }

  clear(): void {
    this.values.fill(0);
  }

  override contains(address: number, length = 1): boolean {
    if (!super.contains(address, length)) return false;
    const [offset] = this.registersAt(address);
    return offset < this.missing[0] || offset > this.missing[1];
  }

  override read(address: number, size: AccessSize): number {
    const [low, high] = this.registersAt(address);
    const word = this.get(low) | (high === undefined ? 0 : this.get(high) << 16);
    return (word >>> (8 * (address & 3))) % 2 ** (8 * size);
  }

  override write(address: number, value: number, size: AccessSize): void {
    const shift = 8 * (address & 3);
    const [bits, lanes] = [value << shift, (2 ** (8 * size) - 1) << shift];
    this.registersAt(address).forEach((offset, half) => {
      const mask = (lanes >>> (16 * half)) & 0xffff;
      if (mask === 0) return;
      const merged = (this.values[offset / 4] & ~mask) | ((bits >>> (16 * half)) & mask);
      this.set(offset, merged);
      this.actions.get(offset)?.(merged);
    });
  }

  private registersAt(address: number): number[] {
    const word = (address - this.base) & ~3;
    return word < PAIRS ? [word] : [2 * (word - PAIRS), 2 * (word - PAIRS) + 4];
  }
}
