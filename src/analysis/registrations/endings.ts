// Functions that are given to a caller, a list or a framework, which may run them as their owner ends.
import {
  SyntaxKind,
  isArrayLiteralExpression,
  isCallExpression,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  isStringLiteralLikeNode,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { HANDLER_PROPERTY, eventOfProperty } from '../knowledge/conventions.ts';
import {
  FEEDS_TEMPLATE,
  LAST_EVENT,
  NAMES_CLEAN_UP,
  NAMES_REF,
  REF_ATTRIBUTE,
  TAKES_CLEAN_UP,
} from '../knowledge/registrations.ts';
import { ENDS_OBJECT } from '../knowledge/roles.ts';
import { remembered } from '../maps.ts';
import { INVOCATIONS, argumentsOf, calledName, type Invocation } from '../syntax/calls.ts';
import { functionOf } from '../syntax/classes.ts';
import { componentAround, componentCallTaking } from '../syntax/componentRoles.ts';
import { isResultDropped } from '../syntax/droppedResults.ts';
import { declaredName, memberName, valueOfProperty } from '../syntax/names.ts';
import { assignmentsIn, contains, isAsync, isInlineFunction, returnedExpressions, unwrap } from '../syntax/nodes.ts';
import { FUNCTIONS, nodesOfKind } from '../syntax/table.ts';
import { eventName, listenerOf } from './listeners.ts';

function mayBeCleanUp(name: string | undefined): boolean {
  return name === undefined || ENDS_OBJECT.has(name) || NAMES_CLEAN_UP.has(name);
}

/** What a function gives to its caller, who may call that in the end. No one calls what an async effect gives. */
function givenBy(fn: FunctionLikeDeclaration): Node[] {
  const hook = componentCallTaking(fn);
  if (FEEDS_TEMPLATE.has(declaredName(fn)) && componentAround(fn.body ?? fn)?.root === fn) return [];
  if (isResultDropped(fn)) return [];
  if (hook && (hook.role === 'effect' ? isAsync(fn) : !!hook.of.modules)) return [];
  const mayHoldFunction = (value: Node): boolean =>
    isInlineFunction(value) ||
    isIdentifier(value) ||
    isObjectLiteralExpression(value) ||
    isArrayLiteralExpression(value);
  // Members such as `onBlur` and `toggle` are no part of an end.
  const partsOf = (value: Node): readonly Node[] =>
    isObjectLiteralExpression(value)
      ? value.properties.filter((one) => mayBeCleanUp(declaredName(one)))
      : isArrayLiteralExpression(value)
        ? value.elements.filter((one) => !isCallExpression(one))
        : [value];
  return returnedExpressions(fn).map(unwrap).filter(mayHoldFunction).flatMap(partsOf);
}

function takenBy(call: Invocation): readonly Node[] {
  const listener = isCallExpression(call) ? listenerOf(call) : undefined;
  if (listener) return LAST_EVENT.has(eventName(listener)) ? [listener.handler] : [];
  const given = TAKES_CLEAN_UP.has(calledName(call)) ? argumentsOf(call).map(unwrap) : [];
  // `events.add('click', show)` adds a listener.
  return given.some(isStringLiteralLikeNode) ? [] : given.filter((one) => !isCallExpression(one));
}

/** `<div ref={measure} />`: it is called with `null` as its element goes. */
export function isRefCallback(fn: Node | undefined): boolean {
  if (!fn || !isFunctionLikeDeclaration(fn) || fn.parameters.length !== 1) return false;
  const value = componentCallTaking(fn)?.call ?? fn;
  const name = declaredName(fn) ?? declaredName(value.parent);
  const isIn = (attribute: Node): boolean => contains(attribute, fn) || (!!name && attribute.getText().includes(name));
  return NAMES_REF.has(name) || refAttributesIn(fn.getSourceFile()).some(isIn);
}

const refAttributesIn = remembered((file: Node): readonly Node[] =>
  nodesOfKind(file, [SyntaxKind.JsxAttribute]).filter(
    (one) => (one as Node & { name: Node }).name.getText() === REF_ATTRIBUTE,
  ),
);

/** The functions in some code that are handed to someone who may run them at an end. */
export const handedOnIn = remembered((scope: Node): readonly Node[] => {
  const isEndHandler = (name: string = ''): boolean =>
    HANDLER_PROPERTY.has(name) && LAST_EVENT.has(eventOfProperty(name));
  const functions = [scope, ...nodesOfKind(scope, FUNCTIONS)].filter(isFunctionLikeDeclaration);
  const properties = nodesOfKind(scope, [SyntaxKind.PropertyAssignment, SyntaxKind.ShorthandPropertyAssignment]);
  return [
    ...functions.flatMap(givenBy),
    ...(nodesOfKind(scope, INVOCATIONS) as Invocation[]).flatMap(takenBy),
    ...properties.flatMap((one) => (TAKES_CLEAN_UP.has(declaredName(one)) && valueOfProperty(one)) || []),
    ...assignmentsIn(scope).flatMap(({ left, right }) =>
      isEndHandler(memberName(left)) || ENDS_OBJECT.has(memberName(left)) ? right : [],
    ),
    ...functions.filter(isRefCallback),
  ];
});

/** Whether some code takes down a listener or timer, or calls a release. */
export function undoesSomething(code: Node): boolean {
  return (nodesOfKind(code, INVOCATIONS) as Invocation[]).some((call) => NAMES_CLEAN_UP.has(calledName(call)));
}

/** What a function returns for its caller to call in the end: `() => {}`, or the method in `{ destroy() {} }`. */
export function endsGivenBy(fn: FunctionLikeDeclaration): Node[] {
  return returnedExpressions(fn)
    .map(unwrap)
    .flatMap((value): Node[] => {
      if (isObjectLiteralExpression(value))
        return value.properties.flatMap(
          (one) => (ENDS_OBJECT.has(declaredName(one)) && (functionOf(one) ?? one)) || [],
        );
      return isInlineFunction(value) && value.parameters.length === 0 && undoesSomething(value) ? [value] : [];
    });
}
