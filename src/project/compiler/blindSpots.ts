// Calls that have no type although the file's own imports resolve: a global that nothing declares, a `require` in
// TypeScript, or a dependency that is missing further on.
import { isBuiltin } from 'node:module';
import {
  SyntaxKind,
  isCallExpression,
  isCallOrNewExpression,
  isClassDeclaration,
  isConstructorDeclaration,
  isIdentifier,
  isImportDeclaration,
  isImportSpecifier,
  isPropertyAccessExpression,
  isStringLiteral,
  isTypeReferenceNode,
  isVariableDeclaration,
  type ClassLikeDeclaration,
  type Identifier,
  type Node,
  type SourceFile,
  type StringLiteral,
} from 'typescript/ast';
import type { Project } from 'typescript/sync';
import type { FileAnalysis } from '../../analysis/analyzer.ts';
import { isReleaseName } from '../../analysis/knowledge/kind.ts';
import { declarationOf, rootDeclaration } from '../../analysis/syntax/bindings.ts';
import { INVOCATIONS, calledName, receiverOf, type Invocation } from '../../analysis/syntax/calls.ts';
import { baseOf } from '../../analysis/syntax/classes.ts';
import { declaredName, fieldName } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  awaited,
  classOfThis,
  isAssignment,
  isJavaScript,
  unwrapAwait,
} from '../../analysis/syntax/nodes.ts';
import { spanOf } from '../../analysis/syntax/quoting.ts';
import { nodesOfKind } from '../../analysis/syntax/table.ts';
import type { Problem } from '../results.ts';
import { requiredNote, unexportedNote, unknownNote } from './importNotes.ts';
import { runtimesUsedIn } from './runtimeGlobals.ts';
import { importsOf, isInertImport } from './unresolvedImports.ts';

export interface Surroundings {
  readonly project: Project;
  /** The notes on a file's own imports. */
  notesOn(source: SourceFile): readonly Problem[];
  /** The file that an import leads to, unless it is the platform's. */
  targetOf(literal: StringLiteral): SourceFile | undefined;
  /** Whether a file is checked in this run, and so gets those notes itself. */
  isListed(source: SourceFile): boolean;
}

/** Where the value that is called comes from. */
type Root =
  | { readonly by: 'import' | 'require'; readonly node: StringLiteral; readonly name?: Identifier }
  | { readonly by: 'global'; readonly node: Identifier };

const MOST_STEPS = 12;
const MOST_FILES_SEARCHED = 25;

export function blindSpots(
  file: string,
  { file: source, decisions: { model } }: FileAnalysis,
  around: Surroundings,
): Problem[] {
  const calls = nodesOfKind(source, INVOCATIONS).filter(isCallOrNewExpression);
  // What the analysis has learnt spares a question about nearly every call.
  const mayBeUntyped = (call: Invocation): boolean => {
    const facts = model.types.knownAt(call);
    return facts?.plain === true && facts.promise !== false && holderOf(call) !== undefined;
  };
  // `client.end()` has no type either when only the base of the client's class is missing.
  const endsUnknown = (call: Invocation): boolean => {
    const receiver = isRelease(call) ? receiverOf(call) : undefined;
    return receiver !== undefined && isIdentifier(receiver) && !model.types.knownAt(receiver)?.kind;
  };
  let released: ReadonlySet<string | undefined> | undefined;
  const isReleased = (call: Invocation): boolean => {
    released ??= new Set(calls.filter(isRelease).flatMap((one) => receiverOf(one)?.getText() ?? []));
    return released.has(holderOf(call)?.getText());
  };

  const explained = new Set(around.notesOn(source).map(({ span }) => span?.start));
  const suspects = calls.flatMap((call) => {
    const root = mayBeUntyped(call) || endsUnknown(call) ? rootOf(call.expression, 0) : undefined;
    const isOpen =
      root && !explained.has(root.node.getStart()) && (root.by === 'global' || !isInertImport(root.node.text));
    return isOpen ? [{ call, root }] : [];
  });
  // Only the compiler can tell a type that it failed to find from an `any` that is meant.
  const { checker } = around.project;
  const imported = suspects.filter(({ root }) => root.by === 'import' && !isBuiltin(root.node.text));
  const types = imported.length > 0 ? checker.getTypeAtLocation(imported.map(({ call }) => awaited(call))) : [];
  const untyped = new Set(imported.filter((_, index) => types[index]?.isErrorType()).map(({ call }) => call));

  const noteOn = (call: Invocation, root: Root): string | undefined => {
    const { by, node } = root;
    if (by === 'global') {
      return isReleased(call) && isUndeclared(node, around) ? unknownNote(node.text) : undefined;
    }
    if (by === 'require') {
      const matters = isReleased(call) || model.catalog.mayAcquire(calledName(call) ?? '');
      return matters ? requiredNote(node.text) : undefined;
    }
    if (!untyped.has(call)) return undefined;
    const missing = missingBehind(node, model.callees.of(call).declaration, around);
    if (missing) return around.isListed(missing.source) ? undefined : missing.note;
    return root.name && missingExport(root.name, node, around);
  };
  const problems = new Map<string, Problem>();
  for (const node of untypedRuntimes(source, around)) {
    const message = unknownNote(node.text);
    problems.set(message, { file, span: spanOf(node), message });
  }
  for (const { call, root } of suspects) {
    const message = explained.has(root.node.getStart()) ? undefined : noteOn(call, root);
    if (message === undefined) continue;
    explained.add(root.node.getStart());
    if (!problems.has(message)) problems.set(message, { file, span: spanOf(root.node), message });
  }
  return [...problems.values()];
}

