import type { API, Project } from 'typescript/sync';
import type { Sources } from '../files/sources.ts';
import type { Plan } from '../layout/plans.ts';
import { LoadedProgram, type Edit } from './loadedProgram.ts';

/** A monorepo has more programs than fit in memory. A fix needs two at once, and an editor a few more. */
const ALWAYS_KEPT = 3;
const MOST_KEPT = 10;
const MOST_ROOTS_KEPT = 1500;

/** The programs that the compiler holds, the least recently used first. */
export class Programs {
  readonly #api: API;
  readonly #sources: Sources;
  readonly #loaded = new Map<string, LoadedProgram>();

  constructor(api: API, sources: Sources) {
    this.#api = api;
    this.#sources = sources;
  }

  get(key: string, plan: Plan): Project {
    const known = this.#loaded.get(key);
    // The old program goes only after the new one has taken over its parsed files.
    const program = known?.plan === plan ? known : new LoadedProgram(this.#api, this.#sources, plan);
    this.#loaded.delete(key);
    this.#loaded.set(key, program);
    if (program !== known) {
      known?.dispose();
      this.#evict();
    }
    return program.current();
  }

  /** How a program has come from the one before it, if by an edit to one file. */
  editBehind(project: Project): Edit | undefined {
    return [...this.#loaded.values()].map(({ lastEdit }) => lastEdit).find((edit) => edit?.to === project);
  }

  noteEdit(file: string): void {
    for (const program of this.#loaded.values()) program.noteEdit(file);
  }

  noteDiskChange(file: string): void {
    for (const program of this.#loaded.values()) program.noteDiskChange(file);
  }

  #evict(): void {
    let roots = [...this.#loaded.values()].reduce((sum, { plan }) => sum + plan.roots.size, 0);
    for (const [key, program] of this.#loaded) {
      const { size } = this.#loaded;
      if (size <= ALWAYS_KEPT || (size <= MOST_KEPT && roots <= MOST_ROOTS_KEPT)) return;
      this.#loaded.delete(key);
      roots -= program.plan.roots.size;
      program.dispose();
    }
  }
}
