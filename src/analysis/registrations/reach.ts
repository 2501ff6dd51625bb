// The code of a file that may run when some function does. It follows names and members, and asks the compiler nothing.
import {
  SyntaxKind,
  isCallExpression,
  isConditionalExpression,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  isPropertyAssignment,
  type Node,
} from 'typescript/ast';
import { CALLS_FUNCTION, CANCELS_TIMER, REMOVES_LISTENER } from '../knowledge/registrations.ts';
import { append, remembered } from '../maps.ts';
import { isReference } from '../syntax/bindings.ts';
import { callTaking, calledName } from '../syntax/calls.ts';
import { declaredName, memberName, objectOf } from '../syntax/names.ts';
import { ancestor, contains, enclosingFunction, returnsIn, unwrap, wrapped } from '../syntax/nodes.ts';
import { placeOf, valuesAt, type Place } from '../syntax/places.ts';
import { isWrite } from '../syntax/statements.ts';
import { FUNCTIONS, nodesOfKind } from '../syntax/table.ts';
import { listenerOf } from './listeners.ts';
import { timerOf } from './timers.ts';

export interface Read {
  readonly node: Node;
  readonly place: Place;
}

const NAMES: readonly SyntaxKind[] = [
  SyntaxKind.Identifier,
  SyntaxKind.ThisKeyword,
  SyntaxKind.PropertyAccessExpression,
  SyntaxKind.ElementAccessExpression,
];

/** Every place that this code reads, `a` and `a.b` as well as `a.b.c`. */
export const readsIn = remembered((code: Node): readonly Read[] => {
  const reads: Read[] = [];
  for (const node of [...(NAMES.includes(code.kind) ? [code] : []), ...nodesOfKind(code, NAMES)]) {
    const place = (!isIdentifier(node) || isReference(node)) && !isWrite(node) ? placeOf(node) : undefined;
    if (place) reads.push({ node, place });
  }
  return reads;
});

const readsByKey = remembered((code: Node): ReadonlyMap<string, readonly Node[]> => {
  const reads = new Map<string, Node[]>();
  for (const { node, place } of readsIn(code)) append(reads, place.key, node);
  return reads;
});

/** Where some code reads one place. */
export function readsOfPlace(code: Node, key: string): readonly Node[] {
  return readsByKey(code).get(key) ?? [];
}

/** Whether a function is read to be run, here or by whoever gets it, rather than to be removed or cancelled. */
export function mayRun(node: Node): boolean {
  const { parent } = wrapped(node);
  if (objectOf(parent) === node) return CALLS_FUNCTION.has(memberName(parent));
  const taker = callTaking(node);
  return !taker || !(REMOVES_LISTENER.has(calledName(taker)) || CANCELS_TIMER.has(calledName(taker)));
}

/** A function, or what may give one of this file's: `useCallback(() => {})`, `this.stop.bind(this)`. */
function isCode(value: Node): boolean {
  const inner = unwrap(value);
  if (isFunctionLikeDeclaration(inner) || inner.kind === SyntaxKind.ArrayLiteralExpression) return true;
  if (isConditionalExpression(inner)) return isCode(inner.whenTrue) || isCode(inner.whenFalse);
  // A timer's id, or a listener's handle, does not run its callback.
  if (isCallExpression(inner) && (listenerOf(inner) ?? (timerOf(inner)?.sort ?? 'debounce') !== 'debounce'))
    return false;
  return isCallExpression(inner)
    ? CALLS_FUNCTION.has(calledName(inner)) || nodesOfKind(inner, FUNCTIONS, 'own').length > 0
    : placeOf(inner) !== undefined;
}

/** For `handle.stop`, the `stop` of each literal that is put in `handle`. */
function writtenInLiterals(node: Node): Node[] {
  const object = objectOf(node);
  const holder = object && placeOf(object);
  return (holder ? valuesAt(holder, node.getSourceFile()) : [])
    .map(unwrap)
    .flatMap((value) => (isObjectLiteralExpression(value) ? [...value.properties] : []))
    .filter((member) => declaredName(member) === memberName(node))
    .map((member) => (isPropertyAssignment(member) ? member.initializer : member));
}

const nextFrom = remembered((code: Node): readonly Node[] => {
  const reads = new Map<string, Read>();
  for (const read of readsIn(code))
    if (!reads.has(read.place.key) && mayRun(read.node)) reads.set(read.place.key, read);
  return [...reads.values()].flatMap(({ node, place }) =>
    [...valuesAt(place, code.getSourceFile()), ...writtenInLiterals(node)].filter(isCode),
  );
});

export class Reach {
  #pieces: readonly Node[] | undefined;

  /** Most owners are never asked what they reach, so the work waits until one is. */
  constructor(private readonly starts: () => readonly Node[]) {}

  private get pieces(): readonly Node[] {
    if (this.#pieces) return this.#pieces;
    const pieces = new Set(this.starts());
    for (const code of pieces) for (const next of nextFrom(code)) pieces.add(next);
    return (this.#pieces = [...pieces]);
  }

  has(node: Node): boolean {
    return this.pieces.some((code) => contains(code, node));
  }

  readsOf(key: string): Node[] {
    return this.pieces.flatMap((code) => readsOfPlace(code, key));
  }
}

export const reachOf = remembered((code: Node): Reach => new Reach(() => [code]));

const BRANCHES: readonly SyntaxKind[] = [
  SyntaxKind.IfStatement,
  SyntaxKind.ConditionalExpression,
  SyntaxKind.CaseBlock,
];

/** Whether a call comes later in the same function, and not on the other branch of a test. */
export function isRunAfter(first: Node, later: Node): boolean {
  const fn = enclosingFunction(first);
  const common = ancestor(first, (at) => contains(at, later), fn);
  const isOtherBranch = !!common && BRANCHES.includes(common.kind);
  const leaves = returnsIn(fn ?? first).some(
    (exit) => exit.pos >= first.end && exit.parent === first.parent.parent && exit.end <= later.pos,
  );
  return later.pos >= first.end && enclosingFunction(later) === fn && !isOtherBranch && !leaves;
}
