import type { ChipFrame } from '../block.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { GPIO } from '../gpio/block.js';
import { SPI, SPI_BUSES, type SpiBus } from '../spi/block.js';
import type { SpiDevice, SpiDeviceContext } from '../spi/public.js';
import type { Spi } from '../spi/spi.js';
import { Target, type TargetDevice } from '../spi/target.js';
import type { SpiWire } from '../spi/wire.js';
import type { DeviceContext } from './context.js';
import type { DeviceType, Part, Site } from './device-type.js';

export const spiOf = (chip: ChipFrame, bus: string): Spi => chip.get(SPI)[bus as SpiBus];

export const selectField = (f: FieldKit) => ({
  cs: f.optional(
    f.pin(),
    "The pin that selects it while low. The default is the block's own chip select.",
  ),
});

/** Has `target` selected by a pin, which the board pulls to its idle level. */
export function selectByPin(wire: SpiWire, target: Target, chip: ChipFrame, number: number): void {
  const pin = chip.get(GPIO).ioc.pin(number);
  const active = target.device.selectsHigh ? 1 : 0;
  const follow = (): void => wire.change(() => (target.pinAsserted = pin.level === active));
  pin.attach(target.name, active ? 'pull-down' : 'pull-up');
  pin.watch(follow);
  follow();
}

type Place = ValuesOf<ReturnType<typeof selectField>>;

export type SpiPart<Options extends Shape> = Part<
  Options,
  SpiDeviceContext<ValuesOf<Options>>,
  SpiDevice
>;

/** Declares a part that sits on SPI. */
export function spiPart<Options extends Shape>(part: SpiPart<Options>): DeviceType {
  return {
    type: part.type,
    summary: part.summary,
    buses: SPI_BUSES,
    options: (f, chip) => ({ ...selectField(f), ...part.options(f, chip) }),
    async attach(given, site) {
      const context = given as DeviceContext<ValuesOf<Options> & Place>;
      return plugIntoSpi(context, site, await part.create(context));
    },
  };
}

/** Puts a target on the bus, and gives it back. */
export function plugIntoSpi(
  { name, options }: DeviceContext<Place>,
  { chip, bus, probe }: Site,
  device: TargetDevice,
): TargetDevice {
  const { wire } = spiOf(chip, bus);
  const target = new Target(name, device, probe);
  wire.attach(target);
  if (options.cs !== undefined) selectByPin(wire, target, chip, options.cs);
  return device;
}
