import type { EventKind, SimEvent } from '../../bus/events.js';
import type { RunResult } from '../run/result.js';
import type { Simulation, SimulationOptions } from '../run/simulation.js';
import { GOLDEN_KINDS } from '../checks/golden/fields.js';

/** A finished run with its events, which is what the chai assertions take. */
export interface Recording extends RunResult {
  readonly events: readonly SimEvent[];
  /** For looking at devices and registers as the run left them. */
  readonly simulation: Simulation;
}

export interface RecordOptions extends SimulationOptions {
  /** Kinds to keep beside console, transfer, pin, diagnostic, fault, power and interrupt. */
  events?: readonly EventKind[];
}

/** Runs a simulation to its end, and keeps what happened. */
export async function recordRun(
  simulation: Simulation,
  extraKinds: readonly EventKind[] = [],
): Promise<Recording> {
  const events: SimEvent[] = [];
  for (const kind of new Set([...GOLDEN_KINDS, ...extraKinds])) {
    simulation.on(kind, (event) => events.push(event as SimEvent));
  }
  // Not enumerable, so that a failed assertion does not print the whole chip.
  return Object.defineProperties(await simulation.run(), {
    events: { value: events },
    simulation: { value: simulation },
  }) as Recording;
}
