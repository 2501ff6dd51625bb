// A teardown's early return that is taken for an object which has only been made, and not used.
import { isPropertyDeclaration, type ClassLikeDeclaration, type Node } from 'typescript/ast';
import { STARTING_HOOK } from '../knowledge/roles.ts';
import { writtenValue } from '../syntax/bindings.ts';
import { indexOfClass, isConstruction, reachedFrom, teardownsOf } from '../syntax/classes.ts';
import { declaredName, fieldName } from '../syntax/names.ts';
import { contains, isInFinally, returnsIn } from '../syntax/nodes.ts';
import { only } from '../syntax/statements.ts';
import { evaluate, guardsAround, literalTruth, type Atom } from './conditions.ts';

const isFromStart = (code: Node): boolean => isConstruction(code) || STARTING_HOOK.has(declaredName(code));

/** `if (!this.socket) return;`, before each release of what `start` sets up for every object, with a socket or not. */
export function idleReturnOf(
  owner: ClassLikeDeclaration,
  start: Node,
  scope: Node,
  releases: readonly Node[],
): Node | undefined {
  const teardown = only(teardownsOf(owner));
  if (!teardown || !isFromStart(scope) || guardsAround(start, scope).length > 0) return undefined;
  if (!releases.every((release) => contains(teardown, release))) return undefined;

  const { declarations, accesses } = indexOfClass(owner);
  const starts = [...owner.members].filter(isFromStart).flatMap((member) => [...reachedFrom(owner, member)]);
  const truthAtStart = ({ node }: Atom): false | undefined => {
    const name = fieldName(node) ?? '';
    const declaration = declarations.get(name);
    if (!declaration || !isPropertyDeclaration(declaration) || contains(declaration, start)) return undefined;
    if (declaration.initializer && literalTruth(declaration.initializer) !== false) return undefined;
    const writes = (accesses.get(name) ?? []).filter(
      (access) => literalTruth(writtenValue(access) ?? access) !== false,
    );
    const sets = writes.filter((access) => writtenValue(access));
    return sets.length > 0 && !sets.some((set) => starts.some((code) => contains(code, set))) ? false : undefined;
  };
  return returnsIn(teardown).find((exit) => {
    const guards = guardsAround(exit, teardown);
    return (
      guards.length > 0 &&
      releases.every((release) => release.pos >= exit.end && !isInFinally(release, teardown)) &&
      guards.every(({ condition, outcome }) => evaluate(condition, truthAtStart) === outcome)
    );
  });
}
