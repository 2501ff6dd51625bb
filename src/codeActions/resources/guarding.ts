// What the styled fix and the try/finally fix of a leak have in common.
import {
  isCallExpression,
  isCatchClause,
  isReturnStatement,
  isThrowStatement,
  type CatchClause,
  type Node,
  type TryStatement,
} from 'typescript/ast';
import type { Loss, TrackedResource } from '../../analysis/findings.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { spanOf } from '../../analysis/syntax/quoting.ts';
import { hasTests, isInTest } from '../../analysis/syntax/roles.ts';
import { bodyOf, declaredBy, jumpsOut, listOf, only, statementsFrom } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { separated } from '../edit/code.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';
import { unsafe, type Grade } from '../grade.ts';
import { isLastResort } from '../registrations/harm.ts';
import { gradeErrors } from '../releases/inspectedErrors.ts';
import { riskOfStillbirth } from '../safety/stillborn.ts';
import { cleanupFrom, cleanupOfForm, type Cleanup } from '../scope/cleanup.ts';
import type { Cluster } from './cluster.ts';
import type { Lifetime } from './lifetime.ts';
import { dominates } from './order.ts';
import { awaitReturns } from './returnedPromises.ts';

/** The function's own way to release it, else the usual one. Releases that `isAutomatic` makes needless are removed. */
export function cleanupOf(
  context: ActionContext,
  { holdings: [holding], closes, form }: Lifetime,
  name: string,
  isAutomatic: boolean,
): Cleanup {
  const { edit } = context;
  const [model] = closes;
  if (!model) return cleanupOfForm(context, form, holding.value, name);
  const extents = isAutomatic ? closes.map(({ statement }) => edit.source.extentOf(statement)) : [];
  for (const extent of extents) edit.remove(extent);
  const comments = extents.flatMap((extent) => edit.source.commentsIn(extent));
  return { ...cleanupFrom(context, [model.statement], comments, 'copy'), isRelease: true };
}

/** Awaits the promises that are returned while some resource of the cluster is still held. */
export function awaitExits(context: ActionContext, { lifetimes, first, last }: Cluster): Node[] {
  const statements = statementsFrom(first, last);
  const isHeldAt = (exit: Node, { holdings: [{ value }], closes, moves }: Lifetime): boolean =>
    exit.end >= value.end &&
    ![...closes, ...moves].some(({ statement }) => statement === exit || dominates(statement, exit));
  const exits = isExpressionBody(first) ? [first] : jumpsOut(statements).filter(isReturnStatement);
  const values = lifetimes.map(({ holdings }) => holdings[0].value);
  const declarations = lifetimes.flatMap(({ holdings }) => holdings[0].variable ?? []);
  return awaitReturns(
    context,
    exits.filter((exit) => lifetimes.some((lifetime) => isHeldAt(exit, lifetime))),
    [...statements, ...declarations],
    { values, waits: lifetimes.some(({ closes, form }) => (closes[0]?.form ?? form)?.async) },
  );
}

const ONLY_SETS = /^(set|setHeader|status|on|once)$/;

export function reviewWorth(
  { review, facts }: Pick<ActionContext, 'review' | 'facts'>,
  resource: TrackedResource,
): void {
  const { kind, losses, handOvers, acquisition } = resource;
  // Nobody wraps a test to let go of mere memory when it fails, or gives a fixture a roll-back.
  const isSlight = kind.traits.inMemory
    ? isInTest(acquisition)
    : handOvers.length > 0 && hasTests(acquisition.getSourceFile());
  if (isSlight && losses.every(({ how }) => how === 'throw')) review.isClumsy('it only tidies up after a failed test');
  const isSetting = ({ how, node }: Loss): boolean =>
    how === 'throw' && isCallExpression(node) && ONLY_SETS.test(calledName(node) ?? '');
  if (handOvers.length > 0 && losses.length > 0 && losses.every(isSetting))
    review.isClumsy('it guards only calls that set a header or add a listener');
  if (kind.traits.optional) review.risks('it has run its course on the other paths so far, and they may count on that');
  const forcesEnd = isLastResort(resource.acquisition) && losses.some(({ how }) => how === 'throw');
  if (forcesEnd) review.isClumsy('its timer ends by force what a failure may have left running');
  const stillbirth = riskOfStillbirth(facts, resource);
  review.risks(stillbirth);
  if (stillbirth) review.isClumsy(stillbirth);
}

export function gradeOf({ lifetimes, first }: Cluster): Grade {
  const doubt = lifetimes.find((lifetime) => lifetime.doubt)?.doubt;
  if (doubt) return { safety: 'manual', caution: doubt };
  const risk = lifetimes.find((lifetime) => lifetime.risk)?.risk;
  return risk ? unsafe(risk) : gradeErrors(first, true);
}

/** A `catch` that only released and rethrew has nothing left to do. */
export function emptiedCatches({ edit }: ActionContext, { automatic }: Cluster): CatchClause[] {
  const removed = [...automatic].flatMap(({ closes }) => closes.map(({ statement }) => statement));
  return [...new Set(removed.map(({ parent }) => parent.parent).filter(isCatchClause))].filter((clause) => {
    const rest = only(bodyOf(clause.block).filter((statement) => !removed.includes(statement)));
    const rethrows =
      rest && isThrowStatement(rest) && rest.expression.getText() === clause.variableDeclaration?.name.getText();
    return rethrows && edit.source.commentsIn(spanOf(clause)).length === 0 && listOf(clause.parent.parent);
  });
}

export function dropCatches({ edit }: ActionContext, clauses: readonly CatchClause[]): void {
  for (const { parent } of clauses) {
    const { tryBlock } = parent as TryStatement;
    edit.replace(parent, () =>
      declaredBy(bodyOf(tryBlock)).length > 0 ? edit.code(tryBlock) : separated(edit.inside(tryBlock)),
    );
  }
}
