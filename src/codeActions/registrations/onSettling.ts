// Takes a listener or timer down whichever way its wait ends.
import {
  SyntaxKind,
  isBlock,
  isCallExpression,
  isCallOrNewExpression,
  isCaseClause,
  isExpressionStatement,
  isFunctionDeclaration,
  isIdentifier,
  isThrowStatement,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { ERROR_EVENT } from '../../analysis/knowledge/platform.ts';
import { HAS_CAPTURE_FLAG, removerOf } from '../../analysis/knowledge/registrations.ts';
import { allSettlersOf, settlersOf } from '../../analysis/lifetimes/settling.ts';
import { cancelsOf, registrationsOf, type Registration } from '../../analysis/registrations/inFile.ts';
import { eventName, isNewFunction, type Listener } from '../../analysis/registrations/listeners.ts';
import { executorAround, winnersOver } from '../../analysis/registrations/races.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import { timerOf, type Timer } from '../../analysis/registrations/timers.ts';
import { referencesOf, scopeOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { callOf, callTaking, calledName } from '../../analysis/syntax/calls.ts';
import {
  ancestor,
  contains,
  enclosingFunction,
  isAwaited,
  isInlineFunction,
  isJavaScript,
  isLoop,
  unwrap,
} from '../../analysis/syntax/nodes.ts';
import { placeOf, valuesAt } from '../../analysis/syntax/places.ts';
import { quote } from '../../analysis/syntax/quoting.ts';
import {
  bodyOf,
  hasAwait,
  isWrite,
  jumpsOut,
  listOf,
  only,
  siblingsOf,
  soleDeclaration,
  statementsFrom,
  within,
  writesTo,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { isVisible } from '../edit/names.ts';
import { statementOf, usesNamesOf } from '../ends/body.ts';
import { SAFE, unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { isLastResort, releaseLeftToTimer, soleTidying } from './harm.ts';
import { idNames, keepHandlerInBlock, keepIdInBlock } from './keeping.ts';
import { cancelCode, declarationOfId, idAnnotation, optional, removalCode } from './undoing.ts';

const CAUTION = 'it has gone on to fire so far, and other code may count on that';

/** Whether all that a timer does is settle its promise. */
function onlySettles({ callback }: Timer, executor: FunctionLikeDeclaration): boolean {
  const settlers = allSettlersOf(executor);
  const body = isInlineFunction(callback) ? callback.body : undefined;
  const sole = body && (isBlock(body) ? only(bodyOf(body)) : body);
  const call = sole && isExpressionStatement(sole) ? sole.expression : sole;
  const isSettled = settlers.some((settler) => settler === callback || (!!call && callOf(settler) === call));
  return isSettled && within(call && isCallExpression(call) ? [...call.arguments] : [], mayAct, 'own').length === 0;
}

/** Making an error or a message does nothing that anyone could miss. */
function mayAct(node: Node): boolean {
  if (!isCallOrNewExpression(node)) return isWrite(node) || node.kind === SyntaxKind.DeleteExpression;
  const callee = node.expression.getText();
  return !/(error|exception)$|^(Math\.\w+|String|Number|JSON\.stringify|Date\.now|Symbol|\$?t)$|\.(to[A-Z]\w*|join)$/i.test(
    callee,
  );
}

function checkTidiesNothing(timer: Timer): void {
  const step = soleTidying(timer);
  if (step) refuse(`only the timer calls ${quote(step)}, which would then be left undone`);
}

/** `Promise.race([work, late]).finally(() => clearTimeout(timer))` */
export function cancelAfterRace(context: ActionContext, timer: Timer, race: Node): Grade {
  const { edit, file } = context;
  checkTidiesNothing(timer);
  if (isLastResort(timer.call)) refuse('it ends by force what the race may have failed to end');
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
  const home = fn?.body && !isBlock(fn.body) ? fn.body : statementOf(promise);
  // Races that run side by side would cancel each other's timers.
  const isOwn = !declaration || (enclosingFunction(declaration) === fn && timer.handle?.place.members.length === 0);
  const loop = ancestor(race, isLoop, (declaration ? statementOf(declaration) : home).parent);
  if (!isOwn || (loop && !isAwaited(race))) refuse('several races may keep their ids in the one variable');
  if (enclosingFunction(home) !== fn) refuse('its function has no block');
  if (!timer.handle && isCaseClause(home.parent)) context.review.isClumsy('it declares a variable in a bare `case`');
  const id = timer.handle?.text ?? edit.names.fresh(promise, 'timer', 'timeoutId');
  if (!timer.handle) {
    const variable = edit.statement(`let ${id}${optional(idAnnotation(timer))}`);
    const whole = (): string => ` ${edit.braces(lines(variable, edit.statement(`return ${edit.code(home)}`)))}`;
    if (home === fn?.body) edit.replace({ start: home.pos, end: home.end }, whole, 'statement');
    else edit.before(home, () => variable);
    const store = (): string => `${id} = ${edit.code(timer.call)}`;
    const block = (above: readonly string[]): string => edit.braces(lines(...above, edit.statement(store())));
    const comments = edit.lostComments(
      edit.source.commentsIn({ start: timer.call.pos, end: timer.call.getStart() }),
      '',
    );
    if (timer.call !== executor.body) edit.replace(timer.call, store);
    // The braces go beside the arrow and the bracket, unless a comment stands before the bracket.
    else if (/^[\s,]*\)$/.test(file.text.slice(timer.call.end, promise.end)))
      edit.replace({ start: timer.call.pos, end: promise.end }, () => ` ${block(comments)})`);
    else edit.replace(timer.call, () => block([]));
  }
  // A variable that is used for another timer too still needs its other cancels.
  const isSole = !declaration || writesTo(declaration).length === 1;
  const cancels = isSole ? cancelsOf(registrationsOf(file), timer).map(({ call }) => call.parent) : [];
  for (const cancel of cancels)
    if (cancel.parent === statementOf(race).parent && cancel.pos >= race.end) edit.remove(edit.source.extentOf(cancel));
  const cancel = cancelCode(context, timer, id);
  const callback = cancel.startsWith('if') ? (): string => edit.braces(edit.statement(cancel)) : (): string => cancel;
  edit.replace(race, () => `${edit.code(race)}.finally(() => ${callback()})`);
  return onlySettles(timer, executor) ? SAFE : unsafe(CAUTION);
}

/** The parameter of a function that stands in for `resolve` or `reject`, and what it passes on. */
function handedOn({ edit, file }: ActionContext, settler: Node, executor: FunctionLikeDeclaration): [string, string] {
  const [taker, isRejection] = [callTaking(settler), settlersOf(executor, 1).includes(settler)];
  const isVoid = executor.parent.getText().startsWith('new Promise<void>');
  const isTimer =
    !!taker && isCallExpression(taker) && taker.arguments.length < 3 && timerOf(taker)?.sort === 'timeout';
  if (isVoid && !isRejection) return ['', ''];
  if (isTimer) return ['', isRejection || isJavaScript(file) ? '' : 'undefined'];
  const wish = isRejection ? 'error' : 'value';
  // The parameter hides nothing, unless the added line uses a name that is declared around it.
  const name = isVisible(settler, wish) ? edit.names.fresh(settler, isRejection ? 'reason' : 'result') : wish;
  return [name, name];
}

/** Whether a function settles the promise on each of its paths, without a wait. */
function alwaysSettles(statements: readonly Node[], calls: readonly Node[]): boolean {
  const settles = (statement: Node | undefined): boolean => calls.some(({ parent }) => parent === statement);
  const isSettled = (exit: Node): boolean =>
    settles(exit) || settles(siblingsOf(exit)[siblingsOf(exit).indexOf(exit) - 1]);
  return settles(statements.at(-1)) && !hasAwait(statements) && jumpsOut(statements).every(isSettled);
}

function addAbove({ edit }: ActionContext, statement: Node, code: string): void {
  edit.before(statement, () => code);
  for (let at = statement.parent; at !== enclosingFunction(statement); at = at.parent) if (isBlock(at)) edit.unfold(at);
}

/** Puts a statement before each place where a way settles the promise. */
function addToWay(context: ActionContext, way: Node, executor: FunctionLikeDeclaration, code: string): void {
  const { edit, file } = context;
  const settlers = allSettlersOf(executor);
  const given = unwrap(way);
  if (settlers.includes(given)) {
    const isRemoved = registrationsOf(file).removals.some(({ handler }) => handler?.getText() === given.getText());
    if (isRemoved) refuse(`\`${given.getText()}\` is itself a listener that is removed by name`);
    const [parameter, argument] = handedOn(context, given, executor);
    const settle = edit.statement(`${given.getText()}(${argument})`);
    return edit.replace(given, () => `(${parameter}) => ${edit.braces(lines(code, settle))}`);
  }
  const place = placeOf(given);
  const fn = (place ? only(valuesAt(place, file)) : given) ?? given;
  const calls = settlers.filter((settler) => contains(fn, settler)).map(callOf);
  if (calls.length === 0 || !calls.every((call) => !!call && isCallExpression(call)))
    refuse('another function settles the promise');
  const steps = isInlineFunction(fn) ? bodyOf(fn.body) : [];
  if (steps[0] && calls.length > 1 && !fn.getText().includes(code) && alwaysSettles(steps, calls))
    return addAbove(context, steps[0], code);
  for (const call of calls) {
    const { parent } = call;
    const above = siblingsOf(parent).filter(({ end }) => end <= parent.pos);
    if (above.some((statement) => statement.getText() === code)) continue;
    if (isInlineFunction(parent)) edit.replace(call, () => edit.braces(lines(code, edit.statement(edit.code(call)))));
    else if (listOf(parent.parent)) addAbove(context, parent, code);
    else edit.replace(parent, () => edit.braces(lines(code, edit.code(parent))));
  }
}

/** Starts a timer above a statement, so that it can be cancelled even before that is through. */
function declareIdAbove({ edit }: ActionContext, timer: Timer, statement: Node): string {
  const own = statementOf(timer.call);
  const passed = statementsFrom(statement, own).slice(0, -1);
  const delay = timer.call.arguments.filter((one) => !isInlineFunction(one));
  const declaration = soleDeclaration(own);
  if (
    (timer.call.parent !== own && declaration?.initializer !== timer.call) ||
    jumpsOut(passed).length > 0 ||
    usesNamesOf(delay.map((one) => one.getText()).join(), passed)
  )
    refuse('it may have to be cancelled before it is started');
  const name = declaration?.name.getText() ?? edit.names.fresh(own, ...idNames(timer));
  const extent = edit.source.extentOf(own);
  const code = edit.withComments(
    own,
    declaration ? edit.original(own) : edit.statement(`const ${name} = ${edit.original(timer.call)}`),
  );
  const comments = edit.lostComments(edit.source.commentsIn(extent), code);
  // The blank line above a last statement goes with it.
  const previous = siblingsOf(own).at(-1) === own ? passed.at(-1) : undefined;
  if (previous) edit.replace({ start: edit.source.extentOf(previous).end, end: extent.end }, () => '');
  else edit.remove(extent);
  edit.before(statement, () => lines(...comments, code));
  return name;
}

export function undoOnSettling(context: ActionContext, one: Registration): Grade {
  const executor = executorAround(one.call) ?? refuse('its rivals are not part of one promise');
  const { body } = executor;
  if (!body || !isBlock(body) || statementOf(one.call).parent !== body) refuse('it is not set up on every path');
  if (one.sort !== 'listener') checkTidiesNothing(one);
  const ways = winnersOver(registrationsOf(context.file), one, executor);
  if (ways.some((way) => contains(one.call, way) && allSettlersOf(executor).includes(unwrap(way))))
    refuse('it must remove itself too');
  if (ways.some((way) => mayRunWithout(way, one, body))) refuse('its wait may end on a path that has not set it up');
  const release = one.sort === 'listener' ? undefined : releaseLeftToTimer(one, ways, settlersOf(executor, 1));
  if (release) refuse(`after a failure only the timer calls ${quote(release)}`);
  const early = ways
    .map((way) => earlyStatement(way, one.call, body))
    .filter((at) => !!at)
    .sort((a, b) => a.pos - b.pos)[0];
  const code = context.edit.statement(undoingCode(context, one, body, early));
  for (const way of ways) addToWay(context, way, executor, code);
  if (one.sort === 'listener' && isAlsoCalled(one, executor) && !ways.includes(one.handler))
    addToWay(context, one.handler, executor, code);
  return one.sort === 'listener' && eventName(one) === ERROR_EVENT && !HAS_CAPTURE_FLAG.has(one.method)
    ? { safety: 'manual', caution: 'a later error would end the process, unless something else listens for it' }
    : unsafe(CAUTION);
}

/** `setTimeout(resolve, 500); if (!signal) return; signal.addEventListener(...)`: what undoes it would then find no target or name. */
function mayRunWithout(way: Node, one: Registration, body: Node): boolean {
  const kept = one.sort === 'listener' ? undefined : declarationOfId(one);
  if (way.end > one.call.pos || (kept && kept.end <= way.pos)) return false;
  const between = statementsFrom(statementOf(way, body), statementOf(one.call, body)).slice(0, -1);
  return jumpsOut(between).length > 0 || within(between, isThrowStatement, 'own').length > 0;
}

/** A listener, a timer or a `then` never calls back in the call that sets it up. */
function onlySetsUp(call: Node): boolean {
  if (!isCallExpression(call)) return false;
  const name = calledName(call) ?? '';
  return !!timerOf(call) || /^(then|catch)$/.test(name) || !!removerOf(name);
}

/** The statement above `call` that hands a way out, if that way may be taken before `call` is reached. */
function earlyStatement(way: Node, call: Node, body: Node): Node | undefined {
  if (way.end > call.pos) return undefined;
  const [statement, taker] = [statementOf(way, body), callTaking(way)];
  if (taker && !onlySetsUp(taker)) return statement;
  // `bus.once('done', resolve); start();`: an emitter calls its listeners at once.
  const isListener = !!taker && isCallExpression(taker) && !!removerOf(calledName(taker) ?? '');
  const between = statementsFrom(statement, statementOf(call, body)).slice(1, -1);
  return isListener && !within(between, isCallExpression, 'own').every(onlySetsUp) ? statement : undefined;
}

/** The names in it must have their values by the statement `early`. */
function undoingCode(context: ActionContext, one: Registration, body: Node, early: Node | undefined): string {
  const needed = one.sort === 'listener' ? variableOf(one.handler) : declarationOfId(one);
  const isLate = !!early && !!needed && contains(body, needed) && needed.pos >= early.pos;
  if (one.sort === 'listener') {
    if (isLate && !isFunctionDeclaration(needed.parent)) refuse('it may have to be removed before its handler is made');
    const handler = isNewFunction(one.handler) ? keepHandlerInBlock(context, one, body, early) : undefined;
    return removalCode(context, one, handler, body);
  }
  if (early && (isLate || !one.handle)) return cancelCode(context, one, declareIdAbove(context, one, early));
  return cancelCode(context, one, one.handle?.text ?? keepIdInBlock(context, one, body));
}

/** `signal.addEventListener('abort', finish); stream.on('end', () => finish());`: it settles the promise without having fired. */
function isAlsoCalled({ handler }: Listener, executor: FunctionLikeDeclaration): boolean {
  const name = variableOf(handler);
  const isRemoving = (use: Node): boolean => {
    const caller = enclosingFunction(use) ?? use;
    return registrationsOf(use.getSourceFile()).removals.some(
      (removal) => !!removal.handler && variableOf(removal.handler) === name && reachOf(caller).has(removal.call),
    );
  };
  const isOwn = !!name && !!executor.body && contains(executor.body, name);
  return isOwn && referencesOf(name).some((use) => !!callOf(use) && !isRemoving(use));
}
