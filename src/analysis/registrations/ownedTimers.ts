// Timers that still run when their effect, component or object has ended.
import {
  SyntaxKind,
  isCallExpression,
  type BinaryExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { guardsAround, literalTruth } from '../flow/conditions.ts';
import { eventOfProperty } from '../knowledge/conventions.ts';
import { PROMISE_METHOD } from '../knowledge/language.ts';
import { FOLLOWS_ANY_END, MAY_ONLY_HIDE, UNREFS } from '../knowledge/registrations.ts';
import type { Exemption } from '../reasons.ts';
import { callTaking, calledName, methodCallOn } from '../syntax/calls.ts';
import { isInDroppedCleanUp } from '../syntax/droppedResults.ts';
import { declaredName, memberName } from '../syntax/names.ts';
import {
  assignmentsIn,
  contains,
  enclosingFunction,
  isAssignment,
  isNullish,
  returnsIn,
  unwrap,
  wrapped,
} from '../syntax/nodes.ts';
import { placeOf, valuesAt } from '../syntax/places.ts';
import { exitWithoutCleanUp } from './effects.ts';
import { cancelsOf, type Registrations } from './inFile.ts';
import type { Leftover, Search } from './leftover.ts';
import { eventName, isOnce, removalOf } from './listeners.ts';
import { isKeptBy, isOwnersPlace } from './keeping.ts';
import { isKnownToEnd, mayNeverEnd, runsAtEnd, type Owner } from './owners.ts';
import { Reach, isRunAfter, mayRun, reachOf, readsIn } from './reach.ts';
import { cancelOf, delayOf, isNoticeable, type Timer } from './timers.ts';

interface Case {
  readonly all: Registrations;
  readonly timer: Timer;
  readonly owner: Owner;
}

/** The function that starts itself again with this timer. */
function loopOf({ call, callback, sort }: Timer): Node | undefined {
  const fn = enclosingFunction(call);
  if (!fn || sort === 'debounce' || sort === 'interval') return undefined;
  const names = readsIn(callback).filter(({ node }) => [callback, fn].includes(enclosingFunction(node) as Node));
  const isFn = (value: Node): boolean => unwrap(value) === fn;
  const again = names.find(({ node, place }) => mayRun(node) && valuesAt(place, call.getSourceFile()).some(isFn));
  return again && guardsAround(again.node, fn).length === 0 && !hasReturnBefore(callback, again.node) ? fn : undefined;
}

/** Whether it is part of a loop, endless or not. */
function startsItselfAgain({ call, callback }: Timer): boolean {
  return reachOf(callback).has(call);
}

function hasReturnBefore(code: Node, node: Node): boolean {
  return returnsIn(code).some((exit) => exit.end <= node.pos);
}

/** Whether it goes on until someone cancels it. */
export function repeats(timer: Timer): boolean {
  const loop = loopOf(timer);
  return timer.sort === 'interval' || (!!loop && !hasReturnBefore(loop, timer.call));
}

/** A loop with a way out, which nothing that its owner's end does can lead it to take. */
function pollsPastEnd(timer: Timer, { ends, isManaged, atEnd }: Owner): boolean {
  const loop = loopOf(timer);
  if (!loop || (ends.length === 0 && !isManaged) || (loop as FunctionLikeDeclaration).parameters.length > 0)
    return false;
  const exits = returnsIn(loop).filter((exit) => exit.end <= timer.call.pos);
  const tests = [timer.call, ...exits].flatMap((at) => guardsAround(at, loop));
  const isOwnState = ({ condition }: (typeof tests)[number]): boolean =>
    readsIn(condition).some(
      ({ place }) => place.isSelf || typeof place.root === 'string' || !contains(loop, place.root),
    );
  return guardsAround(timer.call, loop).length === 0 && !tests.some(isOwnState) && !atEnd.has(timer.call);
}

/** `socket.onclose = () => setTimeout(connect, 1000)`, where `connect` reads nothing that its owner's end sets. */
function reconnectsPastEnd(all: Registrations, timer: Timer, { ends }: Owner): boolean {
  const { call, callback } = timer;
  const handler = enclosingFunction(call);
  if (!handler || ends.length === 0 || !startsItselfAgain(timer)) return false;
  const { parent } = wrapped(handler);
  const listener = all.listeners.find((one) => one.handler === handler);
  const event = listener ? eventName(listener) : isAssignment(parent) && eventOfProperty(memberName(parent.left) ?? '');
  if (!event || !FOLLOWS_ANY_END.has(event)) return false;
  const ending = new Reach(() => ends);
  const flags = assignmentsIn(call.getSourceFile()).filter(
    (one) => ending.has(one) && literalTruth(one.right) !== undefined && !isNullish(one.right),
  );
  const isTested = ({ left }: BinaryExpression): boolean =>
    reachOf(callback)
      .readsOf(placeOf(left)?.key ?? '')
      .some((read) => !contains(handler, read) || contains(callback, read));
  return !flags.some(isTested);
}

/** Whether its id goes anywhere but into a test or the call that cancels it. */
export function isIdHandedOn({ handle, isDropped, sort }: Timer, scope: Node): boolean {
  if (!handle) return !isDropped;
  return readsIn(scope).some(({ node, place }) => {
    if (place.key !== handle.place.key || sort === 'debounce') return false;
    const [taker, method, { parent }] = [callTaking(node), methodCallOn(node), wrapped(node)];
    if (taker) return !(isCallExpression(taker) && cancelOf(taker));
    if (method) return UNREFS.has(calledName(method));
    const isStored = isAssignment(parent) || (parent as { initializer?: Node }).initializer === wrapped(node);
    return isStored || STORES.includes(parent.kind);
  });
}

const STORES: readonly SyntaxKind[] = [
  SyntaxKind.ReturnStatement,
  SyntaxKind.ShorthandPropertyAssignment,
  SyntaxKind.ArrayLiteralExpression,
];

/** Below this many milliseconds, a timer that nothing ever cancels is soon gone. */
const LONG = 5000;
/** Below this, a timer only lets the current work finish. */
const AT_ONCE = 50;

export function isLong(timer: Timer): boolean {
  return timer.sort === 'timeout' && (delayOf(timer) ?? 0) >= LONG;
}

/** To take a debounced function off its target leaves its timer waiting. */
function mayCancel(read: Node): boolean {
  const taker = callTaking(read);
  return taker ? !(isCallExpression(taker) && removalOf(taker)) : methodCallOn(read) !== undefined;
}

const RUNS_RIGHTLY: readonly Exemption<Case>[] = [
  // `class Poller { poll() { this.timer = setTimeout(next, 100); } }`
  {
    name: 'timer-of-endless-object',
    because: 'its object has no end, or is the only one of its class',
    applies: ({ all, timer, owner }) => {
      const windsDown = (stop: Node): boolean => all.cancels.some(({ call }) => reachOf(stop).has(call));
      const isStopped =
        owner.stops.some(windsDown) ||
        (!!timer.handle?.place.isSelf && owner.stops.some((stop) => !MAY_ONLY_HIDE.has(declaredName(stop))));
      return !(isKnownToEnd(owner) || isStopped) || mayNeverEnd(owner);
    },
  },
  // `timers.push(setTimeout(retry, 100))`
  {
    name: 'id-handed-on',
    because: 'its id is given to other code, which may cancel it',
    applies: ({ timer, owner }) =>
      (!!timer.handle && !isOwnersPlace(timer.handle.place, owner)) || isIdHandedOn(timer, owner.scope),
  },
  // `return () => clearTimeout(timer)`
  {
    name: 'cancelled-at-end',
    because: 'it is cancelled as its owner ends',
    applies: ({ timer: { call, handle }, owner }) =>
      !!handle &&
      !exitWithoutCleanUp(call, owner) &&
      owner.atEnd.readsOf(handle.place.key).some((read) => mayCancel(read) && runsAtEnd(read, call, owner)),
  },
  // `dispose() { this.fallback = setTimeout(kill, 5000); }`
  {
    name: 'started-by-end',
    because: "it is part of its owner's end",
    applies: ({ timer, owner }) => [...owner.ends, ...owner.stops].some((end) => contains(end, timer.call)),
  },
  // `hold = setInterval(step, 100); document.addEventListener('mouseup', stop, { once: true });`
  {
    name: 'cancelled-by-event',
    because: 'the code that starts it also waits for an event that cancels it',
    applies: ({ all, timer }) => {
      const cancels = cancelsOf(all, timer);
      return all.listeners.some((listener) => {
        const fn = isOnce(listener) ? enclosingFunction(listener.call) : undefined;
        return !!fn && contains(fn, timer.call) && cancels.some(({ call }) => reachOf(listener.handler).has(call));
      });
    },
  },
  // `useEffect(() => { setTimeout(focus, 100); })`
  {
    name: 'soon-gone',
    because: 'it fires once and soon, and nothing shows that it should be cancelled',
    applies: ({ all, timer, owner }) => {
      if (repeats(timer) || pollsPastEnd(timer, owner) || reconnectsPastEnd(all, timer, owner)) return false;
      const [delay, isKept] = [delayOf(timer), isKeptBy(owner, timer.handle?.place)];
      if (isKept && cancelsOf(all, timer).length > 0) return false;
      if (delay !== undefined && delay < AT_ONCE && !startsItselfAgain(timer)) return true;
      const isSiblingCancelled = all.cancels.some(({ call }) => owner.ends.some((end) => reachOf(end).has(call)));
      if (isKept && ((delay === undefined && timer.sort === 'timeout') || isSiblingCancelled)) return false;
      // A function component's effects each cancel their own, which says little about its handlers' short timers.
      const isLasting = owner.sort === 'component' ? isLong(timer) : timer.sort === 'timeout' && isNoticeable(timer);
      if (isSiblingCancelled && timer.isDropped && isLasting) return false;
      return (delay ?? 0) < LONG || !(isKept || owner.sort === 'effect');
    },
  },
  // `const poll = setInterval(check, 100); await work(); clearInterval(poll);`
  {
    name: 'cancelled-by-its-function',
    because: 'the function that starts it also cancels it',
    applies: ({ all, timer, owner }) => {
      const { handle, call: start, callback } = timer;
      const cancels = cancelsOf(all, timer).map(({ call }) => call);
      if (exitWithoutCleanUp(start, owner)) return false;
      if (!handle || cancels.some((cancel) => isRunAfter(start, cancel))) return !!handle;
      const isAfterWork = (cancel: Node): boolean => {
        const taker = callTaking(enclosingFunction(cancel) ?? cancel);
        return !!taker && PROMISE_METHOD.has(calledName(taker));
      };
      if (isKeptBy(owner, timer.handle?.place)) return cancels.some(isAfterWork);
      return (
        owner.sort === 'object' || cancels.some((call) => !contains(callback, call) && !isInIgnoredCleanUp(call, owner))
      );
    },
  },
];

function isInIgnoredCleanUp(node: Node, { sort, root }: Owner): boolean {
  return isInDroppedCleanUp(node) || (sort === 'effect' && returnsIn(root).some((exit) => contains(exit, node)));
}

export function timerLeftBy({ all, isExempt }: Search, timer: Timer, owner: Owner): Leftover | undefined {
  return isExempt(timer.call, RUNS_RIGHTLY, { all, timer, owner })
    ? undefined
    : { registration: timer, how: 'outlives', owner, elsewhere: cancelsOf(all, timer)[0]?.call };
}
