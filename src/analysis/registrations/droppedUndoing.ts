// A call in a component whose way back is never taken, where only the callee's code or type shows that there is one.
import {
  SyntaxKind,
  isExpressionStatement,
  isFunctionLikeDeclaration,
  isIdentifier,
  isSourceFile,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { likelyRemoverOf } from '../knowledge/registrations.ts';
import { scopeOf, variableOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { componentCallOf } from '../syntax/componentRoles.ts';
import { memberName } from '../syntax/names.ts';
import { contains, enclosingFunction } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { endsGivenBy } from './endings.ts';
import { cancelsOf, registrationsOf } from './inFile.ts';
import { isOnce, isPlainFunction } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { repeats } from './ownedTimers.ts';
import { mayNeverEnd, ownerOf, type Owner } from './owners.ts';
import { lifeOfTarget, lifeOfValue } from './targets.ts';

export interface DroppedCall {
  readonly call: CallExpression;
  readonly owner: Owner;
  /** The method that would undo it, if its type has that. Absent for a function that may return its clean-up. */
  readonly remover: string | undefined;
}

/** Whether a function returns the removal of a lasting listener, or the cancel of an interval, that it has set up. */
export function returnsItsCleanUp(body: FunctionLikeDeclaration): boolean {
  const ends = endsGivenBy(body).filter(isFunctionLikeDeclaration);
  if (ends.length === 0) return false;
  const all = registrationsOf(body.getSourceFile());
  const isInEnd = ({ call: undoing }: { call: Node }): boolean => ends.some((end) => contains(end, undoing));
  const isOwn = ({ call: start }: { call: Node }): boolean => enclosingFunction(start) === body;
  return (
    all.timers.some((one) => isOwn(one) && repeats(one) && cancelsOf(all, one).some(isInEnd)) ||
    all.listeners.some(
      (one) =>
        isOwn(one) &&
        !isOnce(one) &&
        lifeOfTarget(one) === 'lasting' &&
        all.removals.some((removal) => isInEnd(removal) && mayRemove(removal, one)),
    )
  );
}

/** `guardUnload();`, directly in an effect. */
function callsHelper(call: CallExpression, { sort, root }: Owner): boolean {
  const name = isIdentifier(call.expression) ? variableOf(call.expression) : undefined;
  const isOuter = !!name && isSourceFile(scopeOf(name));
  return sort === 'effect' && enclosingFunction(call) === root && isOuter && !componentCallOf(call);
}

/** `unobserve` for `text.observe(recount);`, if the file never uses that. */
function unusedRemover(call: CallExpression): string | undefined {
  const [remover, receiver, handler] = [
    likelyRemoverOf(calledName(call) ?? ''),
    receiverOf(call),
    call.arguments.at(-1),
  ];
  if (!remover || !receiver || !handler || !(placeOf(handler) ?? isPlainFunction(handler))) return undefined;
  const life = lifeOfValue(receiver);
  if (life !== 'lasting' && life !== 'given') return undefined;
  const accesses = nodesOfKind(call.getSourceFile(), [SyntaxKind.PropertyAccessExpression]);
  return accesses.some((access) => memberName(access) === remover) ? undefined : remover;
}

export function findDroppedCalls(file: SourceFile): DroppedCall[] {
  const mayMatter = (call: CallExpression): boolean =>
    isExpressionStatement(call.parent) && (isIdentifier(call.expression) || !!likelyRemoverOf(calledName(call) ?? ''));
  return (nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]).filter(mayMatter).flatMap((call) => {
    const owner = ownerOf(call);
    if (!owner || (owner.sort === 'object' && !owner.isManaged) || mayNeverEnd(owner) || isInTest(call)) return [];
    const remover = unusedRemover(call);
    return (remover ?? callsHelper(call, owner)) ? { call, owner, remover } : [];
  });
}
