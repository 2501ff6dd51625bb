// Handles of any library, typed or not. Code that releases one somewhere shows that it needs a release at the end too.
import {
  SyntaxKind,
  isCallExpression,
  isCallOrNewExpression,
  isExpressionStatement,
  isImportDeclaration,
  isStringLiteralLikeNode,
  type BinaryExpression,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { LOOKS_UP } from '../knowledge/conventions.ts';
import { MENTIONS_BOUND, NAMES_RELEASE, RELEASES_HANDLE, TAKES_CLEAN_UP } from '../knowledge/registrations.ts';
import { UNSUBSCRIBES_BY_ITSELF } from '../knowledge/subscriptions.ts';
import { append } from '../maps.ts';
import type { Exemption } from '../reasons.ts';
import { variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName, receiverOf, type Invocation } from '../syntax/calls.ts';
import { componentCallOf } from '../syntax/componentRoles.ts';
import { objectOf } from '../syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  contains,
  enclosingFunction,
  isAssignment,
  unwrapAwait,
  wrapped,
} from '../syntax/nodes.ts';
import { placeOf, type Place } from '../syntax/places.ts';
import { isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import type { Search } from './leftover.ts';
import { isKeptBy, isOwnersPlace } from './keeping.ts';
import { isKnownToEnd, mayNeverEnd, ownerOf, type Owner } from './owners.ts';
import { isRunAfter, reachOf, readsIn } from './reach.ts';
import { mayRunOnce, rerunAround } from './reruns.ts';
import { timerOf } from './timers.ts';

export interface LeftHandle {
  readonly acquisition: Invocation;
  /** Where it is kept, as written. */
  readonly holder: Node;
  readonly place: Place;
  readonly owner: Owner;
  /** The calls that release it, none of which is sure to run. */
  readonly releases: readonly [CallExpression, ...CallExpression[]];
  /** The code that makes it, if that runs again and fills its place without a release. */
  readonly rerun: Node | undefined;
}

/** The place that a call releases: `x.dispose()`, `unsubscribe()`. */
function releasedBy(call: CallExpression): Place | undefined {
  const [name, receiver] = [calledName(call), receiverOf(call)];
  if (call.arguments.length > 0) return undefined;
  if (receiver && receiver.kind !== SyntaxKind.ThisKeyword && RELEASES_HANDLE.has(name)) return placeOf(receiver);
  return NAMES_RELEASE.has(call.expression.getText()) ? placeOf(call.expression) : undefined;
}

/** Whether a read gives the value to other code, or to another place. */
function passesOn(read: Node): boolean {
  const value = wrapped(read);
  const [taker, { parent }] = [callTaking(read), value];
  if (taker) return true;
  if (parent.kind === SyntaxKind.ArrayLiteralExpression) return !componentCallOf(callTaking(parent) ?? parent);
  return (isAssignment(parent) && parent.right === value) || GIVES_AWAY.includes(parent.kind);
}

const GIVES_AWAY: readonly SyntaxKind[] = [
  SyntaxKind.ReturnStatement,
  SyntaxKind.ArrowFunction,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ShorthandPropertyAssignment,
];

/** Vue's `watch()`, Angular's `effect()` */
export function isFrameworks(call: CallExpression): boolean {
  const variable = variableOf(call.expression);
  const source = variable && ancestor(variable, isImportDeclaration)?.moduleSpecifier;
  const isImported = !!source && isStringLiteralLikeNode(source) && UNSUBSCRIBES_BY_ITSELF.has(`${source.text}/`);
  return isImported || componentCallOf(call) !== undefined;
}

const NEEDS_NO_END: readonly Exemption<LeftHandle>[] = [
  // `this.editor = registry.getEditor(id); ... this.editor.destroy();`
  {
    name: 'handle-not-made-here',
    because: 'the call that gives it looks it up, registers it, or is one that its framework ends',
    applies: ({ acquisition }) => {
      if (!isCallExpression(acquisition)) return false;
      const name = calledName(acquisition);
      const isRegistered = TAKES_CLEAN_UP.has(name) && acquisition.arguments.some(isCallOrNewExpression);
      return (
        LOOKS_UP.has(name) || isRegistered || isFrameworks(acquisition) || MENTIONS_BOUND.has(acquisition.getText())
      );
    },
  },
  // `ngOnDestroy() { this.popper.destroy(); }`
  {
    name: 'handle-reached-at-end',
    because: "its owner's end, or code that it is given to, may release it",
    applies: ({ place, owner, rerun }) =>
      (!rerun && owner.atEnd.readsOf(place.key).length > 0) ||
      readsIn(owner.scope).some(({ node, place: read }) =>
        read.key === place.key
          ? passesOn(node)
          : place.key.startsWith(`${read.key}.`) && !read.isSelf && !objectOf(wrapped(node).parent) && passesOn(node),
      ),
  },
  // `this.watch = source.subscribe(() => { this.watch.unsubscribe(); });`
  {
    name: 'handle-of-one-task',
    because: 'the function that makes it, or a callback that is written there, releases it',
    applies: ({ acquisition, releases }) => {
      const fn = enclosingFunction(acquisition);
      const isInCallback = (release: Node): boolean =>
        !!fn && contains(fn, release) && enclosingFunction(release) !== fn;
      return releases.some((release) => isRunAfter(acquisition, release) || isInCallback(release));
    },
  },
];

function handleIn(
  assignment: BinaryExpression,
  releases: ReadonlyMap<string, CallExpression[]>,
): LeftHandle | undefined {
  const { left, right, parent } = assignment;
  const acquisition = unwrapAwait(right);
  const place = isCallOrNewExpression(acquisition) ? placeOf(left) : undefined;
  const [first, ...others] = releases.get(place?.key ?? '') ?? [];
  if (!place || !first || !isCallOrNewExpression(acquisition) || isInTest(acquisition)) return undefined;
  if (!isExpressionStatement(parent) || (isCallExpression(acquisition) && timerOf(acquisition))) return undefined;
  const [owner, code] = [ownerOf(acquisition), rerunAround(acquisition)];
  const isRefilled =
    !!code && !mayRunOnce(acquisition, code) && ![first, ...others].some((one) => reachOf(code).has(one));
  return owner && isKnownToEnd(owner) && !mayNeverEnd(owner) && isOwnersPlace(place, owner) && isKeptBy(owner, place)
    ? { acquisition, holder: left, place, owner, releases: [first, ...others], rerun: isRefilled ? code : undefined }
    : undefined;
}

/** What a finding on this call is about. */
export function leftHandleAt(acquisition: Node): LeftHandle | undefined {
  return findLeftHandles(acquisition.getSourceFile(), () => false).find((one) => one.acquisition === acquisition);
}

export function findLeftHandles(file: SourceFile, isExempt: Search['isExempt']): LeftHandle[] {
  const releases = new Map<string, CallExpression[]>();
  for (const call of nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]) {
    const place = releasedBy(call);
    if (place) append(releases, place.key, call);
  }
  if (releases.size === 0) return [];
  return assignmentsIn(file)
    .flatMap((assignment) => handleIn(assignment, releases) ?? [])
    .filter((handle) => !isExempt(handle.acquisition, NEEDS_NO_END, handle));
}
