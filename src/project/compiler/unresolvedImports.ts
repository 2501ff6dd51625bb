// An import without types makes its resources invisible. That must never pass for "no problems".
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { isImportDeclaration, type SourceFile, type StringLiteral } from 'typescript/ast';
import type { Project } from 'typescript/sync';
import { together, type Asking } from '../../analysis/asking.ts';
import { installedPackage, isDeclaredDependency, packageNameOf } from '../layout/packages.ts';
import type { Plan } from '../layout/plans.ts';
import { findUp, isJavaScriptFile, pathKey } from '../paths.ts';
import type { Problem } from '../results.ts';

/** What a bundler loads and the compiler need not: styles, images, data, components, URLs and `?raw` queries. */
const ASSET =
  /^(?:data|https?):|[?!]|\.(?:css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|json5?|ya?ml|toml|html?|mdx?|txt|wasm|node|woff2?|ttf|mp[34]|g(?:raph)?ql|vue|svelte|astro)$/;

const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

function bindsNames({ parent }: StringLiteral): boolean {
  return !isImportDeclaration(parent) || parent.importClause !== undefined;
}

/** Finds the imports of one program that give no types. */
export class UnresolvedImports {
  readonly #project: Project;
  readonly #plan: Plan;
  /** What is wrong with a specifier, by folder and specifier; undefined when nothing is. */
  readonly #messages = new Map<string, string | undefined>();

  constructor(project: Project, plan: Plan) {
    this.#project = project;
    this.#plan = plan;
  }

  /** A generator, so that the questions can be asked ahead. */
  *in(source: SourceFile, file: string): Asking<Problem[]> {
    const folder = path.dirname(file);
    const keyOf = (literal: StringLiteral): string => `${folder}\0${literal.getText()}`;
    const literals = (source.imports as readonly StringLiteral[]).filter(bindsNames);
    const unknown = literals.filter((literal) => !this.#messages.has(keyOf(literal)));
    const messages = yield* together(unknown.map((literal) => this.#explain(literal, folder)));
    unknown.forEach((literal, index) => this.#messages.set(keyOf(literal), messages[index]));
    return literals.flatMap((literal) => {
      const message = this.#messages.get(keyOf(literal));
      return message === undefined ? [] : [{ file, span: { start: literal.getStart(), end: literal.end }, message }];
    });
  }

  /** Most imports are plainly fine, and asking the compiler about each would cost more than the analysis. */
  #isInDoubt(text: string, folder: string): boolean {
    if (isBuiltin(text) || ASSET.test(text)) return false;
    if (!isRelative(text)) return true;
    const stem = path.join(folder, text.replace(/\.[jt]s$/, ''));
    return !['.ts', '.tsx', '.js', '/index.ts'].some((ending) => this.#plan.roots.has(pathKey(stem + ending)));
  }

  *#explain(literal: StringLiteral, folder: string): Asking<string | undefined> {
    const specifier = literal.text;
    if (!this.#isInDoubt(specifier, folder)) return undefined;
    const resolved = yield* this.#project.program.getResolvedModuleFromModuleSpecifier.gen(literal);
    const isUntyped = resolved?.isExternalLibraryImport && isJavaScriptFile(resolved.resolvedFileName);
    if (resolved && (!isUntyped || isRelative(specifier))) return undefined;
    // A `declare module` may still give it types.
    if (yield* this.#project.checker.getSymbolAtLocation.gen(literal)) return undefined;
    const name = packageNameOf(specifier);
    const fault = resolved ? `\`${name}\` has no types` : `Cannot find \`${specifier}\``;
    const remedy = resolved ? typesRemedy(name) : missingRemedy(specifier, folder);
    return `${fault}, so its resources are not checked. ${remedy}`;
  }
}

function typesRemedy(name: string): string {
  return `Install \`@types/${name.replace(/^@(.*)\//, '$1__')}\`, or declare the module in a .d.ts file.`;
}

function missingRemedy(specifier: string, folder: string): string {
  if (isRelative(specifier) || path.isAbsolute(specifier))
    return 'Correct the path, or run the step that generates the file.';
  if (/^(?:[#~$]|@\/|[\w-]+:)/.test(specifier))
    return 'If it is an alias, add it to `paths` in tsconfig.json or jsconfig.json.';
  const name = packageNameOf(specifier);
  const installed = installedPackage(folder, name);
  if (installed && !fs.realpathSync(installed).includes('node_modules')) return 'Build that workspace package.';
  if (installed) return `The installed \`${name}\` has no such entry point under this \`moduleResolution\`.`;
  if (findUp(folder, '.pnp.cjs')) return "Yarn's Plug'n'Play cannot be read: install with `nodeLinker: node-modules`.";
  if (isDeclaredDependency(folder, name)) return "Install the project's dependencies (`npm install`).";
  // It never says to install the name, which may be an alias here and somebody else's package on the registry.
  return 'No package.json lists it: add the dependency, or if it is an alias, add it to `paths` in tsconfig.json.';
}
