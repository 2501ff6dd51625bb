// Where a class puts the things of one kind that it releases as it ends.
import { isCallExpression, type ClassLikeDeclaration, type Node } from 'typescript/ast';
import { cached, remembered } from '../../analysis/maps.ts';
import { indexOfClass, isConstruction, teardownsOf } from '../../analysis/syntax/classes.ts';
import { pathOf } from '../../analysis/syntax/names.ts';
import { classOfThis, enclosingFunction } from '../../analysis/syntax/nodes.ts';
import { isInside, within } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import type { Dropped } from './dropped.ts';

const COLLECTS = /^this\.(?:([#\w$]+)\.(?:add|push)|_?register)$/;

const collectorsIn = remembered((_findings: FileContext['findings']) => new Map<string, string | undefined>());

/** `this.subscriptions.add` or `this._register`, if the class gives that another value of the same kind. */
export function collectorOf(
  { facts, findings }: FileContext,
  { owner, kind, acquisition }: Dropped,
): string | undefined {
  const typeOf = (node: Node): string => facts.checker.typeToString(facts.checker.getTypeAtLocation(node));
  return cached(collectorsIn(findings), `${owner.pos} ${kind.label} ${typeOf(acquisition)}`, () =>
    within([owner], isCallExpression)
      .filter((call) => classOfThis(call) === owner && isCollector(owner, pathOf(call.expression) ?? ''))
      .find((call) => call.arguments.some((one) => isCallExpression(one) && typeOf(one) === typeOf(acquisition)))
      ?.expression.getText(),
  );
}

/** A collection counts if a teardown uses it and no other method empties it, or if it is a base class's. */
function isCollector(owner: ClassLikeDeclaration, callee: string): boolean {
  const [matches, field] = COLLECTS.exec(callee) ?? [];
  const { declarations, accesses } = indexOfClass(owner);
  if (!matches || !field) return !!matches;
  const uses = (accesses.get(field) ?? []).filter((use) => !COLLECTS.test(pathOf(use.parent) ?? ''));
  const isInTime = (use: Node): boolean =>
    isInside(teardownsOf(owner), use) || isConstruction(enclosingFunction(use) ?? owner);
  return uses.every(isInTime) && (!declarations.has(field) || uses.some((use) => isInside(teardownsOf(owner), use)));
}
