// Makes a removal match the listener or timer that it is meant for.
import { isBlock, isCallExpression, type Node } from 'typescript/ast';
import { guardsAround } from '../../analysis/flow/conditions.ts';
import { CANCELLERS } from '../../analysis/knowledge/registrations.ts';
import type { Registration } from '../../analysis/registrations/inFile.ts';
import type { Leftover } from '../../analysis/registrations/leftover.ts';
import { isNewFunction, targetKey, type Listener, type ListenerCall } from '../../analysis/registrations/listeners.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { ancestor, contains } from '../../analysis/syntax/nodes.ts';
import { selfAt } from '../../analysis/syntax/selves.ts';
import { assignmentOf, bodyOf, jumpsOut, statementsFrom } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { SAFE, unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { keepHandlerInBlock, keepHandlerInField } from './keeping.ts';
import { cancelCode, removalCode } from './undoing.ts';

function sharedHandler(context: ActionContext, listener: Listener, removal: ListenerCall): string | undefined {
  if (!isNewFunction(listener.handler)) return undefined;
  const block = ancestor(listener.call, (at) => isBlock(at) && contains(at, removal.call));
  const self = selfAt(listener.call);
  const isInSelf = self && self === selfAt(removal.call) && !(block && contains(self, block));
  if (isInSelf) return keepHandlerInField(context, listener, self);
  if (!block || removal.call.pos < listener.call.pos) refuse('no block holds both calls in their order');
  return keepHandlerInBlock(context, listener, block);
}

export function correctRemoval(context: ActionContext, leftover: Leftover & { how: 'mismatched' }): Grade {
  const { edit } = context;
  const { registration, removal, difference } = leftover;
  if (registration.sort !== 'listener') {
    const callee = removal.call.expression;
    edit.replace((callee as { name?: Node }).name ?? callee, () => CANCELLERS[registration.sort]);
  } else {
    if (difference === 'event' || difference === 'target') refuse('either of the two calls may be the wrong one');
    if (difference === 'made-anew') refuse('its handler is made anew between the two calls');
    const isChained =
      isCallExpression(removal.call.parent.parent) && removal.call.parent.parent.expression === removal.call.parent;
    if (isChained || /\)\s*\./.test(removal.call.expression.getText()))
      refuse('the removal is part of a chain of calls');
    const code = removalCode(context, registration, sharedHandler(context, registration, removal), removal.call);
    edit.replace(removal.call, () => code);
  }
  // The author has said when it should go, and only a moved handler is more than a slip put right.
  return difference === 'new-function' ? unsafe('it has stayed so far, and other code may count on that') : SAFE;
}

export function removeWithSiblings(context: ActionContext, listener: Registration, sibling: ListenerCall): Grade {
  const { edit } = context;
  const statement = statementOf(sibling.call);
  if (listener.sort !== 'listener' || sibling.call.parent !== statement)
    refuse('the others are removed inside an expression');
  if (targetKey(listener) !== targetKey(sibling)) refuse('its target has another name where the others are removed');
  const code = removalCode(context, listener, sharedHandler(context, listener, sibling), sibling.call);
  edit.after(statement, () => edit.statement(code));
  return unsafe('it has stayed so far, and other code may count on that');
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
  // Under `if (signal)`, the target may be missing.
  if (guardsAround(listener.call, attempt.parent).length > 0 && !code.includes('?.'))
    refuse('it is added only under a condition');
  edit.before(first, () => edit.statement(code));
  return unsafe('what the function returns may still be at work, and count on it');
}

export function cancelLast({ edit }: ActionContext, timer: Timer): Grade {
  const statement = statementOf(timer.call);
  if (!timer.handle || assignmentOf(statement)?.right !== timer.call)
    refuse('it is not started by a statement of its own');
  const code = cancelCode(timer, timer.handle.text);
  edit.before(statement, () => edit.statement(code));
  return unsafe('each of them has fired so far, and other code may count on that');
}
