import type { ChipFrame } from '../block.js';
import type { FieldKit, Shape, ValuesOf } from '../fields.js';
import { GPIO } from '../gpio/block.js';
import type { Pin } from '../gpio/pin.js';
import { SPI, SPI_BUSES, type SpiBus } from '../spi/block.js';
import { HandClocking } from '../spi/by-hand.js';
import { DATA_LINES, Leads } from '../spi/leads.js';
import type { SpiDevice, SpiDeviceContext } from '../spi/public.js';
import type { Spi } from '../spi/spi.js';
import { Target, type TargetDevice } from '../spi/target.js';
import type { SpiWire } from '../spi/wire.js';
import { BOARD } from './board.js';
import type { DeviceContext } from './context.js';
import type { DeviceType, Part, Site } from './device-type.js';
import { busPin, coldStartField, netField, type PinNames, pinsField } from './wiring.js';

export const spiOf = (chip: ChipFrame, bus: string): Spi => chip.get(SPI)[bus as SpiBus];

const BUS_PINS = {
  sclk: 'The pin of its clock.',
  pico: 'The pin of the data that it takes.',
  poci: 'The pin of the data that it gives.',
  cs: 'What selects it while low.',
};

export const spiWiringFields = (f: FieldKit, pinNames?: PinNames) => ({
  cs: f.optional(
    netField(f),
    "The pin that selects it while low. The default is the block's own chip select.",
  ),
  pins: pinsField(f, BUS_PINS, pinNames),
});

type Place = ValuesOf<ReturnType<typeof spiWiringFields>>;

/** Has `target` selected by a pin, which the board pulls to its idle level if it has resistors. */
export function selectByPin(wire: SpiWire, target: Target, chip: ChipFrame, pin: Pin): void {
  const active = target.device.selectsHigh ? 1 : 0;
  const follow = (): void => wire.change(() => (target.pinAsserted = pin.level === active));
  if (chip.get(BOARD).options.pullUps) pin.attach(target.name, active ? 'pull-down' : 'pull-up');
  pin.watch(follow);
  follow();
}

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
    judge: part.judge,
    pinNames: part.pinNames,
    buses: SPI_BUSES,
    options: (f, chip) => ({
      ...spiWiringFields(f, part.pinNames),
      ...coldStartField(f),
      ...part.options(f, chip),
    }),
    async attach(given, site) {
      const context = given as DeviceContext<ValuesOf<Options> & Place>;
      return plugIntoSpi(context, site, await part.create(context));
    },
  };
}

/** Puts a target on the bus, and gives it back. */
export function plugIntoSpi(
  context: DeviceContext<Place>,
  site: Site,
  device: TargetDevice,
): TargetDevice {
  const { chip, bus, probe, footprint } = site;
  const { cs, pins } = context.options;
  if (cs !== undefined && pins?.cs !== undefined)
    context.reject('cs', 'give cs here or under pins, not both');
  const { wire } = spiOf(chip, bus);
  const target = new Target(context.name, device, probe);
  wire.attach(target);
  if ((cs ?? pins?.cs) !== undefined) selectByPin(wire, target, chip, footprint.pin('cs', cs).pin);
  joinPads(context, site, target);
  return device;
}

/** Leads a target's clock and data through the chip's pads: its own pins, or the board's usual ones. */
function joinPads(context: DeviceContext<Place>, { chip, bus, probe }: Site, target: Target): void {
  const { ioc } = chip.get(GPIO);
  const { wire, pads } = spiOf(chip, bus);
  const routes = pads.controller;
  const given = {
    sclk: busPin(context, 'sclk'),
    pico: busPin(context, 'pico'),
    poci: busPin(context, 'poci'),
  };
  const named = Object.values(given).filter((pin) => pin !== undefined);
  if (new Set(named).size < named.length) context.reject('pins', 'sclk, pico and poci must differ');
  const follow = (): void => {
    const leads = new Leads(ioc, probe, routes, given);
    wire.change(() => (target.leads = leads.whole ? undefined : leads));
  };
  if (named.length > 0) {
    for (const line of DATA_LINES) routes[line].watch(follow);
    follow();
    chip.get(BOARD).reserve(bus, given);
  }
  const {
    sclk = routes.sclk.usualPin,
    pico = routes.pico.usualPin,
    poci = routes.poci.usualPin,
  } = given;
  const pins = { sclk, pico, poci };
  const select = target.pinAsserted === undefined ? routes.cs.usualPin : undefined;
  const used = (): void => chip.get(BOARD).reserve(bus, { ...pins, cs: select });
  new HandClocking({ scheduler: chip.scheduler, ioc, probe, wire, pins, select, used }, target);
}
