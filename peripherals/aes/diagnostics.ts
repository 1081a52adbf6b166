import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const AES_BUSY: DiagnosticType = {
  code: 'aes-busy',
  severity: 'warning',
  meaning:
    "Software used the AES block's key or data during an operation. Writes are lost, and reads give zero.",
  remedy: 'Wait for STA.STATE to clear, or set AUTOCFG.BUSHALT.',
};

export const AES_KEY_INCOMPLETE: DiagnosticType = {
  code: 'aes-key-incomplete',
  severity: 'warning',
  meaning:
    'An AES operation was triggered before all four words of the key had been written, so it did not start.',
  remedy: 'Write KEY0 to KEY3 first.',
};
