import type { Probe } from '../../bus/probe.js';
import type { Device } from '../../peripherals/devices/device.js';
import type { Random } from '../../scheduler/random.js';
import type { Chip } from '../machine/chip.js';
import type { Shape, ValuesOf } from '../input/fields.js';
import type { Source } from '../input/source.js';

/** What a device type gets when a scenario asks for one of its kind. */
export interface DeviceContext {
  readonly name: string;
  /** One of the type's `buses`, or '' if it has none. */
  readonly bus: string;
  readonly chip: Chip;
  /** Its diagnostics name the device, and the guest's last use of the bus. */
  readonly probe: Probe;
  readonly random: Random;
  /** The device's entry: `source.path(file)`, `source.at('address').reject('...')`. */
  readonly source: Source;
  /** False when the run is a replay or one of many trials, and must leave files alone. */
  readonly writesFiles: boolean;
  /** Bundles and evaluates a user's TypeScript or JavaScript file, and gives its exports. */
  loadModule(file: string): Promise<Record<string, unknown>>;
  /** Runs once when the run ends, however it ends: to save images and to close files. */
  onFinish(action: () => void): void;
}

export interface DeviceType<Options extends Shape = Shape> {
  /** In lower case. Types for different buses may share a name. */
  readonly type: string;
  readonly summary: string;
  /** Where it can sit; the first is the default. Empty for what is wired to pins. */
  readonly buses: readonly string[];
  /** True for a UART device that leaves room for the default terminal beside it. */
  readonly keepsTerminal?: boolean;
  options(): Options;
  create(context: DeviceContext, options: ValuesOf<Options>): Device | Promise<Device>;
}

export function defineDeviceType<Options extends Shape>(type: DeviceType<Options>): DeviceType {
  return type;
}

export interface LinkEnd {
  readonly chip: Chip;
  /** `uart0`, `dio5`. */
  readonly port: string;
}

/** How one kind of port is joined between boards. */
export interface LinkType<Options extends Shape = Shape> {
  /** The port's name without its number: `uart`, `dio`. */
  readonly kind: string;
  options(): Options;
  /** There are at least two ends. It rejects, through `source`, ports that it cannot join. */
  connect(ends: readonly LinkEnd[], options: ValuesOf<Options>, source: Source): void;
}

export function defineLinkType<Options extends Shape>(type: LinkType<Options>): LinkType {
  return type;
}
