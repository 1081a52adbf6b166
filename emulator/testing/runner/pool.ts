import { Worker } from 'node:worker_threads';
import { MS } from '../../../scheduler/time.js';
import { setHostTimer } from '../../run/host-timer.js';
import { guestLineOf } from '../../run/worker-line.js';
import type { Outcome } from '../../../bus/run-control.js';
import { type Job, type JobResult, resultWithoutRun, type WorkerMessage } from './job.js';

const HEAP_LIMIT_MB = 1024;
/** A worker that cannot even report its own timeout is stopped this much later. */
const GRACE_MS = 5_000;
const LOAD_LIMIT_MS = 60_000;
const NOT_RUN: Outcome = { status: 'interrupted', reason: 'stopped before it could run' };

/** A worker cannot see where its own guest spins, so the line is found from this thread. */
function withSpinLine(result: JobResult, line: string | undefined): JobResult {
  if (!line || result.status !== 'hung') return result;
  return {
    ...result,
    reason: result.reason.replace('the guest spins', (text) => `${text} at ${line}`),
  };
}

/** A worker thread that is replaced when a job takes it down. */
class Lane {
  /** Ends the job that is running. */
  interrupt: () => void = () => undefined;

  private worker: Worker | undefined = undefined;

  run(job: Job): Promise<JobResult> {
    const worker = (this.worker ??= new Worker(new URL('test-worker.js', import.meta.url), {
      resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB },
    }));
    const start = performance.now();
    return new Promise((resolve) => {
      let watchdog: NodeJS.Timeout | undefined;
      let overdue: NodeJS.Timeout | undefined;
      let line: Promise<string | undefined> | undefined;
      const finish = (result: JobResult): void => {
        clearTimeout(watchdog);
        clearTimeout(overdue);
        for (const event of ['message', 'error', 'exit']) worker.removeAllListeners(event);
        worker.on('error', () => this.close());
        resolve(line?.then((found) => withSpinLine(result, found)) ?? result);
      };
      const abandon = (status: Outcome['status'], reason: string): void => {
        finish(resultWithoutRun({ status, reason }, (performance.now() - start) / 1000));
        this.close();
      };
      const allow = (ms: number): void => {
        clearTimeout(watchdog);
        const stop = (): void => abandon('hung', 'it stopped responding, and its worker was ended');
        watchdog = setHostTimer(stop, ms);
      };
      this.interrupt = () => abandon('interrupted', 'stopped before it had ended');
      worker.removeAllListeners('error');
      worker.on('error', (error) => abandon('failed', `it crashed its worker: ${String(error)}`));
      worker.on('exit', (code) =>
        abandon('failed', `it ended its worker with process.exit(${code})`),
      );
      worker.on('message', (message: WorkerMessage) => {
        if ('result' in message) return finish(message.result);
        const limit = message.timeout / MS;
        allow(limit + GRACE_MS);
        overdue = setHostTimer(() => (line = guestLineOf(worker)), limit);
      });
      allow(job.options.timeout ? job.options.timeout / MS + GRACE_MS : LOAD_LIMIT_MS);
      worker.postMessage(job);
    });
  }

  close(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}

interface PoolOptions {
  jobs: number;
  /** Whether a worker is fit to run another job after this result. */
  keepsWorker(result: JobResult): boolean;
  /** Once it is aborted, every job that has not ended has the result `interrupted`. */
  signal?: AbortSignal;
}

/** Runs jobs on worker threads. `onResult` hears of them in their given order, whatever the timing. */
export async function runJobs(
  jobs: readonly Job[],
  options: PoolOptions,
  onResult: (result: JobResult, index: number) => void,
): Promise<void> {
  const waiting = new Map<number, JobResult>();
  let started = 0;
  let reported = 0;
  const { signal } = options;
  const work = async (lane: Lane): Promise<void> => {
    const interrupt = (): void => lane.interrupt();
    signal?.addEventListener('abort', interrupt);
    while (started < jobs.length) {
      const index = started++;
      const result = signal?.aborted ? resultWithoutRun(NOT_RUN, 0) : await lane.run(jobs[index]);
      if (!options.keepsWorker(result)) lane.close();
      waiting.set(index, result);
      for (let next; (next = waiting.get(reported)); waiting.delete(reported++))
        onResult(next, reported);
    }
    signal?.removeEventListener('abort', interrupt);
    lane.close();
  };
  await Promise.all(Array.from({ length: options.jobs }, () => work(new Lane())));
}
