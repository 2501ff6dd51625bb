// Gives an unnamed handler, or a dropped timer id, a place where its owner's end can find it.
import {
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionStatement,
  isFunctionDeclaration,
  isMethodDeclaration,
  isPropertyDeclaration,
  isStringLiteralLikeNode,
  type Node,
} from 'typescript/ast';
import { guardsAround, literalTruth } from '../../analysis/flow/conditions.ts';
import { BEGINS_OPTIONS, STARTING_HOOK } from '../../analysis/knowledge/roles.ts';
import { registrationsOf } from '../../analysis/registrations/inFile.ts';
import type { Listener } from '../../analysis/registrations/listeners.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { baseOf, decoratorsOf } from '../../analysis/syntax/classes.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  contains,
  enclosingFunction,
  isInlineFunction,
  isJavaScript,
  isLoop,
} from '../../analysis/syntax/nodes.ts';
import { placeOf, valuesAt } from '../../analysis/syntax/places.ts';
import { listOf } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { addField, freeMember } from '../ends/object.ts';
import { refuse } from '../refusal.ts';
import { handlerCode, handlerNames, idAnnotation, meansSameIn, optional } from './undoing.ts';

/** A comment above a listener tells of its handler too, unless it is meant for a tool. */
function writeAbove({ edit }: ActionContext, statement: Node, call: Node, code: () => string): void {
  const { source } = edit;
  if (statement !== statementOf(call)) {
    const isAiry =
      call.getText().includes('\n') && /\n\s*\n/.test(source.text.slice(statement.pos, statement.getStart()));
    return edit.before(statement, () => edit.statement(code()) + (isAiry ? '\n' : ''));
  }
  const { start } = source.spanOf(statement);
  const comments = source.text.slice(source.extentOf(statement).start, start);
  const isAboutHandler =
    isExpressionStatement(statement) &&
    /^\w/.test(source.text.slice(start, start + 1)) &&
    comments !== '' &&
    !/@ts-|-(disable|ignore)/.test(comments);
  if (isAboutHandler) edit.replace({ start, end: start }, () => `${edit.statement(code())}\n`);
  else edit.before(statement, () => edit.statement(code()));
}

/** Whether nothing decides or waits between the start of a statement and a call in it. */
function isMadeWith(statement: Node, call: Node): boolean {
  return call.parent === statement || (statementOf(call) === statement && guardsAround(call, statement).length === 0);
}

/** A function, or one that is made from constants and from members that nothing replaces, is the same whenever it is made. */
function canBeMadeEarly(handler: Node): boolean {
  const isFixed = (part: Node): boolean => {
    const place = placeOf(part);
    if (!place) return isInlineFunction(part) || literalTruth(part) !== undefined || isStringLiteralLikeNode(part);
    const [value, ...others] = valuesAt(place, part.getSourceFile());
    const isMember = !!value && (isMethodDeclaration(value) || isPropertyDeclaration(value.parent));
    if (place.isSelf) return place.members.length === 0 || (isMember && !others[0]);
    return typeof place.root === 'string' || (place.members.length === 0 && !!value && isFunctionDeclaration(value));
  };
  if (!isCallExpression(handler)) return isFixed(handler);
  const bound = calledName(handler) === 'bind' ? receiverOf(handler) : undefined;
  return [...(bound ? [bound] : []), ...handler.arguments].every(isFixed);
}

/** A bracket that stood on a line of its own only for the handler's body moves up with it. */
export function replaceHandler(
  { edit, file }: ActionContext,
  { handler, call }: Pick<Listener, 'handler' | 'call'>,
  name: string,
): void {
  const start = handler.getStart();
  const isHanging = !edit.source.startsLine(start) && /^,?\s*\n\s*\)$/.test(file.text.slice(handler.end, call.end));
  edit.replace(handler, () => name);
  if (isHanging && !edit.source.startsLine(call.arguments[0]?.getStart() ?? start))
    edit.replace({ start: handler.end, end: call.end }, () => ')');
}

/** A constant in `block`, above the statement that adds the listener, or above an `earlier` one. */
export function keepHandlerInBlock(context: ActionContext, listener: Listener, block: Node, earlier?: Node): string {
  const { edit } = context;
  const { handler, call } = listener;
  if (!meansSameIn(block, handler) || ancestor(call, isLoop, block)) refuse('its handler uses names of an inner block');
  if (!canBeMadeEarly(handler) && (earlier || !isMadeWith(statementOf(call, block), call)))
    refuse('its handler is made from something that may not be there yet');
  const name = edit.names.fresh(statementOf(call, block), ...handlerNames(listener));
  const code = handlerCode(context, handler);
  writeAbove(context, earlier ?? statementOf(call, block), call, () => `const ${name} = ${code()}`);
  replaceHandler(context, listener, name);
  return name;
}

