// The code's own releases and hand-overs stay as they are, and the paths that miss them get one of their own.
import {
  isCallExpression,
  isCatchClause,
  isExpressionStatement,
  isReturnStatement,
  isThrowStatement,
  isTryStatement,
  type Block,
  type CatchClause,
  type Node,
} from 'typescript/ast';
import type { Facts, Release } from '../../analysis/facts.ts';
import type { TrackedResource } from '../../analysis/findings.ts';
import { isEndingName } from '../../analysis/knowledge/kind.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { nameOf, pathOf } from '../../analysis/syntax/names.ts';
import { ancestor, contains, enclosingFunction, unwrapAwait } from '../../analysis/syntax/nodes.ts';
import {
  assignmentOf,
  bodyOf,
  declaredBy,
  endsAbruptly,
  isCaught,
  isInside,
  isJump,
  jumpsOut,
  listOf,
  only,
  statementsAfter,
  statementsFrom,
  within,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { namesIn } from '../edit/names.ts';
import { cleanupOf } from '../resources/guarding.ts';
import { leaksIn } from '../resources/leaks.ts';
import type { Lifetime } from '../resources/lifetime.ts';
import type { Cleanup } from '../scope/cleanup.ts';
import { escapingStatements } from '../scope/ending.ts';
import { isInert, isInertDeclaration, isInertExit } from '../scope/inert.ts';
import type { Move } from '../scope/plan.ts';
import type { Subject } from './subject.ts';
import { firstAtRisk, lineCount, rollBackClause, wrapInTry } from './wrap.ts';

/** `if (empty) return;` becomes `if (empty) { file.close(); return; }`, where nothing else loses it. */
export function releaseBeforeExits(context: ActionContext, { lifetime, name }: Subject): boolean {
  const { edit, facts } = context;
  const { exits, resource } = lifetime;
  const places = [...exits, ...resource.losses.map(({ node }) => node).filter((node) => !exits.includes(node))];
  const isPlain = (exit: Node): boolean =>
    isInertExit(facts, exit) && !isCaught(exit, resource.scope) && !namesIn([exit]).has(name);
  if (places.length > MOST_EXITS || !places.every(isPlain)) return false;
  const cleanup = cleanupOf(context, lifetime, name, false);
  for (const exit of places) {
    const { parent } = exit;
    if (listOf(parent)) edit.before(exit, () => cleanup.code());
    else
      edit.replace({ start: exit.pos, end: exit.end }, () => ` ${edit.braces(lines(cleanup.code(), edit.code(exit)))}`);
  }
  return true;
}

/** With more copies of the release than this, a `finally` or a stack says it better. */
const MOST_EXITS = 2;

/** `try { work(); } catch (error) { release(); throw error; }`, up to where it is first released or handed over. */
export function releaseInCatch(context: ActionContext, subject: Subject): boolean {
  const { facts } = context;
  const { lifetime, name, below } = subject;
  const covered = coveredBy(context, subject);
  const { losses } = lifetime.resource;
  const first = firstAtRisk(context, covered);
  if (!first || !losses.every(({ node }) => isInside(covered, node))) return false;
  const cleanup = cleanupOf(context, lifetime, name, false);
  const lastLoss = covered.findLast((statement) => losses.some(({ node }) => contains(statement, node))) ?? first;
  // What surely cannot fail stays below, unless it needs a name from the block.
  const ends = statementsFrom(lastLoss, covered.at(-1) ?? lastLoss);
  const isEnough = (end: Node): boolean =>
    statementsFrom(end, covered.at(-1) ?? end)
      .slice(1)
      .every((next) => isInertExit(facts, next) || isInertStore(facts, next));
  const fitting = ends.filter(isEnough);
  // A way out that cannot fail may come along, which keeps the declarations that it needs whole.
  const exit = only(
    statementsAfter(covered.at(-1) ?? lastLoss)
      .slice(0, 1)
      .filter((next) => isReturnStatement(next) && isInertExit(facts, next)),
  );
  const last =
    [...fitting, ...(exit ? [exit] : [])].find((end) => escapingStatements({ first }, end).length === 0) ??
    fitting[0] ??
    lastLoss;
  const isHandled = (exit: Node): boolean => contains(first, exit) && !!ancestor(exit, isCatchClause, first);
  if (first === last && lifetime.exits.every(isHandled) && completeCatch(context, first, name, cleanup)) return true;
  if (lifetime.exits.length > 0) return false;
  reviewRollBack(context, lifetime, first, last);
  // A handler inside would go on to the code below, where the analysis has found it lost.
  if (within(statementsFrom(first, last), isCatchClause, 'own').some((clause) => jumpsOut([clause]).length > 0))
    return false;
  wrapInTry(context, first, last, () => rollBackClause(context, below[0] ?? first, cleanup));
  return true;
}

/** A roll-back around more lines than this is far from what it undoes. */
const MOST_LINES = 30;

const TIDIES_UP = /^(remove|delete|clean|stop|disconnect|shutdown|teardown)/i;

function reviewRollBack(
  context: ActionContext,
  { resource, abandons, moves }: Lifetime,
  first: Node,
  last: Node,
): void {
  const { review } = context;
  const isLostToo = (other: TrackedResource): boolean =>
    other !== resource &&
    other.scope === resource.scope &&
    other.acquisition.end <= first.pos &&
    other.handOvers.some(({ node }) => node.pos >= first.pos);
  if (leaksIn(context).some(isLostToo)) review.isClumsy('the same failure loses another resource, which it leaves');
  if (escapingStatements({ first }, last).length > 1) review.isClumsy('it splits several declarations for a roll-back');
  const isOwn = ({ call }: Release): boolean => enclosingFunction(call) === enclosingFunction(first);
  // `removeDataDir(dir);`
  const tidiesUp = ({ statement }: Move): boolean => {
    const call = isExpressionStatement(statement) ? unwrapAwait(statement.expression) : undefined;
    const name = call && isCallExpression(call) ? calledName(call) : undefined;
    return isEndingName(name) || TIDIES_UP.test(name ?? '');
  };
  if (!abandons && (resource.releases.some(isOwn) || moves.some(tidiesUp)))
    review.isClumsy('it adds a `catch` that repeats the release below it');
  if (within(statementsFrom(first, last), isCatchClause, 'own').some(({ block }) => endsAbruptly(bodyOf(block))))
    review.isClumsy('it wraps a `catch` that throws in another');
  if (lineCount(first, last) > MOST_LINES) review.isClumsy('it wraps a long stretch of code for a roll-back');
}

function isInertStore(facts: Facts, statement: Node): boolean {
  const value = assignmentOf(statement)?.right;
  return value ? isInert(facts, value) : isInertDeclaration(facts, statement);
}

/** The statements during which it is surely still this code's: those above its first end, and one that hands it over as it ends. */
function coveredBy({ facts }: ActionContext, { lifetime, below, ends }: Subject): readonly Node[] {
  const isAtEnd = (end: Node, statement: Node): boolean => {
    const move = lifetime.moves.find((other) => other.statement === end);
    const isLast = isReturnStatement(end) || end === statement;
    return !!move && isLast && (move.when !== 'before' || isInertExit(facts, end));
  };
  const covered: Node[] = [];
  for (const statement of below) {
    const own = ends.filter((end) => contains(statement, end));
    if (!own.every((end) => isAtEnd(end, statement))) break;
    covered.push(statement);
    if (own.includes(statement)) break;
  }
  return covered;
}

/** Adds the release to a `catch` that is there already, if every path through that leaves at its end. */
function completeCatch({ edit, facts }: ActionContext, statement: Node, name: string, cleanup: Cleanup): boolean {
  const handler = isTryStatement(statement) && !statement.finallyBlock ? statement.catchClause?.block : undefined;
  const steps = handler ? bodyOf(handler) : [];
  const [first, last] = [steps[0], steps.at(-1)];
  if (!handler || !first || !last || !endsAbruptly(steps)) return false;
  const isUsed = (nodes: readonly Node[]): boolean => within(nodes, (node) => pathOf(node) === name).length > 0;
  const leavesEarlier = within(steps.slice(0, -1), (node) => isJump(node) || isThrowStatement(node), 'own').length > 0;
  const isAtEnd = !leavesEarlier && !isUsed([last]) && (isThrowStatement(last) || isInertExit(facts, last));
  if (!isAtEnd && isUsed(steps)) return false;
  if (freeNamesOf(cleanup).some((used) => isDeclaredIn(handler, used))) return false;
  edit.before(isAtEnd ? last : first, () => cleanup.code());
  edit.unfold(handler);
  return true;
}

function freeNamesOf(cleanup: Cleanup): string[] {
  return cleanup.code().split(/[^\w$]+/);
}

function isDeclaredIn(handler: Block, name: string): boolean {
  const { variableDeclaration } = handler.parent as CatchClause;
  return declaredBy([...(variableDeclaration ? [variableDeclaration] : []), ...bodyOf(handler)]).some(
    (other) => nameOf(other) === name,
  );
}
