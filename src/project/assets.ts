// Where the files that ship beside the code are: in a checkout, in the npm package and in a VSIX.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from './errors.ts';

const here = path.dirname(fileURLToPath(import.meta.url));

/** The folder with Unleak's package.json. Bundles are one level below it, and this source file two. */
export const PACKAGE_ROOT = path.resolve(here, path.basename(here) === 'project' ? '../..' : '..');

/** Node's types, for projects that have none. The build copies them here. */
export const BUNDLED_NODE_TYPES = path.join(PACKAGE_ROOT, 'dist/types/node_modules/@types/node');

let knownCompiler: string | undefined;

/** The native compiler: the copy in a VSIX, else the one that npm installed for this platform. */
export function compilerPath(): string {
  return (knownCompiler ??= findCompiler());
}

function findCompiler(): string {
  const name = process.platform === 'win32' ? 'tsc.exe' : 'tsc';
  const shipped = path.join(PACKAGE_ROOT, 'dist', 'compiler', name);
  if (fs.existsSync(shipped)) return shipped;
  const platformPackage = `@typescript/typescript-${process.platform}-${process.arch}`;
  try {
    const typescript = createRequire(import.meta.url).resolve('typescript/package.json');
    return path.join(path.dirname(createRequire(typescript).resolve(`${platformPackage}/package.json`)), 'lib', name);
  } catch {
    throw new UserError(
      `The TypeScript compiler for this platform (${platformPackage}) is not installed. Reinstall Unleak with optional dependencies.`,
    );
  }
}

/** Links from the compiler's largest libraries to the build's copies, which lack the comments and so load faster. */
export function leanLibLinks(): Record<string, { target: string; host: true }> {
  const [libs, copies] = [path.dirname(compilerPath()), path.join(PACKAGE_ROOT, 'dist/lib')];
  const links = fs
    .readdirSync(copies)
    .map((name) => [path.join(libs, name), { target: path.join(copies, name), host: true }] as const);
  return Object.fromEntries(links);
}
