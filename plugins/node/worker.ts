import { Worker } from 'node:worker_threads';
import type { Progress } from '../../src/core/task';

export interface Assignment<Job> {
  readonly job: Job;
  /** The id of the pool's process. */
  readonly parent: number;
}

export type WorkerMessage<Outcome> =
  | { readonly kind: 'started' }
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'outcome'; readonly outcome: Outcome };

/** Ends a worker whose parent is gone. It is a thread, since a job that hangs lets no other code run. */
const WATCHDOG = `
  const { workerData: parent } = require('node:worker_threads');
  setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGKILL'), 250);`;

/** Makes this process a worker of a `WorkerPool`. A failure that `work` expects belongs in its outcome. */
export function takeJobs<Job, Outcome>(
  work: (job: Job, onProgress: (progress: Progress) => void) => Promise<Outcome>,
): void {
  const send = (message: WorkerMessage<Outcome>) => process.send?.(message);
  process.once('message', ({ parent }: Assignment<Job>) => {
    new Worker(WATCHDOG, { eval: true, workerData: parent, execArgv: [] }).unref();
  });
  process.on('message', async ({ job }: Assignment<Job>) => {
    send({ kind: 'started' });
    send({ kind: 'outcome', outcome: await work(job, (progress) => send({ kind: 'progress', progress })) });
  });
}
