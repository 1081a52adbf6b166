import { hex } from '../../bus/format.js';
import type { DeviceContext } from '../board/context.js';
import { DEVICE_MISUSE, DEVICE_UNKNOWN_COMMAND } from './diagnostics.js';

interface Registers {
  /** Undefined where there is no register. */
  peek(pointer: number): number | undefined;
  store(pointer: number, word: number): void;
  /** The low byte has gone out too. */
  wasRead(pointer: number): void;
}

/** The I2C protocol of TI's sensors: a pointer that stays put, then a word with its high byte first. */
export class WordRegisters {
  pointer = 0;
  /** Bytes since the START. */
  position = 0;

  private word = 0;
  private writing = false;

  constructor(
    private readonly context: DeviceContext<unknown>,
    private readonly registers: Registers,
  ) {}

  /** At each START and STOP. */
  end(): void {
    if (this.writing && this.position === 2) {
      const message = `one byte is written to register ${hex(this.pointer)}, and is dropped; write both, the high one first`;
      this.context.report(DEVICE_MISUSE, message, 'half');
    }
    this.position = 0;
    this.writing = false;
  }

  write(byte: number): void {
    const position = this.position++;
    this.writing = true;
    this.word = ((this.word << 8) | byte) & 0xffff;
    if (position === 0) this.point(byte);
    else if (position === 2) this.registers.store(this.pointer, this.word);
    else if (position === 3) this.reportOverrun();
  }

  read(): number {
    if (this.position++ % 2 === 1) {
      this.registers.wasRead(this.pointer);
      return this.word & 0xff;
    }
    // A conversion that ends between the two bytes does not split them.
    this.word = (this.registers.peek(this.pointer) ?? 0) & 0xffff;
    return this.word >> 8;
  }

  /** Has the next byte of a read take the bits of `mask` from `byte`, and gives the register so changed. */
  adopt(byte: number, mask: number): number {
    const high = this.position % 2 === 0;
    const bits = mask & (high ? 0xff00 : 0xff);
    const word = high ? (this.registers.peek(this.pointer) ?? 0) : this.word;
    return (this.word = (word & 0xffff & ~bits) | (((byte << 8) | byte) & bits));
  }

  private point(pointer: number): void {
    this.pointer = pointer;
    if (this.registers.peek(pointer) !== undefined) return;
    const message = `it has no register ${hex(this.pointer)}; check the pointer byte, and that this is the part that the driver is for`;
    this.context.report(DEVICE_UNKNOWN_COMMAND, message, hex(this.pointer));
  }

  private reportOverrun(): void {
    const message = `a write goes on past its register, ${hex(this.pointer)}, but the pointer does not advance; write one at a time`;
    this.context.report(DEVICE_UNKNOWN_COMMAND, message, 'more');
  }
}
