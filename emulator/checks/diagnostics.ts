import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const FAULT_NEVER_INJECTED: DiagnosticType = {
  code: 'fault-never-injected',
  severity: 'warning',
  meaning:
    'The run ended before the time or the transfer of a planned fault, so it tested nothing.',
  remedy: 'Choose an earlier time or transfer, or run for longer.',
};
