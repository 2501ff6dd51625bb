import { fork, type ChildProcess } from 'node:child_process';
import os from 'node:os';
import { fileURLToPath } from 'node:url';
import { tether } from '../../project/compiler/tether.ts';
import type { DiskChange } from '../../project/workspace.ts';
import type { EngineProgress, EngineReply, EngineRequest, QueryName } from './messages.ts';

/** One engine process, and what it has been told. It takes one query at a time. */
export class EngineProcess {
  readonly #child: ChildProcess;
  readonly #kill: () => void;
  #texts: ReadonlyMap<string, string> = new Map();
  #diskChanges: DiskChange[] = [];
  #reply: ((reply: EngineReply) => void) | undefined;

  constructor(background: boolean, onLoading: (isLoading: boolean) => void) {
    this.#child = fork(fileURLToPath(new URL('engine.cjs', import.meta.url)), {
      // The server's standard output carries the protocol, so all that the engine prints goes to standard error.
      stdio: ['ignore', process.stderr, process.stderr, 'ipc'],
      serialization: 'advanced',
      execArgv: [],
    });
    this.#kill = tether(this.#child);
    this.#child.on('message', (message: EngineReply | EngineProgress) =>
      message.type === 'loading' ? onLoading(message.isLoading) : this.#reply?.(message),
    );
    for (const event of ['exit', 'error']) this.#child.on(event, () => this.#reply?.({ type: 'died' }));
    if (background) this.#lowerPriority();
  }

  diskChanged(changes: readonly DiskChange[]): void {
    this.#diskChanges = this.#diskChanges.concat(changes);
  }

  ask(texts: ReadonlyMap<string, string>, query: QueryName, args: readonly unknown[]): Promise<EngineReply> {
    const changed = [...texts].filter(([file, text]) => this.#texts.get(file) !== text);
    const closed = [...this.#texts.keys()].filter((file) => !texts.has(file)).map((file) => [file, undefined] as const);
    const request: EngineRequest = { texts: [...changed, ...closed], diskChanges: this.#diskChanges, query, args };
    this.#texts = texts;
    this.#diskChanges = [];
    return new Promise((resolve) => {
      this.#reply = resolve;
      this.#child.send(request, (error) => error && resolve({ type: 'died' }));
    });
  }

  /** Works in mid-query too. The compiler is tethered to it. */
  kill(): void {
    this.#kill();
  }

  #lowerPriority(): void {
    try {
      if (this.#child.pid !== undefined) os.setPriority(this.#child.pid, os.constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // Refused when the editor already runs at a lower priority, which serves as well.
    }
  }
}
