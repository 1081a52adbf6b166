import { hex } from '../../../bus/format.js';
import type { I2cBus } from '../../../peripherals/i2c/bus.js';
import { PartPort } from '../../../peripherals/i2c/part-port.js';
import type { PinPair } from '../../../peripherals/i2c/pins.js';
import type { I2cDevice } from '../../../peripherals/i2c/public.js';
import type { Attachment } from '../../../peripherals/i2c/targets.js';
import { I2C } from '../../../peripherals/i2c/block.js';
import type { DeviceContext } from '../device-type.js';
import * as f from '../../input/fields.js';

export const I2C_BUSES = ['i2c0'];

export const busOf = ({ chip }: DeviceContext): I2cBus => chip.get(I2C).i2c.bus;

export const portOf = (context: DeviceContext): PartPort =>
  new PartPort(context.probe, context.chip.scheduler, busOf(context));

export const pinsField = () =>
  f.optional(
    f.struct({
      scl: f.required(f.pin(), 'The pin of its clock line.'),
      sda: f.required(f.pin(), 'The pin of its data line.'),
    }),
    'Puts it on a segment that is reached only over these pins, as { scl: dio6, sda: dio5 }.',
  );

/** Where a part with a 7-bit address sits. */
export const placeFields = (address: string) => ({
  address: f.withDefault(f.integer(0, 0xff), address, 'Its 7-bit address.'),
  pins: pinsField(),
});

/** Where a part sits that has no usual address. */
export const freePlaceFields = () => ({
  address: f.required(f.integer(0, 0x3ff), 'Its address.'),
  tenBit: f.withDefault(f.boolean(), false, 'The address has 10 bits.'),
  pins: pinsField(),
});

interface Place {
  address: number | undefined;
  tenBit?: boolean;
  pins: PinPair | undefined;
}

/** For each attachment that is not on every segment, its board and pins. */
const segments = new WeakMap<Attachment, string>();

/** Puts a part on the bus, and gives it back. */
export function attachPart<Part extends I2cDevice>(
  context: DeviceContext,
  { address, tenBit = false, pins }: Place,
  device: Part,
): Part {
  const { name, source, chip } = context;
  const block = chip.get(I2C);
  const { all } = block.i2c.bus.targets;
  if (address !== undefined && address > 0x7f && !tenBit) {
    const remedy = address > 0xff ? 'set tenBit' : `its 7-bit form is ${hex(address >> 1)}`;
    source.at('address').reject(`${hex(address)} is not a 7-bit address; ${remedy}`);
  }
  if (pins && pins.scl === pins.sda) source.at('pins').reject('scl and sda must differ');
  const segment = pins && `${chip.name} ${pins.scl} ${pins.sda}`;
  const clash = all.find(
    (other) =>
      other.address === address &&
      other.tenBit === tenBit &&
      (!segment || (segments.get(other) ?? segment) === segment),
  );
  if (clash) {
    const what = address === undefined ? 'every free address' : hex(address);
    source.at('address').reject(`${clash.name} answers at ${what} already`);
  }
  const reachable = (): boolean => !block.i2c.loopback && (!pins || block.pins.leadTo(pins));
  const attachment = { name, address, tenBit, device, reachable };
  if (segment) segments.set(attachment, segment);
  all.push(attachment);
  return device;
}
