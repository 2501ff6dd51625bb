// The statement that takes a listener or timer down, and the names that it needs.
import {
  SyntaxKind,
  isArrowFunction,
  isClassLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  isStringLiteralLikeNode,
  isVariableDeclaration,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { CANCELLERS, NODE_REMOVER, PASSING_MEMBER, removerOf } from '../../analysis/knowledge/registrations.ts';
import { registrationsOf } from '../../analysis/registrations/inFile.ts';
import { captureOf, eventName, targetKey, type Listener } from '../../analysis/registrations/listeners.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { declarationOf, isReference, scopeOf } from '../../analysis/syntax/bindings.ts';
import { receiverOf } from '../../analysis/syntax/calls.ts';
import { pathOf } from '../../analysis/syntax/names.ts';
import { contains, isInlineFunction, isJavaScript, wrapped } from '../../analysis/syntax/nodes.ts';
import { selfAt } from '../../analysis/syntax/selves.ts';
import { within, writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { variableName } from '../edit/names.ts';
import { typeText } from '../edit/typeText.ts';
import { refuse } from '../refusal.ts';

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

/** The text of an argument, for a second call at `place`. */
function repeated(part: Node, place: Node): string {
  const path = pathOf(part);
  const [root] = within([part], isIdentifier);
  const declaration = root && isReference(root) ? declarationOf(root) : undefined;
  const isFixed = path
    ? !path.split('.').some((member) => PASSING_MEMBER.has(member)) &&
      !(declaration && writesTo(declaration).length > 0)
    : isStringLiteralLikeNode(part);
  if (!isFixed || !meansSameIn(place, part)) refuse(`\`${part.getText()}\` may mean something else by then`);
  return part.getText();
}

const OLDER_REMOVER = 'removeListener';

/** `window.removeEventListener('resize', handler)`, to be written in `place`. */
export function removalCode(
  { facts }: ActionContext,
  listener: Listener,
  handler: string | undefined,
  place: Node,
): string {
  const { call, target, event, method, options } = listener;
  const adder = removerOf(method);
  // `Events.on(document, 'click', show)` goes through a wrapper, whose way to remove it is out of sight.
  if (!adder || (target && !contains(call.expression, target))) refuse('it is not known how to remove it');
  const sibling = registrationsOf(call.getSourceFile()).removals.find(
    (other) => other.handler && targetKey(other) === targetKey(listener) && adder === NODE_REMOVER,
  );
  // A wrapper around an emitter may have only the older name.
  const has = (name: string): boolean =>
    !!target && !!facts.checker.getTypeAtLocation(target).getNonNullableType().getProperty(name);
  const remover =
    sibling?.method ?? (adder === NODE_REMOVER && !has(adder) && has(OLDER_REMOVER) ? OLDER_REMOVER : adder);
  if (has(method) && !has(remover)) refuse(`its target has no \`${remover}()\``);
  const capture = captureOf(listener) ?? refuse('its options are out of sight');
  const flag = capture
    ? [options?.getText() === 'true' ? 'true' : '{ capture: true }']
    : options?.kind === SyntaxKind.ThisKeyword
      ? [repeated(options, place)]
      : [];
  const given = [...(event ? [repeated(event, place)] : []), handler ?? repeated(listener.handler, place), ...flag];
  const dot = target && call.expression.getText().includes(`${target.getText()}?.`) ? '?.' : '.';
  return `${target ? repeated(target, place) + dot : ''}${remover}(${given.join(', ')})`;
}

const SAVES = /save|persist|write|store|commit|submit|upload|sync/i;

/** `clearTimeout(id)`, under a test where the id may be missing. */
export function cancelCode({ call, sort, handle }: Timer, id: string): string {
  if (sort === 'debounce' && SAVES.test(id))
    refuse('a call that is still waiting may have work to save, which calls for `flush()`');
  const isSure = !!handle && (wrapped(call).parent as { initializer?: Node }).initializer === wrapped(call);
  if (sort === 'debounce') return `${id}${isSure ? '' : '?'}.${CANCELLERS.debounce}()`;
  const receiver = receiverOf(call);
  const cancel = `${receiver ? `${receiver.getText()}.` : ''}${CANCELLERS[sort]}(${id})`;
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

/** `onResize` and `handleResize`, for an event. */
export function handlerNames(listener: Listener): [string, ...string[]] {
  const event = variableName((eventName(listener) ?? 'event').replace(FIRST_WORD, '$1 '));
  const word = event.charAt(0).toUpperCase() + event.slice(1);
  return [`on${word}`, `handle${word}`, `${event}Listener`];
}

/** A handler as a value of its own. Its parameters get the types that the call has given them so far. */
export function handlerCode({ edit, facts, file }: ActionContext, handler: Node): string {
  let code = edit.original(handler);
  if (!isInlineFunction(handler)) return code;
  if (!isArrowFunction(handler) && /\bthis\b/.test(code)) refuse('its handler has a `this` of its own');
  const bare = isJavaScript(file) ? [] : handler.parameters.filter(({ type }) => !type);
  if (bare.length === 0) return code;
  const start = handler.getStart();
  if (/\n/.test(file.text.slice(start, bare.at(-1)?.end))) refuse("its handler's parameters need types");
  for (const parameter of bare.toReversed()) {
    const type = typeText(facts.checker, parameter) ?? refuse("its handler's parameters have types with no name here");
    const typed = `${parameter.getText()}: ${type}`;
    const isBare = !file.text.slice(start, parameter.getStart()).includes('(');
    code =
      code.slice(0, parameter.getStart() - start) + (isBare ? `(${typed})` : typed) + code.slice(parameter.end - start);
  }
  return code;
}

/** The name in the declaration of a timer's variable. */
export function declarationOfId({ handle }: Timer): Identifier | undefined {
  const root = handle?.place.root;
  return typeof root === 'object' && isIdentifier(root) && isVariableDeclaration(root.parent) ? root : undefined;
}
