// What kind of syntax a node is, and how to get about the tree.
import {
  ModifierFlags,
  NodeFlags,
  ScriptKind,
  SyntaxKind,
  isArrowFunction,
  isAwaitExpression,
  isBinaryExpression,
  isBlock,
  isClassLikeDeclaration,
  isFunctionExpression,
  isFunctionLikeDeclaration,
  isIdentifier,
  isTryStatement,
  isVariableDeclaration,
  type ArrowFunction,
  type BinaryExpression,
  type ClassLikeDeclaration,
  type Expression,
  type FunctionExpression,
  type FunctionLikeDeclaration,
  type Node,
  type ReturnStatement,
  type SourceFile,
} from 'typescript/ast';
import { remembered } from '../maps.ts';
import { nameOf } from './identifiers.ts';
import { nodesOfKind } from './table.ts';

/** Both nodes must be of one file. */
export function contains(outer: Node, inner: Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end;
}

/** Syntax that leaves a value as it is. */
export function isTransparent(node: Node): boolean {
  const { kind } = node;
  return (
    kind === SyntaxKind.ParenthesizedExpression ||
    kind === SyntaxKind.AsExpression ||
    kind === SyntaxKind.NonNullExpression ||
    kind === SyntaxKind.SatisfiesExpression ||
    kind === SyntaxKind.TypeAssertionExpression
  );
}

export function unwrap(node: Node): Expression {
  while (isTransparent(node)) node = (node as Node & { expression: Expression }).expression;
  return node as Expression;
}

export function unwrapAwait(node: Node): Expression {
  let inner = unwrap(node);
  while (isAwaitExpression(inner)) inner = unwrap(inner.expression);
  return inner;
}

/** The outermost of the parentheses and casts around a node. */
export function wrapped(node: Node): Node {
  while (isTransparent(node.parent)) node = node.parent;
  return node;
}

/** Like `wrapped`, and past `await` too. */
export function awaited(node: Node): Node {
  while (isTransparent(node.parent) || isAwaitExpression(node.parent)) node = node.parent;
  return node;
}

export function isAwaited(node: Node): boolean {
  return isAwaitExpression(wrapped(node).parent);
}

export function isInlineFunction(node: Node): node is ArrowFunction | FunctionExpression {
  return isArrowFunction(node) || isFunctionExpression(node);
}

export function isAssignment(node: Node): node is BinaryExpression {
  if (!isBinaryExpression(node)) return false;
  const operator = node.operatorToken.kind;
  return (
    operator === SyntaxKind.EqualsToken ||
    operator === SyntaxKind.QuestionQuestionEqualsToken ||
    operator === SyntaxKind.BarBarEqualsToken
  );
}

export function isLogical(node: Node): node is BinaryExpression {
  if (!isBinaryExpression(node)) return false;
  const operator = node.operatorToken.kind;
  return (
    operator === SyntaxKind.AmpersandAmpersandToken ||
    operator === SyntaxKind.BarBarToken ||
    operator === SyntaxKind.QuestionQuestionToken
  );
}

export function isLoop(node: Node): boolean {
  return node.kind >= SyntaxKind.DoStatement && node.kind <= SyntaxKind.ForOfStatement;
}

export function isNullish(node: Node): boolean {
  const { kind } = node;
  if (kind === SyntaxKind.NullKeyword || kind === SyntaxKind.VoidExpression) return true;
  return isIdentifier(node) && nameOf(node) === 'undefined';
}

export function isUsing(node: Node): boolean {
  return isVariableDeclaration(node) && (node.parent.flags & NodeFlags.Using) !== 0;
}

export function hasModifier(node: Node, flags: ModifierFlags): boolean {
  return (((node as { modifierFlags?: ModifierFlags }).modifierFlags ?? ModifierFlags.None) & flags) !== 0;
}

export function isAsync(node: Node): boolean {
  return hasModifier(node, ModifierFlags.Async);
}

/** The nearest ancestor that passes, below `limit` if one is given. */
export function ancestor<T extends Node>(node: Node, test: (node: Node) => node is T, limit?: Node): T | undefined;
export function ancestor(node: Node, test: (node: Node) => boolean, limit?: Node): Node | undefined;
export function ancestor(node: Node, test: (node: Node) => boolean, limit?: Node): Node | undefined {
  for (let at: Node | undefined = node.parent; at && at !== limit; at = at.parent) if (test(at)) return at;
  return undefined;
}

