import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import type { FaultKind } from '../../bus/faults.js';
import { addCoverage, type Coverage, describeCoverage, formatLcov } from '../formats/trace/lcov.js';
import { InputError } from '../input/input-error.js';
import { checkWritable, writeAtomically } from '../input/write.js';
import { EXIT_CODES } from '../run/result.js';
import { findScenarios, type FoundScenario } from '../testing/runner/discover.js';
import type { Job } from '../testing/runner/job.js';
import { checkJunitTarget, formatJunit, type TestCase } from '../testing/runner/junit.js';
import { runJobs } from '../testing/runner/pool.js';
import { TestReport } from './test-report.js';
import { sweep } from './test-sweep.js';

interface TestFlags {
  junit?: string;
  update?: boolean;
  sweep?: boolean;
  sweepKinds?: FaultKind[];
  jobs?: number;
  shard?: { index: number; count: number };
  filter?: string;
  timeout?: number;
  seed?: number;
  strict?: boolean;
  sanitize?: boolean;
  coverage?: string;
  allow?: string[];
}

function choose(found: FoundScenario[], { filter, shard }: TestFlags): FoundScenario[] {
  const plain = (text: string): string => text.toLowerCase().replaceAll('\\', '/');
  const matching = found.filter(({ name, file }) =>
    plain(`${name}\n${file}`).includes(plain(filter ?? '')),
  );
  if (matching.length === 0)
    throw new InputError(`no scenario's name or path contains "${filter}"`);
  return matching.filter((_, index) => !shard || index % shard.count === shard.index - 1);
}

/** So that Ctrl-C, or a CI job's time limit, still leaves the results so far. */
function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.on(name, () => controller.abort(name));
  setMaxListeners(0, controller.signal);
  return controller.signal;
}

export default async function test(paths: string[], flags: TestFlags): Promise<number> {
  const { timeout, seed, strict, sanitize, allow, jobs = availableParallelism() } = flags;
  if (flags.junit) checkJunitTarget(flags.junit);
  if (flags.coverage) checkWritable(flags.coverage);
  const scenarios = choose(findScenarios(paths.length > 0 ? paths : ['.']), flags);
  // Tests leave images and recordings alone, so each starts from the same state every time.
  const options: Job['options'] = {
    timeout,
    seed,
    strict,
    sanitize,
    coverage: flags.coverage ? true : undefined,
    allow,
    writeFiles: false,
    checks: flags.update ? 'update' : 'all',
  };
  const report = new TestReport();
  const cases: TestCase[] = [];
  const coverage: Coverage = new Map();

  const signal = abortOnSignals();

  report.progress('tests', 0, scenarios.length);
  await runJobs(
    scenarios.map(({ file }) => ({ file, options })),
    // A guest that went wrong may have left timers or globals behind.
    { jobs, signal, keepsWorker: ({ status }) => status === 'passed' },
    (result, index) => {
      const { name, file } = scenarios[index];
      addCoverage(coverage, result.coverage);
      cases.push({ name, file, result });
      if (result.status === 'interrupted') return;
      report.result(name === file ? file : `${file}: ${name}`, result);
      report.progress('tests', index + 1, scenarios.length);
    },
  );
  if (flags.sweep || flags.sweepKinds) {
    for (const baseline of cases.filter(({ result }) => result.status === 'passed')) {
      const settings = { options, jobs, signal, kinds: flags.sweepKinds, report, coverage };
      for (const trial of await sweep(baseline, settings)) cases.push(trial);
    }
  }

  const statuses = cases.map(({ result }) => result.status);
  const [passed, stopped] = ['passed', 'interrupted'].map(
    (wanted) => statuses.filter((status) => status === wanted).length,
  );
  const rest = stopped > 0 ? `, ${stopped} stopped by ${String(signal.reason)}` : '';
  report.line(`\n${passed} passed, ${statuses.length - passed - stopped} failed${rest}`);
  if (flags.coverage) {
    writeAtomically(flags.coverage, formatLcov(coverage));
    report.line(
      `coverage: ${coverage.size > 0 ? describeCoverage(coverage) : 'none, since no test ran firmware that was built with -g'}`,
    );
  }
  if (flags.junit) writeAtomically(flags.junit, formatJunit(cases));
  const worst = (['interrupted', 'failed', 'hung', 'invalid'] as const).find((status) =>
    statuses.includes(status),
  );
  return EXIT_CODES[worst ?? 'passed'];
}
