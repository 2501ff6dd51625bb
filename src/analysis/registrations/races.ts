// Pending operations: whichever way a wait ends, the listeners and timers of its other ways must go.
import {
  SyntaxKind,
  isArrayLiteralExpression,
  isArrowFunction,
  isCallExpression,
  isIdentifier,
  isReturnStatement,
  isTryStatement,
  isVariableDeclaration,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { ERROR_EVENT, MENTIONS_EXIT } from '../knowledge/platform.ts';
import { FOLLOWS_ANY_END, LAST_EVENT, RACES, STOP_SIGNAL } from '../knowledge/registrations.ts';
import { runsAtStartUp } from '../lifetimes/process.ts';
import { remembered } from '../maps.ts';
import type { Exemption } from '../reasons.ts';
import { referencesOf } from '../syntax/bindings.ts';
import {
  INVOCATIONS,
  argumentsOf,
  callOf,
  callTaking,
  calledName,
  isExecutor,
  methodCallOn,
  type Invocation,
} from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  classOfThis,
  contains,
  enclosingFunction,
  isAwaited,
  isInlineFunction,
  wrapped,
} from '../syntax/nodes.ts';
import { placeOf, valuesAt } from '../syntax/places.ts';
import { only } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { callbackOfRegistration, cancelsOf, type Registration, type Registrations } from './inFile.ts';
import type { Leftover, Search } from './leftover.ts';
import { eventName, isForAbort, isOnce, listenerOf, targetKey, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { endsTarget, isHandedOn } from './ownedListeners.ts';
import { isIdHandedOn } from './ownedTimers.ts';
import { isRunAfter, reachOf } from './reach.ts';
import { lifeOfTarget } from './targets.ts';
import { isNoticeable, timerOf, type Timer } from './timers.ts';
import { waitOf } from './waits.ts';
import { isThereBefore, isWaitedForOften, outlivesWait } from './waitTargets.ts';

/** The function of the `new Promise` that a call stands in directly. */
export function executorAround(call: Node): FunctionLikeDeclaration | undefined {
  const fn = enclosingFunction(call);
  return fn && isExecutor(fn) ? fn : undefined;
}

/** The same for any function that is written as a wait. */
function waitAround(call: Node): FunctionLikeDeclaration | undefined {
  const fn = enclosingFunction(call);
  return fn && waitOf(fn) && fn;
}

const allSettlersOf = (wait: FunctionLikeDeclaration): readonly Node[] => waitOf(wait)?.settlers ?? [];

/** The function that its caller sees. */
const functionOfWait = (wait: FunctionLikeDeclaration): FunctionLikeDeclaration | undefined =>
  isExecutor(wait) ? enclosingFunction(wait) : wait;

function callsOf(fn: FunctionLikeDeclaration): Node[] {
  const { name } = (isInlineFunction(fn) ? fn.parent : fn) as { name?: Node };
  const uses = name && isIdentifier(name) && !classOfThis(name) ? referencesOf(name) : [];
  // A helper that is also awaited by itself is a plain pause, whose timer its other callers need.
  const calls = uses.flatMap((use) => callOf(use) ?? []);
  return calls.some(isAwaited) ? [] : calls;
}

/** The `Promise.race` that a promise is entered in: as it is, through a variable, or as the result of a helper. */
function raceOf(promise: Node): CallExpression | undefined {
  const { parent } = wrapped(promise);
  if (isVariableDeclaration(parent) && isIdentifier(parent.name) && promise.kind === SyntaxKind.NewExpression)
    return referencesOf(parent.name).flatMap((use) => raceOf(use) ?? [])[0];
  const helper = isReturnStatement(parent) || isArrowFunction(parent) ? enclosingFunction(promise) : undefined;
  if (helper && promise.kind === SyntaxKind.NewExpression)
    return callsOf(helper).flatMap((call) => raceOf(call) ?? [])[0];
  const race = isArrayLiteralExpression(parent) ? callTaking(parent) : undefined;
  return race && isCallExpression(race) && RACES.has(pathOf(race.expression)) ? race : undefined;
}

/** One way for a wait to end. */
interface Way {
  /** The function that runs. */
  readonly code: Node;
  /** The call or assignment that is given it. */
  readonly at: Node;
}

/** The callbacks that an executor hands out, and that settle its promise. */
const waysOf = remembered((executor: FunctionLikeDeclaration): readonly Way[] => {
  const settlers = allSettlersOf(executor);
  const given = (nodesOfKind(executor, INVOCATIONS, 'own') as Invocation[])
    .filter((call) => !settlers.includes(call.expression))
    .flatMap((at) => argumentsOf(at).map((code): Way => ({ code, at })));
  const assigned = assignmentsIn(executor, 'own')
    .filter(({ left, right }) => !isIdentifier(left) && !isCallExpression(right))
    .map((at): Way => ({ code: at.right, at }));
  return [...given, ...assigned].filter(({ code }) => settlers.some((settler) => reachOf(code).has(settler)));
});

function releasesOf(all: Registrations, registration: Registration): Node[] {
  const releases =
    registration.sort === 'listener'
      ? all.removals.filter((removal) => mayRemove(removal, registration))
      : cancelsOf(all, registration);
  // A timer that cancels itself as it fires has done nothing.
  const isIdle = (call: Node): boolean => registration.sort === 'timeout' && contains(registration.callback, call);
  return releases.map(({ call }) => call).filter((call) => !isIdle(call));
}

interface Case {
  readonly all: Registrations;
  readonly registration: Registration;
  readonly executor: FunctionLikeDeclaration;
  readonly releases: readonly Node[];
}

const NEED_NOT_GO: readonly Exemption<Case>[] = [
  // `new Promise((resolve) => { pending.set(id, setTimeout(resolve, 5000)); })`
  {
    name: 'rival-handed-on',
    because: 'its handler or id is given to other code, which may end it',
    applies: ({ registration, executor }) => {
      const scope = functionOfWait(executor) ?? executor;
      if (registration.sort === 'listener') return !!placeOf(registration.handler) && isKept(registration, executor);
      const root = registration.handle?.place.root;
      const isLocal = typeof root === 'object' && contains(scope, root) && !registration.handle?.place.members.length;
      return (!!root && !isLocal) || isIdHandedOn(registration, scope);
    },
  },
  // `child.on('close', () => { signal.removeEventListener('abort', kill); resolve(); }); child.on('error', reject);`
  {
    name: 'released-on-close',
    because: 'it is taken down on a `close` event, which also follows a failure',
    applies: (subject) => subject.all.listeners.some((other) => isReleasedOnClose(subject, other)),
  },
  // `addEventListener('message', resolve); setTimeout(() => removeEventListener('message', resolve), 500);`
  {
    name: 'released-by-timer',
    because: 'it is taken down by a timer that nothing cancels',
    applies: ({ all, executor, registration, releases }) =>
      registration.sort === 'listener' &&
      all.timers.some(
        ({ call, callback, isDropped }) =>
          isDropped &&
          enclosingFunction(call) === executor &&
          releases.some((release) => reachOf(callback).has(release)),
      ),
  },
  // `new Promise((resolve) => { setTimeout(resolve, 100); socket.once('drain', resolve); })`
  {
    name: 'short-wait',
    because: 'its timer is short, or the wait is part of start-up or of the way out',
    applies: ({ registration, executor }) => {
      const fn = functionOfWait(executor);
      const isShort = registration.sort !== 'listener' && !isNoticeable(registration);
      return (
        isShort || !fn || MENTIONS_EXIT.has(fn.getText()) || (registration.sort === 'listener' && runsAtStartUp(fn))
      );
    },
  },
  // `new Promise((resolve, reject) => { stream.once('end', resolve); stream.once('error', reject); })`
  {
    name: 'target-ends-with-wait',
    because: 'nothing shows that its target outlives the wait',
    applies: ({ all, registration, executor, releases }) =>
      registration.sort === 'listener' && !outlivesWait(all, registration, executor, releases.length > 0),
  },
];

function isReleasedOnClose(subject: Case, closing: Listener): boolean {
  const { executor, releases } = subject;
  if (!contains(executor, closing.call) || !FOLLOWS_ANY_END.has(eventName(closing))) return false;
  const leadsToClose = ({ code, at }: Way): boolean => {
    const rival = isCallExpression(at) ? listenerOf(at) : undefined;
    const isFailure = !!rival && targetKey(rival) === targetKey(closing) && eventName(rival) === ERROR_EVENT;
    return isFailure || endsTarget(reachOf(code), closing);
  };
  return releases.some((release) => reachOf(closing.handler).has(release)) && losingWays(subject).every(leadsToClose);
}

/** A handler that is neither the promise's own `resolve` nor used for listening alone. */
function isKept(listener: Listener, executor: FunctionLikeDeclaration): boolean {
  const root = placeOf(listener.handler)?.root;
  const isSettler = allSettlersOf(executor).some((settler) => placeOf(settler)?.root === root);
  return !isSettler && isHandedOn(listener, functionOfWait(executor) ?? executor);
}

/** `(error) => { if (error) return reject(error); clearTimeout(timer); resolve(); }` */
function settlesWithout(given: Node, executor: FunctionLikeDeclaration, releases: readonly Node[]): boolean {
  const place = placeOf(given);
  const code = (place && only(valuesAt(place, given.getSourceFile()))) ?? given;
  const own = releases.filter((release) => reachOf(code).has(release));
  if (!own.every((release) => enclosingFunction(release) === code)) return false;
  const isBefore = (first: Node, later: Node): boolean =>
    isRunAfter(first, later) && !ancestor(first, isReturnStatement, code);
  return allSettlersOf(executor)
    .flatMap((settler) => callOf(settler) ?? [])
    .filter((call) => enclosingFunction(call) === code)
    .some(
      (call) => !own.some((release) => contains(call, release) || isBefore(release, call) || isBefore(call, release)),
    );
}

/** Whether a listener or timer is gone, or of no more concern, once this way has won. */
function isGoneAfter({ all, executor, registration, releases }: Case, { code, at }: Way): boolean {
  if (releases.some((release) => reachOf(code).has(release))) return !settlesWithout(code, executor, releases);
  if (registration.sort !== 'listener') return at === registration.call;
  if (lifeOfTarget(registration) !== 'lasting' && endsTarget(reachOf(code), registration)) return true;
  if (at === registration.call) return isOnce(registration) || isForAbort(registration);
  const rival = isCallExpression(at) ? listenerOf(at) : undefined;
  const event = rival && targetKey(rival) === targetKey(registration) ? eventName(rival) : undefined;
  const isFatal =
    event === ERROR_EVENT &&
    !all.removals.some(({ call }) => contains(executor, call)) &&
    lifeOfTarget(registration) !== 'lasting';
  const isShutdown = STOP_SIGNAL.has(event) && STOP_SIGNAL.has(eventName(registration));
  return isFatal || isShutdown || LAST_EVENT.has(event);
}

/** The only release of a race's timer comes in a `then` or after the `await`, which a failure of the work skips. */
function isSkippedByFailure(race: Node, releases: readonly Node[]): boolean {
  const isOnSuccess = (release: Node): boolean => {
    const callback = enclosingFunction(release);
    const then = callback && callTaking(callback);
    return !!then && calledName(then) === 'then' && argumentsOf(then).length === 1 && !methodCallOn(then);
  };
  if (releases.every(isOnSuccess)) return true;
  const fn = enclosingFunction(race);
  const follows = (release: Node): boolean => enclosingFunction(release) === fn && release.pos >= race.end;
  const guard = ancestor(race, isTryStatement, fn);
  const isGuarded = releases.some(
    (release) => !!guard && contains(guard, release) && !contains(guard.tryBlock, release),
  );
  return (
    isAwaited(race) && releases.every(follows) && !isGuarded && !releases.some((one) => guard && one.pos > guard.end)
  );
}

function losingWays(subject: Case): Way[] {
  // Of two timers, the earlier is meant to win.
  const isRival = ({ at }: Way): boolean =>
    subject.registration.sort === 'listener' || !isCallExpression(at) || timerOf(at)?.sort !== 'timeout';
  const { call } = subject.registration;
  const leadsHere = (at: Node): boolean => isRunAfter(at, call) && !ancestor(at, isReturnStatement, subject.executor);
  const isOnSamePath = ({ at }: Way): boolean =>
    contains(at, call) || contains(call, at) || leadsHere(at) || isRunAfter(call, at);
  return waysOf(subject.executor).filter((way) => isOnSamePath(way) && isRival(way) && !isGoneAfter(subject, way));
}

/** The callbacks that end a wait and leave this behind. */
export function winnersOver(all: Registrations, registration: Registration, executor: FunctionLikeDeclaration): Node[] {
  return losingWays({ all, registration, executor, releases: releasesOf(all, registration) }).map(({ code }) => code);
}

/** `Promise.race([once(socket, 'drain'), once(socket, 'close')])`: the promise that loses goes on listening. */
export function racerOf(all: Registrations, listener: Listener): Leftover | undefined {
  const race = raceOf(listener.call);
  if (!race || !isThereBefore(listener, race)) return undefined;
  const canWin = (other: Listener): boolean =>
    other !== listener && raceOf(other.call) === race && isWaitedForOften(other, race);
  return all.listeners.some(canWin) ? { registration: listener, how: 'loses', winner: race, race } : undefined;
}

export function loserOf({ all, isExempt }: Search, registration: Registration): Leftover | undefined {
  const executor = waitAround(registration.call);
  if (!executor || (registration.sort !== 'listener' && registration.sort !== 'timeout')) return undefined;
  const ways = waysOf(executor);
  if (!ways.some(({ code }) => contains(code, callbackOfRegistration(registration)))) return undefined;
  const race = isExecutor(executor) ? raceOf(callTaking(executor) as Node) : undefined;
  const releases = releasesOf(all, registration);
  const subject = { all, registration, executor, releases };
  // What is released outside the ways, as in a `finally`, is released whichever wins.
  const outside = releases.filter((release) => !ways.some(({ code }) => reachOf(code).has(release)));
  const onlyOnFailure = !!race && outside.length > 0 && isSkippedByFailure(race, outside);
  if (outside.length > 0 && !onlyOnFailure) return undefined;
  const lost = releases.length === 0 || onlyOnFailure ? race : undefined;
  const winner = lost ?? losingWays(subject)[0]?.at;
  if (!winner || isExempt(registration.call, NEED_NOT_GO, subject)) return undefined;
  // A callback that is told of a failure mostly drops what has failed.
  const isUnsure =
    !isExecutor(executor) &&
    registration.sort === 'listener' &&
    (lifeOfTarget(registration) !== 'lasting' || eventName(registration) === ERROR_EVENT);
  return { registration, how: 'loses', winner, race: lost, onlyOnFailure, isUnsure };
}

/** Of two listeners that each fire once, or one and its time limit, one takes the other down as it fires, and is not removed in turn. */
export function rivalOf(all: Registrations, listener: Listener): Leftover | undefined {
  const { listeners, removals } = all;
  const isRival = (one: Listener): boolean =>
    isOnce(one) && eventName(one) !== ERROR_EVENT && !LAST_EVENT.has(eventName(one));
  const removes = (code: Node | undefined, one: Listener): boolean =>
    !!code && removals.some((removal) => mayRemove(removal, one) && reachOf(code).has(removal.call));
  if (!isRival(listener) || lifeOfTarget(listener) === 'own') return undefined;
  const fn = enclosingFunction(listener.call);
  const isRemovedHere = removals.some((removal) => !!fn && contains(fn, removal.call) && mayRemove(removal, listener));
  const isItsLimit = (timer: Timer): boolean =>
    timer.sort === 'timeout' &&
    enclosingFunction(timer.call) === fn &&
    cancelsOf(all, timer).some(({ call }) => reachOf(listener.handler).has(call));
  const limit =
    fn && lifeOfTarget(listener) === 'lasting' && !runsAtStartUp(fn) ? all.timers.find(isItsLimit) : undefined;
  const winner =
    limit ??
    listeners.find(
      (other) =>
        other !== listener &&
        other.call.parent.parent === listener.call.parent.parent &&
        targetKey(other) === targetKey(listener) &&
        isRival(other) &&
        removes(listener.handler, other) &&
        !removes(other.handler, listener),
    );
  return winner && !isRemovedHere ? { registration: listener, how: 'loses', winner: winner.call } : undefined;
}
