import type { Diagnostic } from '../../bus/diagnostic-log.js';
import type { Departure, RunStatus } from '../../bus/run-control.js';

export const EXIT_CODES = {
  passed: 0,
  failed: 1,
  invalid: 2,
  hung: 3,
  interrupted: 130,
} as const satisfies Record<RunStatus, number>;

export interface RunResult {
  status: RunStatus;
  /** What `tickwire run` would exit with. */
  exitCode: number;
  /** Why the run ended. */
  reason: string;
  /** Where the run left its golden trace, if it did. */
  departure?: Departure;
  /** Simulated ns. */
  time: number;
  /** What the guest printed. It is empty when the `stdout` option takes it instead. */
  output: string;
  diagnostics: readonly Diagnostic[];
  /** The closing summary, as `tickwire run` prints it. */
  summary: string;
}
