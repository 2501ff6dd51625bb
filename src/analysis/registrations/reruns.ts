// Code that a framework runs again after each change, and that leaves the listener or timer of its last run behind.
import { isLabeledStatement, isObjectLiteralExpression, type Node } from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { HAS_CAPTURE_FLAG, REACTIVE_LABEL, RUNS_AGAIN, WATCHERS_OPTION } from '../knowledge/registrations.ts';
import { callTaking, calledName } from '../syntax/calls.ts';
import { declaredName } from '../syntax/names.ts';
import { ancestor, assignmentsIn, contains, enclosingFunction, returnsIn } from '../syntax/nodes.ts';
import { placeOf, valuesAt } from '../syntax/places.ts';
import { cancelsOf, type Registration, type Registrations } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { isNewFunction, isOnce, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { isHandedOn } from './ownedListeners.ts';
import { isKeptBy, isOwnersPlace } from './keeping.ts';
import { type Owner } from './owners.ts';
import { reachOf, readsIn } from './reach.ts';
import { lifeOfTarget } from './targets.ts';
import type { Timer } from './timers.ts';

/** The callback, method or `$:` statement that a call stands in directly, if that runs again. */
export function rerunAround(call: Node): Node | undefined {
  const fn = enclosingFunction(call);
  if (!fn) return ancestor(call, (at) => isLabeledStatement(at) && at.label.getText() === REACTIVE_LABEL);
  const taker = callTaking(fn);
  // Vue's `watch: { delay() {} }`
  if (!taker && isObjectLiteralExpression(fn.parent) && WATCHERS_OPTION.has(declaredName(fn.parent.parent))) return fn;
  return RUNS_AGAIN.has(taker ? calledName(taker) : declaredName(fn)) ? fn : undefined;
}

/** A test of what the code itself assigns may let it through only once. */
export function mayRunOnce(call: Node, code: Node): boolean {
  const exits = returnsIn(code).filter(({ end }) => end <= call.pos);
  const assigned = new Set(assignmentsIn(code).map(({ left }) => placeOf(left)?.key));
  return [call, ...exits]
    .flatMap((at) => guardsAround(at, code))
    .some(({ condition }) => readsIn(condition).some(({ place }) => assigned.has(place.key)));
}

function losesId(all: Registrations, timer: Timer, code: Node, owner: Owner): boolean {
  const place = timer.sort === 'debounce' ? undefined : timer.handle?.place;
  const cancels = cancelsOf(all, timer);
  if (!place || cancels.length === 0 || !isOwnersPlace(place, owner) || !isKeptBy(owner, place)) return false;
  return !cancels.some(({ call }) => reachOf(code).has(call) && !contains(timer.callback, call));
}

function isDoubledBy({ call, method }: Listener, code: Node): boolean {
  return !HAS_CAPTURE_FLAG.has(method) && guardsAround(call, code).length === 0 && returnsIn(code).length === 0;
}

function addsAnother(all: Registrations, listener: Listener, code: Node): boolean {
  const { call, handler, target } = listener;
  const [place, home] = [placeOf(handler), target && placeOf(target)?.root];
  const isNew = place
    ? valuesAt(place, call.getSourceFile()).some((value) => contains(code, value))
    : isNewFunction(handler);
  // What the code makes, or is called with, is another target on each run.
  const isSameTarget = lifeOfTarget(listener) !== 'own' && !(typeof home === 'object' && contains(code, home));
  const removals = all.removals.filter((removal) => mayRemove(removal, listener));
  // An emitter, unlike an element, keeps the same function twice, and one removal at the end takes only one off.
  const isDoubled =
    !isNew && isDoubledBy(listener, code) && !removals.some((removal) => reachOf(code).has(removal.call));
  if (isDoubled) return isSameTarget && !!home && !isOnce(listener);
  const isUndone = removals.length > 0 || isHandedOn(listener, code);
  return isNew && isSameTarget && !!home && !isOnce(listener) && !isUndone;
}

export function rerunOf(all: Registrations, one: Registration, owner: Owner | undefined): Leftover | undefined {
  const code = owner && rerunAround(one.call);
  if (!code || mayRunOnce(one.call, code)) return undefined;
  const isLeft = one.sort === 'listener' ? addsAnother(all, one, code) : losesId(all, one, code, owner);
  return isLeft ? { registration: one, how: 'piles-up', fn: code, caller: callTaking(code) ?? code } : undefined;
}
