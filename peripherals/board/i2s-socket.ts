import { I2S } from '../i2s/block.js';
import type { I2sWire } from '../i2s/wire.js';
import type { DeviceContext } from './context.js';
import type { Site } from './device-type.js';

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
