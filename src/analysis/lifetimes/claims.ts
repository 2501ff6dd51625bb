// What shows that a value whose origin is in doubt belongs to the object or component that keeps it.
import {
  isCallExpression,
  isCallOrNewExpression,
  isForOfStatement,
  isNewExpression,
  isParameterDeclaration,
  isReturnStatement,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { EMITTER_TYPE } from '../knowledge/conventions.ts';
import { isEndingName, isReleaseName, isStartingName } from '../knowledge/kind.ts';
import { ENDS_LIBRARY_OBJECT, PART_OF_MESH, isGpuKind } from '../knowledge/libraryObjects.ts';
import { isFrom } from '../knowledge/modules.ts';
import { UNSUBSCRIBES_BY_ITSELF } from '../knowledge/subscriptions.ts';
import type { Followed } from '../paths/followed.ts';
import { CONSTRUCTOR_UNSEEN, EMPTY_AT_BIRTH, ONLY_SUBSCRIBES } from '../summaries/origins/constructed.ts';
import { RELEASE_BY_NAME_ONLY } from '../summaries/origins/origin.ts';
import { isSubscription } from '../summaries/origins/subscriptions.ts';
import type { Effect } from '../summaries/usage/effects.ts';
import { rootDeclaration, valuesOf, variableOf } from '../syntax/bindings.ts';
import { calledName, receiverOf, type Invocation } from '../syntax/calls.ts';
import { baseOf, constructorOf } from '../syntax/classes.ts';
import { isInDroppedCleanUp, isResultDropped } from '../syntax/droppedResults.ts';
import { fieldName, memberName, objectOf } from '../syntax/names.ts';
import { descendants, enclosingFunction, unwrap } from '../syntax/nodes.ts';
import { cellOf, isState } from './cells.ts';
import { argumentsOutlive, sourceOutlives } from './sources.ts';

const MOST_LEVELS = 3;

/** Whether it needs a release at the end of `owner`, given all that the owner does with it. */
export function needsEnd(resource: Followed, owner: Node, effects: readonly Effect[]): boolean {
  const { kind, origin } = resource;
  if (isSubscription(kind)) return sourceOutlives(resource, owner);
  if (origin.type === 'fresh') return !origin.unstarted || effects.some(({ type }) => type === 'start');
  if (origin.reason === EMPTY_AT_BIRTH)
    return effects.some((effect) => effect.type === 'use' && isStartingName(effect.member));
  if (origin.reason === ONLY_SUBSCRIBES) return argumentsOutlive(resource, owner);
  return isLibraryObject(resource);
}

/** Whether it is, or is in, a clean-up that is returned to code which ignores it. */
export function isReturnedInVain(effect: Effect): boolean {
  const isReturned = isReturnStatement(effect.at) || (effect.type === 'handOver' && effect.how === 'returned');
  const giver = isReturned ? enclosingFunction(effect.at) : undefined;
  return isInDroppedCleanUp(effect.at) || (!!giver && isResultDropped(giver));
}

/** Whether a constructor, or that of a base class, calls a method that starts the object or makes another that does. */
export function opensItself({ model, call }: Followed): boolean {
  const opens = (made: ClassLikeDeclaration | undefined, level: number): boolean => {
    if (!made || level > MOST_LEVELS) return false;
    const constructor = constructorOf(made);
    const calls = constructor ? descendants(constructor, isCallOrNewExpression, 'own') : [];
    const starts = (inner: Invocation): boolean =>
      isNewExpression(inner)
        ? model.originOf(inner).type === 'maybe' && opens(model.callees.of(inner).class, level + 1)
        : fieldName(inner.expression) !== undefined && isStartingName(calledName(inner)?.replace(/^[#_]/, ''));
    const base = baseOf(made);
    return calls.some(starts) || (base !== undefined && opens(model.callees.named(base, true).class, level + 1));
  };
  return opens(model.callees.of(call).class, 0);
}

/** `new Editor()` or `editor.create()`, of a library, with a `dispose` or `destroy`. */
export function isLibraryObject({ model, call, kind, origin }: Followed): boolean {
  const [release] = kind.releases;
  return (
    (origin.reason === CONSTRUCTOR_UNSEEN || origin.reason === RELEASE_BY_NAME_ONLY) &&
    release?.via === 'method' &&
    ENDS_LIBRARY_OBJECT.has(release.name) &&
    !EMITTER_TYPE.has(kind.label) &&
    !isFrom(model.callees.of(call).modules, UNSUBSCRIBES_BY_ITSELF) &&
    (model.callees.of(call).home === 'package' || (isGpuKind(kind) && isNewExpression(call)))
  );
}

/** Whether the code releases something that could be anything: `mesh.material.dispose()`, `disposeAll(scene)`. */
export function releasesUnnamed({ model, kind }: Followed, code: Node): boolean {
  const isNamed = (target: Node): boolean => {
    const variable = variableOf(target);
    if (!variable) return fieldName(target) !== undefined || cellOf(target) !== undefined;
    // Only a three.js object gets into a collection unseen, as a part of what is put there.
    if (isState(variable) || (!isGpuKind(kind) && isForOfStatement(variable.parent.parent.parent))) return true;
    const values = valuesOf(variable).map(unwrap);
    const isPart = (value: Node): boolean => objectOf(value) !== undefined && !isNamed(value);
    return !isParameterDeclaration(rootDeclaration(variable)) && values.length > 0 && !values.some(isPart);
  };
  return descendants(code, isCallExpression).some((call) => {
    const [name, receiver] = [calledName(call), receiverOf(call)];
    if (call.arguments.length > 0) {
      const release = model.releaseOf(call, kind);
      return release?.form.via === 'function' ? !isNamed(release.target) : isEndingName(name);
    }
    // `mesh.geometry.dispose()` is for no material.
    const part = isGpuKind(kind) && receiver ? memberName(receiver) : undefined;
    if (part && PART_OF_MESH.has(part) && !kind.label.toLowerCase().endsWith(part)) return false;
    const isValue = receiver !== undefined && (objectOf(receiver) ?? variableOf(receiver)) !== undefined;
    return isValue && isReleaseName(name) && !isNamed(receiver);
  });
}
