// Listeners that are still there when their effect, component or object has ended.
import {
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isObjectLiteralExpression,
  type Node,
} from 'typescript/ast';
import { idleReturnOf } from '../flow/idleReturns.ts';
import { ERROR_EVENT } from '../knowledge/platform.ts';
import { ENDS_TARGET, HAS_CAPTURE_FLAG, LAST_EVENT, MAKES_FUNCTION, ONLY_RUNS } from '../knowledge/registrations.ts';
import { BEGINS_OBJECT } from '../knowledge/roles.ts';
import { SHARED_BY_MANY } from '../knowledge/subscriptions.ts';
import type { Exemption } from '../reasons.ts';
import { callOf, callTaking, calledName, methodCallOn, type Invocation } from '../syntax/calls.ts';
import { indexOfClass, isConstruction, isManagedByFramework } from '../syntax/classes.ts';
import { componentCallOf } from '../syntax/componentRoles.ts';
import { isInDroppedCleanUp } from '../syntax/droppedResults.ts';
import { declaredName, pathOf } from '../syntax/names.ts';
import { assignmentsIn, contains, enclosingFunction, isLogical, wrapped } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { exitWithoutCleanUp, isAddedOnEachRun } from './effects.ts';
import { callbackOfRegistration, type Registrations } from './inFile.ts';
import type { Leftover, Search } from './leftover.ts';
import {
  eventName,
  isForAbort,
  isOnce,
  isSameEvent,
  isSameHandler,
  isSameTarget,
  listenerOf,
  removalOf,
  targetKey,
  type Listener,
  type ListenerCall,
} from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { isSharedField } from './keeping.ts';
import { isLetInOnce } from './latches.ts';
import { isKnownToEnd, isUndoneByStop, mayNeverEnd, runsAtEnd, type Owner } from './owners.ts';
import { Reach, isRunAfter, reachOf, readsIn, readsOfPlace } from './reach.ts';
import { isFromOutside, lifeOfTarget, type Life } from './targets.ts';
import { timerOf } from './timers.ts';

interface Case {
  readonly all: Registrations;
  readonly instancesOf: Search['instancesOf'];
  readonly listener: Listener;
  readonly owner: Owner;
  readonly life: Life;
  /** Those that may be its own. */
  readonly removals: readonly ListenerCall[];
}

function onlyRuns(taker: Invocation): boolean {
  const name = calledName(taker);
  if (ONLY_RUNS.has(name) || MAKES_FUNCTION.has(name)) return true;
  return (
    isCallExpression(taker) && !!(listenerOf(taker) ?? removalOf(taker) ?? timerOf(taker) ?? componentCallOf(taker))
  );
}

/** Whether its handler is given to code that may keep it in order to remove it. */
export function isHandedOn({ handler }: Listener, scope: Node): boolean {
  const key = placeOf(handler)?.key;
  return (key === undefined ? [] : readsOfPlace(scope, key)).some((node) => {
    if (callOf(node) || methodCallOn(node)) return false;
    const taker = callTaking(node);
    if (taker) return !onlyRuns(taker);
    const { parent } = wrapped(node);
    // An array of dependencies, and the `bind` that a constructor puts back in the same field, keep nothing.
    const isListed = parent.kind === SyntaxKind.ArrayLiteralExpression && callTaking(parent) !== undefined;
    return (
      !isListed &&
      !isLogical(parent) &&
      parent.kind !== SyntaxKind.IfStatement &&
      parent.kind !== SyntaxKind.JsxExpression
    );
  });
}

/** Whether some code ends a target, or gives it to other code. */
export function endsTarget(code: Reach, listener: ListenerCall): boolean {
  const [key, fn] = [targetKey(listener), enclosingFunction(listener.call)];
  const endsIt = (read: Node): boolean => {
    const call = methodCallOn(read);
    return !!call && ENDS_TARGET.has(calledName(call)) && !removalOf(call);
  };
  // `this.socket = socket`
  const aliases = (fn ? assignmentsIn(fn, 'own') : []).flatMap(({ left, right }) =>
    placeOf(right)?.key === key ? (placeOf(left)?.key ?? []) : [],
  );
  return (
    code.readsOf(key).some((read) => (methodCallOn(read) ? endsIt(read) : callTaking(read) !== undefined)) ||
    aliases.some((alias) => code.readsOf(alias).some(endsIt))
  );
}

function isSiblingRemovedIn({ all, listener }: Case, ends: readonly Node[]): boolean {
  const reach = new Reach(() => ends);
  return all.removals.some((removal) => isSameTarget(removal, listener) && reach.has(removal.call));
}

function isSeenToEnd(subject: Case): boolean {
  const { listener, owner } = subject;
  if (isKnownToEnd(owner)) return true;
  if (isSiblingRemovedIn(subject, owner.stops) || isUndoneByStop(listener.call, owner)) return true;
  return owner.stops.length > 0 && isMadeWithObject(listener, owner);
}

