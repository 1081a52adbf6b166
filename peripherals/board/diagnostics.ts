import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import type { Route } from '../gpio/route.js';

export const DEVICE_CLOCK_TOO_FAST: DiagnosticType = {
  code: 'device-clock-too-fast',
  severity: 'warning',
  meaning:
    'A device was clocked faster than its data sheet allows. The model still answers; a real part may do so on one board and not on the next.',
  remedy: "Lower the bus's bit rate to the device's limit.",
};

export const DEVICE_MISWIRED: DiagnosticType = {
  code: 'device-miswired',
  severity: 'warning',
  meaning:
    'The `pins` of an SPI or I2S device are not those that carry the bus, so it got no clock or no data.',
  remedy: "Put the bus on the device's pins, or correct the scenario.",
};

export const SD_NO_START_CLOCKS: DiagnosticType = {
  code: 'sd-no-start-clocks',
  severity: 'warning',
  meaning:
    'An SD card was sent its first command before it had had 74 clocks while deselected, which it needs after power-up.',
  remedy: 'Send ten bytes of 0xFF with chip select high first.',
};

export function describeMiswiring(wire: string, pin: number, route: Route): string {
  return `its ${wire} is wired to dio${pin}, but ${route.name} is on dio${route.pins[0]}; make the software and the board agree`;
}
