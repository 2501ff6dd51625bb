// Code that contradicts itself: a removal that is plainly meant for a listener, and cannot match it.
import {
  SyntaxKind,
  isCallExpression,
  isFunctionLikeDeclaration,
  isSourceFile,
  isVariableDeclaration,
  type Node,
} from 'typescript/ast';
import {
  CANCELLERS,
  HAS_CAPTURE_FLAG,
  LASTING_GLOBAL,
  NEEDS_EVENT,
  PART_OF_PAGE,
  sortCancelledBy,
} from '../knowledge/registrations.ts';
import { variableOf } from '../syntax/bindings.ts';
import { receiverOf } from '../syntax/calls.ts';
import { ancestor, contains, enclosingFunction, isLoop } from '../syntax/nodes.ts';
import { identityOf, placeOf, valuesAt } from '../syntax/places.ts';
import { only, writesTo } from '../syntax/statements.ts';
import { cancelsOf, type Registrations } from './inFile.ts';
import type { Difference, Leftover } from './leftover.ts';
import {
  captureOf,
  isNewFunction,
  isPlainFunction,
  isSameEvent,
  isSameHandler,
  isSameTarget,
  mayBeSameEvent,
  mayHaveSignal,
  targetKey,
  type Listener,
  type ListenerCall,
} from './listeners.ts';
import { ownerOf } from './owners.ts';
import { isRunAfter } from './reach.ts';
import { lifeOfTarget } from './targets.ts';
import type { Timer } from './timers.ts';

/** `const stop = () => {}; process.off('exit', stop); process.on('exit', stop);`: each call has a `stop` of its own. */
function isOfLaterCall(removal: ListenerCall, listener: Listener): boolean {
  const fn = enclosingFunction(listener.call);
  const place = placeOf(listener.handler);
  const isLocal = !!fn && typeof place?.root === 'object' && !place.isSelf && enclosingFunction(place.root) === fn;
  return (
    isLocal &&
    // A function's own name means the same in each call.
    place.root.parent !== fn &&
    isPlainFunction(listener.handler) &&
    enclosingFunction(removal.call) === fn &&
    !ancestor(listener.call, isLoop, fn) &&
    !isRunAfter(listener.call, removal.call)
  );
}

/** `let handler;`, which nothing assigns. */
function isNeverSet(handler: Node): boolean {
  const variable = variableOf(handler);
  const declaration = variable?.parent;
  const isPlain =
    !!declaration &&
    isVariableDeclaration(declaration) &&
    declaration.parent.parent.kind === SyntaxKind.VariableStatement;
  return isPlain && !declaration.initializer && !!enclosingFunction(declaration) && writesTo(variable).length === 0;
}

/** The caller's own function, where what is added is a wrapper that this call makes. */
function isOlderThan(handler: Node, { call, handler: added }: Listener): boolean {
  const [variable, fn, place] = [variableOf(handler), enclosingFunction(call), placeOf(added)];
  if (!fn || !variable || variable.parent.parent !== fn || writesTo(variable).length > 0) return false;
  const values = place ? valuesAt(place, call.getSourceFile()) : [added];
  return !place?.isSelf && isPlainFunction(added) && values.every((value) => contains(fn, value));
}

/** `window`, `document.body` */
function isOfPage(one: ListenerCall): boolean {
  const place = one.target && placeOf(one.target);
  const isPart =
    typeof place?.root === 'string' && LASTING_GLOBAL.has(place.root) && PART_OF_PAGE.has(only(place.members));
  return LASTING_GLOBAL.has(targetKey(one)) || isPart;
}

function differsInCapture(a: ListenerCall, b: ListenerCall): boolean {
  const [first, second] = [captureOf(a), captureOf(b)];
  return HAS_CAPTURE_FLAG.has(a.method) && first !== undefined && second !== undefined && first !== second;
}

/** `removeListener(onData)` for `on('data', onData)` */
function lacksEvent(removal: ListenerCall, listener: Listener): boolean {
  return !removal.event && !!listener.event && NEEDS_EVENT.has(removal.method) && isSameHandler(removal, listener);
}

