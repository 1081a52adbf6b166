import type { Device } from '../devices/device.js';
import type { Shape, ValuesOf } from '../fields.js';
import type { DeviceContext } from './context.js';
import type { DeviceType, Part } from './device-type.js';
import { coldStartField, pinsField } from './wiring.js';

/** The default export of a `custom` device's module, for one that has pins and no bus. */
export type PinDeviceFactory = (context: DeviceContext) => Device;

/** Declares a part that has pins and no bus. One with no `pinNames` has options for its nets. */
export function pinPart<Options extends Shape>(
  part: Part<Options, DeviceContext<ValuesOf<Options>>, Device>,
): DeviceType {
  const { type, summary, pinNames } = part;
  return {
    type,
    summary,
    pinNames,
    buses: [],
    options: (f, chip) => ({
      ...(pinNames && { pins: pinsField(f, {}, pinNames), ...coldStartField(f) }),
      ...part.options(f, chip),
    }),
    attach: (context) => part.create(context as DeviceContext<ValuesOf<Options>>),
  };
}
