// Where a class that does release a field loses it all the same: it empties the field, or leaves its teardown early.
import {
  ModifierFlags,
  SyntaxKind,
  isArrayLiteralExpression,
  isExpressionStatement,
  isNewExpression,
  type Node,
} from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { idleReturnOf } from '../flow/idleReturns.ts';
import { COLLECTION, DROPS_ENTRY, EMPTIES_COLLECTION, REMOVES_MEMBER, SIZE_OF_ARRAY } from '../knowledge/language.ts';
import { BEGINS_OBJECT, HANDLES_EVENTS, PRIVATE_MEMBER } from '../knowledge/roles.ts';
import type { Followed } from '../paths/followed.ts';
import { isExplicitRelease } from '../summaries/usage/effects.ts';
import { writtenValue } from '../syntax/bindings.ts';
import { argumentsOf, callOf, calledName, methodCallOn } from '../syntax/calls.ts';
import { indexOfClass, reachedFrom, teardownsOf } from '../syntax/classes.ts';
import { declaredName, memberName } from '../syntax/names.ts';
import {
  ancestor,
  closureAround,
  contains,
  enclosingFunction,
  hasModifier,
  isAssignment,
  isNullish,
  unwrap,
} from '../syntax/nodes.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { qualifiedName } from '../types/callees.ts';
import type { Field } from './owner.ts';

/** Whether the field is all that holds the resource, and its class shows that it is to release it. */
function isSoleKeeper({ kind, usage }: Followed, { discharges, assignment }: Field): boolean {
  return (
    kind.traits.lifetime !== 'self-ending' &&
    discharges.length > 0 &&
    discharges.every(({ type }) => type === 'release') &&
    usage.effects.every(({ type, at }) => at === assignment || (type !== 'lend' && type !== 'release'))
  );
}

/** `this.parts = []`, `this.parts.clear()` or `this.part = undefined`, with no release before it. */
export function resetOf(resource: Followed, field: Field): Node | undefined {
  const isSole = isSoleKeeper(resource, field);
  const { class: owner, reads, nesting, assignment } = field;
  const isMany = nesting[0] === 'item';
  if (nesting.length > (isMany ? 1 : 0)) return undefined;
  const reset = reads.find((read) => {
    const method = enclosingFunction(read);
    // A callback has usually heard that the resource is gone.
    if (!method || method !== closureAround(read, owner)) return false;
    const isTeardown = teardownsOf(owner).includes(method);
    if (contains(method, assignment) && (isTeardown || !isMany || read.pos >= assignment.pos)) return false;
    // Whoever else holds it, a teardown that releases the new value has missed the old one.
    const releasesNew = field.discharges.some(
      (effect) => isExplicitRelease(effect) && contains(method, effect.at) && effect.at.pos > read.pos,
    );
    if (isTeardown && releasesNew && writtenValue(read))
      return !reads.some((other) => contains(method, other) && other.pos < read.pos);
    if (!isSole) return false;
    const isLost =
      empties(read, isMany) ||
      (isMany && dropsByKey(resource, read)) ||
      (isTeardown && writtenValue(read) !== undefined);
    return isLost && isUnprepared(field, read, 0);
  });
  return reset && (ancestor(reset, isExpressionStatement) ?? reset);
}

function empties(read: Node, isMany: boolean): boolean {
  const written = writtenValue(read);
  if (written) {
    const value = unwrap(written);
    const isPlainWrite = isAssignment(read.parent) && read.parent.operatorToken.kind === SyntaxKind.EqualsToken;
    const isEmpty = isArrayLiteralExpression(value)
      ? value.elements.length === 0
      : isNewExpression(value) && COLLECTION.has(calledName(value)) && argumentsOf(value).length === 0;
    return isPlainWrite && (isNullish(value) || isEmpty);
  }
  const call = methodCallOn(read);
  if (call) return isMany && EMPTIES_COLLECTION.has(calledName(call));
  return isMany && SIZE_OF_ARRAY.has(memberName(read.parent)) && writtenValue(read.parent)?.getText() === '0';
}

/** `this.parts.delete(key)` of a map. Whoever takes a member out of a set has it in hand, and may release it. */
function dropsByKey({ model }: Followed, read: Node): boolean {
  const call = methodCallOn(read);
  if (!call || !REMOVES_MEMBER.has(calledName(call))) return false;
  return DROPS_ENTRY.has(qualifiedName(model.callees.of(call)));
}

const MOST_CALLERS_UP = 2;

/** Whether a caller from outside can get to `node` with the field full, and nothing done about that. */
function isUnprepared(field: Field, node: Node, depth: number): boolean {
  const { class: owner, effects, discharges, name: own } = field;
  const { accesses, methods } = indexOfClass(owner);
  const method = enclosingFunction(node);
  const name = method && declaredName(method);
  if (!method || !name || method !== closureAround(node, owner) || depth > MOST_CALLERS_UP) return false;
  if (BEGINS_OBJECT.has(name) || HANDLES_EVENTS.has(name.replace(/^[#_]/, ''))) return false;

  const isBefore = (other: Node): boolean => contains(method, other) && other.pos < node.pos;
  const releases = (other: Node): boolean =>
    [...reachedFrom(owner, other)].some((code) => discharges.some(({ at }) => contains(code, at)));
  const isPrepared =
    effects.some(({ at }) => isBefore(at)) ||
    nodesOfKind(method, [SyntaxKind.SuperKeyword]).some(isBefore) ||
    guardsAround(node, method).some(({ condition }) => condition.getText().includes(`${own}.`)) ||
    [...methods].some(([other, code]) => (accesses.get(other) ?? []).some(isBefore) && releases(code));
  if (isPrepared) return false;

  const uses = accesses.get(name) ?? [];
  const isPrivate = PRIVATE_MEMBER.has(name) || hasModifier(method, ModifierFlags.Private | ModifierFlags.Protected);
  if (uses.length === 0) return !isPrivate;
  return uses.every((use) => callOf(use)) && uses.some((use) => isUnprepared(field, use, depth + 1));
}

/** `if (!this.socket) return;`, before the release of what is held from the start, whether or not there is a socket. */
export function earlyReturnOf(resource: Followed, field: Field): Node | undefined {
  const releases = field.discharges.map(({ at }) => at);
  return isSoleKeeper(resource, field) ? idleReturnOf(field.class, resource.call, resource.scope, releases) : undefined;
}
