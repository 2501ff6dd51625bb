// An interval whose function is called again while it runs, so that the new id takes the place of the old.
import type { FunctionLikeDeclaration, Node } from 'typescript/ast';
import { callOf } from '../syntax/calls.ts';
import { isNamedInMarkup } from '../syntax/components.ts';
import { declaredName } from '../syntax/names.ts';
import { contains, enclosingFunction } from '../syntax/nodes.ts';
import { valuesAt, type Place } from '../syntax/places.ts';
import { cancelsOf, type Registrations } from './inFile.ts';
import { isKeptBy, isOwnersPlace } from './keeping.ts';
import type { Leftover } from './leftover.ts';
import type { Owner } from './owners.ts';
import { reachOf, readsIn } from './reach.ts';
import { mayRunOnce, rerunAround } from './reruns.ts';
import type { Timer } from './timers.ts';

/** Whether its function has looked at the old id, or at a flag that it sets, by the time that it gets here. */
function mayMakeWay(node: Node, { key }: Place, starter: Node): boolean {
  const fn = enclosingFunction(node);
  if (!fn) return false;
  const readsId = (code: Node): boolean => code !== starter && reachOf(code).readsOf(key).length > 0;
  return (
    mayRunOnce(node, fn) ||
    readsIn(fn).some(
      ({ node: read, place }) =>
        read.end <= node.pos && (place.key === key || valuesAt(place, fn.getSourceFile()).some(readsId)),
    )
  );
}

function usesOf(fn: FunctionLikeDeclaration, { scope }: Owner): Node[] {
  const isItself = (value: Node): boolean => value === fn || value === fn.parent;
  return readsIn(scope).flatMap(({ node, place }) =>
    valuesAt(place, fn.getSourceFile()).some(isItself) && !contains(fn, node) ? node : [],
  );
}

export function restartOf(all: Registrations, timer: Timer, owner: Owner | undefined): Leftover | undefined {
  const [fn, place] = [enclosingFunction(timer.call), timer.handle?.place];
  if (!owner || !fn || !place || timer.sort !== 'interval' || cancelsOf(all, timer).length === 0) return undefined;
  if (!isOwnersPlace(place, owner) || !isKeptBy(owner, place) || mayMakeWay(timer.call, place, fn)) return undefined;
  const calls = usesOf(fn, owner).filter((use) => callOf(use) && !mayMakeWay(use, place, fn));
  const isRepeated = (use: Node): boolean => {
    const name = declaredName(enclosingFunction(use) ?? use);
    return !!rerunAround(use) || (!!name && isNamedInMarkup(use.getSourceFile(), name));
  };
  const caller = calls.find(isRepeated) ?? calls[1];
  return caller && { registration: timer, how: 'piles-up', fn, caller };
}
