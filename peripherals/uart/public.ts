import type { DeviceContext, UserOptions } from '../board/context.js';
import type { Device } from '../devices/device.js';

/** What the device's receiver found wrong with a frame. */
export interface UartErrors {
  framing: boolean;
  parity: boolean;
  break: boolean;
}

/** From the chip to the devices behind a transceiver, from them to the chip, or from chip to chip. */
export type RelayWay = 'out' | 'in' | 'echo';

/** What a serial device is given. Times are in ns. */
export interface UartDeviceContext<Options = UserOptions> extends DeviceContext<Options> {
  /** Queues bytes, or text as UTF-8. They go out at line speed. */
  send(data: Iterable<number> | string): void;
  /** Queues a time for which the line is held low. */
  sendBreak(duration: number): void;
  /** With flow control, false holds the chip's transmitter back. */
  setReady(ready: boolean): void;
  /**
   * For a transceiver, which has `channels: 1`: opens or closes a way through it. All start closed,
   * and closing one cuts off a frame that is under way.
   */
  relay(way: RelayWay, open: boolean): void;
}

export interface UartDevice extends Device {
  /** Called at the end of each frame that the chip sends. */
  receive?(byte: number, errors: UartErrors): void;
  /** For a transceiver: the chip or a device behind it begins a frame, with the times of its end and its stop bit. */
  frameBegins?(way: 'out' | 'in', end: number, stopBit: number): void;
}

export type UartDeviceFactory = (context: UartDeviceContext) => UartDevice;
