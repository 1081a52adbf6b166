import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const DEVICE_CLOCK_TOO_FAST: DiagnosticType = {
  code: 'device-clock-too-fast',
  severity: 'warning',
  meaning:
    'A device was clocked faster than its data sheet allows. The model still answers; a real part may do so on one board and not on the next.',
  remedy: "Lower the bus's bit rate to the device's limit.",
};
