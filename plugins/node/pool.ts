/**
 * Workers are processes and not threads, because only a process can be stopped in any state, and can run
 * out of memory without taking the others with it.
 */
import { type ChildProcess, fork } from 'node:child_process';
import { availableParallelism, totalmem } from 'node:os';
import { TrivarError } from '../../src/core/error';
import type { TaskOptions } from '../../src/core/task';
import type { Assignment, WorkerMessage } from './worker';

export interface PoolOptions {
  /** A script that calls `takeJobs`, and its arguments. */
  readonly command: readonly [script: string, ...args: string[]];
  /** The most workers at a time; by default as many as the cores and the memory allow. */
  readonly jobs?: number;
  /** In seconds from the start of each job; by default none. */
  readonly timeout?: number;
}

/** A CAD kernel and the factors of a large solve. */
const BYTES_PER_WORKER = 3e9;
/** Cutting and assembly make many short-lived arrays. With more room, fewer outlive a collection. */
const YOUNG_MEGABYTES = 64;
const KEPT_CHARACTERS_OF_STDERR = 16_000;

/** Runs jobs in the order given. A worker is started when it is needed, and is kept for further jobs. */
export class WorkerPool<Job, Outcome> {
  private readonly size: number;
  private busy = 0;
  /** The last to finish is the first to be used again, since it holds the latest results. */
  private idle: Worker<Job, Outcome>[] = [];
  /** Each is called once there is room, and starts its job. */
  private readonly waiting = new Set<() => void>();

  constructor(private readonly options: PoolOptions) {
    this.size = options.jobs ?? usualSize();
  }

  /** Rejects with `cancelled`, `timed-out`, `too-large` or `crashed`, none of which harms other jobs. */
  run(job: Job, options: TaskOptions = {}): Promise<Outcome> {
    const { signal } = options;
    return new Promise((resolve, reject) => {
      const withdraw = () => {
        this.waiting.delete(start);
        reject(cancellation());
      };
      const start = () => {
        signal?.removeEventListener('abort', withdraw);
        this.runNow(job, options).then(resolve, reject);
      };
      if (signal?.aborted) return withdraw();
      signal?.addEventListener('abort', withdraw);
      this.waiting.add(start);
      this.startNext();
    });
  }

  /** Stops the idle workers, which would keep this process alive. */
  close(): void {
    this.idle.splice(0).forEach((worker) => worker.kill());
  }

  private startNext(): void {
    const [start] = this.waiting;
    if (!start || this.busy >= this.size) return;
    this.waiting.delete(start);
    start();
  }

  private async runNow(job: Job, options: TaskOptions): Promise<Outcome> {
    this.idle = this.idle.filter(({ isAlive }) => isAlive);
    const worker = this.idle.pop() ?? new Worker(this.options.command);
    this.busy++;
    try {
      return await worker.run(job, options, this.options.timeout);
    } finally {
      this.busy--;
      this.idle.push(worker);
      this.startNext();
    }
  }
}

class Worker<Job, Outcome> {
  isAlive = true;
  private readonly child: ChildProcess;
  private stderr = '';
  private onFailure?: (error: TrivarError) => void;

  constructor([script, ...args]: PoolOptions['command']) {
    this.child = fork(script, args, {
      execArgv: [...process.execArgv, `--max-semi-space-size=${YOUNG_MEGABYTES}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.child.stderr?.on('data', (text) => {
      this.stderr = (this.stderr + text).slice(-KEPT_CHARACTERS_OF_STDERR);
    });
    this.child.on('error', ({ message }) => this.fail(crash(message, this.stderr)));
    this.child.on('exit', () => (this.isAlive = false));
    this.child.on('close', (status, signal) => this.fail(crash(signal ?? `status ${status}`, this.stderr)));
  }

  async run(job: Job, { signal, onProgress }: TaskOptions, timeout?: number): Promise<Outcome> {
    let timer: NodeJS.Timeout | undefined;
    const cancel = () => this.fail(cancellation());
    signal?.addEventListener('abort', cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.onFailure = reject;
        this.child.on('message', (message: WorkerMessage<Outcome>) => {
          if (message.kind === 'outcome') resolve(message.outcome);
          else if (message.kind === 'progress') onProgress?.(message.progress);
          else if (timeout) timer = setTimeout(() => this.fail(lateness(timeout)), 1000 * timeout);
        });
        this.child.send({ job, parent: process.pid } satisfies Assignment<Job>);
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
      this.child.removeAllListeners('message');
    }
  }

  kill(): void {
    this.isAlive = false;
    this.child.kill('SIGKILL');
  }

  private fail(error: TrivarError): void {
    if (this.isAlive) this.kill();
    this.onFailure?.(error);
  }
}

function usualSize(): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.max(1, Math.min(availableParallelism(), Math.floor(memory / BYTES_PER_WORKER)));
}

function cancellation(): TrivarError {
  return new TrivarError('cancelled', 'Cancelled.');
}

function lateness(timeout: number): TrivarError {
  return new TrivarError('timed-out', `Stopped after ${timeout} s. A greater --timeout gives it longer.`);
}

function crash(ending: string, stderr: string): TrivarError {
  if (stderr.includes('out of memory')) {
    return new TrivarError('too-large', 'The worker ran out of memory. Ask for less accuracy.');
  }
  const advice =
    ending === 'SIGKILL'
      ? 'The system does that when memory runs out: try fewer --jobs.'
      : 'Please report this, with the model.';
  const cause = /^\w*Error\b.*/m.exec(stderr)?.[0];
  return new TrivarError('crashed', `The worker ended (${cause ?? ending}). ${advice}`);
}
