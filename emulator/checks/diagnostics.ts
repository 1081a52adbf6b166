import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const FAULT_NEVER_INJECTED: DiagnosticType = {
  code: 'fault-never-injected',
  severity: 'warning',
  meaning:
    'The run ended before the time or the transfer of a planned fault, so it tested nothing.',
  remedy: 'Choose an earlier time or transfer, or run for longer.',
};

export const PRIORITY_INVERSION: DiagnosticType = {
  code: 'priority-inversion',
  severity: 'warning',
  meaning:
    'A task waited for a semaphore that a task of lower priority held as a lock, while a third task, of a priority between theirs, kept the holder from running for 1 ms or more.',
  remedy:
    "Use a mutex with priority inheritance, or raise the holder's priority while it has the lock.",
};
