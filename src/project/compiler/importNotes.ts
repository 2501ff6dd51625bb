// The words for an import that gives no types: what is wrong, and the likely remedy.
import fs from 'node:fs';
import path from 'node:path';
import { installedPackage, isDeclaredDependency, packageNameOf, type manifestIn } from '../layout/packages.ts';
import { findUp } from '../paths.ts';

export const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

const UNCHECKED = 'so its resources are not checked.';

export function untypedNote(name: string): string {
  const types = `@types/${name.replace(/^@(.*)\//, '$1__')}`;
  return `\`${name}\` has no types, ${UNCHECKED} Install \`${types}\`, or declare the module in a .d.ts file.`;
}

export function missingNote(specifier: string, folder: string, manifestOf: typeof manifestIn): string {
  return `Cannot find \`${specifier}\`, ${UNCHECKED} ${missingRemedy(specifier, folder, manifestOf)}`;
}

export function missingTypesNote(entry: string, folder: string): string {
  const name = packageNameOf(entry);
  const isDeclared = [name, `@types/${name}`].some((one) => isDeclaredDependency(folder, one));
  return `Cannot find \`${entry}\`, ${UNCHECKED} ${isDeclared ? INSTALL : 'Install or generate it, or take it out of `types`.'}`;
}

export function requiredNote(specifier: string): string {
  return `\`${specifier}\` is loaded by \`require\`, ${UNCHECKED} In TypeScript, only \`import\` gives types.`;
}

export function unexportedNote(name: string, specifier: string): string {
  return `\`${name}\` is not exported by \`${specifier}\`, ${UNCHECKED} Correct the import, or update the module.`;
}

export function unknownNote(name: string): string {
  return `Cannot find \`${name}\`, ${UNCHECKED} ${GLOBAL_REMEDIES[name] ?? 'Import it, or add the types that declare it.'}`;
}

const INSTALL = "Install the project's dependencies (`npm install`).";
const FOR_BUN = 'Install `@types/bun`.';
const GLOBAL_REMEDIES: Readonly<Record<string, string>> = {
  Deno: 'Give it types with `deno types > deno.d.ts`.',
  Bun: FOR_BUN,
};

function missingRemedy(specifier: string, folder: string, manifestOf: typeof manifestIn): string {
  if (isRelative(specifier) || path.isAbsolute(specifier))
    return 'Correct the path, or run the step that generates the file.';
  if (/^(?:https?|jsr|npm):/.test(specifier))
    return 'Unleak downloads nothing: map the import to a local copy with `paths` in tsconfig.json.';
  if (specifier.startsWith('node:')) return 'Install a newer `@types/node`.';
  if (/^bun(?::|$)/.test(specifier)) return FOR_BUN;
  if (specifier.startsWith('cloudflare:')) return 'Generate the types of the runtime with `wrangler types`.';
  if (/^[\w-]+:/.test(specifier)) return 'Add the types of the runtime or plugin that provides it.';
  if (/^(?:[#~$]|@\/)/.test(specifier))
    return 'If it is an alias, add it to `paths` in tsconfig.json or jsconfig.json.';
  const name = packageNameOf(specifier);
  const installed = installedPackage(folder, name);
  if (installed && !fs.realpathSync(installed).includes('node_modules')) return 'Build that workspace package.';
  if (installed) return 'The installed package has no such entry point under this `moduleResolution`.';
  if (findUp(folder, '.pnp.cjs')) return "Yarn's Plug'n'Play cannot be read: install with `nodeLinker: node-modules`.";
  if (isDeclaredDependency(folder, name, manifestOf)) return INSTALL;
  // It never says to install the name, which may be an alias here and somebody else's package on the registry.
  return 'No package.json lists it: add the dependency, or if it is an alias, add it to `paths` in tsconfig.json.';
}

const NOTE = /^(Cannot find )?(`[^`]+`)(.*), so its resources are not checked\. (.*)$/;

/** For one of these notes: the name that it is about, and a key that is the same for all with its cause. */
export function causeOfNote(note: string): { name: string; cause: string } | undefined {
  const [, , name, fault, remedy = ''] = NOTE.exec(note) ?? [];
  return name === undefined ? undefined : { name, cause: fault || remedy };
}

/** A note as it reads for several names. */
export function noteForAll(note: string, names: string): string {
  const [, opening = '', , fault = '', remedy = ''] = NOTE.exec(note) ?? [];
  const plural = fault.replace(' has ', ' have ').replace(' is ', ' are ');
  const advice = remedy.replace(/`@types\/.*`, or declare the module/, 'their `@types` packages, or declare them');
  return `${opening}${names}${plural}, so their resources are not checked. ${advice}`;
}
