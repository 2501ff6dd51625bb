// Which statement can run after which, judged from the syntax and erring towards "it can".
import {
  isBlock,
  isCaseBlock,
  isFunctionLikeDeclaration,
  isStatement,
  isThrowStatement,
  isTryStatement,
  type Node,
} from 'typescript/ast';
import { contains, isLoop } from '../../analysis/syntax/nodes.ts';
import { isJump, leavesFrom, listOf, siblingsOf, statementsAfter } from '../../analysis/syntax/statements.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';

/** The statement, or the body of `() => value`, that a node is part of, outside any function inside `scope`. */
export function statementAround(node: Node, scope: Node): Node {
  let found: Node | undefined;
  for (let at = node; at !== scope && at.parent; at = at.parent) {
    if (isFunctionLikeDeclaration(at)) found = undefined;
    if (isStatement(at) || isExpressionBody(at)) found ??= at;
  }
  return found ?? node;
}

/** Whether `later` is reached only through `earlier`. */
export function dominates(earlier: Node, later: Node): boolean {
  return later.pos >= earlier.end && later.end <= (siblingsOf(earlier).at(-1)?.end ?? 0);
}

/** Whether `other` can run after `statement`, before control leaves `container`. */
export function mayFollow(statement: Node, other: Node, container: Node): boolean {
  const leaves = (node: Node): boolean =>
    isThrowStatement(node) || (isJump(node) && leavesFrom(node, listOf(container) ?? []));
  if (statement.parent === container && other.end <= statement.end) return false;
  let flows = !leaves(statement);
  for (let at = statement; at !== container; at = at.parent) {
    const { parent } = at;
    for (const next of flows ? statementsAfter(at) : []) {
      if (contains(next, other)) return true;
      if (!leaves(next)) continue;
      flows = false;
      break;
    }
    if (flows && isLoop(parent) && contains(parent, other)) return true;
    const fallsThrough = isCaseBlock(parent) && !/^break\b/.test(listOf(at)?.at(-1)?.getText() ?? '');
    if (flows && fallsThrough && other.pos >= at.end && contains(parent, other)) return true;
    if (!isTryStatement(parent)) continue;
    if (other.pos >= at.end && contains(parent, other)) return true;
    flows ||= isBlock(at) && at === parent.tryBlock && !!parent.catchClause;
  }
  return false;
}
