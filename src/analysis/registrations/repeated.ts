// A function that runs again and again, and each time leaves one more listener on a target that lasts.
import {
  SyntaxKind,
  isFunctionDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  type Node,
  type TryStatement,
} from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { EARLY_EVENT, ENDS_CONNECTION, LAST_EVENT } from '../knowledge/registrations.ts';
import { MENTIONS_EXIT } from '../knowledge/platform.ts';
import { runsAtStartUp } from '../lifetimes/process.ts';
import { hasAwait } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { callOf, callTaking, isExecutor } from '../syntax/calls.ts';
import { ancestor, contains, enclosingFunction, isLoop, returnsIn } from '../syntax/nodes.ts';
import { placeOf, valuesAt, type Place } from '../syntax/places.ts';
import { isRequestHandler } from '../syntax/roles.ts';
import type { Registrations } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { eventName, isForAbort, isOnce, targetKey, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { isHandedOn } from './ownedListeners.ts';
import { readsIn } from './reach.ts';
import { isFromOutside, lifeOfTarget } from './targets.ts';

/** Whether code is, or is directly in, the handler of an event that comes often. */
function isSetOffOften({ listeners }: Registrations, use: Node): boolean {
  const code = callOf(use) ? enclosingFunction(use) : use;
  const listener = listeners.find(({ handler }) => handler === code);
  const event = listener && eventName(listener);
  return !!listener && !!event && !isOnce(listener) && !EARLY_EVENT.has(event) && !LAST_EVENT.has(event);
}

/** Where an operation that waits for something cleans up, after it has added a listener. */
function finallyAfter(call: Node, fn: Node): Node | undefined {
  const blocks = (nodesOfKind(fn, [SyntaxKind.TryStatement], 'own') as TryStatement[]).flatMap(
    ({ tryBlock, finallyBlock }) => (finallyBlock && hasAwait([tryBlock]) ? finallyBlock : []),
  );
  return blocks.find(({ pos }) => pos >= call.end);
}

/** `async function load(signal) { signal.addEventListener('abort', cancel); await work(); }` */
export function signalLeftBy({ removals }: Registrations, listener: Listener): Leftover | undefined {
  const { call } = listener;
  const fn = enclosingFunction(call);
  if (!fn || !isForAbort(listener) || !isFromOutside(lifeOfTarget(listener)) || !listener.target) return undefined;
  const isOver =
    isExecutor(fn) || nodesOfKind(fn, [SyntaxKind.AwaitExpression], 'own').some(({ end }) => end > call.end);
  const handlers = valuesOfHandler(listener);
  // A removal in the handler itself runs only if the signal is aborted.
  const isOwn = (removal: Node): boolean => handlers.some((one) => contains(one, removal));
  const isRemoved = removals.some((removal) => mayRemove(removal, listener) && !isOwn(removal.call));
  if (!isOver || isRemoved || handlers.length === 0 || isHandedOn(listener, fn)) return undefined;
  const outer = isExecutor(fn) ? enclosingFunction(fn) : fn;
  // Whoever calls a callback has mostly made the signal for that one call.
  return !outer || callTaking(outer) ? undefined : { registration: listener, how: 'piles-up', fn, isUnsure: true };
}

/** The functions that its own function makes for it. */
function valuesOfHandler({ call, handler }: Listener): readonly Node[] {
  const place = placeOf(handler);
  const fn = enclosingFunction(call) ?? call;
  return (place ? valuesAt(place, call.getSourceFile()) : [handler]).filter((value) => contains(fn, value));
}

export function pileOf(all: Registrations, listener: Listener): Leftover | undefined {
  const { call, handler } = listener;
  const fn = enclosingFunction(call);
  const life = lifeOfTarget(listener);
  const isCallersSignal = isFromOutside(life) && isForAbort(listener) && !!fn && !callTaking(fn);
  const isOfIteration =
    !!(fn as { asteriskToken?: Node } | undefined)?.asteriskToken &&
    (life === 'lasting' || isFromOutside(life)) &&
    !all.listeners.some((one) => targetKey(one) === targetKey(listener) && ENDS_CONNECTION.has(eventName(one)));
  if (!fn || (life !== 'lasting' && !isCallersSignal && !isOfIteration)) return undefined;
  const isLocal = ({ root }: Place): boolean => typeof root === 'object' && contains(fn.body ?? fn, root);
  const isOfCall = (read: Place): boolean => typeof read.root === 'object' && !read.isSelf && contains(fn, read.root);
  const place = placeOf(handler);
  const code = place ? (isLocal(place) ? valuesAt(place, call.getSourceFile()) : []) : [handler];
  // Each listener then keeps the objects of its own call.
  const isNewEachTime = code.some((one) =>
    readsIn(one).some(({ place: read }) => read.isSelf || (isOfCall(read) && !contains(one, read.root as Node))),
  );
  const isNewFunction = code.length > 0;
  const loop = ancestor(call, isLoop, fn);
  // A round that waits for its work is an operation. Any other loop goes through a list of events.
  const isRound = !!loop && nodesOfKind(loop, [SyntaxKind.AwaitExpression], 'own').some(({ pos }) => pos >= call.end);
  if (!isNewFunction || (loop && !(isRound && isNewEachTime))) return undefined;
  if (all.removals.some((removal) => mayRemove(removal, listener)) || isHandedOn(listener, fn)) return undefined;
  if (isOfIteration) return { registration: listener, how: 'piles-up', fn, isUnsure: life !== 'lasting' };
  if (loop) return { registration: listener, how: 'piles-up', fn, caller: loop };
  const end = finallyAfter(call, fn);
  if (end && isNewEachTime && !runsAtStartUp(fn) && !MENTIONS_EXIT.has(fn.getText()))
    return { registration: listener, how: 'piles-up', fn, end };
  // Any test may be the one that lets it run only once.
  const isAlwaysReached = guardsAround(call, fn).length === 0 && returnsIn(fn).every(({ pos }) => pos > call.pos);
  if (!isAlwaysReached || isOnce(listener) || isCallersSignal) return undefined;
  if (isNewEachTime && isRequestHandler(fn)) return { registration: listener, how: 'piles-up', fn, caller: fn };
  const name = isFunctionDeclaration(fn) ? fn.name : (fn.parent as { name?: Node }).name;
  const uses = name && isIdentifier(name) && !isFunctionLikeDeclaration(fn.parent) ? referencesOf(name) : [];
  const caller = [...uses, fn].find((use) => isSetOffOften(all, use));
  return caller && { registration: listener, how: 'piles-up', fn, caller };
}
