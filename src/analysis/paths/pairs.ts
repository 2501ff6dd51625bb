// Finds what a function takes hold of with no handle, and undoes on its main path: a lock by its key, a scratch file.
import {
  SyntaxKind,
  isCallExpression,
  isCatchClause,
  isVariableDeclaration,
  type CallExpression,
  type Identifier,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { atomsOf, guardsAround } from '../flow/conditions.ts';
import { isFrom } from '../knowledge/modules.ts';
import { COPIES_FILE, FILE_LIBRARY, PAIR_KINDS, READS_DIRECTORY, type PairKind } from '../knowledge/pairs.ts';
import type { Model } from '../summaries/model.ts';
import { valuesOf, variableOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import {
  ancestor,
  awaited,
  contains,
  enclosingFunction,
  isAssignment,
  isAwaited,
  isInFinally,
  isInlineFunction,
  unwrap,
} from '../syntax/nodes.ts';
import { nodesOfKind } from '../syntax/table.ts';

export interface Pair {
  readonly kind: PairKind;
  readonly call: CallExpression;
  readonly scope: Node;
  /** The key or path, if it has one. */
  readonly key: Node | undefined;
  /** The variable that takes the call's result: whether it succeeded, or a token. */
  readonly result: Identifier | undefined;
  /** The release on the main path. */
  readonly release: CallExpression;
  /** All that match it in the function, those in callbacks included. */
  readonly releases: readonly CallExpression[];
}

export function callsIn(code: Node, own?: 'own'): CallExpression[] {
  return nodesOfKind(code, [SyntaxKind.CallExpression], own) as CallExpression[];
}

export function findPairs(model: Model, file: SourceFile): Pair[] {
  const pairs = new Map<Node, Pair>();
  for (const release of callsIn(file)) {
    const name = calledName(release) ?? '';
    const kind = PAIR_KINDS.find(({ releases }) => releases.has(name));
    const scope = kind && enclosingFunction(release);
    if (!kind || !scope) continue;
    const acquisitions = callsIn(scope, 'own').filter(
      (call) => call.end <= release.pos && kind.acquires(calledName(call) ?? '', name) && undoes(kind, release, call),
    );
    // A file that is written twice is made once.
    const call = kind.identity === 'key' ? acquisitions.at(-1) : acquisitions[0];
    if (!call || pairs.has(call) || !isOnMainPath(release, call, scope) || !isHeldAfter(model, kind, call)) continue;
    const releases = callsIn(scope).filter(
      (other) => kind.releases.has(calledName(other)) && undoes(kind, other, call),
    );
    pairs.set(call, { kind, call, scope, key: keyOf(call), result: resultOf(call), release, releases });
  }
  return [...pairs.values()];
}

function keyOf(call: CallExpression): Node | undefined {
  return call.arguments[COPIES_FILE.has(calledName(call)) ? 1 : 0];
}

function resultOf(call: CallExpression): Identifier | undefined {
  const { parent } = awaited(call);
  return variableOf(isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined);
}

function isSame(one: Node | undefined, other: Node | undefined): boolean {
  const [first, second] = [one && unwrap(one), other && unwrap(other)];
  return first?.getText() === second?.getText() && variableOf(first) === variableOf(second);
}

function isSavedDirectory(value: Node | undefined): boolean {
  const variable = variableOf(value);
  const isRead = (node: Node): boolean => isCallExpression(node) && READS_DIRECTORY.has(calledName(node));
  return variable !== undefined && valuesOf(variable).some(isRead);
}

function undoes({ identity }: PairKind, release: CallExpression, call: CallExpression): boolean {
  const [given] = release.arguments;
  if (identity === 'saved') return isSavedDirectory(given) && !isSavedDirectory(keyOf(call));
  if (identity === 'path') return given !== undefined && isSame(given, keyOf(call));
  if (identity === 'arguments')
    return (
      release.arguments.length > 1 &&
      isSame(receiverOf(release), receiverOf(call)) &&
      release.arguments.slice(0, 2).every((one, index) => isSame(one, call.arguments[index]))
    );
  const result = resultOf(call);
  const isToken = result !== undefined && variableOf(given) === result;
  return isSame(receiverOf(release), receiverOf(call)) && (!given || isToken || isSame(given, keyOf(call)));
}

/** Nothing decides on it but whether the acquisition was made. */
function isOnMainPath(release: Node, call: CallExpression, scope: Node): boolean {
  const result = resultOf(call);
  const isOwnTest = (condition: Node): boolean =>
    contains(condition.parent, call) || atomsOf(condition).every(({ node }) => result && variableOf(node) === result);
  const isAside = (at: Node): boolean => (isCatchClause(at) || at.kind === SyntaxKind.CaseBlock) && !contains(at, call);
  const guardsBoth = ({ condition, outcome }: { condition: Node; outcome: boolean }): boolean =>
    isOwnTest(condition) &&
    guardsAround(call, scope).every((own) => own.condition !== condition || own.outcome === outcome);
  return (
    !ancestor(release, isAside, scope) &&
    (isInFinally(release, scope) || guardsAround(release, scope).every(guardsBoth))
  );
}

/** Not where a callback or a promise gets the outcome, nor where a namesake of a file function is called. */
function isHeldAfter(model: Model, { identity }: PairKind, call: CallExpression): boolean {
  if (identity === 'path' && !isFrom(model.callees.of(call).modules, FILE_LIBRARY)) return false;
  if (identity === 'arguments') return true;
  const isPromised = model.isPromise(call);
  if (isAwaited(call)) return !call.arguments.some(isInlineFunction);
  return isPromised === false && (identity !== 'path' || !call.arguments.some(isInlineFunction));
}
