import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import { API } from 'typescript/sync';
import type { Asking } from '../../analysis/asking.ts';
import { compilerPath } from '../assets.ts';
import { UserError, causeOf } from '../errors.ts';
import { IGNORES_CASE } from '../paths.ts';
import { useQuickNodes } from './quickNodes.ts';
import { ReadAhead, type Channel } from './readAhead.ts';
import { tether } from './tether.ts';
import { availableMemory, loadingJob, Watchdog, type Job } from './watchdog.ts';

const ERROR = 5;

useQuickNodes();

type ChildChannel = Channel & { readonly child: ChildProcess };

/** The native compiler as a child process. It is never given leave to run a project's plugins. */
export class CompilerProcess {
  readonly api = start();
  readonly #channel = (this.api as unknown as { client: { channel: ChildChannel } }).client.channel;
  readonly readAhead = new ReadAhead(this.#channel);
  /** What the questions that are asked directly are charged to. */
  job: Job = loadingJob(undefined);
  /** Why it answers no more. Code that meets this error may swallow it, or take it for a fault of its own. */
  loss: unknown;
  readonly #kill = tether(this.#channel.child);
  readonly #watchdog = new Watchdog(this.#channel.child.pid as number);
  /** The jobs that wait for an answer. The compiler answers in order, so it is working on the first. */
  readonly #waiting = new Set<Job>();

  constructor() {
    const channel = this.#channel;
    const request = channel.requestBytesSync.bind(channel);
    const [read, write] = [channel.readTuple.bind(channel), channel.writeTuple.bind(channel)];
    channel.readTuple = () => {
      this.#watch(read);
      // After an error, questions that were asked ahead are dropped, and never hear of it.
      if (channel._msgType === ERROR) this.#waiting.delete(this.#oldestJob);
    };
    channel.writeTuple = (...message) => this.#watch(() => write(...message));
    channel.requestBytesSync = (method, payload) => {
      const { job } = this;
      // A file that has been read ahead is handed over in the middle of another request.
      if (this.#waiting.has(job)) return request(method, payload);
      this.#waiting.add(job);
      try {
        return request(method, payload);
      } finally {
        this.#waiting.delete(job);
      }
    };
  }

  /** The same questions, charged to a job of their own, as they are asked in the middle of another. */
  *charged(job: Job, asking: Asking): Asking {
    for (let step = asking.next(); !step.done;) {
      this.#waiting.add(job);
      const answer: unknown = yield step.value;
      this.#waiting.delete(job);
      step = asking.next(answer);
    }
  }

  isAlive(): boolean {
    try {
      this.api.parseCommandLine([]);
      return true;
    } catch {
      return false;
    }
  }

  /** At once: the API's own way would first wait for every answer, and release each snapshot. */
  close(): void {
    this.#kill();
    this.#channel.close();
    this.#watchdog.close();
  }

  get #oldestJob(): Job {
    return this.#waiting.values().next().value ?? this.job;
  }

  #watch(wait: () => void): void {
    if (this.loss) throw this.loss;
    try {
      this.#watchdog.during(this.#oldestJob, wait);
    } catch (error) {
      throw (this.loss = error);
    }
  }
}

/** Nearly all that a short run allocates stays in use. The compiler is written in Go, and inherits these variables. */
export function collectLessGarbage(): void {
  process.env.GOGC ??= '800';
  process.env.GOMEMLIMIT ??= String(Math.round(availableMemory() / 3));
}

function start(): API {
  const tsserverPath = compilerPath();
  try {
    fs.accessSync(tsserverPath, fs.constants.X_OK);
  } catch (error) {
    throw new UserError(
      `The TypeScript compiler at ${tsserverPath} cannot be run: ${causeOf(error)}. Reinstall Unleak.`,
    );
  }
  return new API({ tsserverPath, useCaseSensitiveFileNames: !IGNORES_CASE });
}
