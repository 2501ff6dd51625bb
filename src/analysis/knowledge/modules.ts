import { cached } from '../maps.ts';
import type { NameSet } from './nameSet.ts';

/** Where a declaration lives. `platform` is the language, the web and Node. */
export type Home = 'project' | 'platform' | 'package';

export interface Module {
  readonly home: Home;
  /** `node:fs/promises`, `web`, `mysql2/promise`; for a file outside node_modules, its path. No extension. */
  readonly id: string;
  /** Node's own declaration of a global of the web. */
  readonly inNode?: boolean;
}

const EXTENSION = /(\.d)?\.[cm]?[jt]sx?$/;

const known = new Map<string, Module>();

export function moduleOf(path: string): Module {
  return cached(known, path, () => classify(path));
}

/** Neither the platform's nor installed. The project's own declaration files count. */
export function isOwnFile(path: string): boolean {
  return !path.includes('/node_modules/') && moduleOf(path).home !== 'platform';
}

function classify(path: string): Module {
  if (/\/lib(\.[\w.]+)?\.d\.ts$/.test(path) && /\/(@?typescript[^/]*|libs?|compiler)\/[^/]+$/.test(path))
    return { home: 'platform', id: 'web' };
  const stem = path.replace(EXTENSION, '');
  const node = /\/@types\/node\/(?:ts[\d.]+\/)?(.+)$/.exec(stem)?.[1];
  if (node && /^(web-globals|compatibility)\//.test(node)) return { home: 'platform', id: 'web', inNode: true };
  if (node) return { home: 'platform', id: `node:${node}` };
  if (stem.includes('/undici-types/')) return { home: 'platform', id: 'web' };
  const inside = stem.lastIndexOf('/node_modules/');
  if (inside < 0) return { home: /\.d\.[cm]?ts$/.test(path) ? 'package' : 'project', id: stem };
  const id = stem.slice(inside + '/node_modules/'.length);
  return {
    home: 'package',
    id: id.replace(/^@types\/(?:([^/]+?)__)?/, (_, scope?: string) => (scope ? `@${scope}/` : '')),
  };
}

/** Whether a catalog entry's `package` covers a module. */
export function isInPackage({ id }: Module, name: string): boolean {
  if (name.startsWith('node:')) return id === name;
  if (!name.startsWith('./')) return id.startsWith(name) && (id[name.length] ?? '/') === '/';
  // The compiler lowers the case of paths where the file system ignores it.
  const suffix = name.slice(1).replace(EXTENSION, '').replace(/\/$/, '');
  return `${id}/`.toLowerCase().includes(`${suffix}/`.toLowerCase());
}

/** Whether one of the modules that declare something has such an id. */
export function isFrom(modules: readonly Module[], ids: NameSet): boolean {
  return modules.some(({ id }) => ids.has(id));
}
