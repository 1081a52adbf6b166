import type { DeviceContext, UserOptions } from '../board/context.js';
import type { Device } from '../devices/device.js';

/** Twice the clock's idle level, plus 1 if data is sampled on the second edge of each bit. */
export type SpiMode = 0 | 1 | 2 | 3;

/**
 * A part on an SPI bus. It deals in whole words, most significant bit first, and the bus works out
 * what it sees of a controller that uses another mode or frame size. Times are in ns.
 */
export interface SpiDevice extends Device {
  /** The modes that it works in; it samples as the first does. The default is mode 0. */
  readonly modes?: readonly SpiMode[];
  /** The size of its words, from 1 to 30 bits. The default is 8. */
  readonly bits?: number;
  /** The highest rate of SCLK that it takes, in Hz. It may be a getter, and is read at each word. */
  readonly maxClock?: number;
  /** SCLK has made `count` cycles while it was not selected. */
  idleClocks?(count: number, time: number): void;
  select?(time: number): void;
  /** A word begins. Gives what to shift out meanwhile, or undefined to leave POCI alone. */
  reply(time: number): number | undefined;
  /** The word has ended. */
  receive(word: number, time: number): void;
  /** `looseBits` had come in since the last whole word. */
  deselect?(time: number, looseBits: number): void;
  /**
   * For `tickwire verify`, between `reply` and `receive`: the real part answered `word`. Returns
   * true if the model had no way to know it, as with a measurement, so that it is not compared.
   */
  learn?(word: number): boolean;
  /** True if it takes time from its arguments alone, so that it can be served late, in bulk. */
  readonly deferrable?: boolean;
  /** Does a range of words at once if it can, replacing each by its reply, and says if it did. */
  exchange?(words: Uint16Array, from: number, to: number): boolean;
}

export type SpiDeviceContext<Options = UserOptions> = DeviceContext<Options>;

/** The default export of a `custom` device's module. */
export type SpiDeviceFactory = (context: SpiDeviceContext) => SpiDevice;