/** It errs towards yes. */
export function mayRemove(removal: ListenerCall, listener: Listener): boolean {
  const { handler } = removal;
  if (lacksEvent(removal, listener)) return false;
  if (!mayBeSameEvent(removal, listener) || differsInCapture(listener, removal)) return false;
  const [from, on] = [targetKey(removal), targetKey(listener)];
  if (from !== on && isOfPage(removal) && isOfPage(listener)) return false;
  const isOnItself = HAS_CAPTURE_FLAG.has(removal.method) && removal.target?.kind === SyntaxKind.ThisKeyword;
  if (isOnItself && lifeOfTarget(listener) === 'lasting') return false;
  const isOwnPart = ({ target }: ListenerCall): boolean => !!target && !!placeOf(target)?.isSelf;
  const isOnPage =
    LASTING_GLOBAL.has(on) ||
    (isOwnPart(removal) && lifeOfTarget(listener) === 'lasting' && lifeOfTarget(removal) !== 'lasting');
  if (!handler) return from === on || !(isOnPage || (isOwnPart(removal) && isOwnPart(listener)));
  if (isNewFunction(handler) || isNeverSet(handler) || isOlderThan(handler, listener)) return false;
  // `addEventListener('x', function once() { removeEventListener('x', once); })`
  if (contains(listener.handler, removal.call) && isPlainFunction(listener.handler) && !isPlainFunction(handler))
    return true;
  if (isSameHandler(removal, listener)) return !isOfLaterCall(removal, listener);
  const unit = ancestor(listener.call, (at) => isSourceFile(at.parent));
  if (!unit || !contains(unit, removal.call)) return false;
  return !isNewFunction(listener.handler) && !(isPlainFunction(handler) && isPlainFunction(listener.handler));
}

/** `this.measure` for `this.measure.bind(this)`. */
function unbound(handler: Node): string {
  return identityOf((isCallExpression(handler) && isNewFunction(handler) && receiverOf(handler)) || handler);
}

function differenceOf(listener: Listener, removal: ListenerCall): Difference | undefined {
  const { handler } = removal;
  if (!handler) return undefined;
  if (lacksEvent(removal, listener)) return 'no-event';
  const [sameTarget, sameEvent] = [isSameTarget(listener, removal), isSameEvent(listener, removal)];
  if (!isSameHandler(listener, removal)) {
    const isMeant =
      isNewFunction(handler) ||
      isNeverSet(handler) ||
      isOlderThan(handler, listener) ||
      (isPlainFunction(listener.handler) && isPlainFunction(handler));
    return sameTarget && sameEvent && (isMeant || unbound(handler) === unbound(listener.handler))
      ? 'new-function'
      : undefined;
  }
  if (sameTarget && sameEvent) return differsInCapture(listener, removal) ? 'capture' : 'made-anew';
  if (sameTarget) return 'event';
  return sameEvent ? 'target' : undefined;
}

function scopeAround(node: Node): Node {
  const outermost = (at: Node): boolean => isFunctionLikeDeclaration(at) && !ancestor(at, isFunctionLikeDeclaration);
  return ownerOf(node)?.scope ?? ancestor(node, outermost) ?? node.getSourceFile();
}

/** An `add` in the owner's clean-up, where its neighbours are removed. */
function addedAgain({ listeners }: Registrations, listener: Listener): Listener | undefined {
  const twins = listeners.filter(
    (other) =>
      other !== listener &&
      isSameHandler(other, listener) &&
      isSameEvent(other, listener) &&
      targetKey(other) === targetKey(listener),
  );
  const ends = twins.length > 0 ? (ownerOf(listener.call)?.ends ?? []) : [];
  const isInEnd = ({ call }: Listener): boolean => ends.some((end) => contains(end, call));
  return isInEnd(listener) ? undefined : twins.find(isInEnd);
}

export function mismatchOfListener(all: Registrations, listener: Listener): Leftover | undefined {
  if (mayHaveSignal(listener) || all.removals.some((removal) => mayRemove(removal, listener))) return undefined;
  const again = addedAgain(all, listener);
  if (again) return { registration: listener, how: 'mismatched', difference: 'adds-again', removal: again };
  for (const removal of all.removals) {
    const difference = differenceOf(listener, removal);
    if (!difference || all.listeners.some((other) => mayRemove(removal, other))) continue;
    const isNear = contains(scopeAround(listener.call), removal.call) || placeOf(listener.handler) !== undefined;
    if (isNear) return { registration: listener, how: 'mismatched', difference, removal };
  }
  return undefined;
}

/** Timeouts and intervals share their ids. Frames have others. */
export function mismatchOfTimer(all: Registrations, timer: Timer): Leftover | undefined {
  const cancels = cancelsOf(all, timer);
  const [first] = cancels;
  const fits = (method: string, { sort }: Timer): boolean =>
    (sortCancelledBy(method) === 'frame') === (sort === 'frame');
  const sharers = all.timers.filter(({ handle }) => handle?.place.key === timer.handle?.place.key);
  // A wrapper may cancel any sort.
  if (!cancels.every(({ method }) => Object.values(CANCELLERS).includes(method)) || timer.cancel) return undefined;
  if (!first || cancels.some(({ method }) => sharers.some((sharer) => fits(method, sharer)))) return undefined;
  const removal = { ...first, target: undefined, event: undefined, handler: undefined, options: undefined };
  return { registration: timer, how: 'mismatched', difference: 'canceller', removal };
}
