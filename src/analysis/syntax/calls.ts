// The parts of a call or `new`.
import {
  SyntaxKind,
  isCallExpression,
  isIdentifier,
  isStringLiteralLikeNode,
  type ArrowFunction,
  type FunctionExpression,
  type CallExpression,
  type Expression,
  type FunctionLikeDeclaration,
  type NewExpression,
  type Node,
} from 'typescript/ast';
import { LOGS } from '../knowledge/conventions.ts';
import { MAPS } from '../knowledge/language.ts';
import { LISTENS, PROMISIFIES } from '../knowledge/platform.ts';
import { PASSES_RESULT_ON } from '../knowledge/subscriptions.ts';
import { originalName, variableOf } from './bindings.ts';
import { memberName, nameOf, objectOf, pathOf } from './names.ts';
import { awaited, enclosingFunction, isInlineFunction, unwrap, wrapped } from './nodes.ts';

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
  const [wrappedFunction] = isCallExpression(node) && PROMISIFIES.has(calledName(node)) ? node.arguments : [];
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

/** The call of a method on a node, also past a cast. */
export function methodCallOn(receiver: Node): CallExpression | undefined {
  const { parent } = wrapped(receiver);
  const object = objectOf(parent);
  return object && unwrap(object) === unwrap(receiver) ? callOf(parent) : undefined;
}

/** The callee's name before any renaming import or `promisify`. */
export function importedName(call: Invocation): string {
  const callee = unwrap(call.expression);
  const { initializer } = (variableOf(callee)?.parent ?? {}) as {
    initializer?: Node;
  };
  const target = promisified(initializer ?? callee) ?? callee;
  return isIdentifier(target) ? originalName(target) : (memberName(target) ?? '');
}

/** The event that a call listens for: `close` in `x.on('close', f)`. */
export function eventOf(call: Invocation): string | undefined {
  const event = LISTENS.has(memberName(unwrap(call.expression))) ? argumentsOf(call)[0] : undefined;
  return event && isStringLiteralLikeNode(event) ? event.text : undefined;
}

/** The `map` whose callback returns this call's result. */
export function mappingOf(call: Invocation): CallExpression | undefined {
  const { parent } = awaited(call);
  if (parent.kind !== SyntaxKind.ReturnStatement && parent.kind !== SyntaxKind.ArrowFunction) return undefined;
  const callback = enclosingFunction(call);
  const outer = callback && callTaking(callback);
  return outer && isCallExpression(outer) && MAPS.has(calledName(outer)) ? outer : undefined;
}

/** The call that gives this one's result as its own: `zone.runOutsideAngular(() => events.subscribe(show))`. */
export function passerOf(call: Invocation): Invocation | undefined {
  const { parent } = wrapped(call);
  const outer = parent.kind === SyntaxKind.ArrowFunction ? callTaking(parent) : undefined;
  return outer && PASSES_RESULT_ON.has(calledName(outer)) ? outer : undefined;
}

/** The function that is written as a call's last argument. */
export function callbackOf(call: Invocation): FunctionLikeDeclaration | undefined {
  const last = argumentsOf(call).at(-1);
  return last && isInlineFunction(last) ? last : undefined;
}

export function isLogging(call: Invocation): boolean {
  return LOGS.has(pathOf(call.expression));
}

/** The function of a `new Promise`. */
export function isExecutor(node: Node): node is ArrowFunction | FunctionExpression {
  const taker = isInlineFunction(node) ? callTaking(node) : undefined;
  return taker?.kind === SyntaxKind.NewExpression && calledName(taker) === 'Promise';
}
