import { hex } from '../../bus/format.js';
import { i2cPart } from '../board/i2c-socket.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import { type Control, type Inspection, numberControl } from './device.js';

interface RegisterBankOptions {
  size: number;
  /** Of a register and of the pointer, in bytes, most significant first. */
  width: number;
  pointerWidth: number;
  autoIncrement: boolean;
  registers: Record<string, unknown>;
  readOnly: readonly number[];
  /** How long it holds SCL before the first byte of a read, in ns. */
  stretch: number;
}

/** Registers beyond these have a control only if the scenario gives them a value. */
const CONTROLLED_REGISTERS = 256;

/** The commonest kind of part: a write sets a pointer, and further bytes go to or from there. */
class RegisterBank implements I2cDevice {
  readonly readsFollowWrites: boolean;
  readonly memory: Uint8Array;
  readonly controls: Record<string, Control> = {};

  private readonly options: RegisterBankOptions;
  private readonly known: Uint8Array;
  private pointer = 0;
  private pointerBytesLeft = 0;
  private byteInRegister = 0;

  constructor(private readonly context: I2cDeviceContext<RegisterBankOptions>) {
    const { size, width, registers } = (this.options = context.options);
    const values = new Map(
      Object.entries(registers).map(([register, value]) => [
        context.parse(['registers', register], (f) => f.integer(0, size - 1), register),
        context.parse(['registers', register], (f) => f.integer(0, 256 ** width - 1), value),
      ]),
    );
    this.readsFollowWrites = context.options.pointerWidth > 0;
    this.memory = new Uint8Array(size * width);
    this.known = new Uint8Array(size * width);
    for (const [register, value] of values) this.set(register, value);
    const first = Array(Math.min(size, CONTROLLED_REGISTERS)).keys();
    for (const register of [...first, ...values.keys()]) {
      this.controls[hex(register)] = numberControl(
        0,
        256 ** width - 1,
        () => this.get(register),
        (value) => this.set(register, value),
      );
    }
  }

  start(read: boolean): void {
    this.pointerBytesLeft = read ? 0 : this.options.pointerWidth;
    this.byteInRegister = 0;
    if (read) this.context.stretch(this.options.stretch);
  }

  /** A pointer beyond the last register is NACKed. */
  write(byte: number): boolean {
    const { pointerWidth, size, readOnly } = this.options;
    if (this.pointerBytesLeft > 0) {
      const pointer = (this.pointerBytesLeft-- < pointerWidth ? this.pointer << 8 : 0) | byte;
      if (pointer < size) this.pointer = pointer;
      return pointer < size;
    }
    if (!readOnly.includes(this.pointer)) this.store(this.place, byte);
    this.advance();
    return true;
  }

  read(): number {
    const byte = this.memory[this.place];
    this.advance();
    return byte;
  }

  learn(byte: number): boolean {
    if (this.known[this.place]) return false;
    this.store(this.place, byte);
    return true;
  }

  inspect(): Inspection {
    return { pointer: hex(this.pointer) };
  }

  private get place(): number {
    return this.pointer * this.options.width + this.byteInRegister;
  }

  private advance(): void {
    const { width, size, autoIncrement } = this.options;
    this.byteInRegister = (this.byteInRegister + 1) % width;
    if (this.byteInRegister === 0 && autoIncrement) this.pointer = (this.pointer + 1) % size;
  }

  private store(place: number, byte: number): void {
    this.memory[place] = byte;
    this.known[place] = 1;
  }

  private get(register: number): number {
    const { width } = this.options;
    const bytes = this.memory.subarray(register * width, (register + 1) * width);
    return bytes.reduce((value, byte) => value * 256 + byte, 0);
  }

  private set(register: number, value: number): void {
    const { width } = this.options;
    for (let i = 0; i < width; i++) {
      this.store(register * width + i, value >>> (8 * (width - 1 - i)));
    }
  }
}

export const I2C_REGISTERS = i2cPart({
  type: 'i2c-registers',
  summary: 'A bank of registers behind a pointer, as most sensors have. Each is a control.',
  options: (f) => ({
    size: f.withDefault(f.integer(1, 0x1_0000), 256, 'The number of registers.'),
    width: f.withDefault(f.integer(1, 4), 1, 'Bytes in a register, most significant first.'),
    pointerWidth: f.withDefault(f.integer(0, 2), 1, 'Bytes in the pointer that starts a write.'),
    autoIncrement: f.withDefault(f.boolean(), true, 'The pointer moves on after each register.'),
    registers: f.withDefault(f.map(f.anything()), {}, 'Initial values, as { 0x0F: 0x33 }.'),
    readOnly: f.withDefault(f.list(f.integer()), [], 'Registers that ignore writes.'),
    stretch: f.withDefault(f.duration(), 0, 'How long it holds SCL at the start of a read.'),
  }),
  create: (context) => new RegisterBank(context),
});
