import {
  SyntaxKind,
  isBinaryExpression,
  isCallExpression,
  isExpressionStatement,
  isIfStatement,
  isThrowStatement,
  isTryStatement,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import type { Facts, Release } from '../facts.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import { isAwaited, isNullish, unwrap, unwrapAwait } from '../syntax/nodes.ts';
import { bodyOf, only, within } from '../syntax/statements.ts';

/** A statement that does nothing but release one thing. */
export interface ReleaseStatement extends Release {
  readonly statement: Node;
  readonly awaited: boolean;
  /** It does nothing when the target is missing: `x?.close()`, `if (x) x.close()`. */
  readonly guarded: boolean;
  /** It swallows or logs its error. */
  readonly quiet: boolean;
}

/** The body of `() => x.close()` counts as a statement. `known` is a release that its spelling does not show. */
export function releaseStatement(facts: Facts, statement: Node, known?: Release): ReleaseStatement | undefined {
  if (isIfStatement(statement) && !statement.elseStatement) {
    const release = soleRelease(facts, statement.thenStatement);
    return release && testsPresence(statement.expression, release)
      ? { ...release, statement, guarded: true }
      : undefined;
  }
  if (isTryStatement(statement)) {
    const release = isQuietTry(statement) ? soleRelease(facts, statement.tryBlock) : undefined;
    return release && { ...release, statement, quiet: true };
  }
  const outer = unwrapAwait(isExpressionStatement(statement) ? statement.expression : statement);
  if (!isCallExpression(outer)) return undefined;
  const call = caughtCall(outer) ?? outer;
  const release = known?.call === call ? known : facts.releaseOf(call);
  const guarded = (unwrap(call.expression) as { questionDotToken?: Node }).questionDotToken !== undefined;
  return release && { ...release, statement, awaited: isAwaited(outer), guarded, quiet: call !== outer };
}

/** `try { ... } catch { ... }` whose handler throws nothing itself. */
export function isQuietTry(node: Node): boolean {
  if (!isTryStatement(node) || !node.catchClause || node.finallyBlock) return false;
  return within([node.catchClause], isThrowStatement, 'own').length === 0;
}

function soleRelease(facts: Facts, body: Node): ReleaseStatement | undefined {
  const statement = only(bodyOf(body));
  return statement && releaseStatement(facts, statement);
}

/** `a()` in `a().catch(...)`. */
function caughtCall(call: CallExpression): CallExpression | undefined {
  const receiver = calledName(call) === 'catch' ? receiverOf(call) : undefined;
  return receiver && isCallExpression(receiver) ? receiver : undefined;
}

function testsPresence(condition: Node, { target }: Release): boolean {
  let tested = unwrap(condition);
  if (isBinaryExpression(tested)) {
    const { kind } = tested.operatorToken;
    const isUnequal = kind === SyntaxKind.ExclamationEqualsToken || kind === SyntaxKind.ExclamationEqualsEqualsToken;
    if (!isUnequal || !isNullish(tested.right)) return false;
    tested = tested.left;
  }
  return pathOf(tested) !== undefined && pathOf(tested) === pathOf(target);
}
