import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const TIMER_LOST_IN_STANDBY: DiagnosticType = {
  code: 'timer-lost-in-standby',
  severity: 'warning',
  meaning: 'The chip entered standby while an LGPT ran. That stops it and clears its registers.',
  remedy: 'Hold a constraint against standby while the timer runs, or stop the timer first.',
};
