import type { FaultKind } from '../../../bus/faults.js';
import { SECOND } from '../../../scheduler/time.js';
import { CHIP_WIDE } from '../../checks/fault-plan.js';
import type { Job, JobResult } from './job.js';

/** A guest that spins must not cost a whole default timeout in every trial. */
const SLOWDOWN_ALLOWED = 10;
const SHORTEST_TRIAL_SECONDS = 5;
/** The other faults that strike the whole chip are injected only when they are named. */
const CHIP_WIDE_BY_DEFAULT: readonly FaultKind[] = ['interrupt-latency'];

export interface Trial extends Job {
  kind: FaultKind;
  bus: string;
  transfer: number;
}

/** `nack in transfer 2 on i2c0`. */
export function labelOf({ kind, transfer, bus }: Trial): string {
  return `${kind} in transfer ${transfer} on ${bus}`;
}

/**
 * One trial for each kind of fault at each transfer of `baseline`, the run as a test. `undisturbed`
 * is the run that trials are judged against.
 */
export function planTrials(
  { file, options }: Job,
  baseline: JobResult,
  undisturbed: JobResult,
  named?: readonly FaultKind[],
): Trial[] {
  const seconds = Math.max(SHORTEST_TRIAL_SECONDS, SLOWDOWN_ALLOWED * undisturbed.seconds);
  const timeout = options.timeout ?? (baseline.hasGuest ? Math.ceil(seconds) * SECOND : undefined);
  return baseline.sites.flatMap(({ name: bus, kinds: own, transfers }) => {
    const kinds = named
      ? named.filter((kind) => own.includes(kind) || kind in CHIP_WIDE)
      : [...own, ...CHIP_WIDE_BY_DEFAULT];
    return Array.from({ length: transfers }, (_, index) => index + 1).flatMap((transfer) =>
      [...new Set(kinds)].map((kind) => {
        const faults = [{ kind, on: bus, transfer: String(transfer) }];
        const sweep = undisturbed.reference;
        return { file, kind, bus, transfer, options: { ...options, timeout, faults, sweep } };
      }),
    );
  });
}
