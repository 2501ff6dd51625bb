// Listeners and timers that are still there when the work that they are part of has ended.
import { SyntaxKind, type CallExpression, type Node } from 'typescript/ast';
import { ERROR_EVENT } from '../knowledge/platform.ts';
import { ENDS_CONNECTION, HAS_CAPTURE_FLAG } from '../knowledge/registrations.ts';
import { runsAtStartUp } from '../lifetimes/process.ts';
import type { Exemption } from '../reasons.ts';
import { callTaking, calledName, methodCallOn } from '../syntax/calls.ts';
import { contains, enclosingFunction } from '../syntax/nodes.ts';
import { placeAt, placeOf, valuesAt, type Place } from '../syntax/places.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { cancelsOf, type Registration, type Registrations } from './inFile.ts';
import type { Leftover, Search } from './leftover.ts';
import { eventName, isForAbort, isNewFunction, isOnce, removerFor, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { endsTarget, isHandedOn } from './ownedListeners.ts';
import { isIdHandedOn, isLong, repeats } from './ownedTimers.ts';
import { mayNeverEnd, ownerOf } from './owners.ts';
import { Reach, isRunAfter, reachOf, readsIn } from './reach.ts';
import { mayRunOnce } from './reruns.ts';
import { spansOf, type Span } from './spans.ts';
import { isFromOutside, lifeOfTarget } from './targets.ts';
import type { Timer } from './timers.ts';

interface Case {
  readonly all: Registrations;
  readonly one: Registration;
  readonly span: Span;
  /** What may run as the work ends. */
  readonly atEnd: Reach;
}

function isLocalTo({ begin }: Span, place: Place | undefined): boolean {
  return typeof place?.root === 'object' && !place.isSelf && contains(begin, place.root);
}

/** Whether each beginning gives its target a function that it does not have yet. */
function addsAnother({ handler, method }: Listener, span: Span): boolean {
  return isNewFunction(handler) || isLocalTo(span, placeOf(handler)) || !HAS_CAPTURE_FLAG.has(method);
}

/** Whether it keeps something of this call alive, and so cannot be meant to stay. */
function holdsWork({ handler }: Listener, span: Span): boolean {
  const place = placeOf(handler);
  const code = place
    ? valuesAt(place, handler.getSourceFile()).filter((value) => contains(span.begin, value))
    : [handler];
  return code.some((one) =>
    readsIn(one).some(({ place: read }) => isLocalTo(span, read) && !contains(one, read.root as Node)),
  );
}

function targetOutlives({ all, span, atEnd }: Case, listener: Listener): boolean {
  const [life, place] = [lifeOfTarget(listener), listener.target && placeOf(listener.target)];
  if (span.sort === 'occasion') {
    const isOuter = !!place && !isLocalTo(span, place) && !(place.isSelf && place.members.length === 0);
    return (life === 'lasting' || (isOuter && (place.isSelf || life !== 'unknown'))) && holdsWork(listener, span);
  }
  if (life === 'lasting' || isForAbort(listener)) return life !== 'own';
  if (span.sort === 'closure') return isFromOutside(life) && all.removals.some(({ call }) => atEnd.has(call));
  // A helper may be given what its caller has just made.
  if (life === 'passed' && !contains(span.begin, listener.call)) return false;
  const field = place?.isSelf ? placeAt(place.root, true, place.members.slice(0, 1)) : place;
  const isRefilled =
    !!field && valuesAt(field, listener.call.getSourceFile()).some((value) => reachOf(span.begin).has(value));
  const isKept = !!place?.isSelf && place.members.length > 0 && !isRefilled && addsAnother(listener, span);
  // An element that is added and removed takes its listeners along.
  return isKept || (isFromOutside(life) && (!!place?.isSelf || !HAS_CAPTURE_FLAG.has(listener.method)));
}

/** `shortcuts.unregister('Play')`, which needs no handler. */
function isUndoneByKey({ removals }: Registrations, listener: Listener): boolean {
  const calls = nodesOfKind(listener.call.getSourceFile(), [SyntaxKind.CallExpression]) as CallExpression[];
  return calls.some(
    (call) => calledName(call) === removerFor(listener) && !removals.some((removal) => removal.call === call),
  );
}

function isCancelledInTime({ all, span, atEnd }: Case, timer: Timer): boolean {
  const isUsed = (read: Node): boolean => !!(callTaking(read) ?? methodCallOn(read));
  const makesWay = (read: Node): boolean =>
    read.end <= timer.call.pos && !span.ends.some((end) => reachOf(end).has(read));
  const isEnding = (one: Listener): boolean => isForAbort(one) || ENDS_CONNECTION.has(eventName(one));
  const isOnEnd = (call: Node): boolean => all.listeners.some((one) => isEnding(one) && contains(one.handler, call));
  const place = timer.handle?.place;
  return (
    // A record that holds its id has another name where it is looked up.
    (isLocalTo(span, place) && !!place?.members.length) ||
    cancelsOf(all, timer).some(
      ({ call }) => isRunAfter(timer.call, call) || contains(timer.callback, call) || isOnEnd(call),
    ) ||
    (!!timer.handle && atEnd.readsOf(timer.handle.place.key).some((read) => isUsed(read) && !makesWay(read)))
  );
}

const MAY_STAY: readonly Exemption<Case>[] = [
  // `function main(socket) { process.on('SIGHUP', () => socket.write('reload')); socket.on('close', log); }`
  {
    name: 'work-of-process',
    because: 'it is set up only once, or by the only object of its class',
    applies: ({ one, span }) => {
      const owner = ownerOf(one.call);
      const isOfSingleton = span.sort === 'opposite' && !!owner && mayNeverEnd(owner) && owner.sort === 'options';
      return isOfSingleton || (span.sort !== 'opposite' && runsAtStartUp(span.begin));
    },
  },
  // `stop() { clearInterval(this.timer); }`
  {
    name: 'ended-with-work',
    because: 'it is taken down, or given to code that may take it down, as its work ends',
    applies: (subject) => {
      const { all, one, span, atEnd } = subject;
      const file = one.call.getSourceFile();
      if (span.ends.some((end) => contains(end, one.call))) return true;
      if (one.sort !== 'listener') return isIdHandedOn(one, file) || isCancelledInTime(subject, one);
      return (
        all.removals.some((removal) => mayRemove(removal, one)) ||
        isUndoneByKey(all, one) ||
        isHandedOn(one, file) ||
        (lifeOfTarget(one) !== 'lasting' && endsTarget(atEnd, one))
      );
    },
  },
  // `show() { this.panel = makePanel(); this.panel.on('click', choose); }`
  {
    name: 'ends-with-work',
    because: 'nothing shows that it, or its target, goes on after the work that it is part of',
    applies: (subject) => {
      const { all, one, span } = subject;
      if (one.sort !== 'listener') {
        const isCancelledElsewhere = cancelsOf(all, one).length > 0 && span.sort !== 'occasion';
        const isShared = span.sort === 'closure' || !isLocalTo(span, one.handle?.place);
        return !(repeats(one) || (isCancelledElsewhere && isShared) || (!!one.handle && isShared && isLong(one)));
      }
      const [event, isLasting] = [eventName(one), lifeOfTarget(one) === 'lasting'];
      const waitsForEnd = !isLasting && (event === ERROR_EVENT || ENDS_CONNECTION.has(event));
      const firesSoon = isOnce(one) && !isForAbort(one) && !(isLasting && span.sort !== 'opposite');
      return (
        waitsForEnd ||
        firesSoon ||
        mayRunOnce(one.call, enclosingFunction(one.call) ?? span.begin) ||
        mayRunOnce(one.call, span.begin) ||
        !targetOutlives(subject, one)
      );
    },
  },
];

export function unendedOf({ all, isExempt }: Search, one: Registration): Leftover | undefined {
  const span = spansOf(one.call).find((other) => {
    const atEnd = new Reach(() => other.ends);
    return !isExempt(one.call, MAY_STAY, { all, one, span: other, atEnd });
  });
  return span && { registration: one, how: 'unended', span, isUnsure: one.sort === 'listener' };
}
