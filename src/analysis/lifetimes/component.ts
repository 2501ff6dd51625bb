// A component owns what it sets up or keeps, and ends in its clean-ups.
import { SyntaxKind, isCallExpression, isFunctionLikeDeclaration, isNewExpression, type Node } from 'typescript/ast';
import { DRAWS, HOLDS_ONCE_DRAWN, OWNS_ARGUMENT, isGpuKind } from '../knowledge/libraryObjects.ts';
import { MENTIONS_TRACKS, PLAYS_STREAM, STARTS_INTERVAL } from '../knowledge/platform.ts';
import { KEEPS_CALLBACK } from '../knowledge/roles.ts';
import type { Followed } from '../paths/followed.ts';
import { pathsOf } from '../paths/walk.ts';
import type { Reason, Silence } from '../reasons.ts';
import type { Effect } from '../summaries/usage/effects.ts';
import { callTaking, calledName } from '../syntax/calls.ts';
import { componentAround, componentCallTaking, initialisedBy, type Component } from '../syntax/componentRoles.ts';
import { memberName } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  contains,
  enclosingFunction,
  isAssignment,
  isAsync,
  returnedExpressions,
} from '../syntax/nodes.ts';
import { keepingIn } from './cells.ts';
import { isReturnedInVain, needsEnd, releasesUnnamed } from './claims.ts';
import type { Leak, Lifetime } from './owner.ts';

// `useEffect(() => () => socket.close(), [socket])`
const LET_GO_BY_COMPONENT: Reason = {
  name: 'let-go-by-component',
  because: 'its component releases it, or gives it to code that may',
};

export const componentOwners: Lifetime = (resource) => {
  const { call, kind } = resource;
  const { lifetime, path } = kind.traits;
  const isOtherSort = lifetime === 'self-ending' || path === true || STARTS_INTERVAL.has(calledName(call));
  const component = isOtherSort || classOfThis(call) ? undefined : componentAround(call);
  return component ? [{ sort: 'component', ends: component.ends, atEnd: () => onUnmount(resource, component) }] : [];
};

function onUnmount(resource: Followed, { root, of }: Component): (Leak | Silence)[] {
  const { call, kind, scope } = resource;
  const { effects, isKept } = keepingIn(root, resource);
  const setUp = ancestor(call, setsUp, root);
  if (!isKept && !setUp && scope !== root) return [];
  const end = effects.find((effect) => mayEnd(effect) && !isChainedResult(effect, call) && !isIgnored(effect, root));
  const exit = end && !isKept && setUp === scope ? returnWithoutCleanUp(resource, root, effects) : undefined;
  if (exit) return [{ type: 'outlives', owner: 'component', end: exit }];
  if (end) return [{ reason: LET_GO_BY_COMPONENT, at: end.at }];
  if (!needsEnd(resource, root, effects)) return [];
  if (isGpuKind(kind) && HOLDS_ONCE_DRAWN.has(kind.label) && !effects.some(isDrawing)) return [];
  if ((isKept || isGpuKind(kind) || effects.some(isShown)) && releasesUnnamed(resource, root))
    return [{ reason: LET_GO_BY_COMPONENT }];
  const isInEffect = setUp !== undefined && componentCallTaking(setUp)?.role === 'effect';
  const [cleanUp] = isInEffect && isFunctionLikeDeclaration(setUp) ? returnedExpressions(setUp) : [];
  return [
    {
      type: 'outlives',
      owner: 'component',
      end: cleanUp,
      hook: isInEffect || of.rerenders ? undefined : of.writes?.hook,
      isReturnedByHook: !of.ends.has(of.writes?.hook),
    },
  ];
}

/** `if (!ready) return;`, in an effect that releases it on its other paths. A block reports what is surely its own. */
function returnWithoutCleanUp(resource: Followed, root: Node, effects: readonly Effect[]): Node | undefined {
  const isEffect = componentCallTaking(resource.scope)?.role === 'effect';
  if (!isEffect || resource.origin.type === 'fresh' || isGpuKind(resource.kind) || !needsEnd(resource, root, effects))
    return undefined;
  return pathsOf(resource).losses.find(({ how }) => how === 'return')?.node;
}

function setsUp(fn: Node): boolean {
  const taker = componentCallTaking(fn);
  return taker !== undefined && taker.role !== 'end' && !KEEPS_CALLBACK.has(calledName(taker.call));
}

function mayEnd(effect: Effect): boolean {
  if (isNewExpression(effect.at) && OWNS_ARGUMENT.has(calledName(effect.at))) return true;
  return effect.type !== 'use' && effect.type !== 'start' && effect.type !== 'settle' && !isShown(effect);
}

/** `on('load', () => map.resize())` returns the map only because its methods chain. */
function isChainedResult(effect: Effect, acquisition: Node): boolean {
  const { at } = effect;
  const isReturned = effect.type === 'handOver' && effect.how === 'returned';
  return isReturned && isCallExpression(at) && !contains(at, acquisition) && callTaking(at.parent) !== undefined;
}

/** `<img src={url} />`: a built-in element releases nothing. */
function isShown({ at }: Effect): boolean {
  // `video.srcObject = stream`, unless the tracks are looked for somewhere.
  if (isAssignment(at) && PLAYS_STREAM.has(memberName(at.left))) return !MENTIONS_TRACKS.has(at.getSourceFile().text);
  const attribute = at.parent.kind === SyntaxKind.JsxExpression ? at.parent.parent : undefined;
  if (attribute?.kind !== SyntaxKind.JsxAttribute) return false;
  const tag = (attribute.parent.parent as Node & { tagName: Node }).tagName.getText();
  return /^[a-z]\w*$/.test(tag) && !OWNS_ARGUMENT.has(tag);
}

function isDrawing(effect: Effect): boolean {
  return isShown(effect) || (isNewExpression(effect.at) && DRAWS.has(calledName(effect.at)));
}

/** Whether it is in what is returned to nobody, as by an async effect or a mounting hook. */
function isIgnored(effect: Effect, root: Node): boolean {
  const { at } = effect;
  if (isReturnedInVain(effect)) return true;
  const fn = ancestor(at, setsUp, root);
  if (!fn || !isFunctionLikeDeclaration(fn) || initialisedBy(fn)) return false;
  if (componentCallTaking(fn)?.role === 'effect' && !isAsync(fn)) return false;
  if (effect.type === 'handOver' && effect.how === 'returned' && enclosingFunction(at) === fn) return true;
  return returnedExpressions(fn).some((value) => isFunctionLikeDeclaration(value) && contains(value, at));
}
