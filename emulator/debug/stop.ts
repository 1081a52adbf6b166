import type { SimEvent } from '../../bus/events.js';
import type { RunStatus } from '../../bus/run-control.js';

/** Where a debugged run stands. */
export interface Stop {
  /** Simulated ns. */
  time: number;
  /** `breakpoint 1`, `step`, ... or why the run ended. */
  reason: string;
  /** How many events lie behind, the one at which it stopped included. */
  eventNumber: number;
  event?: SimEvent;
  /** The guest's `file:line`, or the firmware's function. */
  location?: string;
  /** Set once the run has ended. */
  status?: RunStatus;
}
