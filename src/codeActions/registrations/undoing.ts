// The statement that takes a listener or timer down, and the names that it needs.
import {
  ModifierFlags,
  SyntaxKind,
  isArrowFunction,
  isCallExpression,
  isClassLikeDeclaration,
  isIdentifier,
  isImportDeclaration,
  isObjectLiteralExpression,
  isStringLiteralLikeNode,
  isVariableDeclaration,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { literalTruth } from '../../analysis/flow/conditions.ts';
import {
  CANCELLERS,
  HAS_CAPTURE_FLAG,
  NODE_REMOVER,
  PASSING_MEMBER,
  removerOf,
} from '../../analysis/knowledge/registrations.ts';
import { cancelsOf, registrationsOf } from '../../analysis/registrations/inFile.ts';
import {
  captureOf,
  eventName,
  isSameEvent,
  isSameHandler,
  isSameTarget,
  type Listener,
  type ListenerCall,
} from '../../analysis/registrations/listeners.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { declarationOf, isReference, referencesOf, scopeOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { fieldName, pathOf } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  classOfThis,
  contains,
  enclosingFunction,
  hasModifier,
  isInlineFunction,
  isJavaScript,
  wrapped,
} from '../../analysis/syntax/nodes.ts';
import { selfAt } from '../../analysis/syntax/selves.ts';
import { within, writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { hang } from '../edit/code.ts';
import { variableName } from '../edit/names.ts';
import { typeText } from '../edit/typeText.ts';
import { refuse } from '../refusal.ts';
import { isAboutPlatform, isSurelyMade, targetCode, testCode, testsBefore, type Test } from './presence.ts';

/** Whether code means the same in a block, class or object as where it is written. */
export function meansSameIn(place: Node, code: Node): boolean {
  const isSeen = (name: Identifier): boolean => {
    const declaration = isReference(name) ? declarationOf(name) : undefined;
    return !declaration || contains(code, declaration) || contains(scopeOf(declaration), place);
  };
  const selves = within([code], ({ kind }) => kind === SyntaxKind.ThisKeyword);
  const self = isClassLikeDeclaration(place) || isObjectLiteralExpression(place) ? place : selfAt(place);
  return within([code], isIdentifier).every(isSeen) && selves.every((one) => selfAt(one) === self);
}

/** Whether a second call at `place` gives the same value with this text. */
function canRepeat(part: Node, place: Node): boolean {
  const path = pathOf(part);
  const [root] = within([part], isIdentifier);
  const declaration = root && isReference(root) ? declarationOf(root) : undefined;
  const isFixed = path
    ? !path.split('.').some((member) => PASSING_MEMBER.has(member)) &&
      !(declaration && writesTo(declaration).length > 0)
    : isStringLiteralLikeNode(part);
  return isFixed && meansSameIn(place, part);
}

/** The text of an argument, for a second call at `place`. */
export function repeated(part: Node, place: Node): string {
  return canRepeat(part, place) ? part.getText() : refuse(`\`${part.getText()}\` may mean something else by then`);
}

/** `this.config.`, for a parameter `config` that the constructor keeps in a field and nothing replaces. */
function fieldKeeping(target: Node, place: Node): string | undefined {
  const [root] = within([target], isIdentifier);
  const name = root && pathOf(target)?.startsWith(root.getText()) ? declarationOf(root) : undefined;
  const [self, parameter] = [classOfThis(target), name?.parent];
  const isHere = self && (self === place || self === selfAt(place));
  if (!name || !isHere || parameter?.parent.kind !== SyntaxKind.Constructor || writesTo(name).length > 0)
    return undefined;
  const stores = assignmentsIn(self);
  const store = stores.find(
    ({ left, right, parent }) =>
      variableOf(right) === name && fieldName(left) && parent.parent.parent === parameter.parent,
  );
  const field = hasModifier(parameter, ModifierFlags.ParameterPropertyModifier)
    ? name.getText()
    : store && fieldName(store.left);
  const members = (pathOf(target) ?? '').split('.').slice(1);
  if (!field || stores.some((one) => one !== store && fieldName(one.left) === field)) return undefined;
  if (members.some((member) => PASSING_MEMBER.has(member))) return undefined;
  const dot = /\?\./.test(target.parent.getText()) ? '?.' : '.';
  return `this.${[field, ...members].join(dot)}${dot}`;
}

/** The target and its dot, as `place` can name it. */
function targetAt(listener: Listener, tests: readonly Test[], place: Node): string {
  const { target, call } = listener;
  if (!target) return '';
  if (canRepeat(target, place)) return targetCode(target, tests, place);
  const sibling = registrationsOf(call.getSourceFile()).removals.find(
    (other) => enclosingFunction(other.call)?.body === place && isSameTarget(listener, other),
  )?.target;
  if (sibling && canRepeat(sibling, place)) return targetCode(sibling, testsBefore(sibling, place), place);
  return (tests.length === 0 && fieldKeeping(target, place)) || repeated(target, place);
}

/** `Events.on(document, 'click', show)` and `store.watch(show)`, whose ways to remove it are out of sight. */
function isWrapped({ call, target, method }: Listener): boolean {
  return !removerOf(method) || (!!target && !contains(call.expression, target));
}

/** The text with which the file removes this very listener elsewhere, if that means the same in `place`. */
function ownRemoval(listener: Listener, tests: readonly Test[], place: Node): string | undefined {
  const { target } = listener;
  if (
    target &&
    (targetCode(target, tests, place).includes('?.') || tests.some((one) => isAboutPlatform(one, listener)))
  )
    return undefined;
  const isFixed = (part: Node): boolean =>
    canRepeat(part, place) || (literalTruth(part) !== undefined && within([part], isReferenceName).length === 0);
  return registrationsOf(listener.call.getSourceFile())
    .removals.filter((one) => isSameTarget(one, listener) && isSameEvent(one, listener) && isSameHandler(one, listener))
    .map(({ call }) => call)
    .find((call) => !call.getText().includes('\n') && [call.expression, ...call.arguments].every(isFixed))
    ?.getText();
}

const isReferenceName = (node: Node): boolean => isIdentifier(node) && isReference(node);

const OLDER_REMOVER = 'removeListener';

export function removerName({ facts, review }: ActionContext, listener: Listener): string {
  const { call, target, method } = listener;
  const usual = removerOf(method);
  if (!usual || isWrapped(listener)) refuse('it is not known how to remove it');
  const sibling = registrationsOf(call.getSourceFile()).removals.find(
    (other) => other.handler && isSameTarget(other, listener) && usual === NODE_REMOVER,
  );
  // A wrapper around an emitter may have only the older name.
  const type = target && facts.checker.getTypeAtLocation(target).getNonNullableType();
  const has = (name: string): boolean => !!type?.getProperty(name);
  const remover =
    sibling?.method ?? (usual === NODE_REMOVER && !has(usual) && has(OLDER_REMOVER) ? OLDER_REMOVER : usual);
  if (has(method) && !has(remover)) refuse(`its target has no \`${remover}()\``);
  // What a preload script or a host puts on the window has only the methods that it chose.
  const isHosts = /^(window|globalThis)\./.test((target && pathOf(target)) ?? '');
  if (isHosts && usual === NODE_REMOVER && !sibling && !has(remover))
    review.doubts(`nothing shows that its target has \`${remover}()\``);
  return remover;
}

/** The argument after the handler, where a removal needs one to match. */
export function flagCode(listener: Listener, place: Node): string | undefined {
  const { options } = listener;
  const capture = captureOf(listener) ?? refuse('its options are out of sight');
  if (capture) return options?.getText() === 'true' ? 'true' : '{ capture: true }';
  return options?.kind === SyntaxKind.ThisKeyword ? repeated(options, place) : undefined;
}

/** Given no handler, Node's emitter throws, and many others remove everyone's. Only the DOM does nothing. */
export function mayLackHandler({ call, method }: Listener, handler: string | undefined): boolean {
  const isSetInPlace = !!handler?.startsWith('this.') && isJavaScript(call.getSourceFile());
  return isSetInPlace && !HAS_CAPTURE_FLAG.has(method) && !isSurelyMade(call);
}

/**
 * `window.removeEventListener('resize', handler)`, to be written in `place`, under a test where it could fail.
 * `like` is another removal there, whose target it takes.
 */
export function removalCode(
  context: ActionContext,
  listener: Listener,
  handler: string | undefined,
  place: Node,
  like?: ListenerCall,
): string {
  const { call, event } = listener;
  const tests = testsBefore(call, place);
  const copy = handler === undefined && isWrapped(listener) ? ownRemoval(listener, tests, place) : undefined;
  if (copy) return copy;
  const remover = removerName(context, listener);
  const given = [
    event && repeated(event, place),
    handler ?? repeated(listener.handler, place),
    flagCode(listener, place),
  ];
  const target = like?.target ? targetCode(like.target, [], place) : targetAt(listener, tests, place);
  const code = `${target}${remover}(${given.filter(Boolean).join(', ')})`;
  if (mayLackHandler(listener, handler)) return `if (${handler}) ${code}`;
  const kept = like ? [] : tests.filter((test) => isAboutPlatform(test, listener));
  if (!kept.every(({ node }) => meansSameIn(place, node))) refuse('it is added under a test that cannot be repeated');
  return kept.length > 0 ? `if (${kept.map(testCode).join(' && ')}) ${code}` : code;
}

const SAVES = /save|persist|write|store|commit|submit|upload|sync/i;

/** Libraries whose debounced functions have a `cancel()`. */
const CAN_CANCEL = /^(lodash|underscore|es-toolkit|throttle-debounce)\b/;

/** Many a `debounce` gives a bare function, or calls the method `clear`. */
function hasCancel({ facts, file }: ActionContext, { call }: Timer): boolean {
  if (facts.checker.getTypeAtLocation(call).getProperty(CANCELLERS.debounce)) return true;
  const callee = receiverOf(call) ?? call.expression;
  const declaration = isIdentifier(callee) ? declarationOf(callee) : undefined;
  const origin =
    declaration && (ancestor(declaration, isImportDeclaration) ?? ancestor(declaration, isVariableDeclaration));
  const module = /(?:from |require\()['"]([^'"]+)/.exec(origin?.getText() ?? '')?.[1];
  if (CAN_CANCEL.test(module ?? '') || (!declaration && callee.getText() === '_')) return true;
  const all = registrationsOf(file);
  return all.timers.some(
    (one) => one.call.expression.getText() === call.expression.getText() && cancelsOf(all, one).length > 0,
  );
}

/** `clearTimeout(id)`, under a test where the id may be missing. */
export function cancelCode(context: ActionContext, timer: Timer, id: string): string {
  const { call, sort, handle, cancel: seen } = timer;
  if (sort === 'debounce' && SAVES.test(id))
    refuse('a call that is still waiting may have work to save, which calls for `flush()`');
  if (sort === 'debounce' && !hasCancel(context, timer)) refuse('nothing shows that it has a `cancel()`');
  const isSure = !!handle && (wrapped(call).parent as { initializer?: Node }).initializer === wrapped(call);
  if (sort === 'debounce') return `${id}${isSure ? '' : '?'}.${CANCELLERS.debounce}()`;
  const receiver = receiverOf(call);
  const canceller = seen?.call.expression;
  if (canceller && !meansSameIn(call.getSourceFile(), canceller))
    refuse('what cancels it has a name only where it stands');
  const cancel = `${canceller?.getText() ?? `${receiver ? `${receiver.getText()}.` : ''}${CANCELLERS[sort]}`}(${id})`;
  const mayBeNull = !!handle && !isSure && !isJavaScript(call.getSourceFile());
  return mayBeNull || (!handle && sort === 'frame' && !isJavaScript(call.getSourceFile()))
    ? `if (${id}) ${cancel}`
    : cancel;
}

/** `: ReturnType<typeof setTimeout> | undefined`, for a variable or field that is to keep an id. */
export function idAnnotation({ call, sort }: Timer): string {
  if (isJavaScript(call.getSourceFile())) return '';
  return sort === 'frame' || receiverOf(call) ? ': number' : `: ReturnType<typeof ${call.expression.getText()}>`;
}

export function optional(annotation: string): string {
  return annotation && `${annotation} | undefined`;
}

/** The web spells its events in one word, where a handler's name has two: `keydown`, `onKeyDown`. */
const FIRST_WORD =
  /^(key|mouse|pointer|touch|drag|focus|before|after|app|page|pop|hash|context|visibility|orientation|selection|fullscreen|transition|animation|composition)(?=(down|up|press|move|enter|leave|over|out|in|start|end|cancel|change|unload|print|installed|show|hide|state|menu)$)/;

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** `onResize` and `handleResize`, for an event. `boundFit` for `this.fit.bind(this)`. */
export function handlerNames(listener: Listener): [string, ...string[]] {
  const { handler } = listener;
  // `runtime.onMessage.addListener(handler)`
  const own = /\.on([A-Z]\w*)$/.exec(listener.target?.getText() ?? '')?.[1];
  const spelt = eventName(listener) ?? listener.event?.getText().replace(/^.*\./, '') ?? own ?? 'event';
  const event = variableName(spelt.replace(FIRST_WORD, '$1 ').replace(/(?<=[a-z])(change|update)$/, ' $1'));
  const word = capitalised(event);
  const bound = isCallExpression(handler) && calledName(handler) === 'bind' ? receiverOf(handler) : undefined;
  const names = [`on${word}`, `handle${word}`, `${event}Listener`] as const;
  const method = bound && pathOf(bound);
  return method ? [`bound${capitalised(variableName(method))}`, ...names] : [...names];
}

/** A handler as a value of its own, with the edits in its body. Its parameters get the types that the call has given them so far. */
export function handlerCode({ edit, facts, file }: ActionContext, handler: Node): () => string {
  if (!isInlineFunction(handler)) return () => edit.original(handler);
  if (!isArrowFunction(handler) && /\bthis\b/.test(handler.getText())) refuse('its handler has a `this` of its own');
  const [start, end] = [handler.getStart(), handler.body.getStart()];
  const bare = isJavaScript(file) ? [] : handler.parameters.filter(({ type }) => !type);
  if (bare.length > 0 && /\n/.test(file.text.slice(start, bare.at(-1)?.end)))
    refuse("its handler's parameters need types");
  let head = edit.original({ start, end });
  for (const parameter of bare.toReversed()) {
    const isUnused = isIdentifier(parameter.name) && referencesOf(parameter.name).length === 0;
    const type =
      typeText(facts.checker, parameter) ??
      (isUnused && !parameter.dotDotDotToken ? 'unknown' : undefined) ??
      refuse("its handler's parameters have types with no name here");
    const typed = parameter.initializer
      ? `${parameter.name.getText()}: ${type} = ${parameter.initializer.getText()}`
      : `${parameter.getText()}: ${type}`;
    const isBare = !file.text.slice(start, parameter.getStart()).includes('(');
    head =
      head.slice(0, parameter.getStart() - start) + (isBare ? `(${typed})` : typed) + head.slice(parameter.end - start);
  }
  // A body on a line of its own is indented deeper than the head.
  const depth = edit.source.indentationAt(end).slice(edit.source.indentationAt(start).length);
  return () => head + hang(edit.code(handler.body), depth);
}

/** The name in the declaration of a timer's variable. */
export function declarationOfId({ handle }: Timer): Identifier | undefined {
  const root = handle?.place.root;
  return typeof root === 'object' && isIdentifier(root) && isVariableDeclaration(root.parent) ? root : undefined;
}
