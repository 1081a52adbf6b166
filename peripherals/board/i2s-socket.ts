import type { FieldKit } from '../fields.js';
import { I2S } from '../i2s/block.js';
import type { I2sWire, StreamStart } from '../i2s/wire.js';
import { BOARD } from './board.js';
import type { DeviceContext } from './context.js';
import type { Site } from './device-type.js';
import { describeMiswiring, DEVICE_MISWIRED } from './diagnostics.js';
import { busPin, pinsField, type Wiring } from './wiring.js';

export const I2S_BUSES = ['i2s0'];
export const DATA_PINS = ['ad0', 'ad1'] as const;

export function dataPinNumber(pin: (typeof DATA_PINS)[number] | undefined): number | undefined {
  return pin && DATA_PINS.indexOf(pin);
}

/** The wire for a device, which may lead its clocks if no other does. */
export function wireFor(
  { reject }: DeviceContext<unknown>,
  { chip }: Site,
  leads: boolean,
): I2sWire {
  const { wire } = chip.get(I2S).i2s;
  if (leads && wire.leader) reject([], `${wire.leader.name} drives the clocks of i2s0 already`);
  return wire;
}

const BUS_PINS = {
  bclk: 'The pin of the bit clock.',
  wclk: 'The pin of the word clock.',
  ad0: "The pin of the chip's first data wire.",
  ad1: 'The pin of the second.',
};

export const i2sWiringFields = (f: FieldKit) => ({ pins: pinsField(f, BUS_PINS) });

/** Gives what says, as a direction starts, whether all its wires lead to the device's `pins`. */
export function reachOf(
  context: DeviceContext<Wiring>,
  { chip, bus }: Site,
): (start: StreamStart) => boolean {
  const { pads } = chip.get(I2S);
  const pins = Object.fromEntries(
    Object.keys(BUS_PINS).map((wire) => [wire, busPin(context, wire)]),
  );
  chip.get(BOARD).reserve(bus, pins);
  const leadsThere = (wire: string, { direction }: StreamStart): boolean => {
    const [pin, route] = [pins[wire], pads.route(wire, direction)];
    if (pin === undefined) return true;
    if (route.pins.length > 0 && !route.pins.includes(pin))
      context.report(DEVICE_MISWIRED, describeMiswiring(wire, pin, route), wire);
    return route.passage(pin) === 'through';
  };
  return (start) => pads.wiresOf(start).every((wire) => leadsThere(wire, start));
}
