import type { DeviceType } from '../../peripherals/board/device-type.js';
import { BUILT_IN_DEVICES } from '../../peripherals/devices/list.js';
import { CUSTOM_DEVICES } from './custom-device.js';

const ALL = [...BUILT_IN_DEVICES, ...CUSTOM_DEVICES];
const FIRST_BUSES = [...new Set(ALL.map(({ buses }) => buses[0]))];

/** Every type of device, bus by bus. */
export const DEVICE_TYPES: readonly DeviceType[] = FIRST_BUSES.flatMap((bus) =>
  ALL.filter(({ buses }) => buses[0] === bus),
);
