// The listeners that a file adds and removes. One has no handle: its identity is the arguments of its call.
import {
  SyntaxKind,
  isCallExpression,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  isStringLiteralLikeNode,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { literalTruth } from '../flow/conditions.ts';
import { ABORT_EVENT } from '../knowledge/platform.ts';
import {
  AWAITS_EVENT,
  HAS_CAPTURE_FLAG,
  IMPLIED_EVENT,
  LASTING_GLOBAL,
  LISTENER_OPTIONS,
  LISTENS_ONCE,
  MAKES_FUNCTION,
  NAMES_SIGNAL,
  NODE_REMOVER,
  OPTIONS_COME_FIRST,
  REMOVES_ALL,
  REMOVES_LISTENER,
  SIGNAL_OF_REQUEST,
  THE_GLOBAL_OBJECT,
  likelyAdderOf,
  likelyRemoverOf,
  removerOf,
} from '../knowledge/registrations.ts';
import { remembered } from '../maps.ts';
import { declarationOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { callbackOf, calledName, receiverOf } from '../syntax/calls.ts';
import { listBehind } from '../syntax/lists.ts';
import { declaredName, fieldName, pathOf, valueOfProperty } from '../syntax/names.ts';
import { isInlineFunction, isNullish, unwrap } from '../syntax/nodes.ts';
import { identityOf, isOfParameter, placeOf, valuesAt } from '../syntax/places.ts';
import { only } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';

/** The method that undoes a listener's. */
export function removerFor({ method }: Listener): string {
  return removerOf(method) ?? likelyRemoverOf(method) ?? NODE_REMOVER;
}

/** What adding and removing have in common. A part is absent where the call leaves it out. */
export interface ListenerCall {
  readonly call: CallExpression;
  readonly method: string;
  /** Absent for the global `addEventListener()`. */
  readonly target: Node | undefined;
  readonly event: Node | undefined;
  readonly handler: Node | undefined;
  readonly options: Node | undefined;
}

export interface Listener extends ListenerCall {
  readonly sort: 'listener';
  readonly handler: Node;
}

/** `emitter` in `emitter.on(a, f).on(b, g)`. */
function chainStart(receiver: Node): Node {
  const name = isCallExpression(receiver) ? (calledName(receiver) ?? '') : '';
  const inner = (removerOf(name) ?? REMOVES_LISTENER.has(name)) && receiverOf(receiver as CallExpression);
  return inner ? chainStart(inner) : receiver;
}

/** `Events.on(document, 'click', handler)`. An object that does so for itself removes them in its own way. */
function takesTargetFirst(receiver: Node, [first, second, third]: readonly Node[]): boolean {
  const isOwnMethod = receiver.kind === SyntaxKind.ThisKeyword;
  if (isOwnMethod || !first || !second || !third || isStringLiteralLikeNode(first)) return false;
  return isStringLiteralLikeNode(second) || LASTING_GLOBAL.has(placeOf(first)?.key);
}

/** The names of the calls in a file that have arguments. */
const calledIn = remembered(
  (file: SourceFile): ReadonlySet<string | undefined> =>
    new Set(
      (nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]).map((call) =>
        call.arguments.length > 0 ? calledName(call) : undefined,
      ),
    ),
);

/** Whether a call's file has its opposite, and it has a handler where a listener's would be. */
function isPaired(call: CallExpression, opposite: string | undefined): boolean {
  const last = opposite === undefined ? undefined : call.arguments.at(-1);
  return !!last && !!receiverOf(call) && isPlainFunction(last) && calledIn(call.getSourceFile()).has(opposite);
}

function partsOf(call: CallExpression, method: string, isAdded: boolean): ListenerCall | undefined {
  const given = [...call.arguments].map(unwrap);
  const [receiver, callee] = [receiverOf(call), unwrap(call.expression)];
  const isGlobal = isIdentifier(callee) && !declarationOf(callee) && HAS_CAPTURE_FLAG.has(method);
  // A project's wrapper takes the target too: `on(element, 'click', handler)`, `on('click', element, handler)`.
  const isWrapper = receiver ? takesTargetFirst(receiver, given) : !isGlobal && given.length > 2;
  const place = isWrapper && isStringLiteralLikeNode(given[0] as Node) ? 1 : 0;
  const target = isWrapper ? given.splice(place, 1)[0] : receiver ? chainStart(receiver) : isGlobal ? undefined : null;
  if (target === null) return undefined;
  const [first] = given;
  const hasNoEvent = given.length === 1 && !!first && (isAdded || !looksLikeEvent(first, method));
  if (OPTIONS_COME_FIRST.has(method))
    return { call, method, target, event: first, handler: given.at(-1), options: undefined };
  const [event, handler, options] = hasNoEvent ? [undefined, first] : given;
  return { call, method, target, event, handler, options };
}

/** `off('data')` removes all listeners of an event, where `removeListener(onChange)` removes one. */
function looksLikeEvent(argument: Node, method: string): boolean {
  return isStringLiteralLikeNode(argument) || method.endsWith('s');
}

export function listenerOf(call: CallExpression): Listener | undefined {
  const method = calledName(call) ?? '';
  const parts =
    (removerOf(method) ?? isPaired(call, likelyRemoverOf(method))) ? partsOf(call, method, true) : undefined;
  const handler = parts?.handler;
  const isFunction = handler && !isStringLiteralLikeNode(handler) && !isObjectLiteralExpression(handler);
  return parts && isFunction ? { ...parts, sort: 'listener', handler } : undefined;
}

/** The callback of `server.listen(port, callback)`. */
export function impliedListenerOf(call: CallExpression): Listener | undefined {
  const [method, target, handler] = [calledName(call) ?? '', receiverOf(call), callbackOf(call)];
  return IMPLIED_EVENT.has(method) && target && handler
    ? { sort: 'listener', call, method, target, event: undefined, handler, options: undefined }
    : undefined;
}

/** `once(socket, 'drain')`, whose promise stands for its handler. A third argument may hold a signal. */
export function promisedListenerOf(call: CallExpression): Listener | undefined {
  const [target, event] =
    call.arguments.length === 2 && AWAITS_EVENT.has(pathOf(call.expression)) ? call.arguments : [];
  const method = calledName(call) as string;
  return target && event && !isInlineFunction(event)
    ? { sort: 'listener', call, method, target, event, handler: call, options: undefined }
    : undefined;
}

export function removalOf(call: CallExpression): ListenerCall | undefined {
  const method = calledName(call) ?? '';
  if (call.arguments.length === 0 && !REMOVES_ALL.has(method)) return undefined;
  return REMOVES_LISTENER.has(method) || isPaired(call, likelyAdderOf(method))
    ? partsOf(call, method, false)
    : undefined;
}

export function eventName({ event, method }: ListenerCall): string | undefined {
  return event && isStringLiteralLikeNode(event) ? event.text : IMPLIED_EVENT.get(method);
}

export function targetKey({ target }: Pick<ListenerCall, 'target'>): string {
  return target ? identityOf(target) : THE_GLOBAL_OBJECT;
}

/** Also where a parameter has the same name in another function or as a field, as in the hooks of a directive. */
export function isSameTarget(a: ListenerCall, b: ListenerCall): boolean {
  const [first, second] = [a, b].map(({ target }) => target && (fieldName(target) ?? pathOf(target)));
  return (
    targetKey(a) === targetKey(b) ||
    (first !== undefined && first === second && [a.target, b.target].some(isOfParameter))
  );
}

/** An option's expression. `unknown` where the options are out of sight. */
function optionOf({ options, method }: ListenerCall, name: string): Node | 'unknown' | undefined {
  // An emitter's third argument is the handler's `this`.
  if (options?.kind === SyntaxKind.ThisKeyword && !HAS_CAPTURE_FLAG.has(method)) return undefined;
  const variable = variableOf(options);
  const value = variable ? only(valuesOf(variable)) : options;
  const literal = value && unwrap(value);
  if (!literal) return options && 'unknown';
  if (literalTruth(literal) !== undefined && !isObjectLiteralExpression(literal))
    return name === LISTENER_OPTIONS.capture ? literal : undefined;
  if (!isObjectLiteralExpression(literal)) return 'unknown';
  const property = literal.properties.find((other) => declaredName(other) === name);
  if (property) return valueOfProperty(property) ?? 'unknown';
  return literal.properties.some(({ kind }) => kind === SyntaxKind.SpreadAssignment) ? 'unknown' : undefined;
}

/** Undefined where the code does not say. */
export function captureOf(listener: ListenerCall): boolean | undefined {
  const flag = optionOf(listener, LISTENER_OPTIONS.capture);
  return flag === 'unknown' ? undefined : flag ? literalTruth(flag) : false;
}

export function mayHaveSignal(listener: Listener): boolean {
  return optionOf(listener, LISTENER_OPTIONS.signal) !== undefined;
}

/** On a signal that may be used for more than one request. */
export function isForAbort(listener: Listener): boolean {
  const path = listener.target && pathOf(listener.target);
  return eventName(listener) === ABORT_EVENT && NAMES_SIGNAL.has(path) && !SIGNAL_OF_REQUEST.has(path);
}

export function isOnce(listener: Listener): boolean {
  const { method } = listener;
  return (
    LISTENS_ONCE.has(method) || IMPLIED_EVENT.has(method) || optionOf(listener, LISTENER_OPTIONS.once) !== undefined
  );
}

/** A function that is made on the spot, which no other expression can give again. */
export function isNewFunction(handler: Node): boolean {
  if (!isCallExpression(handler)) return isInlineFunction(handler);
  // A library's `Fn.bind(this, this.resize)` may mark its result as the same function.
  const [, second] = handler.arguments;
  const bindsArgument =
    !!second && !!receiverOf(handler) && isIdentifier(receiverOf(handler) as Node) && !!placeOf(second)?.isSelf;
  return MAKES_FUNCTION.has(calledName(handler)) && !bindsArgument;
}

/** Whether a handler is known: made on the spot, or kept where this file puts only functions of its own. */
export function isPlainFunction(handler: Node): boolean {
  const place = placeOf(handler);
  const values = (place ? valuesAt(place, handler.getSourceFile()) : [handler]).map(unwrap);
  const made = values.filter((value) => !isNullish(value));
  return made.length > 0 && made.every((value) => isFunctionLikeDeclaration(value) || isNewFunction(value));
}

/** A literal, or a member such as `Events.Ready`. Two that are spelt differently are taken to differ. */
function isConstant(event: Node): boolean {
  return isStringLiteralLikeNode(event) || /\.\p{Lu}\w*$/u.test(placeOf(event)?.key ?? '');
}

export function isSameEvent(a: ListenerCall, b: ListenerCall): boolean {
  const [first, second] = [a, b].map((one) => eventName(one) ?? (one.event && identityOf(one.event)));
  return first === second;
}

/** A literal's text, or those of the constant list that a loop takes it from. */
function namesOf(event: Node): string[] | undefined {
  if (isStringLiteralLikeNode(event)) return [event.text];
  const list = listBehind(event);
  const names = list?.flatMap((item) => (isStringLiteralLikeNode(item) ? item.text : []));
  return names?.length === list?.length ? names : undefined;
}

export function mayBeSameEvent(a: ListenerCall, b: ListenerCall): boolean {
  if (!a.event || !b.event || isSameEvent(a, b)) return true;
  const [first, second] = [namesOf(a.event), namesOf(b.event)];
  if (first && second && [a.event, b.event].some(isIdentifier))
    return first.some((name) => second.includes(name)) || [...first, ...second].some((name) => /[ .]/.test(name));
  const isComparable = isStringLiteralLikeNode(a.event) === isStringLiteralLikeNode(b.event);
  // jQuery takes several events in one string, and namespaces after a dot.
  const isList = [a, b].some((one) => /[ .]/.test(eventName(one) ?? ''));
  return !(isComparable && isConstant(a.event) && isConstant(b.event)) || isList;
}

export function isSameHandler(a: ListenerCall, b: ListenerCall): boolean {
  return !!a.handler && !!b.handler && !isNewFunction(a.handler) && identityOf(a.handler) === identityOf(b.handler);
}
