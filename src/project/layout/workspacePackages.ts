// The packages of a monorepo name build output as their entry points. Until that exists, their sources stand in.
import fs from 'node:fs';
import path from 'node:path';
import { cached } from '../../analysis/maps.ts';
import { isJsonObject, type JsonObject } from '../config/json.ts';
import { readOptionalText } from '../files/encoding.ts';
import { entriesIn } from '../files/entries.ts';
import { parentInRepository, toPosix } from '../paths.ts';
import { installedPackage, manifestIn } from './packages.ts';

/** In the form of a tsconfig's `paths`, with absolute targets. */
export type PathMap = Record<string, string[]>;

const SOURCE_FOLDERS = ['src', 'source', 'lib', '.'];
const SOURCE_ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '/index.ts', '/index.js'];
/** The compiler tries each for every import, and adds other endings to the first by itself. */
const PATTERN_ENDINGS = ['', '.ts', '/index.ts'];
const OUTPUT_ENDING = /(?:\.d)?\.[cm]?[jt]sx?$/;

export class WorkspacePackages {
  readonly #roots = new Map<string, string | undefined>();
  readonly #paths = new Map<string, PathMap>();

  /** The root of the workspace around `folder`. */
  rootOf(folder: string): string | undefined {
    return cached(this.#roots, folder, () => {
      if (workspacePatterns(folder).length > 0) return folder;
      const parent = parentInRepository(folder);
      return parent === undefined ? undefined : this.rootOf(parent);
    });
  }

  /** Where the imports of that workspace lead that the compiler could not follow by itself. */
  pathsFor(folder: string): PathMap {
    const root = this.rootOf(folder);
    if (root === undefined) return {};
    return cached(this.#paths, root, () => {
      const members = workspacePatterns(root).flatMap((pattern) => expand(root, pattern.split('/')));
      return Object.fromEntries(members.flatMap(missingEntries));
    });
  }
}

function workspacePatterns(folder: string): string[] {
  const workspaces = manifestIn(folder)?.workspaces;
  const listed = isJsonObject(workspaces) ? workspaces.packages : workspaces;
  const patterns: unknown[] = Array.isArray(listed) ? listed : pnpmPatterns(folder);
  return patterns.filter((pattern): pattern is string => typeof pattern === 'string' && !pattern.startsWith('!'));
}

/** The one list that is needed from pnpm-workspace.yaml, in block or flow style. */
function pnpmPatterns(folder: string): string[] {
  const yaml = readOptionalText(path.join(folder, 'pnpm-workspace.yaml'))?.replace(/(^|\s)#.*/g, '') ?? '';
  const list = /^packages:([^]*?)(?=^\w|(?![^]))/m.exec(yaml)?.[1] ?? '';
  return list.split(/[\s,[\]'"]+/).filter((item) => item !== '' && item !== '-');
}

/** The folders that match a pattern. `**` does not look inside a package. */
function expand(folder: string, [segment, ...rest]: readonly string[]): string[] {
  if (segment === undefined) return [folder];
  if (!segment.includes('*')) return expand(path.join(folder, segment), rest);
  const [prefix = '', suffix = ''] = segment.split(/\*+/);
  const children = entriesIn(folder)
    .map(({ name }) => name)
    .filter((name) => name !== 'node_modules' && !name.startsWith('.'))
    .filter((name) => name.startsWith(prefix) && name.endsWith(suffix))
    .map((name) => path.join(folder, name));
  if (segment !== '**') return children.flatMap((child) => expand(child, rest));
  const isLeaf = (child: string): boolean => manifestIn(child) !== undefined || fs.lstatSync(child).isSymbolicLink();
  const below = children.flatMap((child) => (isLeaf(child) ? expand(child, rest) : expand(child, [segment, ...rest])));
  return [...expand(folder, rest), ...below];
}

function missingEntries(folder: string): [specifier: string, targets: string[]][] {
  const manifest = manifestIn(folder);
  const name = manifest?.name;
  if (!manifest || typeof name !== 'string') return [];
  const isInstalled = installedPackage(folder, name) !== undefined;
  return Object.entries(entryPoints(manifest)).flatMap(([subpath, targets]) => {
    const present = targets.filter((target) => exists(folder, target));
    if (isInstalled && present.length > 0) return [];
    const declarations = present.filter((target) => /\.[cm]?tsx?$/.test(target));
    const sources = targets.flatMap(sourcesOf).filter((source) => exists(folder, source));
    const found = [...new Set([...declarations, ...sources, ...present])];
    return found.length === 0 ? [] : [[name + subpath.slice(1), found.map((file) => toPosix(path.join(folder, file)))]];
  });
}

/** The files that each subpath (`.`, `./client`, `./*`) may stand for, under any condition. */
function entryPoints({ exports, types, typings, main, module }: JsonObject): Record<string, string[]> {
  const strings = (value: unknown): string[] =>
    typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(strings);
  if (isJsonObject(exports) && Object.keys(exports).some((key) => key.startsWith('.'))) {
    return Object.fromEntries(Object.entries(exports).map(([subpath, value]) => [subpath, strings(value)]));
  }
  if (exports) return { '.': strings(exports) };
  const root = strings([types, typings, main, module]);
  const output = path.posix.dirname(path.posix.normalize(root[0] ?? '.'));
  return { '.': root.length > 0 ? root : ['index.js'], './*': ['*'], [`./${output}/*`]: [`${output}/*`] };
}

/** For `dist/esm/client.js`: `src/esm/client.ts`, `src/client.ts` and the like, the likeliest first. */
function sourcesOf(target: string): string[] {
  const segments = path.posix.normalize(target).replace(OUTPUT_ENDING, '').split('/');
  const stems = segments.map((_, index) => segments.slice(index).join('/'));
  const isPattern = target.includes('*');
  const candidates = (isPattern ? stems : [...stems, 'index']).flatMap((stem) =>
    SOURCE_FOLDERS.map((base) => `${base}/${stem}`),
  );
  return candidates.flatMap((stem) => (isPattern ? PATTERN_ENDINGS : SOURCE_ENDINGS).map((ending) => stem + ending));
}

/** For a pattern, whether the folder before its `*` exists. */
function exists(folder: string, target: string): boolean {
  const star = target.indexOf('*');
  return fs.existsSync(path.join(folder, star < 0 ? target : path.dirname(`${target.slice(0, star)}x`)));
}
