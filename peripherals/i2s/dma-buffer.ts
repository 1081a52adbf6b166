import type { Bus } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import type { Memory } from '../../bus/memory.js';
import type { Probe } from '../../bus/probe.js';
import { I2S_DMA_ADDRESS } from './diagnostics.js';
import type { Direction } from './format.js';

/** The buffer that one direction's DMA is working through. Words are left-aligned in 32 bits. */
export class DmaBuffer {
  /** 0 when there is none. */
  start = 0;
  address = 0;
  end = 0;
  /** In words. */
  remaining = 0;
  wordSize: 2 | 4 = 2;

  /** Set when one memory holds all of the buffer. */
  private memory: Memory | undefined = undefined;

  constructor(
    private readonly bus: Bus,
    private readonly probe: Probe,
    private readonly direction: Direction,
  ) {}

  open(address: number, words: number): void {
    this.start = this.address = address;
    this.remaining = words;
    this.end = address + words * this.wordSize;
    this.memory = this.memoryAt(address, words * this.wordSize);
  }

  close(): void {
    this.start = this.address = this.end = this.remaining = 0;
  }

  overlaps(other: DmaBuffer): boolean {
    return this.start < other.end && other.start < this.end;
  }

  /** A word as memory holds it: 16 bits, or 24 at the bottom of 32. */
  stored(word: number): number {
    return word >>> (this.wordSize === 2 ? 16 : 8);
  }

  fetch(words: Int32Array, from: number, to: number): void {
    const { memory, wordSize } = this;
    if (memory === undefined || this.bus.hooks.length !== 0) {
      for (let i = from; i < to; i++)
        words[i] = this.access(i - from, 0) << (wordSize === 2 ? 16 : 8);
    } else {
      const { view } = memory;
      let at = (this.address - memory.base) | 0;
      if (wordSize === 2) {
        // Two words in one access, which takes half the time.
        let i = from;
        for (; i + 1 < to; i += 2, at += 4) {
          const pair = view.getInt32(at, true);
          words[i] = pair << 16;
          words[i + 1] = pair & ~0xffff;
        }
        if (i < to) words[i] = view.getInt16(at, true) << 16;
      } else {
        for (let i = from; i < to; i++, at += 4) words[i] = view.getInt32(at, true) << 8;
      }
    }
    this.advance(to - from);
  }

  store(words: Int32Array, from: number, to: number): void {
    const { memory, wordSize } = this;
    if (memory === undefined || this.bus.hooks.length !== 0) {
      for (let i = from; i < to; i++) this.access(i - from, this.stored(words[i]));
    } else {
      memory.noteWrite?.(this.address, (to - from) * wordSize);
      const { view } = memory;
      let at = (this.address - memory.base) | 0;
      if (wordSize === 2) {
        let i = from;
        for (; i + 1 < to; i += 2, at += 4) {
          view.setInt32(at, (words[i] >>> 16) | (words[i + 1] & ~0xffff), true);
        }
        if (i < to) view.setInt16(at, words[i] >> 16, true);
      } else {
        for (let i = from; i < to; i++, at += 4) view.setInt32(at, words[i] >>> 8, true);
      }
    }
    this.advance(to - from);
  }

  /** True when some of the buffer is out of reach, so that each access must come on time. */
  get illegal(): boolean {
    return this.remaining > 0 && this.memory === undefined;
  }

  private advance(words: number): void {
    this.address += words * this.wordSize;
    this.remaining -= words;
  }

  private memoryAt(address: number, length: number): Memory | undefined {
    const memory = this.bus.memoryAt(address, length);
    return this.direction === 'out' || memory?.writable ? memory : undefined;
  }

  /** Moves one word over the bus, where watchpoints see it. */
  private access(index: number, value: number): number {
    const { bus, wordSize, direction } = this;
    const address = this.address + index * wordSize;
    if (this.memoryAt(address, wordSize) === undefined) {
      const what = direction === 'in' ? 'writes input to' : 'reads output from';
      const message = `DMA ${what} ${hex(address, 8)}, which is not RAM, and the chip raises no interrupt for that; the buffer at ${hex(this.start, 8)} must hold ${this.end - this.start} bytes`;
      this.probe.report(I2S_DMA_ADDRESS, message, direction);
    } else if (direction === 'out') {
      return bus.read(address, wordSize);
    } else {
      bus.write(address, value, wordSize);
    }
    return 0;
  }
}
