import type { Probe } from '../../bus/probe.js';
import { formatFrequency } from '../../scheduler/time.js';
import { DEVICE_CLOCK_TOO_FAST } from './diagnostics.js';

/** Rates that come of a divider or of a recording are seldom exact. */
const TOLERANCE = 1.02;

/** Names a clock of `hz` that is above a device's `limit`. */
export function checkClock(
  probe: Probe,
  hz: number,
  limit: number | undefined,
  time?: number,
): void {
  if (limit === undefined || !(hz > limit * TOLERANCE)) return;
  const message = `the bus is clocked at ${formatFrequency(hz)}, but ${probe.source} takes at most ${formatFrequency(limit)}; lower the bit rate`;
  probe.report(DEVICE_CLOCK_TOO_FAST, message, String(limit), time);
}
