// Where taking a listener or timer down would take something from the program.
import {
  SyntaxKind,
  isCallExpression,
  isCaseClause,
  isClassLikeDeclaration,
  isExpressionStatement,
  isObjectLiteralExpression,
  isSourceFile,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { guardsAround } from '../../analysis/flow/conditions.ts';
import { isEndingName, isReleaseName } from '../../analysis/knowledge/kind.ts';
import { isOppositeOf } from '../../analysis/knowledge/opposites.ts';
import {
  ENDS_GESTURE,
  HAS_CAPTURE_FLAG,
  LASTING_GLOBAL,
  MAY_ONLY_HIDE,
  PLAIN_BASE,
  SHOWS_OBJECT,
} from '../../analysis/knowledge/registrations.ts';
import { ENDS_OBJECT } from '../../analysis/knowledge/roles.ts';
import { remembered } from '../../analysis/maps.ts';
import { canRunAgain } from '../../analysis/registrations/effects.ts';
import { registrationsOf, type Registration } from '../../analysis/registrations/inFile.ts';
import { eventName, isOnce, targetKey, type Listener } from '../../analysis/registrations/listeners.ts';
import { mayRemove } from '../../analysis/registrations/mismatches.ts';
import type { Owner } from '../../analysis/registrations/owners.ts';
import { reachOf, readsIn } from '../../analysis/registrations/reach.ts';
import { timerOf, type Timer } from '../../analysis/registrations/timers.ts';
import { variableOf } from '../../analysis/syntax/bindings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { baseName, baseOf } from '../../analysis/syntax/classes.ts';
import { componentAround, componentCallTaking } from '../../analysis/syntax/componentRoles.ts';
import { declaredName, fieldName, pathOf } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  awaited,
  contains,
  enclosingFunction,
  isAwaited,
} from '../../analysis/syntax/nodes.ts';
import { quote } from '../../analysis/syntax/quoting.ts';
import { methodsOfSelf } from '../../analysis/syntax/selves.ts';
import { within } from '../../analysis/syntax/statements.ts';
import { nodesOfKind } from '../../analysis/syntax/table.ts';
import { ONLY_READS, stepBeyond } from './ownState.ts';

