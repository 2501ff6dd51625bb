import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { DiskChange } from '../../project/workspace.ts';
import { EngineProcess } from './engineProcess.ts';
import type { EngineReply, QueryArguments, QueryName, QueryResult } from './messages.ts';

const MAX_RESTARTS = 4;
const RESTART_WINDOW_MS = 5 * 60_000;
/** After this long, a query no longer keeps those about other files waiting. Loading a program does not count. */
export const PATIENCE_MS = 3000;
/** After this long, a query about text that has been typed over is not worth waiting for at all. */
const ABANDON_MS = 30_000;
const MOST_LANES = 3;
const SPARE_KEPT_MS = 60_000;

export interface EngineOptions {
  /** The text of every open document, as it is now. */
  texts(): ReadonlyMap<string, string>;
  /** Gives way to other processes. */
  readonly background?: boolean;
  onRestart(message: string): void;
  /** `busy` or `failure` has changed. */
  onStatus?(): void;
}

export interface JobOptions {
  /** Asked when the job's turn comes. A stale job does not run, and fails with `ContentModified`. */
  isStale?(): boolean;
  /** Waits until no other job does. */
  readonly idle?: boolean;
}

interface Job extends JobOptions {
  readonly file: string | undefined;
  run(lane: Lane): Promise<void>;
}

/** A place for one process. There is one lane, until a slow query calls for another. */
interface Lane {
  process?: EngineProcess | undefined;
  job?: Job | undefined;
  pace?: 'slow' | 'overdue' | undefined;
  timer?: NodeJS.Timeout;
}

export function staleError(): ResponseError {
  return new ResponseError(LSPErrorCodes.ContentModified, 'The text has changed since this was asked for.');
}

export function isStaleError(error: unknown): boolean {
  return error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified;
}

/** Queues queries for engine processes, which it starts on demand and replaces a bounded number of times. */
export class Engine {
  busy = false;
  /** Set once it has given up. */
  failure: string | undefined;
  readonly #options: EngineOptions;
  readonly #queue: Job[] = [];
  readonly #lanes: Lane[] = [{}];
  #deaths: number[] = [];
  #disposed = false;

  constructor(options: EngineOptions) {
    this.#options = options;
  }

  query<Name extends QueryName>(
    name: Name,
    args: QueryArguments<Name>,
    options: JobOptions = {},
  ): Promise<QueryResult<Name>> {
    return new Promise((resolve, reject) => {
      const run = (lane: Lane): Promise<void> => this.#run(lane, name, args, options).then(resolve, reject);
      const [first] = args as readonly unknown[];
      this.#queue.push({ ...options, file: typeof first === 'string' ? first : undefined, run });
      if (!this.busy) this.#setBusy(true);
      this.#scheduleSoon();
    });
  }

  diskChanged(changes: readonly DiskChange[]): void {
    for (const { process } of this.#lanes) process?.diskChanged(changes);
  }

  /** Ends the processes. Queries that are waiting or running fail as stale. */
  dispose(): void {
    this.#disposed = true;
    for (const lane of this.#lanes) stop(lane);
  }

  /** Edits that have already arrived are read first, so that the jobs they make stale never start. */
  #scheduleSoon(): void {
    setImmediate(() => this.#schedule());
  }

  #schedule(): void {
    const running = this.#lanes.filter(({ job }) => job);
    if (this.busy && running.length + this.#queue.length === 0) this.#setBusy(false);
    for (const lane of running) if (lane.pace === 'overdue' && lane.job?.isStale?.()) stop(lane);
    if (running.some(({ pace }) => pace === undefined)) return;
    // Another query about a slow file would only be as slow.
    const ready = this.#queue.filter(
      ({ file }) => file === undefined || running.every(({ job }) => job?.file !== file),
    );
    const next = ready.find(({ idle }) => !idle) ?? ready[0];
    if (!next) return;
    if (running.length === this.#lanes.length && running.length < MOST_LANES && !next.idle) this.#lanes.push({});
    const free = this.#lanes.filter(({ job }) => !job);
    const lane = free.find(({ process }) => process) ?? free[0];
    if (lane) void this.#start(lane, next);
  }

  async #start(lane: Lane, job: Job): Promise<void> {
    this.#queue.splice(this.#queue.indexOf(job), 1);
    lane.job = job;
    this.#time(lane, true);
    await job.run(lane);
    lane.job = undefined;
    this.#time(lane, false);
    const retire = (): void => {
      if (this.#lanes.some((other) => other !== lane && other.process)) stop(lane);
    };
    lane.timer = setTimeout(retire, SPARE_KEPT_MS).unref();
    this.#scheduleSoon();
  }

  /** Starts a lane's clock anew, or stops it. */
  #time(lane: Lane, isRunning: boolean): void {
    clearTimeout(lane.timer);
    lane.pace = undefined;
    const after = (delay: number, pace: Lane['pace']): void => {
      lane.timer = setTimeout(() => {
        lane.pace = pace;
        if (pace === 'slow') after(ABANDON_MS - PATIENCE_MS, 'overdue');
        this.#schedule();
      }, delay).unref();
    };
    if (isRunning) after(PATIENCE_MS, 'slow');
  }

  #setBusy(busy: boolean): void {
    this.busy = busy;
    this.#options.onStatus?.();
  }

  async #run<Name extends QueryName>(
    lane: Lane,
    name: Name,
    args: readonly unknown[],
    job: JobOptions,
  ): Promise<QueryResult<Name>> {
    let reply = await this.#ask(lane, name, args, job);
    // Only one more try: a file that kills the compiler must not use up every restart.
    if (reply.type === 'died') reply = await this.#ask(lane, name, args, job);
    if (reply.type === 'result') return reply.value as QueryResult<Name>;
    throw new Error(
      reply.type === 'error' ? reply.message : (this.failure ?? 'The compiler stopped twice on this file.'),
    );
  }

  async #ask(lane: Lane, name: QueryName, args: readonly unknown[], job: JobOptions): Promise<EngineReply> {
    if (this.#disposed || job.isStale?.()) throw staleError();
    if (this.failure !== undefined) throw new Error(this.failure);
    const process = (lane.process ??= new EngineProcess(this.#options.background ?? false, (isLoading) => {
      // A query that is slow already stays so, if it loads its program again after a restart.
      if (lane.job && lane.pace === undefined) this.#time(lane, !isLoading);
    }));
    const reply = await process.ask(this.#options.texts(), name, args);
    if (this.#disposed || lane.process !== process) throw staleError();
    if (reply.type === 'died') this.#recordDeath(lane);
    return reply;
  }

  #recordDeath(lane: Lane): void {
    stop(lane);
    const now = Date.now();
    this.#deaths = [...this.#deaths.filter((time) => now - time < RESTART_WINDOW_MS), now];
    const count = this.#deaths.length;
    if (count <= MAX_RESTARTS) {
      this.#options.onRestart(`The compiler process stopped and was restarted (${count} of ${MAX_RESTARTS}).`);
    } else {
      this.failure = `The compiler process stopped ${count} times in five minutes. Nothing is checked until you restart the Unleak server.`;
      this.#options.onStatus?.();
    }
  }
}

function stop(lane: Lane): void {
  lane.process?.kill();
  lane.process = undefined;
}
