// Whether a resource needs a release from this code at all.
import { isCallExpression, isNewExpression, isSourceFile, type CallExpression, type Node } from 'typescript/ast';
import { isStartingName } from '../knowledge/kind.ts';
import { MAKES_ELEMENT, OBSERVES } from '../knowledge/platform.ts';
import { sourceOutlives } from '../lifetimes/sources.ts';
import type { Followed } from '../paths/followed.ts';
import type { Exemption } from '../reasons.ts';
import { chainOf } from '../summaries/origins/listed.ts';
import { isMadeLocally } from '../summaries/origins/results.ts';
import { MAY_END_WITH_SOURCE } from '../summaries/origins/subscriptions.ts';
import { isDropped, type Effect } from '../summaries/usage/effects.ts';
import { scopeOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { argumentsOf, calledName, receiverOf } from '../syntax/calls.ts';
import { endingClassAround } from '../syntax/classes.ts';
import { componentAround, optionsAround } from '../syntax/componentRoles.ts';
import { fieldName, objectOf, pathOf } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  descendants,
  enclosingFunction,
  isAssignment,
  isLoop,
  unwrap,
  wrapped,
} from '../syntax/nodes.ts';
import { isInTest, isMocked } from '../syntax/roles.ts';

/** Not even a release in the code outweighs these. */
export const NEEDS_NO_RELEASE: readonly Exemption<Followed>[] = [
  // `vi.mock('node:fs'); it('reads', () => { openSync(path); })`
  {
    name: 'mocked',
    because: 'its test file replaces modules, so the call may acquire nothing',
    applies: ({ call }) => isMocked(call),
  },
  // `it('polls', () => { const poller = new Poller(fakeClock); })`
  {
    name: 'object-under-test',
    because: "a test gives the project's own objects fakes to work with, or the case in which they hold nothing",
    applies: ({ call, kind }) => kind.evidence !== 'declared' && isInTest(call),
  },
  // `const tail = new Tail(); const stop = tail.onData(show); await work(); stop();`
  {
    name: 'source-goes-too',
    because: 'its source is not seen to outlast the function that subscribes',
    applies: (resource) => {
      const { call, scope, origin, isMeantToBeReleased } = resource;
      if (origin.reason !== MAY_END_WITH_SOURCE || !isMeantToBeReleased) return false;
      return ![scope, classOfThis(call) ?? scope].some((owner) => sourceOutlives(resource, owner));
    },
  },
  // `await using browser = await launch(); const page = await browser.newPage();`
  {
    name: 'goes-with-parent',
    because: 'what made it is released before long, and takes it along',
    applies: (resource) => resource.kind.traits.closedWithParent === true && hasShortLivedParent(resource),
  },
  // `video.onload = () => URL.revokeObjectURL(video.src); video.src = URL.createObjectURL(file);`
  {
    name: 'released-through-property',
    because: 'it is put in a property, through which a callback releases it',
    applies: ({ model, call, scope, kind }) => {
      const { parent } = wrapped(call);
      const place = isAssignment(parent) && objectOf(parent.left) && !fieldName(parent.left) && pathOf(parent.left);
      const releases = (other: CallExpression): boolean =>
        enclosingFunction(other) !== scope &&
        pathOf(other.arguments[0] ?? other) === place &&
        !!model.releaseOf(other, kind);
      return !!place && descendants(scope, isCallExpression).some(releases);
    },
  },
];

interface Doubt extends Exemption<Followed> {
  /** An object or component that ends may settle it. */
  readonly isAboutOwner?: boolean;
}

