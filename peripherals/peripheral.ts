import type { ResetCause } from '../bus/events.js';
import type { Line } from '../bus/line.js';
import type { Probe } from '../bus/probe.js';
import type { RegisterFile } from '../bus/register-file.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Inspection } from './devices/device.js';

/** An on-chip block. */
export interface Peripheral {
  readonly registers: RegisterFile;
  /** Other names for registers and fields, as `{ alias: name }`, for the debugger and `expect`. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** Runs at each reset of the chip, once the registers hold their reset values again. */
  reset?(cause: ResetCause): void;
  /** FIFOs, state machines and wires, for the debugger. */
  inspect?(): Inspection;
}

/** What a user's own on-chip block is given. */
export interface PeripheralPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  /** Its interrupt request. */
  readonly irq: Line;
}

export type PeripheralFactory = (port: PeripheralPort) => Peripheral;
