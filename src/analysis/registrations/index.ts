// Finds the listeners and timers of a file that are left behind.
import {
  isArrowFunction,
  isConditionalExpression,
  isExpressionStatement,
  isVoidExpression,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { EARLY_EVENT, HAS_CAPTURE_FLAG, LASTING_GLOBAL } from '../knowledge/registrations.ts';
import { runsElsewhere } from '../lifetimes/process.ts';
import { firstThatApplies, type Exemption, type IsExempt } from '../reasons.ts';
import { isExecutor, methodCallOn } from '../syntax/calls.ts';
import { componentCallTaking } from '../syntax/componentRoles.ts';
import { ancestor, enclosingFunction, isAssignment, isInlineFunction, isLogical, wrapped } from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { deadlineOf } from './deadlines.ts';
import { dragLeftOf } from './gestures.ts';
import { cancelsOf, registrationsOf, type Registration, type Registrations } from './inFile.ts';
import type { Leftover, Search } from './leftover.ts';
import { eventName, listenerOf, targetKey, type Listener } from './listeners.ts';
import { mayRemove, mismatchOfListener, mismatchOfTimer } from './mismatches.ts';
import { listenerLeftBy } from './ownedListeners.ts';
import { timerLeftBy } from './ownedTimers.ts';
import { factoryOf, ownerOf, type Owner } from './owners.ts';
import { executorAround, loserOf, racerOf, rivalOf } from './races.ts';
import { pileOf, signalLeftBy } from './repeated.ts';
import { rerunOf } from './reruns.ts';
import { forgottenOf } from './siblings.ts';
import { restartOf } from './restarts.ts';
import { mayBeAborted } from './signals.ts';
import { lifeOfTarget } from './targets.ts';
import { unendedOf } from './unended.ts';

function isDropped(value: Node): boolean {
  const outer = wrapped(value);
  const { parent } = outer;
  const next = methodCallOn(value);
  if (next) return listenerOf(next) !== undefined && isDropped(next);
  if (isLogical(parent)) return parent.right === outer && isDropped(parent);
  if (isConditionalExpression(parent)) return isDropped(parent);
  return isExpressionStatement(parent) || isVoidExpression(parent) || isExecutor(parent);
}

/** The web's own method gives nothing, but a library's of the same name may give a handle. */
function givesNoHandle(listener: Listener): boolean {
  const { parent } = wrapped(listener.call);
  const isWebs = LASTING_GLOBAL.has(targetKey(listener));
  const isArrowsBody = isArrowFunction(parent) && (isWebs || !componentCallTaking(parent));
  const isPlatforms = isWebs && isAssignment(parent);
  return isDropped(listener.call) || isPlatforms || (HAS_CAPTURE_FLAG.has(listener.method) && isArrowsBody);
}

const NEEDS_NO_OWNER: readonly Exemption<Registration>[] = [
  // `it('resizes', () => { window.addEventListener('resize', spy); })`
  {
    name: 'registered-in-test',
    because: 'a test sets it up, and ends soon',
    applies: ({ call }) => isInTest(call),
  },
  // `page.evaluate(() => { window.addEventListener('message', relay); })`
  {
    name: 'registered-elsewhere',
    because: 'it is set up in another page or process',
    applies: ({ call }) => ancestor(call, (at) => isInlineFunction(at) && runsElsewhere(at)) !== undefined,
  },
  // `const stop = store.on('change', render)`
  {
    name: 'listener-with-handle',
    because: 'what its call gives is kept, and may remove it',
    applies: (one) => one.sort === 'listener' && !givesNoHandle(one),
  },
  // `window.addEventListener('resize', layOut, { signal })`
  {
    name: 'listener-with-signal',
    because: 'its options may hold a signal that removes it',
    applies: (one) => one.sort === 'listener' && mayBeAborted(one),
  },
  // `window.addEventListener('load', start)`
  {
    name: 'listener-for-load',
    because: 'it waits for the page or program to load',
    applies: (one) => one.sort === 'listener' && EARLY_EVENT.has(eventName(one)),
  },
];

/** A function's clean-up need not undo what is set up only once, or what other code takes down. */
function isNotForCleanUp(all: Registrations, one: Registration, owner: Owner | undefined): boolean {
  if (one.sort !== 'listener') return !!owner && cancelsOf(all, one).length > 0;
  const isGuarded = guardsAround(one.call, enclosingFunction(one.call)).length > 0;
  return all.removals.some((removal) => mayRemove(removal, one)) || (isGuarded && lifeOfTarget(one) === 'lasting');
}

function leftByOwner(search: Search, one: Registration): Leftover | undefined {
  const { all } = search;
  const owner = ownerOf(one.call);
  const factory = owner?.sort === 'effect' || isNotForCleanUp(all, one, owner) ? undefined : factoryOf(one.call);
  const owners = [owner ?? [], factory ?? []].flat();
  if (one.sort !== 'listener')
    return (
      owners.flatMap((other) => timerLeftBy(search, one, other) ?? [])[0] ??
      rerunOf(all, one, owner) ??
      restartOf(all, one, owner)
    );
  const outliving = (): Leftover | undefined => owners.flatMap((other) => listenerLeftBy(search, one, other) ?? [])[0];
  return (
    rivalOf(all, one) ??
    outliving() ??
    forgottenOf(all, one) ??
    dragLeftOf(all, one) ??
    rerunOf(all, one, owner) ??
    (owner && owner.sort !== 'object' ? undefined : pileOf(all, one))
  );
}

function leftoverOf(search: Search, one: Registration): Leftover | undefined {
  const { all, isExempt } = search;
  if (one.sort === 'listener' && !one.event && eventName(one) && !executorAround(one.call)) return undefined;
  if (one.sort === 'listener' && one.handler === one.call) return racerOf(all, one);
  if (isExempt(one.call, NEEDS_NO_OWNER, one)) return undefined;
  const mismatch = one.sort === 'listener' ? mismatchOfListener(all, one) : mismatchOfTimer(all, one);
  if (mismatch) return mismatch;
  const lost = loserOf(search, one) ?? (one.sort === 'listener' ? undefined : deadlineOf(all, one));
  const left = lost ?? (executorAround(one.call) ? undefined : (leftByOwner(search, one) ?? unendedOf(search, one)));
  return left ?? (one.sort === 'listener' ? signalLeftBy(all, one) : undefined);
}

export function findLeftovers(file: SourceFile, isExempt: IsExempt, instancesOf: Search['instancesOf']): Leftover[] {
  const all = registrationsOf(file);
  return [...all.listeners, ...all.timers].flatMap((one) => leftoverOf({ all, isExempt, instancesOf }, one) ?? []);
}

/** What a finding on this call is about. */
export function leftoverAt(call: CallExpression): Leftover | undefined {
  const all = registrationsOf(call.getSourceFile());
  const one = [...all.listeners, ...all.timers].find((other) => other.call === call);
  const isExempt: IsExempt = (_, steps, subject) => !!firstThatApplies(steps, subject);
  return one && leftoverOf({ all, isExempt, instancesOf: () => 'many' }, one);
}
