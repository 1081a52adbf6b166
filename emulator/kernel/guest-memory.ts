import type { Bus } from '../../bus/bus.js';
import { Memory } from '../../bus/memory.js';

/** Plain arrays are lent to the bus in windows here, where the real chip has nothing. */
const WINDOW_BASE = 0x2100_0000;
const WINDOW_SIZE = 0x40_0000;
const WINDOW_COUNT = 60;

/** The guest's heap in simulated RAM, and bus addresses for its buffers. */
export class GuestMemory {
  readonly ram: Memory;

  /** Sorted from the top of RAM down. */
  private readonly blocks: { address: number; size: number }[] = [];
  private readonly windows = new Array<Memory | undefined>(WINDOW_COUNT).fill(undefined);

  constructor(
    private readonly bus: Bus,
    ramBase: number,
  ) {
    this.ram = bus.memoryAt(ramBase) as Memory;
  }

  /** The address of `size` zeroed bytes, or undefined when RAM is full. */
  allocate(size: number, alignment = 8): number | undefined {
    const { blocks, ram } = this;
    let ceiling = ram.base + ram.bytes.length;
    for (let index = 0; index <= blocks.length; index++) {
      const below = blocks.at(index);
      const address = Math.floor((ceiling - Math.max(size, 1)) / alignment) * alignment;
      if (address >= (below ? below.address + below.size : ram.base)) {
        blocks.splice(index, 0, { address, size: Math.max(size, 1) });
        ram.bytes.fill(0, address - ram.base, address - ram.base + size);
        return address;
      }
      if (below) ceiling = below.address;
    }
    return undefined;
  }

  /** Returns false if no block starts at `address`. */
  free(address: number): boolean {
    const index = this.blocks.findIndex((block) => block.address === address);
    if (index >= 0) this.blocks.splice(index, 1);
    return index >= 0;
  }

  /** The address of a view on any of the chip's memories. A plain array has none. */
  addressOf(view: ArrayBufferView): number | undefined {
    for (const { base, bytes } of this.bus.memories) {
      const lent = base >= WINDOW_BASE && base < WINDOW_BASE + WINDOW_COUNT * WINDOW_SIZE;
      if (bytes.buffer === view.buffer && !lent) return base + view.byteOffset - bytes.byteOffset;
    }
    return undefined;
  }

  /**
   * An address at which DMA reaches `view` until `unpin`. A plain array is put on the bus itself,
   * not copied, so it behaves exactly as one from `alloc`.
   */
  pin(view: ArrayBufferView): number {
    const address = this.addressOf(view);
    if (address !== undefined) return address;
    const slot = this.windows.indexOf(undefined);
    if (slot < 0 || view.byteLength > WINDOW_SIZE) {
      const limits = `${WINDOW_COUNT} plain arrays of up to ${WINDOW_SIZE} bytes`;
      throw new RangeError(`DMA can use ${limits} at once`);
    }
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    const window = new Memory('buffer', WINDOW_BASE + slot * WINDOW_SIZE, bytes);
    this.windows[slot] = window;
    this.bus.mapMemory(window);
    return window.base;
  }

  unpin(address: number): void {
    const slot = (address - WINDOW_BASE) / WINDOW_SIZE;
    const window = slot >= 0 && slot < WINDOW_COUNT ? this.windows[slot] : undefined;
    if (window === undefined) return;
    this.bus.unmapMemory(window);
    this.windows[slot] = undefined;
  }

  unpinAll(): void {
    for (const window of this.windows) if (window) this.unpin(window.base);
  }
}