/** Whether an object with no end gives itself to a lasting target, which then keeps it for good. */
function isKeptForGood(subject: Case): boolean {
  const { listener, owner, removals } = subject;
  const maker = enclosingFunction(listener.call);
  const isSetUp = !!maker && (isMadeWithObject(listener, owner) || BEGINS_OBJECT.has(declaredName(maker)));
  return (
    isClassLikeDeclaration(owner.root) &&
    !owner.isOpen &&
    isSetUp &&
    isShared(subject) &&
    removals.length === 0 &&
    holdsOwner(listener, owner)
  );
}

/** Whether other code takes this very listener off a target that it keeps, which shows that the target outlives it. */
function isRemovedElsewhere({ listener, removals, life }: Case): boolean {
  const isField = !!listener.target && placeOf(listener.target)?.isSelf === true;
  // An element in a field is mostly its owner's own.
  const mayOutlive = HAS_CAPTURE_FLAG.has(listener.method) ? life === 'passed' : isField || isFromOutside(life);
  const isOwners = placeOf(listener.handler)?.isSelf === true || life === 'given';
  return (
    mayOutlive &&
    isOwners &&
    removals.some((removal) => isSameHandler(removal, listener) && isSameEvent(removal, listener))
  );
}

function isShared({ life, listener: { target } }: Case): boolean {
  return life === 'lasting' || SHARED_BY_MANY.has(target && pathOf(target));
}

function holdsOwner({ handler }: Listener, { sort }: Owner): boolean {
  return sort === 'component' || readsIn(handler).some(({ place }) => place.isSelf);
}

/** Whether its owner's end removes any listener, which shows that it means to leave none. */
function removesAny({ all, owner }: Case): boolean {
  const reach = new Reach(() => [...owner.ends, ...owner.stops]);
  return all.removals.some(({ call }) => reach.has(call));
}

/** In its constructor, or in a method that this calls. */
function isMadeWithObject({ call }: Listener, { sort, root }: Owner): boolean {
  const maker = enclosingFunction(call);
  if (sort !== 'object' || !maker) return false;
  const uses = isClassLikeDeclaration(root) ? indexOfClass(root).accesses.get(declaredName(maker) ?? '') : undefined;
  return (
    isConstruction(maker) || (uses ?? []).some((use) => !!callOf(use) && isConstruction(enclosingFunction(use) ?? use))
  );
}

/** Whether its owner takes the same function off for another event, and so leaves that to no one else. */
function isHandlerRemovedAtEnd({ removals }: Registrations, listener: Listener, { ends }: Owner): boolean {
  return removals.some(
    (removal) => isSameHandler(removal, listener) && ends.some((end) => reachOf(end).has(removal.call)),
  );
}

/** The teardown's early return that skips every removal. */
function exitBeforeRemoval({ call }: Listener, { root }: Owner, removals: readonly ListenerCall[]): Node | undefined {
  const scope = enclosingFunction(call);
  const calls = removals.map((removal) => removal.call);
  return scope && calls.length > 0 && isClassLikeDeclaration(root) ? idleReturnOf(root, call, scope, calls) : undefined;
}

function isSeenToOutlive(subject: Case): boolean {
  const { life, listener, owner } = subject;
  if (life === 'lasting' || isSiblingRemovedIn(subject, [...owner.ends, ...owner.stops])) return true;
  if (isRemovedElsewhere(subject) || isAddedOnEachRun(listener, owner)) return true;
  if (owner.sort === 'effect') return isFromOutside(life) && (!owner.isFactory || removesAny(subject));
  if (life !== 'given') return false;
  if (isForAbort(listener) || removesAny(subject)) return true;
  if (owner.isOpen && owner.ends.length > 0) return false;
  // An element often goes with the component that is given it, and a connection with its handler.
  const isComponent =
    owner.sort !== 'object' || (isClassLikeDeclaration(owner.root) && isManagedByFramework(owner.root));
  return isComponent ? !HAS_CAPTURE_FLAG.has(listener.method) : isShared(subject);
}

/** An owner that does not end what it is given leaves that to someone who may go on using it. */
function mayOutlive({ all, life, listener, owner }: Case): boolean {
  const endsOwner = (one: Listener): boolean =>
    isSameTarget(one, listener) && owner.ends.some((end) => reachOf(one.handler).has(end));
  // The handler of one connection lives as long as that.
  if (all.listeners.some(endsOwner)) return false;
  const isEnded = owner.sort === 'object' ? owner.ends.length > 0 && !owner.isOpen : owner.sort !== 'effect';
  // A component's callbacks are mostly called with its own elements.
  const isOwnElement = life === 'passed' && owner.sort !== 'object' && HAS_CAPTURE_FLAG.has(listener.method);
  return isEnded && isFromOutside(life) && !isOwnElement && holdsOwner(listener, owner);
}

