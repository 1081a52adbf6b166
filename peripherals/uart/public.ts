import type { DeviceContext, UserOptions } from '../board/context.js';
import type { Device } from '../devices/device.js';

/** What the device's receiver found wrong with a frame. */
export interface UartErrors {
  framing: boolean;
  parity: boolean;
  break: boolean;
}

/** What a serial device is given. Times are in ns. */
export interface UartDeviceContext<Options = UserOptions> extends DeviceContext<Options> {
  /** Queues bytes, or text as UTF-8. They go out at line speed. */
  send(data: Iterable<number> | string): void;
  /** Queues a time for which the line is held low. */
  sendBreak(duration: number): void;
  /** With flow control, false holds the chip's transmitter back. */
  setReady(ready: boolean): void;
}

export interface UartDevice extends Device {
  /** Called at the end of each frame that the chip sends. */
  receive?(byte: number, errors: UartErrors): void;
}

export type UartDeviceFactory = (context: UartDeviceContext) => UartDevice;
