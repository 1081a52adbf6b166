import { hex } from '../../bus/format.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { I2C } from '../i2c/block.js';
import type { I2cBus } from '../i2c/bus.js';
import { OutsideController } from '../i2c/outside-controller.js';
import type { PinPair } from '../i2c/pins.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import type { Attachment } from '../i2c/targets.js';
import { type DeviceContext, requireTime } from './context.js';
import type { DeviceType, Part, Site } from './device-type.js';

export const I2C_BUSES = ['i2c0'];

export const busOf = ({ chip }: Site): I2cBus => chip.get(I2C).i2c.bus;

export const pinsField = (f: FieldKit) =>
  f.optional(
    f.struct({
      scl: f.required(f.pin(), 'The pin of its clock line.'),
      sda: f.required(f.pin(), 'The pin of its data line.'),
    }),
    'Puts it on a segment that is reached only over these pins, as { scl: dio6, sda: dio5 }.',
  );

const addressFields = (f: FieldKit, usual: number | undefined): Shape =>
  usual === undefined
    ? {
        address: f.required(f.integer(0, 0x3ff), 'Its address.'),
        tenBit: f.withDefault(f.boolean(), false, 'The address has 10 bits.'),
      }
    : { address: f.withDefault(f.integer(0, 0xff), hex(usual), 'Its 7-bit address.') };

interface Place {
  address: number | undefined;
  tenBit?: boolean;
  pins: PinPair | undefined;
}

/** For each attachment that is not on every segment, its board and pins. */
const segments = new WeakMap<Attachment, string>();

export interface I2cPart<Options extends Shape> extends Part<
  Options,
  I2cDeviceContext<ValuesOf<Options>>,
  I2cDevice
> {
  /** Its usual address. Without one, the scenario must give it. */
  readonly address?: number;
}

/** Declares a part that sits on I2C. */
export function i2cPart<Options extends Shape>(part: I2cPart<Options>): DeviceType {
  return {
    type: part.type,
    summary: part.summary,
    buses: I2C_BUSES,
    options: (f, chip) => ({
      ...addressFields(f, part.address),
      pins: pinsField(f),
      ...part.options(f, chip),
    }),
    async attach(given, site) {
      const context = given as DeviceContext<ValuesOf<Options> & Place>;
      const bus = busOf(site);
      const device = await part.create({
        ...context,
        address: context.options.address as number,
        stretch: (duration) => bus.stretch(requireTime('stretch', duration)),
        intended: () => bus.monitor.driver?.intended,
      });
      return plugIntoI2c(context, site, device);
    },
  };
}

/** Puts a target on the bus, and gives it back. */
export function plugIntoI2c(
  context: DeviceContext<Place>,
  { chip }: Site,
  device: I2cDevice,
): I2cDevice {
  const { name } = context;
  const { address, tenBit = false, pins } = context.options;
  const block = chip.get(I2C);
  const { all } = block.i2c.bus.targets;
  if (address !== undefined && address > 0x7f && !tenBit) {
    const remedy = address > 0xff ? 'set tenBit' : `its 7-bit form is ${hex(address >> 1)}`;
    context.reject('address', `${hex(address)} is not a 7-bit address; ${remedy}`);
  }
  if (pins && pins.scl === pins.sda) context.reject('pins', 'scl and sda must differ');
  const segment = pins && `${chip.name} ${pins.scl} ${pins.sda}`;
  const clash = all.find(
    (other) =>
      other.address === address &&
      other.tenBit === tenBit &&
      (!segment || (segments.get(other) ?? segment) === segment),
  );
  if (clash) {
    const what = address === undefined ? 'every free address' : hex(address);
    context.reject('address', `${clash.name} answers at ${what} already`);
  }
  const reachable = (): boolean => !block.i2c.loopback && (!pins || block.pins.leadTo(pins));
  const attachment = { name, address, tenBit, device, reachable };
  if (segment) segments.set(attachment, segment);
  all.push(attachment);
  return device;
}

/** Puts another controller on the bus. A run whose guest has returned goes on until it has finished. */
export function addController(site: Site): OutsideController {
  const { chip, probe } = site;
  const controller = new OutsideController(chip.scheduler, busOf(site), probe.source);
  chip.stillSending.push(() => !controller.finished);
  return controller;
}
