// Takes a listener or timer down at the end of its effect, component or object.
import {
  isAwaitExpression,
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionStatement,
  isIfStatement,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { guardsAround } from '../../analysis/flow/conditions.ts';
import { CANCELLERS } from '../../analysis/knowledge/registrations.ts';
import { cancelsOf, registrationsOf, type Registration } from '../../analysis/registrations/inFile.ts';
import { isNewFunction } from '../../analysis/registrations/listeners.ts';
import type { Owner } from '../../analysis/registrations/owners.ts';
import { reachOf, readsIn } from '../../analysis/registrations/reach.ts';
import { timerOf, type Timer } from '../../analysis/registrations/timers.ts';
import { scopeOf } from '../../analysis/syntax/bindings.ts';
import { receiverOf } from '../../analysis/syntax/calls.ts';
import { componentCallTaking } from '../../analysis/syntax/componentRoles.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import { contains, enclosingFunction, isAsync, isInlineFunction, isJavaScript } from '../../analysis/syntax/nodes.ts';
import { methodsOfSelf } from '../../analysis/syntax/selves.ts';
import {
  assignmentOf,
  bodyOf,
  isInside,
  jumpsOut,
  listOf,
  only,
  soleDeclaration,
  within,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { statementOf } from '../ends/body.ts';
import { addToUnmount, componentOf, emptyingCode, mountingBlock } from '../ends/component.ts';
import { addToCleanUp } from '../ends/effect.ts';
import { addToTeardown, endingHookOf, trueEnds } from '../ends/object.ts';
import { unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { harmOfEnding, isNeededAfter } from './harm.ts';
import {
  firstToRun,
  idNames,
  keepHandlerInBlock,
  keepHandlerInField,
  keepIdInBlock,
  keepIdInField,
} from './keeping.ts';
import { testsBefore, type Test } from './presence.ts';
import { cancelCode, declarationOfId, idAnnotation, meansSameIn, removalCode } from './undoing.ts';

/** The statement that undoes it, for use in `block` or in a function written there. */
export function undoingInBlock(context: ActionContext, one: Registration, block: Node): string {
  const { edit } = context;
  if (one.sort === 'listener') {
    const handler = isNewFunction(one.handler) ? keepHandlerInBlock(context, one, block) : undefined;
    return edit.statement(removalCode(context, one, handler, block));
  }
  if (!one.handle) return edit.statement(cancelCode(context, one, keepIdInBlock(context, one, block)));
  if (!isIdSeenIn(one, block)) refuse('its id is kept in an inner block');
  return edit.statement(cancelCode(context, one, one.handle.text));
}

function isIdSeenIn(timer: Timer, block: Node): boolean {
  const declaration = declarationOfId(timer);
  return !!declaration && contains(scopeOf(declaration), block);
}

/** React may mount a component again, whose code may test for a running timer. */
function resetCode(context: ActionContext, one: Registration): string | undefined {
  if (one.sort === 'listener' || !one.handle || one.handle.place.members.length === 0) return undefined;
  const { place, text } = one.handle;
  const cancels = cancelsOf(registrationsOf(context.file), one).map(({ call }) => call);
  const servesCancel = (read: Node): boolean =>
    cancels.some(
      (call) =>
        contains(call, read) ||
        guardsAround(call, enclosingFunction(call)).some(({ condition }) => contains(condition, read)),
    );
  const isTested = readsIn(context.file).some((read) => read.place.key === place.key && !servesCancel(read.node));
  return emptyingCode(context, place, text, isTested && one.sort !== 'debounce');
}

/** A handler that happens to do no more today is no stand-in. */
const STOPS = /^[#_]*(clear|stop|cancel|reset|abort|pause)/;

/** A function of its owner that does nothing but cancel the timer, and any others that may as well end, and forget their ids. */
function stopperOf(
  one: Registration,
  owner: Owner,
  isOwn: (fn: FunctionLikeDeclaration) => boolean,
): FunctionLikeDeclaration | undefined {
  if (one.sort === 'listener' || one.sort === 'debounce') return undefined;
  const all = registrationsOf(one.call.getSourceFile());
  const cancelling = (timer: Timer): Node[] => cancelsOf(all, timer).map(({ call }) => call);
  const harmful = all.timers.filter((other) => other.handle?.text !== one.handle?.text && harmOfEnding(other, owner));
  const timers = all.timers.filter(
    ({ handle }) => handle && !harmful.some((other) => other.handle?.text === handle.text),
  );
  const isId = (text: string | undefined): boolean => timers.some(({ handle }) => handle?.text === text);
  const [cancels, harmless] = [cancelling(one), timers.flatMap(cancelling)];
  const onlyStops = (statement: Node): boolean => {
    if (!isIfStatement(statement)) {
      const { left, right } = assignmentOf(statement) ?? {};
      return right
        ? isId(left?.getText()) && !isCallExpression(right)
        : isExpressionStatement(statement) && harmless.includes(statement.expression);
    }
    const tested = statement.expression.getText().replace(/\s*!==?\s*(null|undefined)$/, '');
    const steps = bodyOf(statement.thenStatement);
    // The test of another id must not decide over this one.
    const isFitting = tested === one.handle?.text || (isId(tested) && !cancels.some((call) => isInside(steps, call)));
    return isFitting && !statement.elseStatement && steps.every(onlyStops);
  };
  return cancels
    .flatMap((call) => enclosingFunction(call) ?? [])
    .find(
      (fn) =>
        fn.body &&
        STOPS.test(declaredName(fn) ?? '') &&
        fn.parameters.length === 0 &&
        !isAsync(fn) &&
        !contains(fn, one.call) &&
        isOwn(fn) &&
        bodyOf(fn.body).every(onlyStops),
    );
}

/** The tests under which an effect starts a timer, if a later run could cancel it and then start no other. */
function testsOfRerun({ call }: Timer, effect: Node): Test[] {
  const taken = componentCallTaking(effect);
  return taken?.of.rerenders && taken.call.arguments[1]?.getText() !== '[]' ? testsBefore(call, effect) : [];
}

/** A timeout, or what is started only if it is not running, is meant to go on through later runs of its effect. */
function outlastsRun(timer: Timer, effect: Node): boolean {
  const { sort, handle, call } = timer;
  const tests = testsOfRerun(timer, effect);
  if (tests.length === 0 || handle?.place.members.length !== 1 || !isIdSeenIn(timer, componentOf(call).block))
    return false;
  return (
    sort === 'timeout' || tests.some(({ node }) => readsIn(node).some(({ place }) => place.key === handle.place.key))
  );
}

/** `if (isNew) { setLit(true); setTimeout(() => setLit(false), 500); }`: cancelled, it would leave the state set. */
function checkResetsNoState(timer: Timer, effect: Node): void {
  const { sort, call, callback } = timer;
  if (sort !== 'timeout' || !isInlineFunction(callback) || testsOfRerun(timer, effect).length === 0) return;
  const calleesIn = (code: Node): string[] =>
    within([code], isCallExpression, 'own').flatMap((one) => (timerOf(one) ? [] : one.expression.getText()));
  const later = calleesIn(callback.body);
  const setter = calleesIn(statementOf(call).parent).find((name) => /^set[A-Z]\w*$/.test(name) && later.includes(name));
  if (setter) refuse(`a later run would cancel it before it has called \`${setter}()\` again`);
}

function endEffect(context: ActionContext, one: Registration, owner: Owner): void {
  const { root } = owner;
  if (one.sort !== 'listener') {
    if (outlastsRun(one, root)) return endComponent(context, one, owner);
    checkResetsNoState(one, root);
    const starter = enclosingFunction(one.call);
    const waits = within(starter?.body && one.sort === 'interval' ? [starter.body] : [], isAwaitExpression, 'own');
    if (waits.some(({ end }) => end <= one.call.pos) && testsBefore(one.call, root).length === 0)
      refuse('it is started after a wait, perhaps after the clean-up has run');
  }
  addToCleanUp(context, root as FunctionLikeDeclaration, one.call, (block) => {
    if (one.sort === 'listener' && enclosingFunction(one.call) !== root)
      refuse('it is added later, perhaps after the clean-up has run');
    return lines(undoingInBlock(context, one, block), resetCode(context, one));
  });
}

function endComponent(context: ActionContext, one: Registration, owner: Owner): void {
  const { of, block } = componentOf(one.call);
  if (of.rerenders) {
    if (one.sort === 'listener') refuse('its handler is not kept in a ref, which is all that outlasts a render');
    if (one.handle?.place.members.length !== 1) return collectIds(context, one, block);
    const code = lines(undoingInBlock(context, one, block), resetCode(context, one));
    return addToUnmount(context, one.call, block, { code });
  }
  const isSeen =
    one.sort === 'listener'
      ? one.call.arguments.every((part) => meansSameIn(block, part))
      : !one.handle || isIdSeenIn(one, block);
  const home = (!isSeen && mountingBlock(one.call)) || block;
  const stopper = stopperOf(
    one,
    owner,
    (fn) => (isVariableDeclaration(fn.parent) ? statementOf(fn) : fn).parent === block,
  );
  const code = stopper ? context.edit.statement(`${declaredName(stopper)}()`) : undoingInBlock(context, one, home);
  const steps = stopper?.body ? bodyOf(stopper.body).map((step) => step.getText()) : [code];
  const isHarmlessOnServer =
    one.sort !== 'listener' && steps.every((step) => /^(if |clear(Timeout|Interval)\(|[\w$.]+ = )/.test(step));
  addToUnmount(context, one.call, home, { code, isHarmlessOnServer });
}

/** Each call of a handler may start one more, and all of them go on as before until the component unmounts. */
function collectIds(context: ActionContext, timer: Timer, block: Node): void {
  const { edit, file } = context;
  const { call, handle, isDropped, callback, sort } = timer;
  const statement = statementOf(call);
  if (sort === 'debounce' || timer.cancel || enclosingFunction(call) === block.parent)
    refuse('it is not kept in a ref, which is all that outlasts a render');
  if (reachOf(callback).has(call)) refuse('it starts itself again, and its latest id is not kept in a ref');
  const value = soleDeclaration(statement)?.initializer ?? assignmentOf(statement)?.right;
  if (handle ? value !== call : !isDropped) refuse('it is not started by a statement of its own');
  if (handle && isIdSeenIn(timer, block)) context.review.isClumsy('its variable would be better as a ref');
  const statements = listOf(block) ?? [];
  const first = firstToRun(call, block);
  const top = statements.find((one) => one === first || jumpsOut([one]).length > 0) ?? first;
  const ref = edit.names.fresh(top, `${idNames(timer)[0]}s`, `${sort}Ids`);
  const type = isJavaScript(file) ? '' : `<${idAnnotation(timer).slice(2)}[]>`;
  const [useRef, useEffect] = ['useRef', 'useEffect'].map((hook) => edit.imports.name('react', hook, top));
  const receiver = receiverOf(call);
  const cancel = edit.statement(
    `for (const id of ids) ${receiver ? `${receiver.getText()}.` : ''}${CANCELLERS[sort]}(id)`,
  );
  const effect = lines(
    edit.statement(`const ids = ${ref}.current`),
    edit.statement(`return () => ${edit.braces(cancel)}`),
  );
  const isAiry = /\n\s*\n/.test(file.text.slice(top.pos, top.getStart()));
  edit.before(top, () => edit.statement(`const ${ref} = ${useRef}${type}([])`));
  edit.before(top, () => edit.statement(`${useEffect}(() => ${edit.braces(effect)}, [])`) + (isAiry ? '\n' : ''));
  if (handle) edit.after(statement, () => edit.statement(`${ref}.current.push(${handle.text})`));
  else edit.replace(call, () => `${ref}.current.push(${edit.code(call)})`);
}

/** The methods in which an object is to take these down. With none, its framework's hook is still to be written. */
export function endsFor({ root, ends, stops }: Owner, registrations: readonly Registration[]): readonly Node[] {
  const all = trueEnds(root, ends.length > 0 ? ends : stops);
  const name = all[0] ? declaredName(all[0]) : isClassLikeDeclaration(root) ? endingHookOf(root) : undefined;
  if (name && registrations.some((one) => isNeededAfter(one, root, name)))
    refuse(`it is set up only once, and its object may be used again after \`${name}()\``);
  return all;
}

function endObject(context: ActionContext, one: Registration, owner: Owner): void {
  const [{ root }, all] = [owner, endsFor(owner, [one])];
  const place = (only(all) as FunctionLikeDeclaration | undefined)?.body ?? root;
  if (one.sort !== 'listener' && one.handle && !/^this\b/.test(one.handle.text))
    refuse('its id is not kept in a field');
  const stopper = stopperOf(one, owner, (fn) => [...methodsOfSelf(root).values()].includes(fn) && !all.includes(fn));
  const code = stopper
    ? `this.${declaredName(stopper)}()`
    : one.sort === 'listener'
      ? removalCode(
          context,
          one,
          isNewFunction(one.handler) ? keepHandlerInField(context, one, root) : undefined,
          place,
        )
      : cancelCode(context, one, one.handle ? one.handle.text : keepIdInField(context, one, root));
  addToTeardown(context, root, all, context.edit.statement(code));
}

export function gradeOfEnding(registrations: readonly Registration[], owner: Owner): Grade {
  const [caution] = registrations.flatMap((one) => harmOfEnding(one, owner) ?? []);
  return caution
    ? { safety: 'manual', caution }
    : unsafe('it has outlived its owner so far, and other code may count on that');
}

export function undoAtEnd(context: ActionContext, one: Registration, owner: Owner): void {
  const write = owner.sort === 'effect' ? endEffect : owner.sort === 'component' ? endComponent : endObject;
  write(context, one, owner);
}