/** The nodes below `root` that hold a stretch of text, the outermost first. A node starts with the comments before it. */
export function nodesAround(root: Node, start: number, end: number): Node[] {
  const around: Node[] = [];
  const holds = (child: Node): Node | undefined =>
    child.pos <= start &&
    (end < child.end || (end === child.end && (start < end || child.kind === SyntaxKind.EndOfFile)))
      ? child
      : undefined;
  for (let node = root.forEachChild(holds); node; node = node.forEachChild(holds)) around.push(node);
  return around;
}

export function isJavaScript({ scriptKind }: SourceFile): boolean {
  return scriptKind === ScriptKind.JS || scriptKind === ScriptKind.JSX;
}

export function enclosingFunction(node: Node): FunctionLikeDeclaration | undefined {
  return ancestor(node, isFunctionLikeDeclaration);
}

/** The class whose instance `this` is at a node. */
export function classOfThis(node: Node): ClassLikeDeclaration | undefined {
  const member = ancestor(
    node,
    (at) => (isFunctionLikeDeclaration(at) && !isArrowFunction(at)) || isClassLikeDeclaration(at.parent ?? at),
  );
  if (!member || hasModifier(member, ModifierFlags.Static)) return undefined;
  return isClassLikeDeclaration(member.parent) ? member.parent : undefined;
}

/** Every node below `root` that passes. With `own`, nested functions and classes are not entered. */
export function descendants<T extends Node>(root: Node, test: (node: Node) => node is T, own?: 'own'): T[];
export function descendants(root: Node, test: (node: Node) => boolean, own?: 'own'): Node[];
export function descendants(root: Node, test: (node: Node) => boolean, own?: 'own'): Node[] {
  const found: Node[] = [];
  const visit = (node: Node): undefined => {
    if (test(node)) found.push(node);
    if (!own || !(isFunctionLikeDeclaration(node) || isClassLikeDeclaration(node))) node.forEachChild(visit);
  };
  root.forEachChild(visit);
  return found;
}

/** Whether one of the nodes is `root` or lies below it. */
export function hasAny(root: Node, nodes: ReadonlySet<Node>): boolean {
  return nodes.has(root) || (root.forEachChild((child) => hasAny(child, nodes)) ?? false);
}

/** Those of the code itself, and not of the functions in it. */
export const returnsIn = remembered(
  (code: Node): readonly ReturnStatement[] =>
    nodesOfKind(code, [SyntaxKind.ReturnStatement], 'own') as ReturnStatement[],
);

const assignmentsBelow = remembered((code: Node): readonly BinaryExpression[] =>
  nodesOfKind(code, [SyntaxKind.BinaryExpression]).filter(isAssignment),
);

const ownAssignments = remembered((code: Node): readonly BinaryExpression[] =>
  nodesOfKind(code, [SyntaxKind.BinaryExpression], 'own').filter(isAssignment),
);

export function assignmentsIn(code: Node, own?: 'own'): readonly BinaryExpression[] {
  return own ? ownAssignments(code) : assignmentsBelow(code);
}

export function returnedExpressions({ body }: FunctionLikeDeclaration): Expression[] {
  if (!body) return [];
  if (!isBlock(body)) return [body];
  return returnsIn(body).flatMap((statement) => statement.expression ?? []);
}

export function isInFinally(node: Node, limit: Node | undefined): boolean {
  const isFinallyBlock = (at: Node): boolean =>
    isBlock(at) && isTryStatement(at.parent) && at.parent.finallyBlock === at;
  return ancestor(node, isFinallyBlock, limit) !== undefined;
}

/** The outermost function or class inside `scope` that a node is in. */
export function closureAround(node: Node, scope: Node): Node | undefined {
  let closure: Node | undefined;
  for (let at: Node | undefined = node.parent; at && at !== scope; at = at.parent) {
    if (isFunctionLikeDeclaration(at) || isClassLikeDeclaration(at)) closure = at;
  }
  return closure;
}
