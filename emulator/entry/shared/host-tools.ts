// All of `tickwire` but the two functions that start a run, which need the list of entry points.
export type {
  BoardSpec,
  BoardView,
  Duration,
  Scenario,
  Simulation,
  SimulationOptions,
} from '../../run/simulation.js';
export { debug, type Debugger, type DebugOptions } from '../../debug/debugger.js';
export type { Stop } from '../../debug/stop.js';
export type { RunResult } from '../../run/result.js';
export { InputError } from '../../input/input-error.js';
export {
  type Diagnostic,
  type DiagnosticType,
  formatDiagnostic,
} from '../../../bus/diagnostic-log.js';
export type { EventKind, EventOf, SimEvent } from '../../../bus/events.js';

// For devices of your own.
export {
  type Control,
  type Device,
  numberControl,
  switchControl,
} from '../../../peripherals/devices/device.js';
export type { DeviceContext } from '../../../peripherals/board/context.js';
export type { DevicePin } from '../../../peripherals/board/device-pin.js';
export type { PinDeviceFactory } from '../../../peripherals/board/pin-socket.js';
export type { Reading } from '../../../peripherals/board/reading.js';
export type * from '../../../peripherals/i2c/public.js';
export type * from '../../../peripherals/spi/public.js';
export type * from '../../../peripherals/uart/public.js';

// For on-chip blocks of your own.
export type * from '../../../peripherals/peripheral.js';
export { RegisterFile } from '../../../bus/register-file.js';
export { defineRegisters, ro, rw, w1c, wo } from '../../../bus/registers.js';
