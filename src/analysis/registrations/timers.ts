// The timers that a file starts and cancels, and where each keeps its id.
import {
  SyntaxKind,
  isArrowFunction,
  isBinaryExpression,
  isConditionalExpression,
  isExpressionStatement,
  isIdentifier,
  isVariableDeclaration,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import {
  CANCELLERS,
  CANCELS_TIMER,
  KEEPS_FUNCTION,
  TIMER_SORTS,
  sortCancelledBy,
  type TimerSort,
} from '../knowledge/registrations.ts';
import { remembered } from '../maps.ts';
import { valuesOf, variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName, isExecutor, receiverOf } from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import { isAssignment, isLogical, unwrap, wrapped } from '../syntax/nodes.ts';
import { placeOf, placeOfField, type Place } from '../syntax/places.ts';
import { only } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { isPlainFunction } from './listeners.ts';

export interface Timer {
  readonly sort: TimerSort;
  readonly call: CallExpression;
  readonly callback: Node;
  /** Where its id is kept, with the text that names that. Absent if it is dropped or handed on. */
  readonly handle: { readonly place: Place; readonly text: string } | undefined;
  readonly isDropped: boolean;
  /** For one that a wrapper starts: the call that cancels it, which alone shows that it is a timer. */
  readonly cancel?: Cancel;
}

export interface Cancel {
  readonly call: CallExpression;
  readonly method: string;
  /** Absent where the id comes from a collection or a call. */
  readonly place: Place | undefined;
}

/** Whether a callee is the platform's own: `setTimeout`, `window.setTimeout`. */
function isGlobal(call: CallExpression): boolean {
  const callee = placeOf(call.expression);
  return typeof callee?.root === 'string' && callee.members.length === 0;
}

function handleAt(value: Node): Timer['handle'] {
  const { parent } = value;
  const field = placeOfField(parent);
  if (field) return { place: field, text: `this.${field.members.join('')}` };
  const name = isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined;
  const place = name && (!isVariableDeclaration(parent) || isIdentifier(name)) ? placeOf(name) : undefined;
  return name && place && { place, text: name.getText() };
}

const cancelsIn = remembered((file: SourceFile): ReadonlyMap<string, Cancel> => {
  const cancels = (nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]).flatMap(
    (call) => cancelOf(call) ?? [],
  );
  return new Map(cancels.flatMap((one) => (one.place && sortCancelledBy(one.method) ? [[one.place.key, one]] : [])));
});

/** `id = afterDelay(100, hide)`, in a file that has `clearTimeout(id)`. An object's own method sees to its own timers. */
function wrappedTimerOf(call: CallExpression): Timer | undefined {
  if (!isAssignment(call.parent) || call.arguments.length === 0) return undefined;
  const cancels = cancelsIn(call.getSourceFile());
  const handle = cancels.size > 0 && receiverOf(call)?.kind !== SyntaxKind.ThisKeyword ? handleAt(call) : undefined;
  const cancel = handle && cancels.get(handle.place.key);
  const sort = cancel && sortCancelledBy(cancel.method);
  const callback = call.arguments
    .map(unwrap)
    .find((one) => isPlainFunction(one) || TIMER_SORTS.has(calledName(call) ?? ''));
  return sort && callback && { sort, call, callback, handle, isDropped: false, cancel };
}

export function timerOf(call: CallExpression): Timer | undefined {
  const sort = TIMER_SORTS.get(calledName(call) ?? '');
  const [callback] = call.arguments;
  if (!sort || !callback || (sort !== 'debounce' && !isGlobal(call))) return wrappedTimerOf(call);
  let value = wrapped(call);
  while (isConditionalExpression(value.parent) || isLogical(value.parent)) value = wrapped(value.parent);
  const hook = callTaking(value) ?? (isArrowFunction(value.parent) ? callTaking(value.parent) : undefined);
  if (sort === 'debounce' && hook && KEEPS_FUNCTION.has(calledName(hook))) value = hook;
  const { parent } = value;
  const isDropped = isExpressionStatement(parent) || parent.kind === SyntaxKind.VoidExpression || isExecutor(parent);
  return { sort, call, callback: unwrap(callback), handle: handleAt(value), isDropped };
}

export function cancelOf(call: CallExpression): Cancel | undefined {
  const [name = '', [first]] = [calledName(call), call.arguments];
  // `raf.cancel(id)`
  const method = name === CANCELLERS.debounce && first ? (pathOf(call.expression) ?? '') : name;
  const id = CANCELS_TIMER.has(method) ? first : method === CANCELLERS.debounce && receiverOf(call);
  return id ? { call, method, place: placeOf(id) } : undefined;
}

function numberOf(node: Node, depth: number): number | undefined {
  const inner = unwrap(node);
  if (inner.kind === SyntaxKind.NumericLiteral) return Number(inner.getText().replaceAll('_', ''));
  if (isBinaryExpression(inner) && inner.operatorToken.kind === SyntaxKind.AsteriskToken) {
    const [left, right] = [numberOf(inner.left, depth), numberOf(inner.right, depth)];
    return left === undefined || right === undefined ? undefined : left * right;
  }
  const variable = depth < 2 ? variableOf(inner) : undefined;
  const value = variable && only(valuesOf(variable));
  return value && numberOf(value, depth + 1);
}

/** Below this many milliseconds, a timer that has lost is gone before anyone notices. */
const NOTICEABLE = 1000;

export function isNoticeable(timer: Timer): boolean {
  return (delayOf(timer) ?? NOTICEABLE) >= NOTICEABLE;
}

/** In milliseconds. Undefined where the file does not say. */
export function delayOf({ call, callback, sort }: Timer): number | undefined {
  const delay = call.arguments.find((one) => unwrap(one) !== callback);
  return delay ? numberOf(delay, 0) : sort === 'debounce' ? undefined : 0;
}