const STAYS_RIGHTLY: readonly Exemption<Case>[] = [
  // `useEffect(() => { new Image().addEventListener('load', show); })`
  {
    name: 'target-goes-too',
    because: 'its target is made here too, and takes its listeners along',
    applies: ({ life }) => life === 'own',
  },
  // `class Bar { show() { window.addEventListener('resize', layOut); } }`
  {
    name: 'listener-of-endless-object',
    because: 'its object has no end, or is the only one of its class',
    applies: (subject) => !(isSeenToEnd(subject) || isKeptForGood(subject)) || mayNeverEnd(subject.owner),
  },
  // `return () => window.removeEventListener('resize', layOut)`
  {
    name: 'removed-at-end',
    because: 'it is removed as its owner ends',
    applies: ({ listener, owner, removals }) =>
      removals.some(({ call }) => runsAtEnd(call, listener.call, owner)) &&
      !exitWithoutCleanUp(listener.call, owner) &&
      !exitBeforeRemoval(listener, owner, removals),
  },
  // `updater.removeAllListeners(); updater.on('error', report);`
  {
    name: 'replaces-all-others',
    because: 'its function first removes all such listeners, so there is never more than one',
    applies: ({ listener, removals }) =>
      removals.some(
        (removal) => !removal.handler && isSameTarget(removal, listener) && isRunAfter(removal.call, listener.call),
      ),
  },
  // `if (!isBound) { window.addEventListener('message', relay); isBound = true; }`, with `isBound` in the module
  {
    name: 'let-in-once',
    because: 'a flag that outlives its owner lets it be added only once',
    applies: ({ listener }) => isLetInOnce(listener.call),
  },
  // `addEventListener('paste', block); setTimeout(() => removeEventListener('paste', block), 100);`
  {
    name: 'removed-soon',
    because: 'it is removed by its own function, by a timer, or by an event of a target that may end first',
    applies: ({ all, listener, owner, removals, life }) =>
      removals.some(({ call }) => isRunAfter(listener.call, call)) ||
      [...(life === 'lasting' ? [] : all.listeners), ...all.timers].some(
        (other) =>
          contains(owner.scope, other.call) &&
          removals.some(({ call }) => reachOf(callbackOfRegistration(other)).has(call) && !isInDroppedCleanUp(call)),
      ),
  },
  // `window.addEventListener('resize', layOut); registry.keep(layOut);`
  {
    name: 'handler-handed-on',
    because: 'its handler is given to other code too, which may remove it',
    applies: ({ all, listener, owner }) =>
      isSharedField(placeOf(listener.handler), owner) ||
      (isHandedOn(listener, owner.scope) && !isHandlerRemovedAtEnd(all, listener, owner)),
  },
  // `socket.on('data', read); return () => socket.close();`
  {
    name: 'target-ended',
    because: 'its target is ended, or given to other code, as its owner ends',
    applies: ({ listener, owner, life }) => life !== 'lasting' && endsTarget(owner.atEnd, listener),
  },
  // `socket.once('close', forget)`
  {
    name: 'waits-for-targets-end',
    because: 'it fires once, or waits for its target to fail or end',
    applies: ({ listener, owner, life, removals }) => {
      const event = eventName(listener);
      const isEffectsSignal = owner.sort === 'effect' && life === 'passed' && isForAbort(listener);
      const isMeantToStay = isEffectsSignal || (life !== 'lasting' && (event === ERROR_EVENT || LAST_EVENT.has(event)));
      const mayNeverFire =
        isForAbort(listener) || (life === 'lasting' && (removals.length > 0 || isMadeWithObject(listener, owner)));
      return isMeantToStay || (isOnce(listener) && !mayNeverFire);
    },
  },
  // `useEffect(() => { box.current.addEventListener('scroll', follow); })`
  {
    name: 'target-may-go-too',
    because: 'nothing shows that its target outlives its owner',
    applies: (subject) => !isSeenToOutlive(subject) && !mayOutlive(subject),
  },
  // `export const bar = new Bar();`
  {
    name: 'listener-of-only-object',
    because: 'the project makes only one object of its class, or is not seen to make more',
    applies: (subject) => {
      const { instancesOf, life, listener, owner } = subject;
      if (owner.sort !== 'object' || owner.isManaged) return false;
      // A function with a prototype is there to make many, as a literal is not.
      const isOfMany = !isObjectLiteralExpression(owner.root) && life === 'lasting' && owner.ends.length > 0;
      if (!isClassLikeDeclaration(owner.root))
        return !isOfMany && !removesAny(subject) && subject.removals.length === 0;
      const isPlain =
        isSeenToEnd(subject) &&
        (life === 'lasting' ||
          mayOutlive(subject) ||
          isForAbort(listener) ||
          removesAny(subject) ||
          isRemovedElsewhere(subject));
      return isPlain ? instancesOf(owner.root) === 'one' : instancesOf(owner.root) !== 'many';
    },
  },
];

export function listenerLeftBy(
  { all, isExempt, instancesOf }: Search,
  listener: Listener,
  owner: Owner,
): Leftover | undefined {
  const removals = all.removals.filter((removal) => mayRemove(removal, listener));
  const subject = { all, instancesOf, listener, owner, life: lifeOfTarget(listener), removals };
  return isExempt(listener.call, STAYS_RIGHTLY, subject)
    ? undefined
    : {
        registration: listener,
        how: 'outlives',
        owner,
        elsewhere: removals[0]?.call,
        exit: exitBeforeRemoval(listener, owner, removals),
        isUnsure: !isSeenToOutlive(subject),
      };
}
