// A pool hands the same client out again, with the listeners that its last user has left on it.
import type { Node } from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { registrationsOf } from './inFile.ts';
import type { Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { isHandedOn } from './ownedListeners.ts';

/** `reads`: the mentions of the client in `scope`, the function that borrows it. */
export function listenersLeftOn(reads: ReadonlySet<Node>, scope: Node): Listener[] {
  const { listeners, removals } = registrationsOf(scope.getSourceFile());
  return listeners
    .filter(({ call, target }) => target && reads.has(target) && guardsAround(call, scope).length === 0)
    .filter((one) => !removals.some((removal) => mayRemove(removal, one)) && !isHandedOn(one, scope));
}
