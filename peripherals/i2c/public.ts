import type { DeviceContext, UserOptions } from '../board/context.js';
import type { Device } from '../devices/device.js';

/** The bus face of an I2C part. The bus calls it only in transfers to its own address. */
export interface I2cDevice extends Device {
  /** The addresses that the real part can be given. `tickwire verify` fails a capture from another. */
  readonly addresses?: readonly number[];
  /**
   * True if a write says what a read returns, as with a pointer or a command. `tickwire verify`
   * then leaves out the reads before a capture's first write.
   */
  readonly readsFollowWrites?: boolean;
  /** The highest rate of SCL that it takes, in Hz. It may be a getter. */
  readonly maxClock?: number;
  /** A byte of a write to address 0. Return false to NACK it. Without this it ignores that address. */
  generalCall?(byte: number): boolean | void;
  /** Its address has come after a START or a repeated START. Return false to NACK it. */
  start?(read: boolean, address: number): boolean | void;
  /** The controller has sent a byte. Return false to NACK it. */
  write?(byte: number): boolean | void;
  /** The controller wants a byte. Without this method it gets 0xFF. */
  read?(): number;
  /** A STOP has followed the device's bytes. */
  stop?(): void;
  /**
   * `tickwire verify` calls this before each `read`, with the byte that the real part sent. If the
   * model cannot know that byte (old memory, a measurement), it adopts it and returns true.
   */
  learn?(byte: number): boolean;
}

export interface I2cDeviceContext<Options = UserOptions> extends DeviceContext<Options> {
  readonly address: number;
  /** From `start`, `write` or `read`: holds SCL low for this many ns before the next byte. */
  stretch(duration: number): void;
  /** What a guest's driver means to write in this transfer, if that is known. Only for diagnostics. */
  intended(): Uint8Array | undefined;
}

/** The default export of a `custom` device's module. */
export type I2cDeviceFactory = (context: I2cDeviceContext) => I2cDevice;
