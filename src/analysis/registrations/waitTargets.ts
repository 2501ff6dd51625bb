// Whether the target of a wait's listener is still there, and of use, when the wait is over.
import type { Node } from 'typescript/ast';
import { ERROR_EVENT } from '../knowledge/platform.ts';
import { COMES_OFTEN, EARLY_EVENT, FIRST_EVENT, LAST_EVENT, STANDARD_STREAM } from '../knowledge/registrations.ts';
import { BEGINS_OBJECT, WINDS_DOWN } from '../knowledge/roles.ts';
import { declaredName } from '../syntax/names.ts';
import { ancestor, contains, enclosingFunction } from '../syntax/nodes.ts';
import { isOfParameter, placeOf, valuesAt } from '../syntax/places.ts';
import type { Registrations } from './inFile.ts';
import { eventName, isForAbort, targetKey, type Listener } from './listeners.ts';
import { isFromOutside, lifeOfTarget } from './targets.ts';

/** Whether a target is a parameter, the object itself, or a field that the function around `wait` does not fill. */
export function isThereBefore(listener: Listener, wait: Node): boolean {
  const life = lifeOfTarget(listener);
  const place = listener.target && placeOf(listener.target);
  if (life === 'lasting' || isFromOutside(life)) return true;
  const fn = ancestor(wait, (at) => place?.isSelf === true && at.parent === place.root) ?? enclosingFunction(wait);
  return !!place?.isSelf && !valuesAt(place, wait.getSourceFile()).some((value) => !!fn && contains(fn, value));
}

/** Whether one target sees this wait many times, going by its event and by the method that waits. */
export function isWaitedForOften(listener: Listener, wait: Node): boolean {
  const event = eventName(listener);
  if (!listener.event || !isThereBefore(listener, wait)) return false;
  if (event === ERROR_EVENT || LAST_EVENT.has(event) || FIRST_EVENT.has(event ?? memberOfEvent(listener))) return false;
  const name = declaredName(enclosingFunction(wait) ?? wait);
  const isOnce = name === undefined || BEGINS_OBJECT.has(name) || WINDS_DOWN.has(name);
  return !isOnce && (COMES_OFTEN.has(event) || (!!listener.target && placeOf(listener.target)?.isSelf === true));
}

/** `Ready` in `Events.Ready`. */
function memberOfEvent({ event }: Listener): string | undefined {
  return event && placeOf(event)?.members.at(-1);
}

export function outlivesWait(all: Registrations, listener: Listener, executor: Node, isReleased: boolean): boolean {
  const [life, event, key] = [lifeOfTarget(listener), eventName(listener), targetKey(listener)];
  const isBeside = (other: Pick<Listener, 'call' | 'target'>): boolean =>
    contains(executor, other.call) && targetKey(other) === key;
  const group = all.listeners.filter(isBeside);
  if (EARLY_EVENT.has(event) && !isReleased) return false;
  if (STANDARD_STREAM.has(key) && !isReleased && group.some((other) => LAST_EVENT.has(eventName(other)))) return false;
  if (life === 'lasting' || (life !== 'own' && life !== 'unknown' && isForAbort(listener))) return true;
  if (!isThereBefore(listener, executor) || (!listener.event && !isOfParameter(listener.target))) return false;
  // An `error` listener may be left on purpose, as an error that no one hears ends the process.
  if (all.removals.some(isBeside)) return isReleased || event !== ERROR_EVENT;
  const isLastUse =
    group.some((other) => LAST_EVENT.has(eventName(other))) &&
    !group.some((other) => COMES_OFTEN.has(eventName(other)));
  return !isLastUse && group.some((other) => isWaitedForOften(other, executor));
}
