import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const DEVICE_UNKNOWN_COMMAND: DiagnosticType = {
  code: 'device-unknown-command',
  severity: 'warning',
  meaning:
    'A part was sent a command, a register number or a sequence that its data sheet does not define, so the real one may do anything. To `tickwire verify` it is a mismatch.',
  remedy: 'Check that the driver is for this part, and the width of its addresses.',
};
