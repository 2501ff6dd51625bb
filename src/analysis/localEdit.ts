// Most keystrokes change a comment, or the inside of one function, and so change no type or symbol anywhere else.
import {
  SyntaxKind,
  isBlock,
  isClassElement,
  isFunctionLikeDeclaration,
  isStatement,
  type BinaryExpression,
  type FunctionLikeDeclaration,
  type Identifier,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { declarationOf, isReference } from './syntax/bindings.ts';
import { objectOf } from './syntax/names.ts';
import { assignmentsIn, contains, isJavaScript, nodesAround, returnedExpressions } from './syntax/nodes.ts';
import { isWrite } from './syntax/statements.ts';
import { nodesOfKind, twinsOutside } from './syntax/table.ts';

/** An edit to one file that leaves the compiler's answers about all other code as they were. */
export interface LocalEdit {
  /** The function body that has changed, in the old tree. Undefined when only a comment or spacing has. */
  readonly body: Node | undefined;
  /** A node as it is after the edit. Undefined for one in the changed body. */
  readonly twinOf: <T extends Node>(node: T) => T | undefined;
}

/** Undefined for an edit that may reach further. */
export function localEdit(before: SourceFile, after: SourceFile): LocalEdit | undefined {
  // A new import can bring declarations of globals.
  const importsOf = (file: SourceFile): string => file.imports.map((name) => name.getText()).join();
  if (importsOf(before) !== importsOf(after)) return undefined;
  const [start, tail] = unchangedEnds(before.text, after.text);
  const [old, fresh] = [before, after].map((file) => nodesAround(file, start, file.text.length - tail)) as [
    Node[],
    Node[],
  ];
  const isTrivia = (nodes: readonly Node[], file: SourceFile): boolean =>
    nodes.some((node) => isInTrivia(node, file.text.length - tail));
  if (!isJavaScript(before) && isTrivia(old, before) && isTrivia(fresh, after)) return edit(before, after);
  const depth = old.findLastIndex((node, index) => isSealedBody(node, start) && isSealedBody(fresh[index], start));
  const [body, newBody] = [old[depth], fresh[depth]];
  // A stray brace ends the body early, and half-typed code can swallow its end.
  const endsInTail = (node: Node): number => node.getSourceFile().text.length - node.end;
  if (!body || !newBody || endsInTail(body) !== endsInTail(newBody) || endsInTail(body) >= tail) return undefined;
  return edit(body, newBody);
}

function edit(old: Node, fresh: Node): LocalEdit | undefined {
  const body = isBlock(old) ? old : undefined;
  const twinOf = twinsOutside(old.getSourceFile(), fresh.getSourceFile(), body && [old, fresh]);
  return twinOf && { body, twinOf };
}

/** How many characters are the same at the start, and how many after those at the end. */
function unchangedEnds(before: string, after: string): [number, number] {
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && before.charCodeAt(head) === after.charCodeAt(head)) head++;
  while (
    head + tail < most &&
    before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail)
  )
    tail++;
  return [head, tail];
}

/** Comments at the top of a file can be directives. */
function isInTrivia(node: Node, end: number): boolean {
  const standsAlone = isStatement(node) || isClassElement(node) || node.kind === SyntaxKind.EndOfFile;
  return standsAlone && node.pos > 0 && end <= node.getStart();
}

/** Whether this is a function's body, open before `start`, on which no type outside it depends. */
function isSealedBody(body: Node | undefined, start: number): boolean {
  const fn = body?.parent;
  if (!body || !fn || !isBlock(body) || !isFunctionLikeDeclaration(fn) || body.getStart() >= start) return false;
  return !infersResult(fn) && !declaresMembers(fn) && !assignsOutside(body);
}

function infersResult(fn: FunctionLikeDeclaration): boolean {
  return !fn.type && (fn.asteriskToken !== undefined || returnedExpressions(fn).length > 0);
}

/** A field takes its type from what the constructor gives it. JavaScript also declares by assignment and in JSDoc. */
function declaresMembers(fn: FunctionLikeDeclaration): boolean {
  if (fn.kind === SyntaxKind.Constructor) return true;
  if (!isJavaScript(fn.getSourceFile())) return false;
  const isOwn = ({ left }: BinaryExpression): boolean => objectOf(left) === undefined;
  return !assignmentsIn(fn).every(isOwn) || /@(typedef|callback|import|type)\b|defineProperty/.test(fn.getText());
}

/** That a function assigns to a variable stops the compiler from narrowing it in other functions. */
function assignsOutside(body: Node): boolean {
  const writes = (nodesOfKind(body, [SyntaxKind.Identifier]) as Identifier[]).filter(
    (name) => isReference(name) && isWrite(name),
  );
  return writes.some((name) => !contains(body.parent, declarationOf(name) ?? body.getSourceFile()));
}