export function keepHandlerInField(context: ActionContext, listener: Listener, self: Node): string {
  const { file } = context;
  const { handler, call } = listener;
  if (ancestor(call, isLoop, enclosingFunction(call))) refuse('it is added in a loop');
  // vue-class-component makes its fields on an object that it throws away.
  if (
    isClassLikeDeclaration(self) &&
    decoratorsOf(self).length > 0 &&
    /^(Vue|[mM]ixins)\b/.test(baseOf(self)?.getText() ?? '')
  )
    refuse('in a class component of Vue, `this` in a field is not the component');
  const name = freeMember(context, self, handlerNames(listener));
  const code = handlerCode(context, handler);
  if (!canBeMadeEarly(handler) && !(isJavaScript(file) && isMadeWith(statementOf(call), call)))
    refuse('its handler is made from something that may not be there yet');
  if (isJavaScript(file)) writeAbove(context, statementOf(call), call, () => `this.${name} = ${code()}`);
  else if (isClassLikeDeclaration(self) && meansSameIn(self, handler))
    addField(context, self, 'private readonly', `${name} = ${code()}`);
  else refuse('its handler uses names of its method');
  replaceHandler(context, listener, `this.${name}`);
  return `this.${name}`;
}

/** The calls that start a loop must keep their ids in the same place as the one that carries it on. */
function startersOf(timer: Timer, scope: Node): Timer[] {
  const carriesOn = ({ call, callback }: Timer): boolean =>
    callback.getText() === timer.callback.getText() && reachOf(callback).has(call);
  return registrationsOf(timer.call.getSourceFile()).timers.filter(
    (other) =>
      other.call === timer.call ||
      (other.sort === timer.sort &&
        contains(scope, other.call) &&
        (reachOf(other.callback).has(timer.call) || carriesOn(other))),
  );
}

export const idNames = ({ sort }: Timer): [string, ...string[]] => [sort === 'timeout' ? 'timer' : sort, `${sort}Id`];

function assignIds({ edit }: ActionContext, timers: readonly Timer[], id: string): string {
  if (!timers.every(({ isDropped }) => isDropped)) refuse('only some of the calls that start it keep their id');
  for (const { call } of timers) edit.replace(call, () => `${id} = ${edit.code(call)}`);
  return id;
}

/** The first statement of a block that may make a call. A function declaration may be called above its place. */
export function firstToRun(call: Node, block: Node): Node {
  return listOf(block)?.find((one) => reachOf(one).has(call)) ?? statementOf(call, block);
}

export function keepIdInBlock(context: ActionContext, timer: Timer, block: Node): string {
  const { edit } = context;
  const starters = startersOf(timer, block);
  const [{ call } = timer] = starters;
  const first = statementOf(call, block);
  if (ancestor(call, isLoop, block)) refuse('it is started in a loop');
  const name = edit.names.fresh(first, ...idNames(timer));
  if (starters.length === 1 && call.parent === first) {
    edit.replace(call, () => `const ${name} = ${edit.code(call)}`);
    return name;
  }
  edit.before(firstToRun(call, block), () => edit.statement(`let ${name}${optional(idAnnotation(timer))}`));
  return assignIds(context, starters, name);
}

export function keepIdInField(context: ActionContext, timer: Timer, self: Node): string {
  const name = freeMember(context, self, idNames(timer));
  if (isClassLikeDeclaration(self) && !isJavaScript(context.file))
    addField(context, self, 'private', `${name}${optional(idAnnotation(timer))}`);
  else if (!isJavaScript(context.file)) refuse('its object has no place for the id');
  const fn = enclosingFunction(timer.call);
  const isAtStart =
    !fn ||
    fn.kind === SyntaxKind.Constructor ||
    [STARTING_HOOK, BEGINS_OPTIONS].some((hooks) => hooks.has(declaredName(fn)));
  if (timer.sort === 'timeout' && !isAtStart && !reachOf(timer.callback).has(timer.call))
    context.review.isClumsy('several may be waiting at once, and a field keeps only the last');
  return assignIds(context, startersOf(timer, self), `this.${name}`);
}