/** With one of these, it is checked only where the function shows, by releasing it, that this is its job. */
export const DOUBTS: readonly Doubt[] = [
  // `const panel = document.createElement('aside'); new MutationObserver(show).observe(panel);`
  {
    name: 'observes-own-element',
    because: 'it observes an element that is made with it, and goes when that does',
    applies: observesOwnElement,
  },
  // `while (!(await reader.read()).done);`
  {
    name: 'read-to-end',
    because: 'it is read again and again, and so presumably to its end',
    applies: ({ kind, scope, usage }) => {
      const reads = usage.effects.filter(
        (effect) => effect.type === 'use' && kind.traits.drainedBy?.includes(effect.member ?? ''),
      );
      const isRepeated = ({ at }: Effect): boolean =>
        enclosingFunction(at) !== scope || ancestor(at, isLoop, scope) !== undefined;
      return reads.length > 1 || reads.some(isRepeated);
    },
  },
  // `new Poller(url);`
  {
    name: 'looks-after-itself',
    because: 'it is made only for what its constructor sets going',
    applies: ({ kind, call, usage }) => kind.evidence === 'seen' && isDropped(usage.effects) && isNewExpression(call),
  },
  // `request.subscribe(show)`
  {
    name: 'source-may-end',
    because: 'its source is not known to go on for ever',
    isAboutOwner: true,
    applies: (resource) => isDroppedSubscription(resource) && !isEndless(resource),
  },
  // `function draw() { new Chart(canvas, options); }`
  {
    name: 'stays-with-page',
    because: 'it may stay for as long as the page, as no component or object that ends is seen to leave it behind',
    isAboutOwner: true,
    applies: ({ kind }) => kind.traits.lifetime === 'with-owner',
  },
  // `const entry = await registry.connect(url); return entry.id;`, where `registry` is only an interface
  {
    name: 'maker-may-keep-it',
    because: 'it comes from an interface of the project, whose code is out of sight and may keep it',
    isAboutOwner: true,
    applies: ({ model, call, kind }) => {
      if (kind.evidence !== 'seen' || !receiverOf(call) || isNewExpression(call)) return false;
      const { home, body } = model.callees.of(call);
      return home === 'project' && !body;
    },
  },
  // `const lock = theLock()`
  {
    name: 'not-surely-owned',
    because: 'the function does not release it on its main path, which would show that this is its job',
    isAboutOwner: true,
    applies: (resource) =>
      resource.origin.type === 'maybe' && !isDroppedSubscription(resource) && !isStartedHere(resource),
  },
];

function hasShortLivedParent({ model, call, scope, usage }: Followed): boolean {
  const isShortLived = (parent: Node | undefined): boolean => {
    const variable = variableOf(parent);
    if (variable) return isSourceFile(scopeOf(variable)) ? isSourceFile(scope) : isMadeLocally(model, variable);
    // A field that is made from another field of the same object shares its life.
    return (
      parent !== undefined && fieldName(parent) !== undefined && usage.effects.some(({ type }) => type === 'field')
    );
  };
  return isInTest(call) || [receiverOf(call), ...argumentsOf(call)].some(isShortLived);
}

function isDroppedSubscription({ kind, usage }: Followed): boolean {
  return kind.traits.endlessSources !== undefined && isDropped(usage.effects);
}

/** Whether a dropped subscription comes from a source that will not end by itself. An owner that ends looks closer. */
function isEndless({ call, kind }: Followed): boolean {
  const isOwned = (endingClassAround(call) ?? componentAround(call) ?? optionsAround(call)) !== undefined;
  return !isOwned && kind.traits.endlessSources?.includes(chainOf(call).at(-1) ?? '') === true;
}

function observesOwnElement({ kind, usage }: Followed): boolean {
  const starts = usage.effects.filter((effect) => effect.type === 'use' && OBSERVES.has(effect.member));
  const isOwnElement = ({ at }: Effect): boolean => {
    const variable = isCallExpression(at) ? variableOf(at.arguments[0]) : undefined;
    const values = variable ? valuesOf(variable).map(unwrap) : [];
    return (
      values.length > 0 && values.every((value) => isCallExpression(value) && MAKES_ELEMENT.has(calledName(value)))
    );
  };
  return kind.source === 'catalog' && !usage.kept && !usage.released && starts.length > 0 && starts.every(isOwnElement);
}

/** `const poller = new Poller(); poller.start();` */
function isStartedHere({ origin, kind, usage }: Followed): boolean {
  const starts = (effect: Effect): boolean => effect.type === 'use' && isStartingName(effect.member);
  return origin.unstarted && kind.evidence === 'seen' && usage.effects.some(starts);
}
