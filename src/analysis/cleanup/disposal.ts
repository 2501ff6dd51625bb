// Whether a value's symbol disposal does exactly what a given release does. Often it does not: a Writable's
// disposal drops the data that end() would flush.
import {
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionStatement,
  isMethodDeclaration,
  isReturnStatement,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { TypeFlags, type Symbol as TypeSymbol, type Type } from 'typescript/sync';
import type { Facts } from '../facts.ts';
import { cached } from '../maps.ts';
import { ASYNC_DISPOSE, DISPOSE, isDisposalSymbol } from '../resources/kind.ts';
import { valuesOf, variableOf } from '../syntax/bindings.ts';
import { declaredName, fieldName } from '../syntax/names.ts';
import { descendants, isAwaited, isNullish, unwrap, unwrapAwait } from '../syntax/nodes.ts';
import { only } from '../syntax/statements.ts';
import type { ReleaseStatement } from './releaseStatement.ts';

export interface Disposal {
  readonly async: boolean;
  /** The value has both symbols, so an asynchronous stack would call the other one. */
  readonly ambiguous: boolean;
  /** The Node version that first has it. */
  readonly since: string | undefined;
}

/** The disposal that can stand in for a release statement, if one provably can. */
export function disposalFor(facts: Facts, release: ReleaseStatement): Disposal | undefined {
  const { form, call, target, awaited, quiet } = release;
  if (quiet || form.via !== 'method' || call.arguments.length > 0 || call.questionDotToken || form.async !== awaited)
    return undefined;
  return disposalLike(facts, target, form.name, awaited);
}

/** The disposal of `value` that is the same as calling `method` without arguments. */
export function disposalLike(facts: Facts, value: Node, method: string, async: boolean): Disposal | undefined {
  const type = facts.checker.getTypeAtLocation(value).getNonNullableType();
  const key = async ? ASYNC_DISPOSE : DISPOSE;
  if (!memberOf(type, key)) return undefined;
  const listed = facts.kindOf(value)?.disposal;
  const isSameIn = (actual: Type): boolean => {
    const own = memberOf(actual, key);
    return (
      (listed?.sameAs === method && !!own && !isDeclaredInSource(own)) ||
      onlyCalls(own, method, async) ||
      onlyCalls(memberOf(actual, method), key, async)
    );
  };
  const isSame = method === key || (isSameIn(type) && subtypesOf(facts, value, type, [key, method]).every(isSameIn));
  const ambiguous = !async && memberOf(type, ASYNC_DISPOSE) !== undefined;
  return isSame ? { async, ambiguous, since: listed?.since } : undefined;
}

const derivedByFile = new WeakMap<Node, readonly ClassLikeDeclaration[]>();

/** What a value may really be: what its variable is given, and the subclasses in sight that override a member. */
function subtypesOf({ checker }: Facts, value: Node, type: Type, members: readonly string[]): Type[] {
  const variable = variableOf(unwrap(value));
  const given = variable ? valuesOf(variable).filter((other) => !isNullish(other)) : [];
  const homes = members
    .flatMap((name) => memberOf(type, name) ?? [])
    .filter(isDeclaredInSource)
    .flatMap(({ declarations }) => declarations.flatMap((handle) => handle.resolve() ?? []));
  const overriding = [...new Set([value, ...homes].map((node) => node.getSourceFile()))]
    .flatMap((file) => cached(derivedByFile, file, () => descendants(file, isDerivedClass)))
    .filter((derived) => derived.members.some((member) => members.includes(declaredName(member) ?? '')));
  return [...given, ...overriding]
    .map((node) => checker.getTypeAtLocation(node).getNonNullableType())
    .filter((other) => other.id !== type.id && !(other.flags & TypeFlags.AnyOrUnknown))
    .filter((other) => checker.isTypeAssignableTo(other, type));
}

function isDerivedClass(node: Node): node is ClassLikeDeclaration {
  return isClassLikeDeclaration(node) && node.heritageClauses !== undefined;
}

function memberOf(type: Type, name: string): TypeSymbol | undefined {
  if (type.flags & TypeFlags.AnyOrUnknown) return undefined;
  if (!isDisposalSymbol(name)) return type.getProperty(name);
  // The compiler names a member keyed by a symbol `__@dispose@12`.
  const prefix = name === DISPOSE ? '__@dispose@' : '__@asyncDispose@';
  return type.getApparentProperties().find((property) => String(property.escapedName).startsWith(prefix));
}

function isDeclaredInSource(symbol: TypeSymbol): boolean {
  return symbol.declarations.some((declaration) => !/\.d\.[cm]?ts$/.test(declaration.path));
}

/** Whether a method's whole body is `this.callee()`. */
function onlyCalls(method: TypeSymbol | undefined, callee: string, async: boolean): boolean {
  if (!method || !isDeclaredInSource(method)) return false;
  return method.declarations.every((handle) => {
    const declaration = handle.resolve();
    const statement = declaration && isMethodDeclaration(declaration) && only(declaration.body?.statements);
    if (!statement || !(isExpressionStatement(statement) || isReturnStatement(statement))) return false;
    const call = statement.expression && unwrapAwait(statement.expression);
    if (!call || !isCallExpression(call) || call.arguments.length > 0) return false;
    return fieldName(unwrap(call.expression)) === callee && (!async || isReturnStatement(statement) || isAwaited(call));
  });
}