const NAMES_SAVING = /(^|[^a-z])(auto)?(sav(e|ing)|persist)(?![a-z])|[a-z](Sav(e|ing)|Persist)(?![a-z])/;
const SAVES =
  /^[#_]*(flush|submit|upload)|^(setItem|mutate|mutateAsync|post|put|patch|writeFile(Sync)?|onChange|onSubmit|onUpdate)$/;

function saves(call: CallExpression): boolean {
  const [name = '', [first]] = [calledName(call), call.arguments];
  // A canvas has a `save()` too, and a chart an `update()`.
  if (name === 'save' && /(ctx|context)$/i.test(receiverOf(call)?.getText() ?? '')) return false;
  if (name.startsWith('update')) return isAwaited(call) || (!!first && isObjectLiteralExpression(first));
  // The parent of a Vue component learns of an edit only so.
  if (/^\$?emit$/.test(name)) return /^.(update:|(input|change).$)/.test(first?.getText() ?? '');
  // `saveRef.current(value)`
  const held = name === 'current' ? (pathOf(call.expression)?.split('.').at(-2) ?? '') : name;
  return NAMES_SAVING.test(held) || SAVES.test(name) || isAwaitedForEffect(call);
}

/** `await send(value);`: only its name could show that nobody would miss it. */
function isAwaitedForEffect(call: CallExpression): boolean {
  const isDropped = isAwaited(call) && isExpressionStatement(awaited(call).parent);
  return isDropped && call.arguments.length > 0 && !ONLY_READS.test(calledName(call) ?? '');
}

const savesIn = remembered((file: SourceFile): readonly Node[] =>
  nodesOfKind(file, [SyntaxKind.CallExpression]).filter((call) => isCallExpression(call) && saves(call)),
);

/** Whether a timer puts off saving something, which is lost if it is cancelled. One that repeats has no last turn to lose. */
function putsOffSaving({ sort, call, callback, handle }: Timer): boolean {
  const reach = reachOf(callback);
  if (sort === 'interval' || sort === 'frame' || (sort === 'timeout' && reach.has(call) && !handle)) return false;
  const name = pathOf(callback)?.split('.').at(-1) ?? '';
  return (
    NAMES_SAVING.test(`${handle?.text} ${name}`) ||
    SAVES.test(name) ||
    savesIn(call.getSourceFile()).some((save) => reach.has(save))
  );
}

const OF_PAGE = /^(window\.)?document\.(body|documentElement)\./;

/** `document.body.style.cursor = ''`, `document.body.classList.remove('busy')`. */
const pageChangesIn = remembered((file: SourceFile): readonly Node[] => [
  ...assignmentsIn(file).filter(({ left }) => OF_PAGE.test(pathOf(left) ?? '') && /style|class/.test(left.getText())),
  ...within([file], isCallExpression).filter(
    (call) => OF_PAGE.test(pathOf(call.expression) ?? '') && /^remove(?!Event)/.test(calledName(call) ?? ''),
  ),
]);

/** A timeout, or the end of a drag, that puts the page back as it was. Nothing else would, once it is taken down. */
function restoresPage(one: Registration, { ends }: Owner): boolean {
  const file = one.call.getSourceFile();
  const changes = pageChangesIn(file);
  const restores = (code: Node): boolean => changes.some((change) => reachOf(code).has(change));
  if (changes.length === 0 || ends.some(restores)) return false;
  if (one.sort !== 'listener') return one.sort === 'timeout' && restores(one.callback);
  if (ENDS_GESTURE.has(eventName(one)) && restores(one.handler)) return true;
  const { listeners, removals } = registrationsOf(file);
  const own = removals.filter((removal) => mayRemove(removal, one));
  return listeners.some(
    ({ call, handler }) =>
      enclosingFunction(call) === enclosingFunction(one.call) &&
      own.some((removal) => reachOf(handler).has(removal.call)) &&
      restores(handler),
  );
}

const FORGETS = /^(delete|splice|off|un(sub|listen|register|watch)\w*|remove\w*)$/;

/** `setTimeout(() => { callbacks.delete(done); resolve(); })`: a tidying up that nothing but this timer does. */
export function soleTidying({ call, callback }: Timer): Node | undefined {
  const file = call.getSourceFile();
  const { listeners, removals } = registrationsOf(file);
  const calls = within([file], isCallExpression).filter((one) => FORGETS.test(calledName(one) ?? ''));
  const isNeeded = (own: CallExpression): boolean => {
    const removal = removals.find((one) => one.call === own);
    const added = removal ? listeners.filter((one) => mayRemove(removal, one)) : [];
    if (added.length > 0 && added.every(isOnce)) return false;
    const isSame = (other: CallExpression): boolean =>
      removal ? other.getText() === own.getText() : other.expression.getText() === own.expression.getText();
    return !calls.some((other) => !contains(callback, other) && isSame(other));
  };
  return calls.find((one) => contains(callback, one) && isNeeded(one));
}

const FORCES_END = /^(kill|terminate|destroy|end|disconnect|close|force\w*)$/;

/** `setTimeout(() => child.kill(), 1000)`: a failed wait for the orderly end is when it is needed. */
export function isLastResort(call: Node): boolean {
  const timer = isCallExpression(call) ? timerOf(call) : undefined;
  if (timer?.sort !== 'timeout') return false;
  return within([timer.callback], isCallExpression).some(
    (one) => !!receiverOf(one) && FORCES_END.test(calledName(one) ?? ''),
  );
}

/** A release that the timer makes and so does one way to settle, while a way to fail leaves it to the timer. */
export function releaseLeftToTimer(
  { callback }: Timer,
  ways: readonly Node[],
  failures: readonly Node[],
): Node | undefined {
  const calls = within([callback.getSourceFile()], isCallExpression).filter(
    (call) => isEndingName(calledName(call)) || isReleaseName(calledName(call)),
  );
  const makes = (way: Node, own: CallExpression): boolean =>
    calls.some((call) => call.expression.getText() === own.expression.getText() && reachOf(way).has(call));
  const failing = ways.filter((way) => failures.some((failure) => contains(way, failure)));
  return calls.find(
    (own) => contains(callback, own) && ways.some((way) => makes(way, own)) && failing.some((way) => !makes(way, own)),
  );
}

/** What is called once for something that has happened: a timer that does not repeat, or the answer to a handler's request. */
function awaitedCallback(one: Registration, { sort, root }: Owner): Node | undefined {
  if (one.sort !== 'listener') {
    const repeats = one.sort === 'interval' || one.sort === 'frame' || reachOf(one.callback).has(one.call);
    return repeats ? undefined : one.callback;
  }
  const fn = enclosingFunction(one.call);
  if (sort !== 'component' || !fn || fn === root || HAS_CAPTURE_FLAG.has(one.method)) return undefined;
  const isSetUp = within([root], isCallExpression, isSourceFile(root) ? 'own' : undefined).some(
    (call) =>
      (enclosingFunction(call) ?? root) === root &&
      [call.expression, ...call.arguments.filter((part) => componentCallTaking(part))].some((code) =>
        reachOf(code).has(one.call),
      ),
  );
  return isSetUp ? undefined : one.handler;
}

function isAwaitedByEnd({ handler }: Listener, { sort, ends }: Owner): boolean {
  const file = handler.getSourceFile();
  const settles = (call: CallExpression): boolean => /^(resolve|reject)|Resolve$/.test(calledName(call) ?? '');
  return (
    sort === 'object' &&
    ends.some((end) => nodesOfKind(end, [SyntaxKind.AwaitExpression], 'own').length > 0) &&
    within([file], isCallExpression).some((call) => settles(call) && reachOf(handler).has(call))
  );
}

/** A timeout that an effect starts only for some values, and that acts on a value of that run. */
function isForOneEvent({ call, callback }: Timer, owner: Owner): boolean {
  const { root, sort } = owner;
  if (sort !== 'effect' || !canRunAgain(owner)) return false;
  const isChosen = guardsAround(call, root).length > 0 || !!ancestor(call, isCaseClause, root);
  const isOfRun = (name: Node | undefined): boolean => !!name && contains(root, name) && !contains(callback, name);
  return isChosen && readsIn(callback).some(({ node }) => isOfRun(variableOf(node)));
}

const STARTS_APP = /initiali[sz]er|bootstrap|splash|startup/i;

/** What the program would lose if this were taken down as its owner ends. Only a person can weigh that. */
export function harmOfEnding(one: Registration, owner: Owner): string | undefined {
  if (restoresPage(one, owner)) return 'it has yet to put the page back as it was, which nothing would do then';
  if (one.sort !== 'listener' && putsOffSaving(one))
    return 'what it has yet to save would be lost, so it may be better run than cancelled';
  if (one.sort === 'listener' && isAwaitedByEnd(one, owner))
    return 'the teardown waits for something, which this listener may be needed to finish';
  if (one.sort === 'timeout' && isForOneEvent(one, owner))
    return 'each run of the effect starts it for another event, whose work the next run would cancel';
  const callback = awaitedCallback(one, owner);
  const step = callback && stepBeyond(callback, owner);
  if (step) return `it has yet to reach ${quote(step)}, and nothing shows that this may be left undone`;
  const component = componentAround(one.call)?.root;
  const name = component && (isSourceFile(component) ? component.fileName.split('/').at(-1) : declaredName(component));
  return STARTS_APP.test(name ?? '')
    ? 'a component that starts the application may set it up for the time after its own end'
    : undefined;
}

const SOFT_END = /^[#_]*(close|clean_?up|clear|reset)$/i;

/** Whether `end` is also called in the course of work that does not set this up again, or may be by a base class. */
function mayOnlyPause({ call }: Registration, self: Node, end: string): boolean {
  const methods = methodsOfSelf(self);
  const [method, start] = [methods.get(end), declaredName(enclosingFunction(call) ?? self)];
  if (
    !method ||
    isOppositeOf(start, end) ||
    [...methods].some(([name, fn]) => isOppositeOf(name, end) && reachOf(fn).has(call))
  )
    return false;
  const callsEnd = (fn: Node): boolean =>
    within([fn], isCallExpression).some((one) => fieldName(one.expression) === end);
  const isInWork = ([name, fn]: [string, Node]): boolean =>
    !isEndingName(name) && !ENDS_OBJECT.has(name) && callsEnd(fn) && !reachOf(fn).has(call);
  return (
    [...methods].some(isInWork) ||
    (SOFT_END.test(end) && isClassLikeDeclaration(self) && !PLAIN_BASE.has(baseName(self)) && !!baseOf(self))
  );
}

/** Whether an object is used again after `end`, and would then be without what it sets up only once in its life. */
export function isNeededAfter(one: Registration, self: Node, end: string): boolean {
  const fn = enclosingFunction(one.call);
  if (one.sort === 'listener' && mayOnlyPause(one, self, end)) return true;
  const runsOnce = !fn || fn.kind === SyntaxKind.Constructor || declaredName(fn) === 'firstUpdated';
  if (!runsOnce || (one.sort !== 'listener' && one.sort !== 'interval')) return false;
  // An element is disconnected each time that it is moved.
  if (end === 'disconnectedCallback') return true;
  const methods = methodsOfSelf(self);
  if (/destroy|dispose/i.test(end)) return false;
  const hides = MAY_ONLY_HIDE.has(end);
  if ([...methods.keys()].some((name) => isOppositeOf(name, end) || (hides && SHOWS_OBJECT.has(name)))) return true;
  // `document.addEventListener('click', () => this.close())`
  const method = methods.get(end);
  return (
    hides &&
    !!method &&
    one.sort === 'listener' &&
    LASTING_GLOBAL.has(targetKey(one)) &&
    reachOf(one.handler).has(method)
  );
}
