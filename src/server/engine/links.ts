// What ties the files of a program to each other, so that a scan can tell what a change may affect.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import type { StringLiteral } from 'typescript/ast';
import type { Program } from 'typescript/sync';
import { together, type Asking } from '../../analysis/asking.ts';
import { moduleOf } from '../../analysis/knowledge/modules.ts';
import { remembered } from '../../analysis/maps.ts';
import type { Workspace } from '../../project/workspace.ts';
import { fileKey, stemOf, type Links, type ProgramFiles } from '../rescans/links.ts';

const isLibrary = (name: string): boolean => name.includes('/node_modules/') || moduleOf(name).home === 'platform';
const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

let programs = 0;

/** The same for the files that are checked in one program, for as long as no text changes. */
export const idOfProgram = remembered((_program: Program): number => programs++);

/** Of the program in which this file is checked. */
export function programFiles(workspace: Workspace, file: string): ProgramFiles {
  const { program, tsconfig, included } = workspace.analyze(file);
  const names = program.getSourceFileNames();
  return {
    config: `${included ? 'in' : 'near'} ${tsconfig ?? ''}`,
    own: names.filter((name) => !isLibrary(name)),
    libraries: names.filter(isLibrary),
  };
}

/** The links of some files of the program in which `file` is checked, by the compiler's names for them. */
export function linksOf(workspace: Workspace, file: string, names: readonly string[]): Map<string, Links> {
  const { program, decisions } = workspace.analyze(file);
  const all = new Map<string, Links>();
  for (const name of names) decisions.model.ask(addLinks(workspace, program, name, all));
  return all;
}

function* addLinks(workspace: Workspace, program: Program, name: string, all: Map<string, Links>): Asking {
  const source = program.getSourceFile(name);
  if (!source) return;
  const literals = source.imports as readonly StringLiteral[];
  const modules = yield* together(literals.map((literal) => program.getResolvedModuleFromModuleSpecifier.gen(literal)));
  const targets: string[] = modules.flatMap((module) => module?.resolvedFileName ?? []);
  const specifiers = literals.map(({ text }) => text);
  const isModule = Boolean(source.externalModuleIndicator ?? source.commonJsModuleIndicator);
  all.set(name, {
    file: fileKey(workspace.originOf(source).file),
    imports: targets.filter((target) => !isLibrary(target)),
    stems: [...specifiers.map((text) => path.join(name, '..', text)), ...targets].map(stemOf),
    awaitsAlias: specifiers.some((text, index) => !modules[index] && !isRelative(text) && !isBuiltin(text)),
    isGlobal: !isModule || source.moduleAugmentations.length > 0 || /\bexport\s+as\s+namespace\b/.test(source.text),
  });
}
