import { formatDiagnostic } from '../../../bus/diagnostic-log.js';
import type { FaultKind } from '../../../bus/faults.js';
import type { Store } from '../../../bus/probe.js';
import type { Coverage } from '../../formats/trace/lcov.js';
import type { UnityCase } from '../../formats/unity.js';
import { InputError } from '../../input/input-error.js';
import type { Outcome } from '../../../bus/run-control.js';
import type { SessionOptions } from '../../run/options.js';
import { type Services, Session } from '../../run/session.js';
import { readScenarioFile } from '../../scenario/scenario-file.js';
import type { Reference } from '../../checks/sweep/reference.js';
import { siteName } from '../../checks/fault-plan.js';

/** Only the end of a test's output is kept. */
const OUTPUT_LIMIT = 64 * 1024;

export interface Job {
  file: string;
  options: Omit<SessionOptions, 'stdout'>;
}

export interface JobResult extends Outcome {
  /** Simulated ns. */
  time: number;
  /** On the host's clock. */
  seconds: number;
  output: string;
  diagnostics: string[];
  /** Where faults could have been injected, for a sweep. */
  sites: { name: string; kinds: readonly FaultKind[]; transfers: number }[];
  /** The programs and erases, for a sweep of power cuts. */
  stores?: Store[];
  /** From the undisturbed run of a sweep. */
  reference?: Reference;
  /** Whether a guest runs, which unlike firmware can keep simulated time from passing. */
  hasGuest?: boolean;
  coverage?: Coverage;
  unityCases?: readonly UnityCase[];
}

/** What a worker sends: the wall-clock limit when a run starts, and then its result. */
export type WorkerMessage = { timeout: number } | { result: JobResult };

export function resultWithoutRun(outcome: Outcome, seconds: number): JobResult {
  return { ...outcome, time: 0, seconds, output: '', diagnostics: [], sites: [] };
}

function sitesToSweep({ machine, scenario }: Session): JobResult['sites'] {
  const chosen = scenario.sweep?.on?.map((name) => name.toLowerCase());
  return machine.observatory.faultSites
    .map((site) => ({ name: siteName(site), kinds: site.kinds, transfers: site.transfers }))
    .filter(({ name }) => chosen?.includes(name.toLowerCase()) ?? true);
}

export async function runJob(
  { file, options }: Job,
  services: Services,
  onStart: (timeout: number) => void,
): Promise<JobResult> {
  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  const decoder = new TextDecoder();
  let output = '';
  const stdout = (data: string | Uint8Array): void => {
    output += typeof data === 'string' ? data : decoder.decode(data, { stream: true });
    if (output.length > 2 * OUTPUT_LIMIT) output = output.slice(-OUTPUT_LIMIT);
  };
  try {
    const session = await Session.open(
      await readScenarioFile(file),
      { ...options, stdout },
      services,
    );
    onStart(session.loop.timeout);
    const stores: Store[] = [];
    const { observatory } = session.machine;
    if (options.sweep === 'reference') observatory.onStore = (store) => stores.push(store);
    const reference = options.sweep === 'reference' ? await session.runAsReference() : undefined;
    const { status, reason, time, diagnostics } = await session.run();
    return {
      status,
      reason,
      time,
      seconds: seconds(),
      output,
      diagnostics: diagnostics.map(formatDiagnostic),
      sites: sitesToSweep(session),
      stores,
      reference,
      coverage: session.coverage?.(),
      unityCases: session.unityCases,
      hasGuest: session.machine.boards.some(({ guest }) => guest.effort !== undefined),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return resultWithoutRun({ status: 'invalid', reason: error.message }, seconds());
  }
}
