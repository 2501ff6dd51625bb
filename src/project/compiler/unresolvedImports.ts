// An import without types makes its resources invisible. That must never pass for "no problems".
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { isImportDeclaration, type SourceFile, type StringLiteral } from 'typescript/ast';
import type { Project } from 'typescript/sync';
import { together, type Asking } from '../../analysis/asking.ts';
import { moduleOf } from '../../analysis/knowledge/modules.ts';
import { cached } from '../../analysis/maps.ts';
import type { JsonObject } from '../config/json.ts';
import { manifestIn, packageNameOf } from '../layout/packages.ts';
import type { Plan } from '../layout/plans.ts';
import { isJavaScriptFile, pathKey } from '../paths.ts';
import type { Problem } from '../results.ts';
import { isRelative, missingNote, missingTypesNote, untypedNote } from './importNotes.ts';
import { isKnownInert, looksInert } from './inertPackages.ts';

/** What a bundler loads and the compiler need not: styles, images, data, components and `?raw` queries. */
const ASSET =
  /^data:|^(?!https?:).*[?!]|\.(?:css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|json5?|ya?ml|toml|html?|mdx?|txt|wasm|node|woff2?|ttf|mp[34]|g(?:raph)?ql|vue|svelte|astro)$/;
const TYPES_NOT_FOUND = 2688;
/** Node's come with Unleak, and the others declare only assets and settings. */
const NEEDLESS_TYPES = /^(?:node|\*|webpack-env)$|\/(?:client|globals|importMeta)$/;

function bindsNames({ parent }: StringLiteral): boolean {
  return !isImportDeclaration(parent) || parent.importClause !== undefined;
}

export function importsOf(source: SourceFile): StringLiteral[] {
  return (source.imports as readonly StringLiteral[]).filter(bindsNames);
}

/** `chalk` for `npm:chalk@5` and `https://esm.sh/chalk@5`, and `@std/path` for its URL. */
export function isInertImport(specifier: string): boolean {
  const name = specifier
    .replace(/^https:\/\/deno\.land\/std[^/]*/, '@std')
    .replace(/^(?:npm:|jsr:|https?:\/\/[^/]+\/(?:npm\/|x\/)?)/, '');
  return isKnownInert(packageNameOf(name).replace(/(?!^)@.*/, ''));
}

/** A plan lasts longer than its programs, each of which ends with an edit. */
const missingTypes = new WeakMap<Plan, string[]>();
const inertPackages = new WeakMap<Plan, Map<string, boolean>>();

/** Finds the imports of one program that give no types. */
export class UnresolvedImports {
  readonly #project: Project;
  readonly #plan: Plan;
  /** What is wrong with a specifier, by folder and specifier; undefined when nothing is. */
  readonly #messages = new Map<string, string | undefined>();
  readonly #manifests = new Map<string, JsonObject | undefined>();
  readonly #notes = new Map<SourceFile, readonly Problem[]>();
  readonly #targets = new Map<StringLiteral, SourceFile | undefined>();

  constructor(project: Project, plan: Plan) {
    this.#project = project;
    this.#plan = plan;
  }

  /** A generator, so that the questions can be asked ahead. */
  *in(source: SourceFile, file: string): Asking<readonly Problem[]> {
    const notes = this.#notes.get(source) ?? (yield* this.#askAbout(source, file));
    this.#notes.set(source, notes);
    return notes;
  }

  /** The file that an import leads to, unless it is the platform's. */
  targetOf(literal: StringLiteral): SourceFile | undefined {
    return cached(this.#targets, literal, () => {
      const { program } = this.#project;
      const name = program.getResolvedModuleFromModuleSpecifier(literal)?.resolvedFileName;
      return name === undefined || moduleOf(name).home === 'platform' ? undefined : program.getSourceFile(name);
    });
  }

  *#askAbout(source: SourceFile, file: string): Asking<Problem[]> {
    const folder = path.dirname(file);
    const keyOf = (literal: StringLiteral): string => `${folder}\0${literal.getText()}`;
    const literals = importsOf(source);
    const unknown = literals.filter((literal) => !this.#messages.has(keyOf(literal)));
    const messages = yield* together(unknown.map((literal) => this.#explain(literal, folder)));
    unknown.forEach((literal, index) => this.#messages.set(keyOf(literal), messages[index]));
    return literals.flatMap((literal) => {
      const message = this.#messages.get(keyOf(literal));
      return message === undefined ? [] : [{ file, span: { start: literal.getStart(), end: literal.end }, message }];
    });
  }

  /** The entries of `types` that are not installed. */
  inConfig(config: string): Problem[] {
    const entries = cached(missingTypes, this.#plan, () => {
      const wanted = this.#plan.options.types?.filter((name) => !NEEDLESS_TYPES.test(name) && !isInertImport(name));
      if (!wanted?.length) return [];
      const errors = this.#project.program.getProgramDiagnostics().filter(({ code }) => code === TYPES_NOT_FOUND);
      return wanted.filter((name) => errors.some(({ text }) => text.includes(`'${name}'`)));
    });
    return entries.map((name) => ({ file: config, message: missingTypesNote(name, path.dirname(config)) }));
  }

  /** Most imports are plainly fine, and asking the compiler about each would cost more than the analysis. */
  #isInDoubt(text: string, folder: string): boolean {
    // Older types for Node lack this one.
    if (text === 'node:sqlite') return true;
    if (isBuiltin(text) || ASSET.test(text)) return false;
    if (!isRelative(text)) return !isInertImport(text);
    if (this.#plan.needsExtensions && !/\.[jt]s$/.test(text)) return true;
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
    if (!resolved) return missingNote(specifier, folder, (at) => cached(this.#manifests, at, () => manifestIn(at)));
    const name = packageNameOf(specifier);
    const known = cached(inertPackages, this.#plan, () => new Map<string, boolean>());
    return cached(known, name, () => looksInert(name, folder)) ? undefined : untypedNote(name);
  }
}
