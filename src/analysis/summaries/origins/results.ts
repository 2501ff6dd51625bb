// Whose the values are that a function of the project returns.
import {
  SyntaxKind,
  isCallOrNewExpression,
  isConditionalExpression,
  isObjectLiteralExpression,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Identifier,
  type Node,
  type ObjectLiteralExpression,
} from 'typescript/ast';
import type { Reason } from '../../reasons.ts';
import { rootDeclaration, valuesOf, variableOf } from '../../syntax/bindings.ts';
import { calledName, receiverOf } from '../../syntax/calls.ts';
import { declaredName, fieldName, valueOfProperty } from '../../syntax/names.ts';
import {
  assignmentsIn,
  contains,
  enclosingFunction,
  isAssignment,
  isLogical,
  isNullish,
  isUsing,
  returnedExpressions,
  unwrapAwait,
} from '../../syntax/nodes.ts';
import { isPlainData } from '../../types/types.ts';
import type { Model } from '../model.ts';
import {
  NOT_A_RESOURCE,
  RELEASE_BY_NAME_ONLY,
  SAME_OBJECT,
  doubted,
  fresh,
  isFresh,
  type NotFresh,
  type Origin,
} from './origin.ts';

// `function socketOf(peer: Peer) { return peer.socket; }`
const PASSED_ON: NotFresh = {
  type: 'borrowed',
  name: 'passed-on',
  because: 'it is borrowed: the function that gives it is not seen to make it',
};

// `function getPool() { return (pool ??= new Pool()); }`
const CACHED: NotFresh = {
  type: 'shared',
  name: 'cached',
  because: 'it is borrowed: the function that gives it keeps it for later callers',
};

// `function sample() { using sampler = new Sampler(); return sampler; }`
const DISPOSED_BY_MAKER: NotFresh = {
  type: 'borrowed',
  name: 'disposed-by-maker',
  because: 'the function that gives it has disposed it already, with `using`',
};

// `return given ?? connect(port)`
const SOMETIMES_PASSED_ON: Reason = {
  name: 'sometimes-passed-on',
  because: 'the function that gives it is not sure to have made it',
};

// `const browser = await launch(); return browser.newPage();`
const MADE_WITH_PARENT: Reason = {
  name: 'made-with-parent',
  because: 'the function that gives it also makes its parent, with which it ends',
};

// `all.push(socket); return socket;`
const KEPT_BY_MAKER: Reason = {
  name: 'kept-by-maker',
  because: 'the function that gives it also keeps it, or releases it later',
};

function combine(origins: readonly Origin[]): Origin {
  const given = origins.filter((origin) => origin.type !== 'none' && origin.type !== 'recursive');
  const shared = given.find((origin) => origin.type === 'shared');
  const made = given.find(isFresh);
  if (shared || !made)
    return shared ?? given.find((origin) => origin.type === 'borrowed') ?? given[0] ?? NOT_A_RESOURCE;

  return given.every((origin) => origin.type === 'fresh') ? made : doubted(made, made.reason ?? SOMETIMES_PASSED_ON);
}

/** Whether a variable holds a resource that its own function has acquired. */
export function isMadeLocally(model: Model, variable: Identifier): boolean {
  const calls = valuesOf(variable).map(unwrapAwait).filter(isCallOrNewExpression);
  return calls.map((call) => model.originOf(call)).some((origin) => isFresh(origin) || origin.type === 'self');
}

/** What a function of the project returns. */
export function resultOfFunction(model: Model, fn: FunctionLikeDeclaration): Origin {
  if (fn.asteriskToken) return NOT_A_RESOURCE;
  const values = returnedExpressions(fn);
  const result = combine(values.map((value) => originOfValue(model, value, fn)));
  // A factory may have taken hold of something for the object that it makes.
  return isFresh(result) ? { ...result, empty: false } : result;
}

