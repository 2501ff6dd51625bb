// Functions of a component whose result goes to nobody, so that a clean-up which they return is never called.
import {
  ModifierFlags,
  SyntaxKind,
  isArrowFunction,
  isClassLikeDeclaration,
  isFunctionDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isReturnStatement,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { PROMISE_METHOD } from '../knowledge/language.ts';
import { DROPS_RESULT, EVENT_ATTRIBUTE, GETS_VALUE } from '../knowledge/registrations.ts';
import { STARTING_HOOK } from '../knowledge/roles.ts';
import { remembered } from '../maps.ts';
import { referencesOf } from './bindings.ts';
import { callOf, callTaking, calledName, methodCallOn } from './calls.ts';
import { isManagedByFramework } from './classes.ts';
import { componentAround, componentCallTaking } from './componentRoles.ts';
import { isNamedInMarkup } from './components.ts';
import { declaredName, nameOf } from './names.ts';
import { ancestor, awaited, enclosingFunction, hasModifier, returnedExpressions, unwrap, wrapped } from './nodes.ts';

/** `init();`, also with `await`, `void` or a `catch`. */
function isDropped(call: Node): boolean {
  const next = methodCallOn(call);
  if (next) return PROMISE_METHOD.has(calledName(next)) && !GETS_VALUE.has(calledName(next)) && isDropped(next);
  const { kind } = awaited(call).parent;
  return kind === SyntaxKind.ExpressionStatement || kind === SyntaxKind.VoidExpression;
}

function dropsResult(use: Node): boolean {
  const [call, taker, { parent }] = [callOf(use), callTaking(use), wrapped(use)];
  if (call) return isDropped(call);
  // `onDestroy(() => unsubscribe)`, `return () => unsubscribe`
  const giver = isReturnStatement(parent) || isArrowFunction(parent) ? enclosingFunction(use) : undefined;
  if (componentCallTaking(use)?.role === 'end' || (giver && componentCallTaking(giver)?.role === 'effect')) return true;
  if (taker) return PROMISE_METHOD.has(calledName(taker)) ? isDropped(taker) : DROPS_RESULT.has(calledName(taker));
  const attribute = parent.kind === SyntaxKind.JsxExpression ? (parent.parent as { name?: Node }).name : undefined;
  return EVENT_ATTRIBUTE.has(attribute?.getText());
}

function usesOf(fn: FunctionLikeDeclaration): readonly Node[] {
  const { parent } = wrapped(fn);
  const declaration = isFunctionDeclaration(fn) ? fn : isVariableDeclaration(parent) ? parent : undefined;
  if (!declaration) return [fn];
  const { name } = declaration;
  const isExported = [fn, parent.parent?.parent].some((one) => one && hasModifier(one, ModifierFlags.Export));
  if (!name || !isIdentifier(name) || isExported || isNamedInMarkup(fn.getSourceFile(), nameOf(name))) return [];
  return referencesOf(name);
}

export const isResultDropped = remembered((fn: FunctionLikeDeclaration): boolean => {
  if (isClassLikeDeclaration(fn.parent)) return STARTING_HOOK.has(declaredName(fn)) && isManagedByFramework(fn.parent);
  const uses = componentAround(fn) ? usesOf(fn) : [];
  return uses.length > 0 && uses.every(dropsResult);
});

/** Whether a node is in a function that is returned to nobody. */
export function isInDroppedCleanUp(node: Node): boolean {
  const isDroppedCleanUp = (at: Node): boolean => {
    const giver = isFunctionLikeDeclaration(at) ? enclosingFunction(at) : undefined;
    return !!giver && returnedExpressions(giver).some((value) => unwrap(value) === at) && isResultDropped(giver);
  };
  return ancestor(node, isDroppedCleanUp) !== undefined;
}
