// The imports between a program's files, as plain data that the engine gives and the server keeps.
import fs from 'node:fs';
import path from 'node:path';
import { append } from '../../analysis/maps.ts';
import { ancestors, pathKey } from '../../project/paths.ts';

export interface ProgramFiles {
  /** Names the program from one scan to the next. Those without a tsconfig share one name. */
  readonly config: string;
  /** The compiler's names for the project's files. */
  readonly own: readonly string[];
  /** Those of packages and of the platform. */
  readonly libraries: readonly string[];
}

export interface Links {
  /** As `fileKey` spells it. */
  readonly file: string;
  /** The compiler's names of the project's files that it imports. */
  readonly imports: readonly string[];
  /** A new file with one of these stems may become what an import means. */
  readonly stems: readonly string[];
  /** It has an import that is not relative and leads nowhere, which any new file may be the target of. */
  readonly awaitsAlias: boolean;
  /** It may declare something for files that do not import it. */
  readonly isGlobal: boolean;
}

/** One spelling for a file, through whichever links it is reached. It need not exist. */
export function fileKey(file: string): string {
  const existing = [...ancestors(file)].find((above) => fs.existsSync(above));
  return pathKey(existing ? path.join(fs.realpathSync.native(existing), path.relative(existing, file)) : file);
}

/** `db` for `db.ts`, `db.d.ts`, `db.js` and `db/index.ts`. */
export function stemOf(file: string): string {
  const [stem = ''] = path.basename(file).toLowerCase().split('.');
  return stem === 'index' ? stemOf(path.dirname(file)) : stem;
}

/** These files, and all that import one of them, directly or not. */
export function withImporters(links: ReadonlyMap<string, Links>, names: Iterable<string>): Set<string> {
  const importers = new Map<string, string[]>();
  for (const [name, { imports }] of links) for (const target of imports) append(importers, target, name);
  const reached = new Set(names);
  for (const name of reached) for (const importer of importers.get(name) ?? []) reached.add(importer);
  return reached;
}
