import type { FaultKind } from '../../bus/faults.js';
import { plural } from '../../bus/format.js';
import { SECOND } from '../../scheduler/time.js';
import { addCoverage, type Coverage } from '../formats/trace/lcov.js';
import { commandLine, flagsOf } from '../run/command-line.js';
import { causeOf, listTrials } from '../testing/runner/causes.js';
import type { Job, JobResult } from '../testing/runner/job.js';
import type { TestCase } from '../testing/runner/junit.js';
import { runJobs } from '../testing/runner/pool.js';
import { labelOf, planTrials, type Trial } from '../testing/runner/sweep.js';
import type { TestReport } from './test-report.js';

interface SweepSettings {
  options: Job['options'];
  jobs: number;
  signal: AbortSignal;
  kinds: readonly FaultKind[] | undefined;
  report: TestReport;
  /** Each trial's is added to it. */
  coverage: Coverage;
}

type Failures = Map<string, { result: JobResult; trials: Trial[] }>;

/** Sweeps a scenario that has passed, prints what went wrong, and gives a case for each trial. */
export async function sweep(
  { name, file, result: baseline }: TestCase,
  { options, jobs, signal, kinds, report, coverage }: SweepSettings,
): Promise<TestCase[]> {
  const undisturbed = await runAlone({ file, options: { ...options, sweep: 'reference' } }, signal);
  if (!undisturbed.reference) {
    if (!signal.aborted) report.result(`sweep of ${name}`, undisturbed);
    return [{ name: `${name}: sweep`, file, result: undisturbed }];
  }
  const trials = planTrials({ file, options }, baseline, undisturbed, kinds);
  const target = kinds?.every((kind) => kind === 'power-cut') ? 'program or erase' : 'transfer';
  const why = trials.length > 0 ? '' : `, since it makes no ${target} that one could strike`;
  report.line(`\nsweep of ${name}: ${plural(trials.length, 'fault')}${why}`);
  if (!undisturbed.reference.lastsOvertime) {
    const [headline] = undisturbed.reason.split('\n');
    report.line(`trials stop at until, so a late lock-up may be missed: beyond it, ${headline}`);
  }
  const cases: TestCase[] = [];
  const failures: Failures = new Map();
  await runJobs(trials, { jobs, signal, keepsWorker: () => true }, (result, index) => {
    const trial = trials[index];
    const reason = `${result.reason}\n${commandFor(trial, result)}`;
    const kept = { ...result, reason, output: '', coverage: undefined };
    addCoverage(coverage, result.coverage);
    cases.push({ name: `${name}: ${labelOf(trial)}`, file, result: kept });
    report.progress('faults', index + 1, trials.length);
    if (result.status === 'passed' || result.status === 'interrupted') return;
    const cause = causeOf(result);
    if (!failures.has(cause)) failures.set(cause, { result, trials: [] });
    failures.get(cause)?.trials.push(trial);
  });
  printByCause(failures, report);
  return cases;
}

function runAlone(job: Job, signal: AbortSignal): Promise<JobResult> {
  return new Promise((resolve, reject) => {
    runJobs([job], { jobs: 1, signal, keepsWorker: () => true }, resolve).catch(reject);
  });
}

function commandFor({ file, options }: Trial, { reason }: JobResult): string {
  const timedOut = options.timeout !== undefined && reason.includes('wall-clock');
  const limit = timedOut ? ['--timeout', `${Number(options.timeout) / SECOND}s`] : [];
  return commandLine('run', file, '--trial', ...limit, ...flagsOf(options));
}

function printByCause(failures: Failures, report: TestReport): void {
  for (const { result, trials } of failures.values()) {
    const [first, ...others] = trials;
    report.entry(labelOf(first), result, [
      result.reason,
      commandFor(first, result),
      ...(others.length > 0 ? [`the same in ${plural(others.length, 'other trial')}:`] : []),
      ...listTrials(others).map((line) => `  ${line}`),
    ]);
  }
}
