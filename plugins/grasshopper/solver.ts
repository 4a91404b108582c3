import { asTrivarError } from '../../src/core/error';
import { type PoolOptions, WorkerPool } from '../node/pool';
import type { Answer } from './evaluate';
import { keyOf, RecentValues } from './recent';
import { type Call, refusal } from './wire';

/** Hops caches a reply if its status is 200. */
export interface HttpReply {
  readonly status: number;
  readonly json: string;
}

interface Job {
  readonly reply: Promise<HttpReply>;
  readonly controller: AbortController;
  /** How many requests wait for it. */
  callers: number;
}

const CACHED_CHARACTERS = 2 ** 28;

/** Answers calls from the cache or by a worker. Equal calls share one job, which lasts while any of them waits. */
export class Solver {
  private readonly pool: WorkerPool<Call, Answer>;
  private readonly cache = new RecentValues<HttpReply>(CACHED_CHARACTERS, ({ json }) => json.length);
  private readonly jobs = new Map<string, Job>();

  constructor(
    options: PoolOptions,
    private readonly log: (line: string) => void,
  ) {
    this.pool = new WorkerPool(options);
  }

  /** `hangUp` is aborted when the caller no longer waits. */
  async answer(call: Call, hangUp: AbortSignal): Promise<HttpReply> {
    const key = keyOf(call);
    const cached = this.cache.get(key);
    if (cached) {
      this.log(`${call.pointer}: from the cache`);
      return cached;
    }
    const running = this.jobs.get(key);
    this.log(`${call.pointer}: ${running ? 'already running' : 'started'}`);
    const job = running ?? this.start(key, call);
    job.callers++;
    hangUp.addEventListener('abort', () => {
      if (--job.callers === 0) job.controller.abort();
    });
    return job.reply;
  }

  /** Gives the number of jobs that were running or waiting. */
  cancelAll(): number {
    const jobs = [...this.jobs.values()];
    jobs.forEach(({ controller }) => controller.abort());
    return jobs.length;
  }

  private start(key: string, call: Call): Job {
    const controller = new AbortController();
    const reply = this.compute(key, call, controller.signal).finally(() => this.jobs.delete(key));
    const job = { reply, controller, callers: 0 };
    this.jobs.set(key, job);
    return job;
  }

  private async compute(key: string, call: Call, signal: AbortSignal): Promise<HttpReply> {
    const start = performance.now();
    const { reply, isFinal } = await this.pool
      .run(call, { signal })
      .catch((error: unknown) => ({ reply: refusal(asTrivarError(error).message), isFinal: false }));
    const answer = { status: isFinal ? 200 : 500, json: JSON.stringify(reply) };
    if (isFinal) this.cache.set(key, answer);
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    this.log(`${call.pointer}: ${seconds} s. ${reply.errors[0] ?? 'Done.'}`);
    return answer;
  }
}
