// Where taking a listener or timer down would take something from the program.
import {
  SyntaxKind,
  isCallExpression,
  isObjectLiteralExpression,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { LASTING_GLOBAL, MAY_ONLY_HIDE, SHOWS_OBJECT, isOppositeOf } from '../../analysis/knowledge/registrations.ts';
import { remembered } from '../../analysis/maps.ts';
import type { Registration } from '../../analysis/registrations/inFile.ts';
import { targetKey } from '../../analysis/registrations/listeners.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import type { Timer } from '../../analysis/registrations/timers.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import { enclosingFunction, isAwaited } from '../../analysis/syntax/nodes.ts';
import { methodsOfSelf } from '../../analysis/syntax/selves.ts';
import { nodesOfKind } from '../../analysis/syntax/table.ts';

const NAMES_SAVING = /(^|[^a-z])(auto)?(sav(e|ing)|persist)(?![a-z])|[a-z](Sav(e|ing)|Persist)(?![a-z])/;
const SAVES = /^[#_]*(flush|submit|upload)|^(setItem|mutate|mutateAsync|post|put|patch|writeFile(Sync)?)$/;

function saves(call: CallExpression): boolean {
  const [name = '', [first]] = [calledName(call), call.arguments];
  // A canvas has a `save()` too, and a chart an `update()`.
  if (name === 'save' && /(ctx|context)$/i.test(receiverOf(call)?.getText() ?? '')) return false;
  if (name.startsWith('update'))
    return isAwaited(call) || (name === 'update' && !!first && isObjectLiteralExpression(first));
  // The parent of a Vue component learns of an edit only so.
  if (/^\$?emit$/.test(name)) return /^.(update:|(input|change).$)/.test(first?.getText() ?? '');
  return NAMES_SAVING.test(name) || SAVES.test(name);
}

const savesIn = remembered((file: SourceFile): readonly Node[] =>
  nodesOfKind(file, [SyntaxKind.CallExpression]).filter((call) => isCallExpression(call) && saves(call)),
);

/** Whether a timer puts off saving something, which is lost if it is cancelled. One that repeats has no last turn to lose. */
export function putsOffSaving({ sort, call, callback, handle }: Timer): boolean {
  const reach = reachOf(callback);
  if (sort === 'interval' || sort === 'frame' || (sort === 'timeout' && reach.has(call) && !handle)) return false;
  return NAMES_SAVING.test(handle?.text ?? '') || savesIn(call.getSourceFile()).some((save) => reach.has(save));
}

/** Whether an object is used again after `end`, and would then be without what it sets up only once in its life. */
export function isNeededAfter(one: Registration, self: Node, end: string): boolean {
  const fn = enclosingFunction(one.call);
  const isOnce = !fn || fn.kind === SyntaxKind.Constructor || declaredName(fn) === 'firstUpdated';
  if (!isOnce || (one.sort !== 'listener' && one.sort !== 'interval')) return false;
  // An element is disconnected each time that it is moved.
  if (end === 'disconnectedCallback') return true;
  const methods = methodsOfSelf(self);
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
