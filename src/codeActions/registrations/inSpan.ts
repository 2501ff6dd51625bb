// Takes a listener or timer down in the `stop()` that goes with its `start()`.
import { isFunctionLikeDeclaration } from 'typescript/ast';
import type { Registration } from '../../analysis/registrations/inFile.ts';
import { isNewFunction } from '../../analysis/registrations/listeners.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import type { Span } from '../../analysis/registrations/spans.ts';
import { ancestor, enclosingFunction, isLoop } from '../../analysis/syntax/nodes.ts';
import { selfAt } from '../../analysis/syntax/selves.ts';
import { assignmentOf, only } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { addTo, statementOf } from '../ends/body.ts';
import { unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { keepHandlerInField } from './keeping.ts';
import { testsBefore } from './presence.ts';
import { cancelCode, meansSameIn, removalCode } from './undoing.ts';

export function undoInSpan(context: ActionContext, one: Registration, { sort, begin, ends }: Span): Grade {
  const end = only(ends);
  if (sort === 'occasion' || !end || !isFunctionLikeDeclaration(end) || !end.body)
    refuse('no one function is plainly the end of its work');
  // `add(user)` and `remove(user)` serve many at once.
  if (end.parameters.length > 0) refuse('its end may be that of one among many');
  const isPlain =
    enclosingFunction(one.call) === begin &&
    !ancestor(one.call, isLoop, begin) &&
    testsBefore(one.call, begin).length === 0;
  if (!isPlain) refuse('it is not set up each time that its work begins');
  if (reachOf(one.sort === 'listener' ? one.handler : one.callback).has(begin))
    refuse('it begins the work again, and so is needed after its end');
  let code: string;
  if (one.sort === 'listener') {
    const self = selfAt(one.call);
    const isNew = isNewFunction(one.handler);
    if (isNew && (sort !== 'opposite' || !self || self !== selfAt(end.body)))
      refuse('its handler has no name at its end');
    code = removalCode(context, one, isNew && self ? keepHandlerInField(context, one, self) : undefined, end.body);
  } else {
    const holder = assignmentOf(statementOf(one.call))?.left;
    if (one.sort !== 'interval' || !one.handle || !holder || !meansSameIn(end.body, holder))
      refuse('it is no interval whose id its end can see');
    code = cancelCode(context, one, one.handle.text);
  }
  addTo(context, end, context.edit.statement(code));
  return unsafe('it has gone on after that so far, and other code may count on that');
}
