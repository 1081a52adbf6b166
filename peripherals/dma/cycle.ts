import type { Bus } from '../../bus/bus.js';
import type { DmaRun } from '../../bus/dma-port.js';
import { hex } from '../../bus/format.js';
import type { AccessSize, Memory } from '../../bus/memory.js';
import type { Inspection } from '../devices/device.js';
import { DMA_CONTROL, DMA_ENTRY, DMA_MAX_ITEMS, DMA_MODE, DMA_NO_INCREMENT } from './registers.js';

const { MODE, ITEMS_MINUS_1, ARBITRATION, SOURCE_SIZE, DESTINATION_SIZE } = DMA_CONTROL;

const strideOf = (increment: number): number =>
  increment === DMA_NO_INCREMENT ? 0 : 1 << increment;

/** Where in memory a cycle's remaining items are. */
interface ItemsInMemory {
  memory: Memory;
  address: number;
  stride: number;
}

/** A control structure, decoded. The controller keeps no copy: it loads one for each burst. */
export class Cycle {
  entry = 0;
  control = 0;
  mode = 0;
  left = 0;
  burst = 1;
  size: AccessSize = 1;
  /** The addresses of the next item. */
  source = 0;
  destination = 0;
  sourceStride = 0;
  destinationStride = 0;

  load(read: (address: number) => number, entry: number): this {
    const control = read(entry + DMA_ENTRY.control);
    const afterNext = ITEMS_MINUS_1.from(control);
    this.entry = entry;
    this.control = control;
    this.mode = MODE.from(control);
    this.left = this.mode === DMA_MODE.stop ? 0 : afterNext + 1;
    this.burst = Math.min(1 << ARBITRATION.from(control), DMA_MAX_ITEMS);
    this.size = (1 << SOURCE_SIZE.from(control)) as AccessSize;
    this.sourceStride = strideOf(DMA_CONTROL.SOURCE_INCREMENT.from(control));
    this.destinationStride = strideOf(DMA_CONTROL.DESTINATION_INCREMENT.from(control));
    // An end pointer may name any byte of the last item, as those of TI's SPI driver do.
    const sourceEnd = read(entry + DMA_ENTRY.sourceEnd) & -this.size;
    const destinationEnd = read(entry + DMA_ENTRY.destinationEnd) & -this.size;
    this.source = (sourceEnd - afterNext * this.sourceStride) >>> 0;
    this.destination = (destinationEnd - afterNext * this.destinationStride) >>> 0;
    return this;
  }

  get supported(): boolean {
    const { control } = this;
    const sameSize = SOURCE_SIZE.from(control) === DESTINATION_SIZE.from(control);
    return this.mode <= DMA_MODE.pingPong && sameSize && this.size <= 4;
  }

  /** The memory side, if the cycle is paced by a peripheral and its other side is `register`. */
  bufferFor(bus: Bus, register: number, sends: boolean): ItemsInMemory | undefined {
    if (!this.supported || this.left === 0 || this.mode === DMA_MODE.auto) return undefined;
    const reachesRegister = sends
      ? this.destination === register && this.destinationStride === 0
      : this.source === register && this.sourceStride === 0;
    const address = sends ? this.source : this.destination;
    const stride = sends ? this.sourceStride : this.destinationStride;
    const memory = bus.memoryAt(address, (this.left - 1) * stride + this.size);
    const usable = reachesRegister && memory !== undefined && (sends || memory.writable);
    return usable ? { memory, address, stride } : undefined;
  }

  inspect(): Inspection {
    return {
      mode: Object.keys(DMA_MODE)[this.mode] ?? 'scatter-gather',
      itemsLeft: this.left,
      itemBits: this.size * 8,
      burst: this.burst,
      source: hex(this.source, 8),
      destination: hex(this.destination, 8),
    };
  }

  copy(bus: Bus, count: number): void {
    const { size, source, destination, sourceStride, destinationStride } = this;
    for (let i = 0; i < count; i++) {
      const value = bus.read((source + i * sourceStride) >>> 0, size);
      bus.write((destination + i * destinationStride) >>> 0, value, size);
    }
  }

  /** Counts items as moved, and writes the control word back. */
  advance(bus: Bus, count: number): void {
    this.left -= count;
    this.source += count * this.sourceStride;
    this.destination += count * this.destinationStride;
    const control = this.control & ~ITEMS_MINUS_1.mask;
    const next = this.left === 0 ? control & ~MODE.mask : control | ITEMS_MINUS_1.of(this.left - 1);
    bus.write(this.entry + DMA_ENTRY.control, next, 4);
  }
}

/** Sees what the channels do, and changes nothing. `trigger` is empty where no peripheral has one. */
export interface DmaWatcher {
  /** Software has enabled a channel, or has disabled it. */
  enabled(channel: number): void;
  stopped(channel: number): void;
  /** The channel is now at this cycle, having been enabled or having changed structures. */
  began(channel: number, trigger: string, cycle: Cycle): void;
  /** The next `count` items of the cycle have been copied, and are about to be counted. */
  moving(channel: number, trigger: string, cycle: Cycle, count: number): void;
}

/** The memory side of a cycle, while a peripheral moves the items itself. */
export class Run implements DmaRun {
  readonly bytes: Uint8Array;
  readonly size: AccessSize;
  readonly burst: number;
  readonly stride: number;
  offset: number;

  private readonly memory: Memory;

  constructor(
    private readonly cycle: Cycle,
    { memory, address, stride }: ItemsInMemory,
    readonly burstOnly: boolean,
    private readonly moved: (run: Run, count: number) => void,
  ) {
    this.memory = memory;
    this.stride = stride;
    this.bytes = memory.bytes;
    this.size = cycle.size;
    this.burst = cycle.burst;
    this.offset = address - memory.base;
  }

  get left(): number {
    return this.cycle.left;
  }

  get(index: number): number {
    return this.memory.read(this.memory.base + this.offset + index * this.stride, this.size);
  }

  set(index: number, value: number): void {
    this.memory.write(this.memory.base + this.offset + index * this.stride, value, this.size);
  }

  advance(count: number): void {
    if (count === 0) return;
    const { memory, size, stride } = this;
    if (this.cycle.sourceStride === 0 && stride === size)
      memory.noteWrite?.(this.cycle.destination, count * size);
    this.offset += count * this.stride;
    this.moved(this, count);
  }
}
