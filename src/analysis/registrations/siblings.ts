// Listeners that are added together are meant to go together.
import { ERROR_EVENT } from '../knowledge/platform.ts';
import { LAST_EVENT } from '../knowledge/registrations.ts';
import { enclosingFunction } from '../syntax/nodes.ts';
import type { Registrations } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { eventName, isOnce, isSameEvent, isSameHandler, targetKey, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { endsTarget, isHandedOn } from './ownedListeners.ts';
import { mayNeverEnd, ownerOf } from './owners.ts';
import { reachOf } from './reach.ts';
import { lifeOfTarget } from './targets.ts';

export function forgottenOf({ listeners, removals }: Registrations, listener: Listener): Leftover | undefined {
  const { call } = listener;
  const event = eventName(listener);
  const fn = enclosingFunction(call);
  if (!fn || removals.length === 0 || isOnce(listener) || event === ERROR_EVENT || LAST_EVENT.has(event))
    return undefined;
  const group = listeners.filter(
    (other) => enclosingFunction(other.call) === fn && targetKey(other) === targetKey(listener),
  );
  const undone = group.flatMap(
    (other) => removals.find((removal) => isSameHandler(removal, other) && isSameEvent(removal, other)) ?? [],
  );
  const sibling = undone.at(-1);
  const end = sibling && enclosingFunction(sibling.call);
  if (!sibling || !end || end === fn || removals.some((removal) => mayRemove(removal, listener))) return undefined;
  // A listener that a handler takes off has done its work, which says nothing of the others.
  if (group.some(({ handler }) => reachOf(handler).has(sibling.call))) return undefined;
  const owner = ownerOf(call);
  const mayStay =
    (!!owner && mayNeverEnd(owner)) ||
    lifeOfTarget(listener) === 'own' ||
    endsTarget(reachOf(end), sibling) ||
    isHandedOn(listener, call.getSourceFile());
  return mayStay ? undefined : { registration: listener, how: 'forgotten', sibling };
}
