import fs from 'node:fs';
import os from 'node:os';
import { API } from 'typescript/sync';
import { compilerPath } from '../assets.ts';
import { UserError, causeOf } from '../errors.ts';
import { IGNORES_CASE } from '../paths.ts';
import { ReadAhead, type Channel } from './readAhead.ts';

/** The native compiler as a child process. It is never given leave to run a project's plugins. */
export class CompilerProcess {
  readonly api = start();
  readonly #channel = (this.api as unknown as { client: { channel: Channel } }).client.channel;
  readonly readAhead = new ReadAhead(this.#channel);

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
    this.#channel.close();
  }
}

/** Nearly all that a short run allocates stays in use. The compiler is written in Go, and inherits these variables. */
export function collectLessGarbage(): void {
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  process.env.GOGC ??= '400';
  process.env.GOMEMLIMIT ??= String(Math.round(memory / 3));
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
