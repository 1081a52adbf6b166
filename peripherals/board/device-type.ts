import type { Probe } from '../../bus/probe.js';
import type { ChipFrame } from '../block.js';
import type { ChipDescription } from '../description.js';
import type { Device } from '../devices/device.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import type { Footprint } from './board.js';
import type { DeviceContext } from './context.js';
import type { PinNames } from './wiring.js';

/** Where a device is being put. A part never sees this; its socket and test equipment do. */
export interface Site {
  readonly chip: ChipFrame;
  /** One of the type's `buses`, or '' if it has none. */
  readonly bus: string;
  /** Its diagnostics name the device, and the software's last use of the bus. */
  readonly probe: Probe;
  readonly footprint: Footprint;
  /** The run's standard output. */
  readonly screen: { print(bytes: Uint8Array): void; printByte(byte: number): void };
}

/** What every type of device says about itself. */
export interface Listing<Options extends Shape> {
  /** In lower case. Types for different buses may share a name. */
  readonly type: string;
  readonly summary: string;
  /** For a model of a real part: what it has been held to, other than our own tests. */
  readonly judge?: string;
  /** The pins that it has beside those of its bus. */
  readonly pinNames?: PinNames;
  options(f: FieldKit, chip: ChipDescription): Options;
}

/** A model that knows only its context, as a user's own does. A socket makes it a `DeviceType`. */
export interface Part<Options extends Shape, Context, Face> extends Listing<Options> {
  create(context: Context): Face | Promise<Face>;
}

/** A `type` that a scenario can ask for. */
export interface DeviceType<Options extends Shape = Shape> extends Listing<Options> {
  /** Where it can sit; the first is the default. Empty for what is wired to pins. */
  readonly buses: readonly string[];
  /** True for a UART device that leaves room for the default terminal beside it. */
  readonly keepsTerminal?: boolean;
  /** True if this is the one meant, of several types with one name, when no bus is given. */
  readonly usual?: boolean;
  attach(context: DeviceContext<ValuesOf<Options>>, site: Site): Device | Promise<Device>;
}

/** Declares test equipment, which works on the wires themselves: a jumper, a replay, a source. */
export function equipment<Options extends Shape>(type: DeviceType<Options>): DeviceType {
  return type;
}
