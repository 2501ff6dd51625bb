// Whether a value's symbol disposal does exactly what a given release does. Often it does not: a Writable's
// disposal drops the data that end() would flush.
import {
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionStatement,
  isHeritageClause,
  isMethodDeclaration,
  isReturnStatement,
  isStringLiteralLikeNode,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { TypeFlags, type Symbol as TypeSymbol, type Type } from 'typescript/sync';
import type { Facts } from '../facts.ts';
import { ASYNC_DISPOSE, DISPOSE, isDisposalSymbol } from '../knowledge/kind.ts';
import { ASSIGNING_CALL } from '../knowledge/releaseEffects.ts';
import { remembered } from '../maps.ts';
import { referencesOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { callTaking } from '../syntax/calls.ts';
import { declaredName, fieldName, memberName, objectOf, pathOf } from '../syntax/names.ts';
import { ancestor, assignmentsIn, isAwaited, isNullish, unwrap, unwrapAwait } from '../syntax/nodes.ts';
import { isWrite, only } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import type { ReleaseStatement } from './releaseStatement.ts';

export interface Disposal {
  readonly async: boolean;
  /** The value has both symbols, so an asynchronous stack would call the other one. */
  readonly ambiguous: boolean;
  /** The first Node of each release line to have it. */
  readonly since: readonly string[] | undefined;
}

/** Where to look for subclasses. A hint can do with the files at hand. A rewrite needs the program, which is slow. */
type Search = 'nearby' | 'everywhere';

/** The disposal that can stand in for a release statement, if one provably can. */
export function disposalFor(
  facts: Facts,
  release: ReleaseStatement,
  search: Search = 'everywhere',
): Disposal | undefined {
  const { form, call, target, awaited, quiet } = release;
  if (quiet || form.via !== 'method' || call.arguments.length > 0 || call.questionDotToken || form.async !== awaited)
    return undefined;
  return disposalLike(facts, target, form.name, awaited, search);
}

/** The disposal of `value` that is the same as calling `method` without arguments. */
export function disposalLike(
  facts: Facts,
  value: Node,
  method: string,
  async: boolean,
  search: Search = 'everywhere',
): Disposal | undefined {
  const type = facts.typeAt(value).getNonNullableType();
  const key = async ? ASYNC_DISPOSE : DISPOSE;
  if (!memberOf(type, key) || (method !== key && isReplaced(facts, value, type, [key, method], search)))
    return undefined;
  const listed = facts.kindOf(value)?.disposal;
  const isSameIn = (actual: Type): boolean => {
    const own = memberOf(actual, key);
    return (
      (listed?.sameAs === method && !!own && !isDeclaredInSource(own)) ||
      onlyCalls(own, method, async) ||
      onlyCalls(memberOf(actual, method), key, async)
    );
  };
  const isSame =
    method === key || (isSameIn(type) && subtypesOf(facts, value, type, [key, method], search).every(isSameIn));
  const ambiguous = !async && memberOf(type, ASYNC_DISPOSE) !== undefined;
  return isSame ? { async, ambiguous, since: listed?.since } : undefined;
}

/** `close` in `spyOn(file, 'close')`. */
const spiedOnIn = remembered((file: Node): readonly string[] =>
  nodesOfKind(file, [SyntaxKind.StringLiteral]).flatMap((name) =>
    isStringLiteralLikeNode(name) && callTaking(name)?.arguments?.[1] === name ? name.text : [],
  ),
);

/** Whether some code puts another function in a member's place, as `file.close = ...` or a spy does. */
function isReplaced(facts: Facts, value: Node, type: Type, members: readonly string[], search: Search): boolean {
  const file = value.getSourceFile();
  const isNamed = (name: string | undefined): boolean => members.includes(name ?? '');
  if (assignmentsIn(file).some(({ left }) => isNamed(memberName(unwrap(left))))) return true;
  if (spiedOnIn(file).some(isNamed)) return true;
  const variable = variableOf(unwrap(value));
  if (variable && referencesOf(variable).some((use) => pathOf(callTaking(use)?.expression ?? use) === ASSIGNING_CALL))
    return true;
  const names = (search === 'everywhere' ? members : [])
    .flatMap((name) => (isDisposalSymbol(name) ? [] : (memberOf(type, name) ?? [])))
    .filter(isDeclaredInSource)
    .flatMap(({ declarations }) => (declarations[0]?.resolve() as { name?: Node } | undefined)?.name ?? []);
  return names.some((name) => facts.referencesInProject(name, isWrittenMember).length > 0);
}

const isWrittenMember = ({ parent }: Node): boolean => objectOf(parent) !== undefined && isWrite(parent);
const isInHeritage = (mention: Node): boolean => ancestor(mention, isHeritageClause) !== undefined;

const derivedIn = remembered((file: Node): ClassLikeDeclaration[] =>
  (nodesOfKind(file, [SyntaxKind.ClassDeclaration, SyntaxKind.ClassExpression]) as ClassLikeDeclaration[]).filter(
    ({ heritageClauses }) => heritageClauses,
  ),
);

/** The classes that extend or implement these, directly or not. */
function heirsOf(facts: Facts, classes: readonly ClassLikeDeclaration[]): ClassLikeDeclaration[] {
  const all = new Set(classes);
  for (const { name } of all) {
    for (const mention of name ? facts.referencesInProject(name, isInHeritage) : []) {
      const heir = ancestor(mention, isHeritageClause)?.parent;
      if (heir && isClassLikeDeclaration(heir)) all.add(heir);
    }
  }
  return [...all].slice(classes.length);
}

/** What a value may really be: what its variable is given, and the subclasses that override a member. */
export function subtypesOf(facts: Facts, value: Node, type: Type, members: readonly string[], search: Search): Type[] {
  const { checker } = facts;
  const variable = variableOf(unwrap(value));
  const given = variable ? valuesOf(variable).filter((other) => !isNullish(other)) : [];
  const homes = members
    .flatMap((name) => memberOf(type, name) ?? [])
    .filter(isDeclaredInSource)
    .flatMap(({ declarations }) => declarations.flatMap((handle) => handle.resolve() ?? []));
  const nearby = [...new Set([value, ...homes].map((node) => node.getSourceFile()))].flatMap(derivedIn);
  const bases = [...new Set(homes.map(({ parent }) => parent).filter(isClassLikeDeclaration))];
  const overriding = [...nearby, ...(search === 'everywhere' ? heirsOf(facts, bases) : [])].filter((derived) =>
    derived.members.some((member) => members.includes(declaredName(member) ?? '')),
  );
  return [...given, ...overriding]
    .map((node) => facts.typeAt(node).getNonNullableType())
    .filter((other) => other.id !== type.id && !(other.flags & TypeFlags.AnyOrUnknown))
    .filter((other) => checker.isTypeAssignableTo(other, type));
}

export function memberOf(type: Type, name: string): TypeSymbol | undefined {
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
