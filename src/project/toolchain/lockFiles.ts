// The versions that a lock file pins, for a package that is not installed.
import { cached, remembered } from '../../analysis/maps.ts';
import type { Folder } from './folders.ts';
import type { Site } from './site.ts';

const VERSION = String.raw`(\d+\.\d+\.\d+)`;

/** For each lock file, the pattern of a package's entry. */
const ENTRIES: Readonly<Record<string, (name: string) => string>> = {
  'package-lock.json': (name) => String.raw`node_modules/${name}":\s*\{[^{}]*?"version":\s*"${VERSION}`,
  'pnpm-lock.yaml': (name) => String.raw`^  '?/?${name}[@/]${VERSION}`,
  'yarn.lock': (name) => String.raw`^"?${name}@.*:\r?\n  version:? "?${VERSION}`,
  'bun.lock': (name) => String.raw`\["${name}@${VERSION}`,
};

const versionsIn = remembered((_folder: Folder) => new Map<string, string[]>());

function readVersions(folder: Folder, name: string): string[] {
  return Object.entries(ENTRIES).flatMap(([file, entry]) => {
    const text = folder.names.includes(file) ? folder.textOf(file) : undefined;
    return [...(text ?? '').matchAll(new RegExp(entry(name), 'gm'))].map(([, version = '']) => version);
  });
}

/** A range of all its copies, as any of them may be the one in use. */
export function lockedVersion({ folders }: Site, name: string): string | undefined {
  const versions = folders.flatMap((folder) => cached(versionsIn(folder), name, () => readVersions(folder, name)));
  return versions.length > 0 ? [...new Set(versions)].join(' || ') : undefined;
}
