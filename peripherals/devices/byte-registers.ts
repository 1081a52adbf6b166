import type { I2cDevice } from '../i2c/public.js';
import type { SpiDevice } from '../spi/public.js';
import type { Device } from './device.js';

/** A part with registers of one byte, whichever bus reaches them. */
export interface ByteRegisters {
  /** What it shows to tests. */
  readonly device: Device;
  /** True if each byte written follows its own address, and false if the address counts up. */
  readonly writesPairs: boolean;
  /** A transfer begins. Gives false to stay out of it. */
  begin(): boolean;
  /** A byte begins to go out. On SPI, the transfer may end before it has. */
  peek(register: number): number;
  wasRead(register: number): void;
  store(register: number, byte: number): void;
  end(): void;
  /** Whether the model had no way to know this byte of a capture. */
  learn(register: number, byte: number): boolean;
}

export function overI2c(part: ByteRegisters, addresses: number[], maxClock: number): I2cDevice {
  let pointer = 0;
  let pointerIsNext = false;
  let learned: number | undefined;
  const step = (): number => {
    pointer = (pointer + 1) & 0xff;
    return (pointer - 1) & 0xff;
  };
  return {
    ...part.device,
    addresses,
    readsFollowWrites: true,
    maxClock,
    start(read) {
      pointerIsNext = !read;
      part.end();
      return part.begin();
    },
    write(byte) {
      if (pointerIsNext) pointer = byte;
      else part.store(step(), byte);
      pointerIsNext = !pointerIsNext && part.writesPairs;
    },
    read() {
      const own = part.peek(pointer);
      const byte = learned ?? own;
      learned = undefined;
      part.wasRead(step());
      return byte;
    },
    stop: () => part.end(),
    learn(byte) {
      learned = part.learn(pointer, byte) ? byte : undefined;
      return learned !== undefined;
    },
  };
}

/** What the first byte of an SPI transfer asks for. `step` is added to the register after each byte. */
interface Header {
  read: boolean;
  register: number;
  step: number;
}

export function overSpi(
  part: ByteRegisters,
  limits: Pick<SpiDevice, 'modes' | 'maxClock'>,
  decode: (byte: number) => Header,
): SpiDevice {
  let header: Header | undefined;
  /** Undefined until the first byte: a pulse of chip select alone is no transfer. */
  let listening: boolean | undefined;
  return {
    ...part.device,
    ...limits,
    reply: () => (header?.read ? part.peek(header.register) : undefined),
    receive(byte) {
      if (!(listening ??= part.begin())) return;
      if (!header) {
        header = decode(byte);
        return;
      }
      const { read, register, step } = header;
      header.register = (register + step) & 0xff;
      if (read) part.wasRead(register);
      else part.store(register, byte);
      if (!read && part.writesPairs) header = undefined;
    },
    deselect() {
      header = listening = undefined;
      part.end();
    },
    learn: (byte) => header?.read === true && part.learn(header.register, byte),
  };
}
