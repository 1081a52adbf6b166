import { hex } from '../../bus/format.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { I2C } from '../i2c/block.js';
import type { I2cBus } from '../i2c/bus.js';
import { OutsideController } from '../i2c/outside-controller.js';
import type { PinPair } from '../i2c/pins.js';
import type { I2cDevice, I2cDeviceContext } from '../i2c/public.js';
import type { Attachment } from '../i2c/targets.js';
import { BOARD, type Footprint } from './board.js';
import { type DeviceContext, requireTime } from './context.js';
import type { DeviceType, Part, Site } from './device-type.js';
import {
  busPin,
  coldStartField,
  type PinNames,
  pinsField,
  viaField,
  type Wiring,
} from './wiring.js';

export const I2C_BUSES = ['i2c0'];

export const busOf = ({ chip }: Site): I2cBus => chip.get(I2C).i2c.bus;

const BUS_PINS = { scl: 'The pin of its clock line.', sda: 'The pin of its data line.' };

export const i2cWiringFields = (f: FieldKit, pinNames?: PinNames) => ({
  pins: pinsField(f, BUS_PINS, pinNames),
  via: viaField(f, 'mux.3'),
});

const addressFields = (f: FieldKit, usual: number | undefined): Shape =>
  usual === undefined
    ? {
        address: f.required(f.integer(0, 0x3ff), 'Its address.'),
        tenBit: f.withDefault(f.boolean(), false, 'The address has 10 bits.'),
      }
    : { address: f.withDefault(f.integer(0, 0xff), hex(usual), 'Its 7-bit address.') };

interface Place extends Wiring {
  address: number | undefined;
  tenBit?: boolean;
}

const attachments = new WeakMap<Footprint, Attachment>();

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
    judge: part.judge,
    pinNames: part.pinNames,
    buses: I2C_BUSES,
    usual: part.address !== undefined,
    options: (f, chip) => ({
      ...addressFields(f, part.address),
      ...i2cWiringFields(f, part.pinNames),
      ...coldStartField(f),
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
  site: Site,
  device: I2cDevice,
): I2cDevice {
  const { name } = context;
  const { address, tenBit = false } = context.options;
  const block = site.chip.get(I2C);
  const { targets } = block.i2c.bus;
  if (address !== undefined && address > 0x7f && !tenBit) {
    const remedy = address > 0xff ? 'set tenBit' : `its 7-bit form is ${hex(address >> 1)}`;
    context.reject('address', `${hex(address)} is not a 7-bit address; ${remedy}`);
  }
  const pins = pinPairOf(context);
  const behind = channelOf(context, site);
  const rival = targets.all.find((other) => other.address === undefined);
  if (address === undefined && rival && !pins && !behind) {
    context.reject('address', `${rival.name} answers at every free address already`);
  }
  const wired = behind ?? ((): boolean => !pins || block.pins.leadTo(pins));
  const reachable = (): boolean => !block.i2c.loopback && wired();
  const attachment = { name, address, tenBit, device, reachable, probe: site.probe };
  attachments.set(site.footprint, attachment);
  targets.all.push(attachment);
  if (!behind) block.pins.expect(pins);
  if (pins) {
    site.chip.get(BOARD).reserve('i2c0', pins);
    context.summarize(() =>
      targets.wasMissed(attachment)
        ? [
            `${name}: never reached: it is wired to dio${pins.scl} and dio${pins.sda}, and i2c0 was last on ${block.pins.place}`,
          ]
        : [],
    );
  }
  return device;
}

function pinPairOf(context: DeviceContext<Place>): PinPair | undefined {
  const [scl, sda] = [busPin(context, 'scl'), busPin(context, 'sda')];
  if (scl === undefined && sda === undefined) return undefined;
  if (scl === undefined || sda === undefined)
    return context.reject('pins', 'give both scl and sda');
  if (scl === sda) context.reject('pins', 'scl and sda must differ');
  if (context.options.via !== undefined) context.reject('via', 'give via or scl and sda, not both');
  return { scl, sda };
}

/** For a device with `via`: whether the way to it is open. */
function channelOf(context: DeviceContext<Place>, site: Site): (() => boolean) | undefined {
  const { upstream } = site.footprint;
  if (!upstream) return undefined;
  const { footprint, channel } = upstream;
  if (footprint.device.openChannels === undefined)
    context.reject('via', `${footprint.name} does not pass I2C on`);
  const { targets } = busOf(site);
  const parent = attachments.get(footprint);
  return () =>
    (((footprint.device.openChannels ?? 0) >> channel) & 1) === 1 &&
    (!parent || targets.present(parent, site.chip.scheduler.now));
}

/** Puts another controller on the bus. A run whose guest has returned goes on until it has finished. */
export function addController(site: Site): OutsideController {
  const { chip, probe } = site;
  const controller = new OutsideController(chip.scheduler, busOf(site), probe.source);
  chip.stillSending.push(() => !controller.finished);
  return controller;
}
