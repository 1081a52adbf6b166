import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const WATCHDOG_RESET: DiagnosticType = {
  code: 'watchdog-reset',
  severity: 'warning',
  meaning: 'The watchdog counted down to zero and reset the chip. It counts in standby too.',
  remedy:
    'Find what kept the software from feeding it, or give it a count that covers the longest sleep.',
};

export const WATCHDOG_LOCKED: DiagnosticType = {
  code: 'watchdog-locked',
  severity: 'warning',
  meaning:
    "A write to the watchdog's CNT or TEST was lost, because it was locked. Each write to CNT locks it again.",
  remedy: 'Write 0x1ACCE551 to LOCK before every such write.',
};

export const BOOT_LOOP: DiagnosticType = {
  code: 'boot-loop',
  severity: 'warning',
  meaning:
    'The chip resets itself in the same way after every boot. A run that has no `until` ends if that goes on.',
  remedy: 'Look at the first of the resets; the others follow from it.',
};
