// Takes a listener or timer down whichever way its wait ends.
import {
  isBlock,
  isCallExpression,
  isExpressionStatement,
  isIdentifier,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { allSettlersOf, settlersOf } from '../../analysis/lifetimes/settling.ts';
import { cancelsOf, registrationsOf, type Registration } from '../../analysis/registrations/inFile.ts';
import { isNewFunction } from '../../analysis/registrations/listeners.ts';
import { executorAround, winnersOver } from '../../analysis/registrations/races.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { referencesOf, scopeOf } from '../../analysis/syntax/bindings.ts';
import { callOf, callTaking } from '../../analysis/syntax/calls.ts';
import {
  ancestor,
  contains,
  enclosingFunction,
  isInlineFunction,
  isLoop,
  unwrap,
} from '../../analysis/syntax/nodes.ts';
import { placeOf, valuesAt } from '../../analysis/syntax/places.ts';
import { bodyOf, listOf, only, siblingsOf } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { statementOf } from '../ends/body.ts';
import { SAFE, unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { keepHandlerInBlock, keepIdInBlock } from './keeping.ts';
import { cancelCode, declarationOfId, idAnnotation, optional, removalCode } from './undoing.ts';

const CAUTION = 'it has gone on to fire so far, and other code may count on that';

/** Whether all that a timer does is settle its promise. */
function onlySettles({ callback }: Timer, executor: FunctionLikeDeclaration): boolean {
  const settlers = allSettlersOf(executor);
  const body = isInlineFunction(callback) ? callback.body : undefined;
  const sole = body && (isBlock(body) ? only(bodyOf(body)) : body);
  const call = sole && isExpressionStatement(sole) ? sole.expression : sole;
  return settlers.some((settler) => settler === callback || (!!call && callOf(settler) === call));
}

/** `Promise.race([work, late]).finally(() => clearTimeout(timer))` */
export function cancelAfterRace(context: ActionContext, timer: Timer, race: Node): Grade {
  const { edit, file } = context;
  const executor = executorAround(timer.call) as FunctionLikeDeclaration;
  const promise = callTaking(executor) as Node;
  const { name } = promise.parent as { name?: Node };
  const isShared = !!name && isIdentifier(name) && referencesOf(name).length > 1;
  const fn = enclosingFunction(promise);
  if (isShared || enclosingFunction(race) !== fn || ancestor(race, isLoop, fn) !== ancestor(promise, isLoop, fn))
    refuse('its promise serves more than this one race');
  const declaration = declarationOfId(timer);
  if (timer.handle && !(declaration && contains(scopeOf(declaration), race)))
    refuse('its id is kept in an inner block');
  const home = statementOf(promise);
  if (enclosingFunction(home) !== fn) refuse('its function has no block');
  const id = timer.handle?.text ?? edit.names.fresh(promise, 'timer', 'timeoutId');
  if (!timer.handle) {
    edit.before(home, () => edit.statement(`let ${id}${optional(idAnnotation(timer))}`));
    const store = (): string => `${id} = ${edit.code(timer.call)}`;
    const block = (): string => edit.braces(edit.statement(store()));
    const around =
      file.text.slice(timer.call.pos, timer.call.getStart()) + file.text.slice(timer.call.end, promise.end);
    if (timer.call !== executor.body) edit.replace(timer.call, store);
    // The braces go beside the arrow and the bracket, unless a comment stands between.
    else if (/^[\s,]*\)$/.test(around)) edit.replace({ start: timer.call.pos, end: promise.end }, () => ` ${block()})`);
    else edit.replace(timer.call, block);
  }
  const cancels = cancelsOf(registrationsOf(file), timer).map(({ call }) => call.parent);
  for (const cancel of cancels)
    if (cancel.parent === statementOf(race).parent && cancel.pos >= race.end) edit.remove(edit.source.extentOf(cancel));
  const cancel = cancelCode(timer, id);
  const callback = cancel.startsWith('if') ? (): string => edit.braces(edit.statement(cancel)) : (): string => cancel;
  edit.replace(race, () => `${edit.code(race)}.finally(() => ${callback()})`);
  return onlySettles(timer, executor) ? SAFE : unsafe(CAUTION);
}

/** Puts a statement before each place where a way settles the promise. */
function addToWay({ edit, file }: ActionContext, way: Node, executor: FunctionLikeDeclaration, code: string): void {
  const settlers = allSettlersOf(executor);
  const given = unwrap(way);
  if (settlers.includes(given)) {
    const isRemoved = registrationsOf(file).removals.some(({ handler }) => handler?.getText() === given.getText());
    if (isRemoved) refuse(`\`${given.getText()}\` is itself a listener that is removed by name`);
    const value = edit.names.fresh(given, settlersOf(executor, 1).includes(given) ? 'error' : 'value', 'outcome');
    const settle = edit.statement(`${given.getText()}(${value})`);
    return edit.replace(given, () => `(${value}) => ${edit.braces(lines(code, settle))}`);
  }
  const place = placeOf(given);
  const fn = (place ? only(valuesAt(place, file)) : given) ?? given;
  const calls = settlers.filter((settler) => contains(fn, settler)).map(callOf);
  if (calls.length === 0 || !calls.every((call) => !!call && isCallExpression(call)))
    refuse('another function settles the promise');
  for (const call of calls) {
    const { parent } = call;
    const above = siblingsOf(parent).filter(({ end }) => end <= parent.pos);
    if (above.some((statement) => statement.getText() === code)) continue;
    if (isInlineFunction(parent)) edit.replace(call, () => edit.braces(lines(code, edit.statement(edit.code(call)))));
    else if (listOf(parent.parent)) edit.before(parent, () => code);
    else edit.replace(parent, () => edit.braces(lines(code, edit.code(parent))));
  }
}

export function undoOnSettling(context: ActionContext, one: Registration): Grade {
  const executor = executorAround(one.call) ?? refuse('its rivals are not part of one promise');
  const { body } = executor;
  if (!body || !isBlock(body) || statementOf(one.call).parent !== body) refuse('it is not set up on every path');
  const code =
    one.sort === 'listener'
      ? removalCode(context, one, isNewFunction(one.handler) ? keepHandlerInBlock(context, one, body) : undefined, body)
      : cancelCode(one, one.handle?.text ?? keepIdInBlock(context, one, body));
  const ways = winnersOver(registrationsOf(context.file), one, executor);
  if (ways.some((way) => contains(one.call, way))) refuse('it must remove itself too');
  for (const way of ways) addToWay(context, way, executor, context.edit.statement(code));
  return unsafe(CAUTION);
}
