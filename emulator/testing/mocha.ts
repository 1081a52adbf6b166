import { InputError } from '../input/input-error.js';
import { type SimulationOptions, simulate } from '../run/simulation.js';
import { findScenarios } from './runner/discover.js';

type It = (title: string, test: (this: { timeout?(ms: number): void }) => Promise<void>) => unknown;

/** Declares one mocha test for each scenario under `paths`, which passes if the scenario does. */
export function itRunsScenarios(
  paths: string | readonly string[],
  options?: SimulationOptions,
): void {
  const { it } = globalThis as { it?: It };
  if (!it) throw new InputError('itRunsScenarios works only inside a mocha test file');
  for (const { file, name } of findScenarios([paths].flat())) {
    it(name, async function () {
      // The scenario's own wall-clock limit applies, and says more when it is reached.
      this.timeout?.(0);
      const { status, summary } = await simulate(file, { writeFiles: false, ...options });
      if (status !== 'passed') throw new Error(summary);
    });
  }
}
