// The parts of a call or `new`.
import {
  SyntaxKind,
  isCallExpression,
  isIdentifier,
  type CallExpression,
  type Expression,
  type NewExpression,
  type Node,
} from 'typescript/ast';
import { memberName, nameOf, objectOf } from './names.ts';
import { unwrap, wrapped } from './nodes.ts';

export type Invocation = CallExpression | NewExpression;
export const INVOCATIONS: readonly SyntaxKind[] = [SyntaxKind.CallExpression, SyntaxKind.NewExpression];

/** `b` in `b()` and `a.b()`. */
export function calledName(call: Invocation): string | undefined {
  const callee = unwrap(call.expression);
  return isIdentifier(callee) ? nameOf(callee) : memberName(callee);
}

export function receiverOf(call: Invocation): Expression | undefined {
  return objectOf(unwrap(call.expression));
}

export function argumentsOf(call: Invocation): readonly Expression[] {
  return call.arguments ?? [];
}

/** `f` in `promisify(f)`. */
export function promisified(node: Node): Expression | undefined {
  const [wrappedFunction] = isCallExpression(node) && calledName(node) === 'promisify' ? node.arguments : [];
  return wrappedFunction && unwrap(wrappedFunction);
}

/** The call of which a node is the callee. */
export function callOf(callee: Node): CallExpression | undefined {
  const outer = wrapped(callee);
  return isCallExpression(outer.parent) && outer.parent.expression === outer ? outer.parent : undefined;
}

/** The call or `new` of which a node is an argument. */
export function callTaking(argument: Node): Invocation | undefined {
  const outer = wrapped(argument);
  const { parent } = outer;
  if (parent.kind !== SyntaxKind.CallExpression && parent.kind !== SyntaxKind.NewExpression) return undefined;
  return (parent as Invocation).expression === outer ? undefined : (parent as Invocation);
}

/** The call of a method on a node. */
export function methodCallOn(receiver: Node): CallExpression | undefined {
  return objectOf(receiver.parent) === receiver ? callOf(receiver.parent) : undefined;
}
