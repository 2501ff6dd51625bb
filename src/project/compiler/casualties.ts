import path from 'node:path';
import { CompilerStoppedError, SkipError, type CompilerDiedError } from '../errors.ts';

/** The files and programs that have cost a compiler its life, so that they do not cost the next one's. */
export class Casualties {
  readonly #suspects = new Set<string | undefined>();
  readonly #reasons = new Map<string, string>();

  /** What need not be the subject's fault is tried once more. False when a new compiler would fare no better. */
  record(loss: CompilerDiedError): boolean {
    const { subject, message } = loss;
    const isGuilty = (loss instanceof CompilerStoppedError && loss.isSure) || this.#suspects.has(subject);
    this.#suspects.add(subject);
    if (!isGuilty) return true;
    if (subject === undefined || this.#reasons.has(subject)) return false;
    this.#reasons.set(subject, message);
    return true;
  }

  has(subject: string): boolean {
    return this.#reasons.has(subject);
  }

  /** Throws SkipError for what has been given up. */
  assertSpared(subject: string): void {
    const reason = this.#reasons.get(subject);
    if (reason !== undefined) throw new SkipError(reason, { isFailure: true });
  }

  /** After a change to a file. That may have mended any program, too. */
  pardon(file: string): void {
    this.#suspects.clear();
    for (const subject of this.#reasons.keys()) {
      if (subject === file || !path.isAbsolute(subject)) this.#reasons.delete(subject);
    }
  }
}
