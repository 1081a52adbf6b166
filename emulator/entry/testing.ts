import type { Scenario, SimulationOptions } from '../run/simulation.js';
import { declareScenarioTests } from '../testing/mocha.js';
import { type Recording, type RecordOptions, recordRun } from '../testing/recording.js';
import { createSimulation, simulate } from './shared/services.js';

export { tickwireChai } from '../testing/chai-plugin.js';
export type { Recording, RecordOptions };

/** Runs a scenario object or file to its end, and keeps what happened. */
export async function record(
  scenario: Scenario | string,
  { events, ...options }: RecordOptions = {},
): Promise<Recording> {
  return recordRun(await createSimulation(scenario, options), events);
}

/** Declares one mocha test for each scenario under `paths`, which passes if the scenario does. */
export function itRunsScenarios(
  paths: string | readonly string[],
  options?: SimulationOptions,
): void {
  declareScenarioTests([paths].flat(), (file) => simulate(file, { writeFiles: false, ...options }));
}
