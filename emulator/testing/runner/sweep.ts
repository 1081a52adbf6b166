import { qualify } from '../../../bus/diagnostic-log.js';
import type { FaultKind } from '../../../bus/faults.js';
import type { Store } from '../../../bus/probe.js';
import { SECOND } from '../../../scheduler/time.js';
import { CHIP_WIDE } from '../../checks/fault-plan.js';
import type { Job, JobResult } from './job.js';

/** A guest that spins must not cost a whole default timeout in every trial. */
const SLOWDOWN_ALLOWED = 10;
const SHORTEST_TRIAL_SECONDS = 5;
/** The other faults that strike the whole chip are injected only when they are named. */
const CHIP_WIDE_BY_DEFAULT: readonly FaultKind[] = ['interrupt-latency'];

/** These also strike around each program or erase; a power cut strikes nowhere else. */
const AROUND_STORES: readonly FaultKind[] = ['power-cut', 'reset'];

/** In a transfer on a bus, or at a moment that a phrase describes. */
type Place = { bus: string; transfer: number } | { moment: string };

export type Trial = Job & { kind: FaultKind } & Place;

/** `nack in transfer 2 on i2c0`. */
export function labelOf(trial: Trial): string {
  const place = 'moment' in trial ? trial.moment : `in transfer ${trial.transfer} on ${trial.bus}`;
  return `${trial.kind} ${place}`;
}

/** Twice inside a store: an EEPROM first erases and then writes, and is whole halfway. */
function momentsOf(
  { board, what, start, end }: Store,
  index: number,
): { moment: string; at: number }[] {
  const moments = {
    before: Math.max(start - 1, 0),
    'early inside': Math.round(start + 0.25 * (end - start)),
    'late inside': Math.round(start + 0.75 * (end - start)),
    after: Math.ceil(end) + 1,
  };
  return Object.entries(moments).map(([when, at]) => ({
    moment: `${when} store ${index + 1} (${qualify(board, what)})`,
    at,
  }));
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
  const jobWith = (fault: Record<string, string>): Job => ({
    file,
    options: { ...options, timeout, faults: [fault], sweep: undisturbed.reference },
  });
  // The undisturbed run goes on into overtime, where no trial strikes.
  const stores = undisturbed.stores?.filter(({ start }) => start <= baseline.time) ?? [];
  const aroundStores = AROUND_STORES.filter((kind) => named?.includes(kind)).flatMap((kind) =>
    stores.flatMap((store, index) =>
      momentsOf(store, index)
        .filter(({ at }) => at <= baseline.time)
        .map(({ moment, at }) => {
          const fault = { kind, ...(store.board && { on: store.board }), at: `${at}ns` };
          return { ...jobWith(fault), kind, moment };
        }),
    ),
  );
  const inTransfers = baseline.sites.flatMap(({ name: bus, kinds: own, transfers }) => {
    const kinds = named
      ? named.filter((kind) => kind !== 'power-cut' && (own.includes(kind) || kind in CHIP_WIDE))
      : [...own, ...CHIP_WIDE_BY_DEFAULT];
    return Array.from({ length: transfers }, (_, index) => index + 1).flatMap((transfer) =>
      [...new Set(kinds)].map((kind) => {
        const fault = { kind, on: bus, transfer: String(transfer) };
        return { ...jobWith(fault), kind, bus, transfer };
      }),
    );
  });
  return [...inTransfers, ...aroundStores];
}
