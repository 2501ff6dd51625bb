// What the styled fix and the try/finally fix of a leak have in common.
import { isReturnStatement, type Node } from 'typescript/ast';
import { enclosingFunction, isAsync } from '../../analysis/syntax/nodes.ts';
import { jumpsOut, statementsFrom } from '../../analysis/syntax/statements.ts';
import { unsafe, type ActionContext, type Grade } from '../action.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';
import { gradeErrors } from '../releases/inspectedErrors.ts';
import { cleanupForKind, cleanupFrom, type Cleanup } from '../scope/cleanup.ts';
import type { Cluster } from './cluster.ts';
import type { Lifetime } from './lifetime.ts';
import { dominates } from './order.ts';
import { awaitReturns } from './returnedPromises.ts';

/** The function's own way to release it, else the usual one. Releases that `isAutomatic` makes needless are removed. */
export function cleanupOf(
  context: ActionContext,
  { holdings: [holding], closes, resource }: Lifetime,
  name: string,
  isAutomatic: boolean,
): Cleanup {
  const { edit, file } = context;
  const [model] = closes;
  const owner = enclosingFunction(holding.value);
  if (!model)
    return cleanupForKind(
      context,
      resource.kind,
      holding.value,
      name,
      owner ? isAsync(owner) : !!file.externalModuleIndicator,
    );
  const extents = isAutomatic ? closes.map(({ statement }) => edit.source.extentOf(statement)) : [];
  for (const extent of extents) edit.remove(extent);
  return cleanupFrom(
    context,
    [model.statement],
    extents.flatMap((extent) => edit.source.commentsIn(extent)),
    'copy',
  );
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
    values,
  );
}

export function gradeOf({ lifetimes, first }: Cluster): Grade {
  const isNew = ({ closes, moves, holdings, resource }: Lifetime): boolean =>
    closes.length + moves.length === 0 || holdings.length > 1 || resource.losses.some(({ how }) => how === 'overwrite');
  return lifetimes.some(isNew)
    ? unsafe('it was never released before, and other code may count on that')
    : gradeErrors(first, true);
}
