// Questions about statements: where they stand, how control leaves them and what they assign.
import {
  NodeFlags,
  SyntaxKind,
  isBinaryExpression,
  isBlock,
  isBreakStatement,
  isClassLikeDeclaration,
  isContinueStatement,
  isExpressionStatement,
  isForOfStatement,
  isFunctionLikeDeclaration,
  isIdentifier,
  isIfStatement,
  isLabeledStatement,
  isPostfixUnaryExpression,
  isPrefixUnaryExpression,
  isReturnStatement,
  isThrowStatement,
  isTryStatement,
  isVariableDeclaration,
  isVariableStatement,
  type BinaryExpression,
  type Identifier,
  type Node,
  type VariableDeclaration,
} from 'typescript/ast';
import { remembered } from '../maps.ts';
import { referencesOf, rootDeclaration } from './bindings.ts';
import { nameOf } from './names.ts';
import { ancestor, contains, descendants, isLoop, unwrap, wrapped } from './nodes.ts';

/** Those of `roots` and their descendants that pass. With `own`, nested functions and classes are not entered. */
export function within<T extends Node>(roots: readonly Node[], test: (node: Node) => node is T, own?: 'own'): T[];
export function within(roots: readonly Node[], test: (node: Node) => boolean, own?: 'own'): Node[];
export function within(roots: readonly Node[], test: (node: Node) => boolean, own?: 'own'): Node[] {
  return roots.flatMap((root) => {
    const isClosed = own && (isFunctionLikeDeclaration(root) || isClassLikeDeclaration(root));
    return [...(test(root) ? [root] : []), ...(isClosed ? [] : descendants(root, test, own))];
  });
}

export function isInside(roots: readonly Node[], node: Node): boolean {
  return roots.some((root) => contains(root, node));
}

/** The statements of a block, file, namespace or `case`. */
export const listOf = remembered((container: Node): readonly Node[] | undefined => {
  const { statements } = container as { statements?: readonly Node[] };
  return statements && Array.from(statements);
});

/** The list that a statement is in. The bare body of an `if`, loop or label is a list by itself. */
export function siblingsOf(statement: Node): readonly Node[] {
  return listOf(statement.parent) ?? [statement];
}