/** `passing`: the value is being handed over here, so that it is kept elsewhere is no surprise. */
export function originOfValue(
  model: Model,
  value: Node,
  scope: Node | undefined,
  passing: boolean = false,
  seen: readonly Node[] = [],
): Origin {
  const node = unwrapAwait(value);
  const of = (other: Node): Origin => originOfValue(model, other, scope, passing, [...seen, node]);
  if (isNullish(node) || node.kind === SyntaxKind.FalseKeyword || seen.length > 8) return NOT_A_RESOURCE;
  if (node.kind === SyntaxKind.ThisKeyword) return SAME_OBJECT;
  if (isConditionalExpression(node)) return combine([of(node.whenTrue), of(node.whenFalse)]);
  if (isLogical(node))
    return node.operatorToken.kind === SyntaxKind.AmpersandAmpersandToken
      ? of(node.right)
      : combine([of(node.left), of(node.right)]);
  if (isAssignment(node)) return isFresh(of(node.right)) ? CACHED : PASSED_ON;
  if (isObjectLiteralExpression(node)) return originOfLiteral(model, node, of);
  if (isCallOrNewExpression(node)) {
    const receiver = receiverOf(node);
    const name = calledName(node);
    if (receiver && (name === 'catch' || name === 'finally')) return of(receiver);
    const origin = model.originOf(node);
    const parent = isFresh(origin) && origin.kind.traits.closedWithParent ? variableOf(receiver) : undefined;
    if (parent && isFresh(origin) && enclosingFunction(parent) && isMadeLocally(model, parent))
      return doubted(origin, MADE_WITH_PARENT);
    if (origin.type !== 'self' || !receiver) return origin.type === 'none' ? PASSED_ON : origin;
    const own = of(receiver);
    return isFresh(own) ? { ...own, unstarted: false } : own;
  }
  const variable = variableOf(node);
  if (variable && scope && contains(scope, variable)) return originOfVariable(model, variable, of, passing);
  return scope && isMadeOnDemand(model, node, variable, scope) ? CACHED : PASSED_ON;
}

/** Whether a function fills the field or outer variable that it returns, as a lazy getter does. */
function isMadeOnDemand(model: Model, node: Node, variable: Identifier | undefined, scope: Node): boolean {
  const field = fieldName(node);
  const writes = assignmentsIn(scope).filter(({ left }) =>
    field ? fieldName(left) === field : variable && variableOf(left) === variable,
  );
  return writes.length > 0 && model.types.at(node).kind !== undefined;
}

function originOfVariable(model: Model, variable: Identifier, of: (value: Node) => Origin, passing: boolean): Origin {
  if (!isVariableDeclaration(rootDeclaration(variable))) return PASSED_ON;
  const values = valuesOf(variable);
  const origin = values.length > 0 ? combine(values.map(of)) : PASSED_ON;
  if (isFresh(origin) && !passing && isUsing(rootDeclaration(variable))) return DISPOSED_BY_MAKER;
  if (!isFresh(origin) || passing) return origin;
  const { kept, effects } = model.usageOf(origin.kind, variable, origin.nesting);
  const isStored = effects.some(
    (effect) =>
      effect.type === 'field' ||
      (effect.type === 'bind' && !contains(enclosingFunction(variable) ?? variable, effect.variable)) ||
      (effect.type === 'handOver' && effect.how === 'stored'),
  );
  // Kept beside a look-up, it is a cache. Kept without one, it may be a pool or a list for shutdown.
  if (isStored && values.length > 1) return CACHED;
  const unstarted =
    origin.unstarted && !effects.some((effect) => effect.type === (origin.kind.source === 'type' ? 'use' : 'start'));
  const releasesLater = effects.some(
    (effect) => effect.type === 'release' && enclosingFunction(effect.at) !== enclosingFunction(variable),
  );
  return kept || releasesLater ? doubted({ ...origin, unstarted }, KEPT_BY_MAKER) : { ...origin, unstarted };
}

function originOfLiteral(model: Model, literal: ObjectLiteralExpression, of: (value: Node) => Origin): Origin {
  const kind = isPlainData(literal) ? undefined : model.types.at(literal).kind;
  if (kind) return kind.evidence === 'named' ? doubted(fresh(kind), RELEASE_BY_NAME_ONLY) : fresh(kind);
  const values = literal.properties.map(valueOfProperty);
  // With a function beside it, the resource may be released through that.
  const isFunction = (value: Node | undefined): boolean => !value || model.callees.named(value).body !== undefined;
  for (const [index, value] of values.entries()) {
    const origin = value ? of(value) : NOT_A_RESOURCE;
    const key = declaredName(literal.properties[index] as Node);
    if (origin.type === 'fresh' && key)
      return values.some(isFunction) ? PASSED_ON : { ...origin, nesting: [`.${key}`, ...origin.nesting] };
  }
  return PASSED_ON;
}
