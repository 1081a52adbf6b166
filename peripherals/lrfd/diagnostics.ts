import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const RADIO_NOT_READY: DiagnosticType = {
  code: 'radio-not-ready',
  severity: 'warning',
  meaning:
    'The radio was given an operation that it cannot carry out: a processor is off or has no microcode, the crystal is off, the synthesiser has no frequency, the FIFO holds no packet, or the last operation has not ended.',
  remedy: 'Set the radio up as RCL does, and wait for each operation to end.',
};
