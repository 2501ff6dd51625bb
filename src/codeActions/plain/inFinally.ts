// The release moves into a `finally`, which then makes it on every path.
import {
  isCallExpression,
  isReturnStatement,
  isThrowStatement,
  isTryStatement,
  type Node,
  type TryStatement,
} from 'typescript/ast';
import { isStartingName } from '../../analysis/knowledge/kind.ts';
import { referencesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { nameOf } from '../../analysis/syntax/names.ts';
import {
  bodyOf,
  declaredBy,
  hasAwait,
  hasYield,
  isUsingStatement,
  jumpsOut,
  only,
  statementsAfter,
  statementsFrom,
  within,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { separated } from '../edit/code.ts';
import { namesIn } from '../edit/names.ts';
import { refuse } from '../refusal.ts';
import { awaitExits, cleanupOf, dropCatches, emptiedCatches } from '../resources/guarding.ts';
import { awaitReturns } from '../resources/returnedPromises.ts';
import { canPrecedeRelease } from '../resources/tail.ts';
import type { Cleanup } from '../scope/cleanup.ts';
import { escapingStatements } from '../scope/ending.ts';
import type { Subject } from './subject.ts';
import { finallyClause, firstAtRisk, wrapInTry } from './wrap.ts';

/** Mere memory that was never released, in code that runs straight through, is not worth a try statement. */
export function releaseBelow(context: ActionContext, { cluster, lifetime, name, below, ends }: Subject): boolean {
  const last = below.at(-1);
  const isSlight = lifetime.resource.kind.traits.inMemory && ends.length === 0 && cluster.automatic.has(lifetime);
  if (!isSlight || !last || hasAwait(below) || hasYield(below) || jumpsOut(below).length > 0) return false;
  if (within(below, isThrowStatement, 'own').length > 0) return false;
  const cleanup = cleanupOf(context, lifetime, name, true);
  context.edit.after(last, () => cleanup.code());
  return true;
}

/** Where each release is the last thing that happens before the code leaves. */
export function releaseInNewFinally(context: ActionContext, { cluster, lifetime, name, below }: Subject): boolean {
  if (!cluster.automatic.has(lifetime)) return false;
  const first = firstAtRisk(context, below) ?? refuse('nothing stands between its acquisition and its end');
  const isWider = cluster.canRunOn && escapingStatements({ first }, cluster.last).length > 0;
  const last = isWider ? (below.at(-1) ?? cluster.last) : cluster.last;
  const cleanup = cleanupOf(context, lifetime, name, true);
  awaitExits(context, cluster);
  const work = statementsFrom(first, last).filter(
    (statement) => !lifetime.closes.some((close) => close.statement === statement),
  );
  const sole = only(work);
  const emptied = emptiedCatches(context, cluster);
  const attempt = sole && isTryStatement(sole) && !sole.finallyBlock ? sole : undefined;
  if (attempt)
    appendFinally(
      context,
      attempt,
      cleanup,
      emptied.some(({ parent }) => parent === attempt),
    );
  else {
    wrapInTry(context, first, last, () => finallyClause(context, cleanup));
    const outer = first.parent.parent;
    if (outer && isTryStatement(outer) && endsMakerOf(outer, lifetime.resource.acquisition))
      context.review.isClumsy('the `finally` around it ends what it was made from');
    if (
      outer &&
      isTryStatement(outer) &&
      outer.catchClause &&
      work.some((one) => isTryStatement(one) && one.catchClause)
    )
      context.review.isClumsy('it puts a third try statement between two');
  }
  dropCatches(
    context,
    emptied.filter(({ parent }) => parent !== attempt),
  );
  return true;
}

/** `try { const runner = source.createRunner(); ... } finally { source.destroy(); }`. A pool's `end()` only waits for it. */
function endsMakerOf({ finallyBlock }: TryStatement, acquisition: Node): boolean {
  const maker = isCallExpression(acquisition) ? variableOf(receiverOf(acquisition)) : undefined;
  const calls = within(finallyBlock && maker ? [finallyBlock] : [], isCallExpression, 'own');
  return calls.some((call) => calledName(call) === 'destroy' && variableOf(receiverOf(call)) === maker);
}

function appendFinally(context: ActionContext, statement: TryStatement, cleanup: Cleanup, dropsCatch = false): void {
  const { edit } = context;
  const head = (): string => (dropsCatch ? `try ${edit.code(statement.tryBlock)}` : edit.code(statement));
  edit.replace(statement, () => `${head()} ${finallyClause(context, cleanup)}`, 'prefix');
}

/** `open(); work(); try { more(); } finally { close(); }`: the try statement comes to cover the work above it. */
export function widenTry(context: ActionContext, { lifetime, name, below, ends }: Subject): boolean {
  const { edit } = context;
  const close = only(ends) && only(lifetime.closes)?.statement;
  const attempt = close?.parent.parent;
  if (
    !close ||
    !attempt ||
    !isTryStatement(attempt) ||
    attempt.finallyBlock !== close.parent ||
    !below.includes(attempt)
  )
    return false;
  const { tryBlock, catchClause, finallyBlock } = attempt;
  const first = firstAtRisk(context, below);
  if (!first || first === attempt || finallyBlock.statements.length > 1) return false;
  const gap = statementsFrom(first, attempt).slice(0, -1);
  if (gap.some(isUsingStatement)) return false;
  awaitReturns(context, jumpsOut(gap).filter(isReturnStatement), [...gap, lifetime.holdings[0].home]);
  const cleanup = cleanupOf(context, lifetime, name, false);
  const comments = edit.source.commentsIn({ start: (catchClause ?? tryBlock).end, end: attempt.end });
  const start = only(within(gap, isCallExpression, 'own'));
  if (catchClause && start && isStartingName(calledName(start) ?? ''))
    context.review.isClumsy('it opens one try statement directly inside another, only for a start that fails');
  // Under the `catch`, the work above would fail in another way. So the `finally` moves to a try statement around both.
  const hidden = namesIn(gap);
  const clashes = declaredBy(bodyOf(tryBlock)).some((other) => hidden.has(nameOf(other)));
  edit.replace(attempt, () => {
    if (catchClause) return edit.code({ start: attempt.getStart(), end: catchClause.end });
    return clashes ? edit.code(tryBlock) : separated(edit.inside(tryBlock));
  });
  const clause = (): string =>
    comments.length > 0 ? `finally ${edit.code(finallyBlock)}` : finallyClause(context, cleanup);
  wrapInTry(context, first, attempt, clause);
  return true;
}

/** `open(); try { work(); close(); } catch { report(); }` */
export function releaseBeforeCatch(context: ActionContext, { lifetime, name, below, ends }: Subject): boolean {
  const { facts } = context;
  const close = only(ends) && only(lifetime.closes);
  const attempt = firstAtRisk(context, below);
  if (!close || !attempt || !isTryStatement(attempt) || close.statement.parent !== attempt.tryBlock) return false;
  const { kind, losses } = lifetime.resource;
  const [first] = bodyOf(attempt.tryBlock);
  const handler = attempt.catchClause ? [attempt.catchClause] : [];
  const isUsedLater = (use: Node): boolean => use.pos >= close.statement.end;
  const { variable } = lifetime.holdings[0];
  if (!first || first === close.statement || !variable || referencesOf(variable).some(isUsedLater)) return false;
  if (!losses.every(({ node }) => node.end > first.pos)) return false;
  const rest = statementsAfter(close.statement);
  const canRunOn = canPrecedeRelease(facts, kind, rest);
  const cleanup = cleanupOf(context, lifetime, name, true);
  awaitReturns(context, jumpsOut(statementsFrom(first, close.statement)).filter(isReturnStatement), [
    attempt,
    lifetime.holdings[0].home,
  ]);
  // The `catch` has seen a failure of the release so far, and must go on seeing it.
  if (close.form.canFail === false && canRunOn && !attempt.finallyBlock && handler.length > 0)
    appendFinally(context, attempt, cleanup);
  else {
    const isWider = canRunOn && escapingStatements({ first }, close.statement).length > 0;
    wrapInTry(context, first, (isWider && rest.at(-1)) || close.statement, () => finallyClause(context, cleanup));
    context.review.isClumsy('it opens one try statement directly inside another');
  }
  return true;
}
