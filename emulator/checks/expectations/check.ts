import type { EventKind, SimEvent } from '../../../bus/events.js';
import type { Outcome } from '../../../bus/run-control.js';

/** One expectation at work. It sees events as they come and keeps little, so memory stays flat. */
export interface Check {
  /** Follows the word "expected". */
  readonly expected: string;
  readonly listensTo?: readonly EventKind[];
  observe?(event: SimEvent): void;
  /** A check of state that wants `look` called at a time before the end. */
  readonly lookAt?: number;
  look?(): void;
  /** When it was first met, for the `within` of the next check. */
  readonly metAt?: number;
  /** For `--update`: makes its file agree with the run, and gives the path if that changed it. */
  accept?(): string | undefined;
  /** At the end of the run: undefined if it is met, or else what happened instead. */
  verdict(outcome?: Outcome): string | undefined;
}
