// What package.json files and node_modules say about a folder. Only read, never run.
import path from 'node:path';
import { isJsonObject, type JsonObject } from '../config/json.ts';
import { readOptionalText } from '../files/encoding.ts';
import { ancestors, findUp } from '../paths.ts';

/** The package.json of this very folder. One that does not parse is none of our business. */
export function manifestIn(folder: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(readOptionalText(path.join(folder, 'package.json')) ?? 'null');
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** The folder of a package that code in `folder` can import. */
export function installedPackage(folder: string, name: string): string | undefined {
  const manifest = findUp(folder, path.join('node_modules', name, 'package.json'));
  return manifest && path.dirname(manifest);
}

export function isDeclaredDependency(
  folder: string,
  name: string,
  manifestOf: typeof manifestIn = manifestIn,
): boolean {
  return [...ancestors(folder)].some((current) => {
    const { dependencies, devDependencies, peerDependencies, optionalDependencies } = manifestOf(current) ?? {};
    const lists = [dependencies, devDependencies, peerDependencies, optionalDependencies];
    return lists.some((list) => isJsonObject(list) && Object.hasOwn(list, name));
  });
}

/** The major version of the project's own TypeScript, whose defaults its tsconfig relies on. */
export function typescriptMajor(folder: string): number | undefined {
  const installed = installedPackage(folder, 'typescript');
  const version = installed && manifestIn(installed)?.version;
  return typeof version === 'string' ? Number.parseInt(version, 10) : undefined;
}

/** `pg` for `pg/lib/client`, and `@scope/name` for `@scope/name/sub`. */
export function packageNameOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}