function isUndeclared(name: Identifier, { project }: Surroundings): boolean {
  return !project.checker.getSymbolAtLocation(name)?.declarations.length;
}

/** The first use of each runtime that has no types. */
function untypedRuntimes(source: SourceFile, around: Surroundings): Identifier[] {
  const firsts = new Map(
    runtimesUsedIn(source)
      .toReversed()
      .map((name) => [name.text, name]),
  );
  return [...firsts.values()].filter((name) => isUndeclared(name, around));
}

function isRelease(call: Invocation): boolean {
  const name = calledName(call);
  return isReleaseName(name) || name === 'end';
}

/** The variable or field that keeps a call's result. */
function holderOf(call: Invocation): Node | undefined {
  const { parent } = awaited(call);
  if (isAssignment(parent)) return parent.left;
  const isDeclared = isVariableDeclaration(parent) || parent.kind === SyntaxKind.PropertyDeclaration;
  return isDeclared ? (parent as Node & { name: Node }).name : undefined;
}

function rootOf(expression: Node, steps: number): Root | undefined {
  if (steps > MOST_STEPS) return undefined;
  const node = unwrapAwait(expression);
  if (isCallExpression(node) && ['require', 'import'].includes(node.expression.getText())) {
    const [specifier] = node.arguments;
    const isTyped = node.expression.kind === SyntaxKind.ImportKeyword || isJavaScript(node.getSourceFile());
    return specifier && isStringLiteral(specifier)
      ? { by: isTyped ? 'import' : 'require', node: specifier }
      : undefined;
  }
  const field = fieldName(node);
  if (field !== undefined) return rootOfField(classOfThis(node), field, steps);
  if (isCallOrNewExpression(node) || isPropertyAccessExpression(node)) return rootOf(node.expression, steps + 1);
  if (!isIdentifier(node)) return undefined;
  const name = declarationOf(node);
  if (!name) return { by: 'global', node };
  const imported = ancestor(name, isImportDeclaration)?.moduleSpecifier;
  if (imported) return isStringLiteral(imported) ? { by: 'import', node: imported, name } : undefined;
  return rootOfDeclared(rootDeclaration(name), steps);
}

/** A member that the class does not declare comes from its base. */
function rootOfField(owner: ClassLikeDeclaration | undefined, field: string, steps: number): Root | undefined {
  if (!owner || steps > MOST_STEPS) return undefined;
  const members: readonly Node[] = owner.members;
  const declarations = members.flatMap((member) =>
    isConstructorDeclaration(member) ? [...member.parameters] : member,
  );
  const declaration = declarations.find((one) => declaredName(one) === field);
  if (declaration) return rootOfDeclared(declaration, steps);
  const base = baseOf(owner);
  const local = base && isIdentifier(base) ? declarationOf(base)?.parent : undefined;
  if (local && isClassDeclaration(local)) return rootOfField(local, field, steps + 1);
  const root = base && rootOf(base, steps + 1);
  return root?.by === 'import' ? root : undefined;
}

function rootOfDeclared(declaration: Node, steps: number): Root | undefined {
  const { initializer, type } = declaration as { initializer?: Node; type?: Node };
  if (!type) return initializer && rootOf(initializer, steps + 1);
  // `pool: Pool`
  const declared = isTypeReferenceNode(type) ? rootOf(type.typeName, steps + 1) : undefined;
  return declared?.by === 'import' ? declared : undefined;
}

/** The note on the nearest import or runtime with no types, from the function that is called or else the imported file. */
function missingBehind(
  specifier: StringLiteral,
  callee: Node | undefined,
  around: Surroundings,
): { note: string; source: SourceFile } | undefined {
  const home = callee?.getSourceFile();
  const start = home && home !== specifier.getSourceFile() ? home : around.targetOf(specifier);
  const searched = new Set(start ? [start] : []);
  for (const source of searched) {
    const [runtime] = untypedRuntimes(source, around);
    const note = around.notesOn(source)[0]?.message ?? (runtime && unknownNote(runtime.text));
    if (note !== undefined) return { note, source };
    for (const literal of importsOf(source)) {
      const next = searched.size < MOST_FILES_SEARCHED ? around.targetOf(literal) : undefined;
      if (next) searched.add(next);
    }
  }
  return undefined;
}

/** The note on a name that is imported from a module which does not export it. */
function missingExport(name: Identifier, specifier: StringLiteral, around: Surroundings): string | undefined {
  const { parent } = name;
  if (!isImportSpecifier(parent) || !around.targetOf(specifier)) return undefined;
  const { checker } = around.project;
  const alias = checker.getSymbolAtLocation(name);
  const isMissing = alias !== undefined && checker.isUnknownSymbol(checker.getAliasedSymbol(alias));
  return isMissing ? unexportedNote((parent.propertyName ?? name).text, specifier.text) : undefined;
}