/** A statement's place among its siblings, found by halving: a function may be very long. */
function indexOf(statement: Node): number {
  const siblings = siblingsOf(statement);
  let [low, high] = [0, siblings.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((siblings[middle]?.end ?? 0) < statement.end) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function statementsAfter(statement: Node): Node[] {
  return siblingsOf(statement).slice(indexOf(statement) + 1);
}

/** The statements from `first` to `last` of one list. */
export function statementsFrom(first: Node, last: Node): Node[] {
  return siblingsOf(first).slice(indexOf(first), indexOf(last) + 1);
}

/** The statements of a block, or a bare statement by itself. */
export function bodyOf(statement: Node): readonly Node[] {
  return (isBlock(statement) && listOf(statement)) || [statement];
}

export function only<T>(items: ArrayLike<T> | undefined): T | undefined {
  return items?.length === 1 ? items[0] : undefined;
}

export function isJump(node: Node): boolean {
  return isReturnStatement(node) || isBreakStatement(node) || isContinueStatement(node);
}

function targetOf(jump: Node): Node | undefined {
  if (!isBreakStatement(jump) && !isContinueStatement(jump)) return undefined;
  const { label } = jump;
  if (label) return ancestor(jump, (at) => isLabeledStatement(at) && nameOf(at.label) === nameOf(label));
  return ancestor(jump, (at) => isLoop(at) || (at.kind === SyntaxKind.SwitchStatement && isBreakStatement(jump)));
}

export function leavesFrom(jump: Node, roots: readonly Node[]): boolean {
  const target = targetOf(jump);
  return !target || !isInside(roots, target);
}

/** Each `return`, `break` and `continue` that leaves these statements. */
export function jumpsOut(roots: readonly Node[]): Node[] {
  return within(roots, isJump, 'own').filter((jump) => leavesFrom(jump, roots));
}

/** Whether a `catch` below `limit` gets what this node throws. */
export function isCaught(node: Node, limit: Node | undefined): boolean {
  const catches = (at: Node): boolean => isTryStatement(at) && !!at.catchClause && contains(at.tryBlock, node);
  return ancestor(node, catches, limit) !== undefined;
}

export function hasYield(roots: readonly Node[]): boolean {
  return within(roots, (node) => node.kind === SyntaxKind.YieldExpression, 'own').length > 0;
}

export function hasAwait(roots: readonly Node[]): boolean {
  const awaits = (node: Node): boolean =>
    node.kind === SyntaxKind.AwaitExpression ||
    (isForOfStatement(node) && node.awaitModifier !== undefined) ||
    declarationKeyword(node) === 'await using';
  return within(roots, awaits, 'own').length > 0;
}

type Keyword = 'var' | 'let' | 'const' | 'using' | 'await using';

/** The keyword of a variable statement, declaration list or declaration. */
export function declarationKeyword(node: Node): Keyword | undefined {
  const list = isVariableStatement(node) ? node.declarationList : isVariableDeclaration(node) ? node.parent : node;
  if (list.kind !== SyntaxKind.VariableDeclarationList) return undefined;
  if (list.flags & NodeFlags.Using) return list.flags & NodeFlags.Const ? 'await using' : 'using';
  return list.flags & NodeFlags.Const ? 'const' : list.flags & NodeFlags.Let ? 'let' : 'var';
}

export function isUsingStatement(node: Node): boolean {
  return declarationKeyword(node)?.endsWith('using') === true;
}

type NamedDeclaration = VariableDeclaration & { readonly name: Identifier };

/** The one declaration of a statement such as `const name = value`. */
export function soleDeclaration(node: Node): NamedDeclaration | undefined {
  const declaration = isVariableStatement(node) ? only(node.declarationList.declarations) : undefined;
  return declaration && isIdentifier(declaration.name) ? (declaration as NamedDeclaration) : undefined;
}

/** The variable statement that declares a name; undefined for a parameter or a loop variable. */
export function declaringStatement(name: Identifier): Node | undefined {
  const statement = rootDeclaration(name).parent.parent;
  return statement && isVariableStatement(statement) ? statement : undefined;
}

/** The assignment of a statement `left = right`. */
export function assignmentOf(node: Node): BinaryExpression | undefined {
  const expression = isExpressionStatement(node) ? unwrap(node.expression) : undefined;
  const isPlain =
    expression && isBinaryExpression(expression) && expression.operatorToken.kind === SyntaxKind.EqualsToken;
  return isPlain ? expression : undefined;
}

/** Whether an expression is assigned to, in any way that the language has. */
export function isWrite(target: Node): boolean {
  const node = wrapped(target);
  const { parent } = node;
  if (isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken;
    return parent.left === node && kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
  }
  if (isPrefixUnaryExpression(parent) || isPostfixUnaryExpression(parent)) {
    return parent.operator === SyntaxKind.PlusPlusToken || parent.operator === SyntaxKind.MinusMinusToken;
  }
  if (isVariableDeclaration(parent)) return parent.name === node;
  if (isLoop(parent)) return (parent as { initializer?: Node }).initializer === node;
  return PATTERN_PARTS.has(parent.kind) && isWrite(parent);
}

const PATTERN_PARTS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.ArrayLiteralExpression,
  SyntaxKind.ObjectLiteralExpression,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ShorthandPropertyAssignment,
  SyntaxKind.SpreadAssignment,
  SyntaxKind.SpreadElement,
]);

export function writesTo(declaration: Identifier): Identifier[] {
  return referencesOf(declaration).filter(isWrite);
}

/** Whether control certainly does not reach the end of these statements. */
export function endsAbruptly(statements: readonly Node[]): boolean {
  const last = statements.at(-1);
  if (!last) return false;
  if (isBlock(last)) return endsAbruptly(bodyOf(last));
  if (isIfStatement(last)) return [last.thenStatement, last.elseStatement].every((arm) => arm && endsAbruptly([arm]));
  if (isTryStatement(last)) return [last.tryBlock, last.catchClause?.block].every((arm) => !arm || endsAbruptly([arm]));
  return isJump(last) || isThrowStatement(last);
}

/** The names that statements declare in the block that holds them. `var` belongs to the function and is left out. */
export function declaredBy(statements: readonly Node[]): Identifier[] {
  return statements.flatMap((node): Identifier[] => {
    if (isVariableStatement(node)) {
      return declarationKeyword(node) === 'var' ? [] : declaredBy(Array.from(node.declarationList.declarations));
    }
    const { name } = node as { name?: Node & { elements?: readonly Node[] } };
    if (!name) return [];
    return isIdentifier(name) ? [name] : declaredBy(Array.from(name.elements ?? []));
  });
}
