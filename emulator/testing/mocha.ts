import { InputError } from '../input/input-error.js';
import type { RunResult } from '../run/result.js';
import { findScenarios } from './runner/discover.js';

type It = (title: string, test: (this: { timeout?(ms: number): void }) => Promise<void>) => unknown;

/** Declares one mocha test for each scenario under `paths`. */
export function declareScenarioTests(
  paths: readonly string[],
  run: (file: string) => Promise<RunResult>,
): void {
  const { it } = globalThis as { it?: It };
  if (!it) throw new InputError('itRunsScenarios works only inside a mocha test file');
  for (const { file, name } of findScenarios(paths)) {
    it(name, async function () {
      // The scenario's own wall-clock limit applies, and says more when it is reached.
      this.timeout?.(0);
      const { status, summary } = await run(file);
      if (status !== 'passed') throw new Error(summary);
    });
  }
}
