// What is particular to an effect: it runs again, and each run may return a clean-up or none.
import { isArrayLiteralExpression, isFunctionLikeDeclaration, type CallExpression, type Node } from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { STAYS_THE_SAME } from '../knowledge/registrations.ts';
import { componentCallTaking } from '../syntax/componentRoles.ts';
import { contains, enclosingFunction, isNullish, returnsIn } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { isNewFunction, type Listener } from './listeners.ts';
import type { Owner } from './owners.ts';
import { isRunAfter } from './reach.ts';

/** `if (!ready) return;` after a call, in an effect whose clean-up comes later. */
export function exitWithoutCleanUp(call: CallExpression, { sort, root, ends }: Owner): Node | undefined {
  if (sort !== 'effect' || enclosingFunction(call) !== root || ends.length === 0) return undefined;
  // Under a test of its own, the call may be what that return is for.
  const isPlain = (exit: Node): boolean =>
    guardsAround(call, root).every(({ condition }) => contains(condition.parent, exit));
  return returnsIn(root).find(
    (exit) => (!exit.expression || isNullish(exit.expression)) && isRunAfter(call, exit) && isPlain(exit),
  );
}

/** Whether an effect can run again for the same target, and gives it a new function each time. */
export function isAddedOnEachRun({ call, target, handler }: Listener, { root }: Owner): boolean {
  const effect =
    isFunctionLikeDeclaration(root) && enclosingFunction(call) === root ? componentCallTaking(root) : undefined;
  const place = target && placeOf(target);
  if (!effect?.of.rerenders || typeof place?.root !== 'object' || contains(root, place.root)) return false;
  const home = placeOf(handler)?.root;
  if (!isNewFunction(handler) && !(typeof home === 'object' && contains(root, home))) return false;
  const [, dependencies] = effect.call.arguments;
  const changes = (value: Node): boolean => placeOf(value)?.root !== place.root && !STAYS_THE_SAME.has(value.getText());
  return !dependencies || (isArrayLiteralExpression(dependencies) && dependencies.elements.some(changes));
}
