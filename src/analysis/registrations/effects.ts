// What is particular to an effect: it runs again, and each run may return a clean-up or none.
import { isArrayLiteralExpression, isParameterDeclaration, type CallExpression, type Node } from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { STAYS_THE_SAME } from '../knowledge/registrations.ts';
import { componentCallTaking } from '../syntax/componentRoles.ts';
import { ancestor, contains, enclosingFunction, isNullish, returnsIn } from '../syntax/nodes.ts';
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

/** The dependencies that can make an effect run again. Undefined where each render does. */
function changingDependencies(effect: CallExpression): Node[] | undefined {
  const [, list] = effect.arguments;
  const all = list && (isArrayLiteralExpression(list) ? [...list.elements] : []);
  const isOfModule = (value: Node): boolean => {
    const root = placeOf(value)?.root;
    return typeof root === 'object' && !enclosingFunction(root);
  };
  return all?.filter((value) => !STAYS_THE_SAME.has(value.getText()) && !isOfModule(value));
}

function effectOf({ root, sort }: Owner): CallExpression | undefined {
  const effect = sort === 'effect' ? componentCallTaking(root) : undefined;
  return effect?.of.rerenders ? effect.call : undefined;
}

export function canRunAgain(owner: Owner): boolean {
  const effect = effectOf(owner);
  return !!effect && changingDependencies(effect)?.length !== 0;
}

export function dependsOnlyOnProps(owner: Owner): boolean {
  const effect = effectOf(owner);
  const isProp = (value: Node): boolean => {
    const root = placeOf(value)?.root;
    return typeof root === 'object' && ancestor(root, isParameterDeclaration) !== undefined;
  };
  return !!effect && changingDependencies(effect)?.every(isProp) === true;
}

/** Whether an effect can run again for the same target, and gives it a new function each time. */
export function isAddedOnEachRun({ call, target, handler }: Listener, owner: Owner): boolean {
  const { root } = owner;
  const [effect, place, home] = [effectOf(owner), target && placeOf(target), placeOf(handler)?.root];
  if (!effect || enclosingFunction(call) !== root || typeof place?.root !== 'object' || contains(root, place.root))
    return false;
  const isNew = isNewFunction(handler) || (typeof home === 'object' && contains(root, home));
  return isNew && (changingDependencies(effect)?.some((value) => placeOf(value)?.root !== place.root) ?? true);
}
