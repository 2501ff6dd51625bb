// Makes a removal match the listener or timer that it is meant for.
import {
  isBlock,
  isCallExpression,
  isExpressionStatement,
  isObjectLiteralExpression,
  isReturnStatement,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import { CANCELLERS, HAS_CAPTURE_FLAG } from '../../analysis/knowledge/registrations.ts';
import { registrationsOf, type Registration } from '../../analysis/registrations/inFile.ts';
import type { Difference, Leftover } from '../../analysis/registrations/leftover.ts';
import {
  captureOf,
  eventName,
  isNewFunction,
  isSameEvent,
  isSameHandler,
  isSameTarget,
  type Listener,
  type ListenerCall,
} from '../../analysis/registrations/listeners.ts';
import { factoryOf, ownerOf } from '../../analysis/registrations/owners.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { callTaking, calledName } from '../../analysis/syntax/calls.ts';
import { declaredName, pathOf, valueOfProperty } from '../../analysis/syntax/names.ts';
import { ancestor, contains, enclosingFunction, unwrap, unwrapAwait, wrapped } from '../../analysis/syntax/nodes.ts';
import { selfAt } from '../../analysis/syntax/selves.ts';
import {
  assignmentOf,
  bodyOf,
  jumpsOut,
  listOf,
  only,
  statementsFrom,
  within,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { SAFE, unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { isData, isPrimitive } from '../safety/outliving.ts';
import { checkNotSideBySide } from '../safety/sideBySide.ts';
import { isNeededAfter } from './harm.ts';
import { keepHandlerInBlock, keepHandlerInField, replaceHandler } from './keeping.ts';
import { isSurelyMade } from './presence.ts';
import { cancelCode, flagCode, mayLackHandler, removalCode, removerName, repeated } from './undoing.ts';

function sharedHandler(context: ActionContext, listener: Listener, removal: ListenerCall): string | undefined {
  if (!isNewFunction(listener.handler)) return undefined;
  const block = ancestor(listener.call, (at) => isBlock(at) && contains(at, removal.call));
  const self = selfAt(listener.call);
  const isInSelf = self && self === selfAt(removal.call) && !(block && contains(self, block));
  if (isInSelf) return keepHandlerInField(context, listener, self);
  if (!block || removal.call.pos < listener.call.pos) refuse('no block holds both calls in their order');
  return keepHandlerInBlock(context, listener, block);
}

const STAYED = 'it has stayed so far, and other code may count on that';

/** Whether a removal comes when the listener's work is surely over, so that nothing can have counted on its failure. */
function isAtItsEnd(listener: Listener, { call }: ListenerCall): boolean {
  const [owner, fn] = [ownerOf(listener.call) ?? factoryOf(listener.call), enclosingFunction(call)];
  const end = [...(owner?.ends ?? []), ...(owner?.stops ?? [])].find(
    (one) => unwrap(one) === fn || (!!fn && !!declaredName(fn) && !callTaking(fn) && reachOf(one).has(call)),
  );
  return !!owner && !!end && !isNeededAfter(listener, owner.root, declaredName(end) ?? '');
}

/** Changes only the part that differs, as the rest is how that place names things. */
function correctListener(
  context: ActionContext,
  listener: Listener,
  removal: ListenerCall,
  difference: Difference,
): void {
  const { edit } = context;
  const { call, handler = call, options } = removal;
  const replace = (part: Node | undefined, code: string): void =>
    edit.replace(part ? wrapped(part) : refuse('either of the two calls may be the wrong one'), () => code);
  if (difference === 'made-anew') refuse('its handler is made anew between the two calls');
  if (difference === 'no-event') {
    const given = only(call.arguments);
    if (!given || !listener.event || given.getText() !== listener.handler.getText())
      refuse('it is not plain which listener the removal is for');
    const parts = [repeated(listener.event, call), given.getText(), flagCode(listener, call)];
    return replace(given, parts.filter(Boolean).join(', '));
  }
  if (difference === 'event' || difference === 'target') {
    // The listener has been seen to work, and the removal never.
    const own = listener[difference];
    if (
      !own ||
      !isAtItsEnd(listener, removal) ||
      /\)\s*\./.test(call.expression.getText()) ||
      !isExpressionStatement(call.parent)
    )
      refuse('either of the two calls may be the wrong one');
    replace(removal[difference], repeated(own, call));
  } else if (difference === 'adds-again') {
    if (!isAtItsEnd(listener, removal)) refuse('it may be meant to be added again');
    replace(nameOfCallee(call), removerName(context, listener));
  } else if (difference === 'new-function') {
    const shared = sharedHandler(context, listener, removal);
    replaceHandler(context, { handler: wrapped(handler), call }, shared ?? repeated(listener.handler, call));
    if (mayLackHandler(listener, shared)) {
      if (!isExpressionStatement(call.parent) || !listOf(call.parent.parent))
        refuse('its handler may not have been made by then');
      edit.replace(call.parent, () => `if (${shared}) ${edit.code(call.parent)}`, 'prefix');
    }
  }
  if (!HAS_CAPTURE_FLAG.has(listener.method)) return;
  // A removal takes no `once` or `passive`.
  const hasOtherOptions = difference === 'adds-again' && !!options && isObjectLiteralExpression(options);
  if (captureOf(removal) === captureOf(listener) && !hasOtherOptions) return;
  const [flag, last] = [flagCode(listener, call), wrapped(handler)];
  if (flag && options) replace(options, flag);
  else if (options) edit.replace({ start: last.end, end: wrapped(options).end }, () => '');
  else if (flag) {
    const blank = edit.source.startsLine(last.getStart()) ? '\n' : ' ';
    edit.replace(last, () => `${edit.code(last)},${blank}${flag}`, 'prefix');
  }
}

const nameOfCallee = ({ expression }: CallExpression): Node => (expression as { name?: Node }).name ?? expression;

export function correctRemoval(context: ActionContext, leftover: Leftover & { how: 'mismatched' }): Grade {
  const { registration, removal, difference } = leftover;
  if (registration.sort !== 'listener') {
    context.edit.replace(nameOfCallee(removal.call), () => CANCELLERS[registration.sort]);
    return SAFE;
  }
  correctListener(context, registration, removal, difference);
  if (difference === 'event' || difference === 'target')
    return unsafe(`the listener may be the one with the wrong ${difference}`);
  if (difference === 'no-event') return unsafe(STAYED);
  // A function that adds and removes its own listener, as for a drag, adds it again the next time.
  const fn = enclosingFunction(registration.call);
  const isLocal = !!fn && contains(fn, removal.call) && !isSurelyMade(registration.call);
  // The author has said when it should go, and only a moved handler is more than a slip put right.
  return difference !== 'new-function' && (isLocal || isAtItsEnd(registration, removal)) ? SAFE : unsafe(STAYED);
}

/** A removal that differs only in its capture flag, and serves no other listener, is corrected and not doubled. */
export function correctFlag(context: ActionContext, listener: Listener): Grade | undefined {
  const { listeners, removals } = registrationsOf(context.file);
  const isAlike = (other: ListenerCall): boolean =>
    isSameTarget(other, listener) && isSameEvent(other, listener) && isSameHandler(other, listener);
  const removal = only(removals.filter(isAlike));
  const flags = [captureOf(listener), removal && captureOf(removal)];
  const differs = HAS_CAPTURE_FLAG.has(listener.method) && flags.includes(true) && flags.includes(false);
  if (!removal || !differs || !only(listeners.filter(isAlike))) return undefined;
  correctListener(context, listener, removal, 'capture');
  return unsafe(STAYED);
}

export function removeWithSiblings(context: ActionContext, listener: Registration, sibling: ListenerCall): Grade {
  const { edit } = context;
  const statement = statementOf(sibling.call);
  if (listener.sort !== 'listener' || sibling.call.parent !== statement)
    refuse('the others are removed inside an expression');
  if (
    !isSameTarget(listener, sibling) ||
    !sibling.target === !!listener.target ||
    (sibling.target && !pathOf(sibling.target))
  )
    refuse('its target has another name where the others are removed');
  const code = removalCode(context, listener, sharedHandler(context, listener, sibling), sibling.call, sibling);
  edit.after(statement, () => edit.statement(code));
  return unsafe(STAYED);
}

/** In a `finally` that is there already, and that every path from the listener leads into. */
export function removeInFinally(context: ActionContext, listener: Registration, block: Node): Grade {
  const { edit } = context;
  const [attempt, [first]] = [block.parent, bodyOf(block)];
  const own =
    listener.sort === 'listener' &&
    contains(attempt.parent, listener.call) &&
    statementOf(listener.call, attempt.parent);
  if (!own || !first) refuse('its `finally` is in an inner block, or empty');
  if (jumpsOut(statementsFrom(own, attempt).slice(0, -1)).length > 0)
    refuse('the function can return before its `try`');
  const handler = isNewFunction(listener.handler) ? keepHandlerInBlock(context, listener, attempt.parent) : undefined;
  const code = removalCode(context, listener, handler, block);
  edit.before(first, () => edit.statement(code));
  const caution = 'what the function returns may still be at work, and count on it';
  const results = within([attempt], isReturnStatement, 'own').flatMap(({ expression }) => expression ?? []);
  const isNeeded = eventName(listener) === 'abort' && !results.every((result) => isFinished(context, result));
  return { safety: isNeeded ? 'manual' : 'unsafe', caution };
}

/** A response or a stream is still to be read, and an abort must reach it. Text and data are not. */
function isFinished(context: ActionContext, result: Node): boolean {
  const value = unwrapAwait(result);
  if (isCallExpression(value) && /^(json|text|blob|arrayBuffer|bytes|parse)$/.test(calledName(value) ?? ''))
    return true;
  if (isObjectLiteralExpression(value))
    return value.properties.every((one) => isFinished(context, valueOfProperty(one) ?? one));
  return isPrimitive(context.facts, result) || isData(context.facts, result);
}

export function cancelLast(context: ActionContext, timer: Timer): Grade {
  const { edit } = context;
  const statement = statementOf(timer.call);
  if (!timer.handle || assignmentOf(statement)?.right !== timer.call)
    refuse('it is not started by a statement of its own');
  checkNotSideBySide(timer.call);
  const code = cancelCode(context, timer, timer.handle.text);
  edit.before(statement, () => edit.statement(code));
  return unsafe('each of them has fired so far, and other code may count on that');
}
