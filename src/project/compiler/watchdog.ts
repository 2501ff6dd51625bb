// Bounds the compiler's time and memory. This thread is blocked while it waits for an answer, so another one watches.
import os from 'node:os';
import { Worker } from 'node:worker_threads';
import { DEFAULT_LIMITS, type Limits } from '../config/settings.ts';
import { CompilerDiedError, CompilerStoppedError } from '../errors.ts';
import { threadSource, type Cause, type Watched } from './watchdogThread.ts';

/** A piece of the compiler's work with limits of its own: the questions about one file, or the loading of a program. */
export interface Job extends Limits {
  readonly id: number;
  readonly silentSeconds: number;
  /** What is given up if the job cannot be done: a file's path key, or a group's key. */
  readonly subject: string | undefined;
  /** For messages: `it`, or `its project`. */
  readonly about: string;
}

/** The first question about a large program pays for much of the rest. Each such number of files adds the limits again. */
const FILES_PER_LIMIT = 2000;
const LOADING_FACTOR = 10;
const MOST_SILENT_SECONDS = 10;
const CAUSES: readonly Cause[] = ['time', 'growth', 'silence', 'memory'];

let jobs = 0;

function jobOf(subject: string | undefined, about: string, limits: Partial<Limits>, factor: number): Job {
  const { seconds, megabytes } = { ...DEFAULT_LIMITS, ...limits };
  // A slow disk is a reason to raise the limit too.
  const silentSeconds = Math.min(seconds, MOST_SILENT_SECONDS * Math.max(1, seconds / DEFAULT_LIMITS.seconds));
  return { id: ++jobs, subject, about, silentSeconds, seconds: seconds * factor, megabytes: megabytes * factor };
}

const sizeFactor = (roots: number): number => 1 + Math.floor(roots / FILES_PER_LIMIT);

export function fileJob(key: string, limits: Partial<Limits>, roots: number): Job {
  return jobOf(key, 'it', limits, sizeFactor(roots));
}

export function loadingJob(key: string | undefined, limits: Partial<Limits> = {}, roots: number = 0): Job {
  return jobOf(key, 'its project', limits, LOADING_FACTOR * sizeFactor(roots));
}

/** In bytes: the machine's, or the container's. */
export function availableMemory(): number {
  return Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
}

const cell = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));
const store = (target: Int32Array, value: number): number => Atomics.store(target, 0, Math.min(value, 2 ** 31 - 1));

export class Watchdog {
  readonly #watched: Watched;
  readonly #thread: Worker;

  constructor(pid: number) {
    this.#watched = {
      pid,
      job: cell(),
      workMs: cell(),
      silenceMs: cell(),
      growthMb: cell(),
      totalMb: Math.round((availableMemory() * 0.75) / 2 ** 20),
      verdict: cell(),
      causes: CAUSES,
    };
    // What Node was told to preload is not for this thread.
    const env = { ...process.env, NODE_OPTIONS: '' };
    this.#thread = new Worker(threadSource(), { eval: true, workerData: this.#watched, execArgv: [], env });
    this.#thread.on('error', (error) => console.error(`The compiler's time and memory are not limited: ${error}`));
    this.#thread.unref();
  }

  /** Runs a read or write that blocks until the compiler gets on with `job`. If that fails, the compiler is lost. */
  during(job: Job, wait: () => void): void {
    const watched = this.#watched;
    store(watched.workMs, job.seconds * 1000);
    store(watched.silenceMs, job.silentSeconds * 1000);
    store(watched.growthMb, job.megabytes);
    store(watched.job, job.id);
    try {
      wait();
    } catch (error) {
      throw error instanceof RangeError ? error : this.#lossOf(job, error);
    } finally {
      store(watched.job, 0);
    }
  }

  close(): void {
    void this.#thread.terminate();
  }

  #lossOf({ subject, about, seconds, silentSeconds, megabytes }: Job, error: unknown): CompilerDiedError {
    const cause = CAUSES[Atomics.load(this.#watched.verdict, 0) - 1];
    if (!cause) return new CompilerDiedError('The TypeScript compiler process ended unexpectedly.', subject, error);
    const reasons: Record<Cause, string> = {
      time: `the compiler worked on ${about} for ${seconds} s, which is the limit (\`limits.seconds\` in unleak.json)`,
      growth: `the compiler grew by ${megabytes} MB on ${about}, which is the limit (\`limits.megabytes\` in unleak.json)`,
      silence: `the compiler stalled on ${about} for ${silentSeconds} s, which is the limit`,
      memory: `the compiler took ${this.#watched.totalMb} MB for ${about}, which is the limit on this machine`,
    };
    return new CompilerStoppedError(reasons[cause], subject, cause === 'time' || cause === 'growth');
  }
}
