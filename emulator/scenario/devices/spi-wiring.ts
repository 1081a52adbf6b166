import type { Spi } from '../../../peripherals/spi/spi.js';
import { Target, type TargetDevice } from '../../../peripherals/spi/target.js';
import type { SpiWire } from '../../../peripherals/spi/wire.js';
import { GPIO } from '../../../peripherals/gpio/block.js';
import { SPI, type SpiBus } from '../../../peripherals/spi/block.js';
import type { Chip } from '../../machine/chip.js';
import type { DeviceContext } from '../device-type.js';
import * as f from '../../input/fields.js';

export const spiOf = (chip: Chip, bus: string): Spi => chip.get(SPI)[bus as SpiBus];

export const selectField = () => ({
  cs: f.optional(
    f.pin(),
    "The pin that selects it while low. The default is the block's own chip select.",
  ),
});

/** Has `target` selected by a pin, which the board pulls up. */
export function selectByPin(wire: SpiWire, target: Target, chip: Chip, number: number): void {
  const pin = chip.get(GPIO).ioc.pin(number);
  const follow = (): void => wire.change(() => (target.pinAsserted = pin.level === 0));
  pin.attach(target.name, 'pull-up');
  pin.watch(follow);
  follow();
}

export function attachTarget(context: DeviceContext, device: TargetDevice, cs?: number): void {
  const { name, chip, bus, probe } = context;
  const { wire } = spiOf(chip, bus);
  const target = new Target(name, device, probe);
  wire.attach(target);
  if (cs !== undefined) selectByPin(wire, target, chip, cs);
}
