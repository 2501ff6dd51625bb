// The values that a loop's variable takes, where they are written out.
import { isArrayLiteralExpression, isForOfStatement, isParameterDeclaration, type Node } from 'typescript/ast';
import { RUNS_AT_ONCE } from '../knowledge/registrations.ts';
import { referencesOf, valuesOf, variableOf } from './bindings.ts';
import { callTaking, calledName, methodCallOn, receiverOf } from './calls.ts';
import { enclosingFunction, unwrap, wrapped } from './nodes.ts';
import { only } from './statements.ts';

function isGoneThrough(list: Node): boolean {
  const call = methodCallOn(list);
  return call ? RUNS_AT_ONCE.has(calledName(call)) : isForOfStatement(wrapped(list).parent);
}

/** `EVENTS` for `name` in `for (const name of EVENTS)` and `EVENTS.forEach((name) => {})`. */
function sourceOf(item: Node): Node | undefined {
  const declaration = variableOf(item)?.parent;
  if (!declaration) return undefined;
  const { parent } = declaration;
  if (!isParameterDeclaration(declaration))
    return isForOfStatement(parent.parent) ? parent.parent.expression : undefined;
  const taker = enclosingFunction(declaration)?.parameters[0] === declaration ? callTaking(parent) : undefined;
  return taker && RUNS_AT_ONCE.has(calledName(taker)) ? receiverOf(taker) : undefined;
}

/** Undefined unless the list is a literal, and nothing but loops uses it. */
export function listBehind(item: Node): Node[] | undefined {
  const source = sourceOf(item);
  const variable = variableOf(source && unwrap(source));
  const value = variable
    ? referencesOf(variable).every(isGoneThrough)
      ? only(valuesOf(variable))
      : undefined
    : source;
  const list = value && unwrap(value);
  return list && isArrayLiteralExpression(list) ? [...list.elements] : undefined;
}
