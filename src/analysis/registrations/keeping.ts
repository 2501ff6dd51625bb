// Whether the place that keeps a timer's id or a handle is its owner's alone.
import { SyntaxKind, isClassLikeDeclaration, isSourceFile, type Identifier, type Node } from 'typescript/ast';
import { scopeOf } from '../syntax/bindings.ts';
import { indexOfClass } from '../syntax/classes.ts';
import { contains, enclosingFunction, hasModifier } from '../syntax/nodes.ts';
import type { Place } from '../syntax/places.ts';
import { SHARED, type Owner } from './owners.ts';

/** Whether a place is a field, ref or variable that only its owner can name. */
export function isOwnersPlace(place: Place, owner: Owner): boolean {
  const { root, isSelf, members } = place;
  if (typeof root === 'string') return false;
  if (isSelf) return root === owner.root && members.length === 1 && !isSharedField(place, owner);
  const isLocal = isSourceFile(owner.scope)
    ? owner.sort !== 'object'
    : contains(owner.scope, scopeOf(root as Identifier));
  return (
    isLocal &&
    root.parent.kind === SyntaxKind.VariableDeclaration &&
    members.length <= (owner.sort !== 'object' && isKeptBy(owner, place) ? 1 : 0)
  );
}

/** Whether a place belongs to the owner itself, and not to one call of a function in it. */
export function isKeptBy({ root, scope }: Owner, place: Place | undefined): boolean {
  if (!place || place.isSelf) return !!place;
  const home = enclosingFunction(place.root as Node);
  return !home || home === root || home === scope;
}

/** Whether the part of an object's end that is out of sight can name a place. */
export function isSharedField(place: Place | undefined, { root, isOpen }: Owner): boolean {
  const [name] = place?.isSelf ? place.members : [];
  if (!isOpen || !name || name.startsWith('#') || !isClassLikeDeclaration(root)) return false;
  const declaration = indexOfClass(root).declarations.get(name);
  return !declaration || hasModifier(declaration, SHARED);
}
