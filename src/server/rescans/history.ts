// What has changed since the last scan.
import fs from 'node:fs';
import { readDecoded } from '../../project/files/encoding.ts';
import type { OpenFile } from '../documents.ts';
import { ScanMemory } from './memory.ts';

export interface Recollection {
  readonly memory: ScanMemory;
  readonly changed: readonly string[];
  /** Keeps the memory for the next scan. One that was cancelled or has failed leaves none. */
  readonly finish: () => void;
}

export class ScanHistory {
  #last: ScanMemory | undefined;
  /** Since the last scan began. Undefined before the first. */
  #changed: Set<string> | undefined;
  /** The open files whose text has at some time differed from the disk's. */
  readonly #edited = new Set<string>();

  begin(reuse: boolean): Recollection {
    const memory = (reuse ? this.#last : undefined) ?? new ScanMemory();
    const changed = [...(this.#changed ?? [])];
    const since = (this.#changed = new Set());
    this.#last = undefined;
    const finish = (): void => {
      if (this.#changed === since) this.#last = memory;
    };
    return { memory, changed, finish };
  }

  diskChanged(file: string): void {
    this.#changed?.add(file);
  }

  /** Merely opening a file changes nothing. */
  textChanged({ file, document }: OpenFile): void {
    if (!this.#edited.has(file) && isSaved(file, document.getText())) return;
    this.#edited.add(file);
    this.#changed?.add(file);
  }

  closed({ file }: OpenFile): void {
    if (this.#edited.delete(file)) this.#changed?.add(file);
  }
}

function isSaved(file: string, text: string): boolean {
  try {
    return fs.statSync(file).isFile() && readDecoded(file).text === text;
  } catch {
    return false;
  }
}
