import { type AccessSize, Memory } from '../../bus/memory.js';

/** In the order of their registers. */
export const POINTERS = ['write', 'read', 'committed', 'freed'] as const;
export type Pointer = (typeof POINTERS)[number];

/** What software has set up. `start` and `size` are in bytes of the buffer RAM. */
export interface FifoSettings {
  start: number;
  size: number;
  commitsAtOnce: boolean;
  freesAtOnce: boolean;
}

const WINDOW_SIZE = 0x800;
/** An entry is its length, a count of padding, the padding and the packet, in whole words. */
const [LENGTH_BYTES, BEFORE_PADDING] = [2, 3];

const inWords = (bytes: number): number => (bytes + 3) & ~3;

/**
 * A ring in the buffer RAM. What is written can be read once it is committed, and what has been read
 * can be read again until it is freed.
 */
export class RadioFifo {
  /** They count to twice the size, which tells a full ring from an empty one. */
  private readonly at: Record<Pointer, number> = { write: 0, read: 0, committed: 0, freed: 0 };

  constructor(
    private readonly ram: Uint8Array,
    readonly settings: () => FifoSettings,
  ) {}

  get readable(): number {
    return this.wrap(this.at.committed - this.at.read);
  }

  get writable(): number {
    return this.wrap(this.at.freed + this.settings().size - this.at.write);
  }

  pointer(name: Pointer): number {
    return this.at[name] % this.settings().size || 0;
  }

  /** A pointer only moves forward: to where it is already, that is a whole round. */
  moveTo(name: Pointer, index: number): void {
    const { size } = this.settings();
    this.advance(name, this.wrap(index - this.at[name]) % size || size);
  }

  reset(): void {
    for (const name of POINTERS) this.at[name] = 0;
  }

  commit(): void {
    this.at.committed = this.at.write;
  }

  discard(): void {
    this.at.write = this.at.committed;
  }

  free(): void {
    this.at.freed = this.at.read;
  }

  retry(): void {
    this.at.read = this.at.freed;
  }

  /** The packet of the next entry, if a whole one is there. */
  take(): number[] | undefined {
    const byte = (offset: number): number => this.ram[this.place(this.at.read + offset)] ?? 0;
    const end = LENGTH_BYTES + byte(0) + 256 * byte(1);
    const first = BEFORE_PADDING + byte(LENGTH_BYTES);
    if (inWords(end) > this.readable || first > end) return undefined;
    const packet = Array.from({ length: end - first }, (_, i) => byte(first + i));
    this.advance('read', inWords(end));
    return packet;
  }

  /** Adds and commits an entry. False if it does not fit. */
  put(packet: readonly number[], padding: number): boolean {
    const length = BEFORE_PADDING - LENGTH_BYTES + padding + packet.length;
    const entry = new Uint8Array(inWords(LENGTH_BYTES + length));
    if (entry.length > this.writable) return false;
    entry.set([length, length >> 8, padding]);
    entry.set(packet, BEFORE_PADDING + padding);
    entry.forEach((byte, i) => (this.ram[this.place(this.at.write + i)] = byte));
    this.advance('write', entry.length);
    this.commit();
    return true;
  }

  /** Where a byte of the ring is in the buffer RAM. */
  place(index: number): number {
    const { start, size } = this.settings();
    return start + (index % size || 0);
  }

  private advance(name: Pointer, bytes: number): void {
    const { commitsAtOnce, freesAtOnce } = this.settings();
    this.at[name] = this.wrap(this.at[name] + bytes);
    if (name === 'write' && commitsAtOnce) this.commit();
    if (name === 'read' && freesAtOnce) this.free();
  }

  private wrap(count: number): number {
    const period = 2 * this.settings().size;
    return ((count % period) + period) % period || 0;
  }
}

/** A view of the buffer RAM in which a ring begins again after its end, so that no copy must wrap. */
export class FifoWindow extends Memory {
  constructor(
    name: string,
    base: number,
    private readonly ram: Uint8Array,
    private readonly fifo: RadioFifo,
  ) {
    super(name, base, new Uint8Array(WINDOW_SIZE));
  }

  override read(address: number, size: AccessSize): number {
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.ram[this.place(address + i)] << (8 * i);
    return value >>> 0;
  }

  override write(address: number, value: number, size: AccessSize): void {
    for (let i = 0; i < size; i++) this.ram[this.place(address + i)] = value >>> (8 * i);
  }

  private place(address: number): number {
    const offset = address - this.base;
    const { start } = this.fifo.settings();
    return offset < start ? offset : this.fifo.place(offset - start);
  }
}
