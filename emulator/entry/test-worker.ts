import { parentPort } from 'node:worker_threads';
import { offerGuestLine } from '../run/worker-line.js';
import { type Job, runJob, type WorkerMessage } from '../testing/runner/job.js';
import { SERVICES } from './shared/services.js';

const send = (message: WorkerMessage): void => parentPort?.postMessage(message);

offerGuestLine();
parentPort?.on('message', async (job: Job) => {
  send({ result: await runJob(job, SERVICES, (timeout) => send({ timeout })) });
});
