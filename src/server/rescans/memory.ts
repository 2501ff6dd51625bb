// The results of a scan, and which of them a change leaves standing.
import fs from 'node:fs';
import { cached } from '../../analysis/maps.ts';
import { isComponentFile, isDeclarationFile, isScriptFile, isWithin } from '../../project/paths.ts';
import type { FileResult } from '../protocol.ts';
import { fileKey, stemOf, withImporters, type Links, type ProgramFiles } from './links.ts';

export interface Outcome {
  readonly result: FileResult;
  /** Its findings rest on a search of the whole program, as for who releases a public field. */
  readonly searched: boolean;
}

interface Remembered extends Outcome {
  /** The names of all the files of its program that declare globals, or may do so. */
  readonly ambient: string;
}

interface KnownProgram {
  /** Of the files whose imports are sure to be as they were, by the compiler's names. */
  readonly links: Map<string, Links>;
  /** By `fileKey`. */
  readonly results: Map<string, Remembered>;
}

const MAY_CONFIGURE = /\.(?:jsonc?|ya?ml|html|gitignore)$/;

export class ScanMemory {
  readonly #programs = new Map<string, KnownProgram>();

  resultOf(file: string): FileResult | undefined {
    const key = fileKey(file);
    return [...this.#programs.values()].map(({ results }) => results.get(key)?.result).find(Boolean);
  }

  clear(): void {
    this.#programs.clear();
  }

  /** Forgets what these files, which have come, gone or changed, can affect. `listed` are those of the next scan. */
  forget(changed: readonly string[], listed: readonly string[]): void {
    if (changed.some((file) => this.#mayAffectAll(file))) return this.clear();
    const sources = changed.filter(isCode).map(fileKey);
    const kept = new Set(listed.map(fileKey));
    for (const [config, program] of this.#programs) {
      for (const file of program.results.keys()) if (!kept.has(file)) program.results.delete(file);
      forgetAffected(program, sources);
      if (program.results.size === 0) this.#programs.delete(config);
    }
  }

  /** Takes in results from one program. If its globals are no longer the same, its earlier results go. */
  async remember(
    fresh: ReadonlyMap<string, Outcome>,
    { config, own, libraries }: ProgramFiles,
    linksOf: (names: string[]) => Promise<ReadonlyMap<string, Links>>,
  ): Promise<void> {
    const { links, results } = cached(this.#programs, config, () => ({ links: new Map(), results: new Map() }));
    for (const [name, each] of await linksOf(own.filter((name) => !links.has(name)))) links.set(name, each);
    const ambient = [...libraries, ...own.filter((name) => links.get(name)?.isGlobal)].sort().join('\n');
    for (const { file } of own.flatMap((name) => links.get(name) ?? []))
      if (results.get(file)?.ambient !== ambient) results.delete(file);
    for (const [file, outcome] of fresh) results.set(fileKey(file), { ...outcome, ambient });
  }

  #mayAffectAll(file: string): boolean {
    if (/[/\\]node_modules(?:[/\\]|$)/.test(file) || MAY_CONFIGURE.test(file)) return true;
    if (isCode(file)) return false;
    // What has gone may have been a folder, but is mostly a tool's temporary file.
    const key = fileKey(file);
    const holdsCode = ({ links }: KnownProgram): boolean =>
      [...links.values()].some((each) => isWithin(key, each.file));
    return fs.existsSync(file) || [...this.#programs.values()].some(holdsCode);
  }
}

function isCode(file: string): boolean {
  return isScriptFile(file) || isComponentFile(file);
}

function forgetAffected({ links, results }: KnownProgram, changed: readonly string[]): void {
  const nameOf = new Map([...links].map(([name, { file }]) => [file, name]));
  const strangers = changed.filter((file) => !nameOf.has(file) && fs.existsSync(file));
  const stems = new Set(strangers.map(stemOf));
  const mayImportStranger = (each: Links): boolean =>
    strangers.length > 0 && (each.awaitsAlias || each.stems.some((stem) => stems.has(stem)));
  const seeds = [
    ...changed.flatMap((file) => nameOf.get(file) ?? []),
    ...[...links].filter(([, each]) => mayImportStranger(each)).map(([name]) => name),
  ];
  if (seeds.length + strangers.length === 0) return;

  const before = results.size;
  for (const [file, { searched }] of results) if (searched) results.delete(file);
  for (const name of withImporters(links, seeds)) {
    const { file, isGlobal } = links.get(name) as Links;
    if (isGlobal) results.clear();
    results.delete(file);
    links.delete(name);
  }
  // A file that no scan lists may have brought globals. Checking any one loads the program, which shows that.
  const [sample] = results.keys();
  const isInDoubt = seeds.length > 0 || strangers.some(isDeclarationFile);
  if (isInDoubt && results.size === before && sample !== undefined) results.delete(sample);
}
