// What the code of one of the project's own releases does, as far as that can be read.
import {
  SyntaxKind,
  isArrayLiteralExpression,
  isCallExpression,
  isClassLikeDeclaration,
  isFunctionLikeDeclaration,
  isIfStatement,
  isNewExpression,
  isPropertyDeclaration,
  isStringLiteralLikeNode,
  isThrowStatement,
  type BinaryExpression,
  type CallExpression,
  type IfStatement,
  type Node,
} from 'typescript/ast';
import { SymbolFlags, type Symbol as TypeSymbol } from 'typescript/sync';
import type { Facts, Release } from '../facts.ts';
import { consequences } from '../flow/conditions.ts';
import type { ReleaseEffect } from '../knowledge/catalogEntry.ts';
import {
  ASSERTING_CALL,
  EMITTING_CALL,
  EMPTYING_CALL,
  FINISHING_CALL,
  GATHERING_CALL,
  LOGGING_CALL,
  READING_CALL,
  UNDOING_CALL,
} from '../knowledge/releaseEffects.ts';
import { cached, remembered } from '../maps.ts';
import { variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName, methodCallOn } from '../syntax/calls.ts';
import { declaredName, fieldName, objectOf, pathOf } from '../syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  contains,
  enclosingFunction,
  isInlineFunction,
  isLoop,
  unwrap,
} from '../syntax/nodes.ts';
import { endsAbruptly, isWrite, within } from '../syntax/statements.ts';

/** `unclear`: it calls something that is not known, or it can refuse to run. */
export type SeenEffect = ReleaseEffect | 'unclear';

/** The effect of a release that the code makes in its turn. */
export type EffectOfInner = (release: Release, depth: number) => SeenEffect;

/** How many calls deep the code is read. */
const MOST_DEPTH = 4;

const WEIGHTS: readonly SeenEffect[] = ['let-go', 'act', 'unclear', 'finish'];

export function weightiest(effects: readonly SeenEffect[]): SeenEffect {
  return WEIGHTS.findLast((effect) => effects.includes(effect)) ?? 'let-go';
}

/** The code of a function or method, where the project has it. */
export function bodiesOf(symbol: TypeSymbol | undefined): Node[] {
  return (symbol?.declarations ?? []).flatMap((handle) => {
    const declaration = /\.d\.[cm]?ts$/.test(handle.path) ? undefined : handle.resolve();
    const code = (declaration as { initializer?: Node } | undefined)?.initializer ?? declaration;
    return (code && isFunctionLikeDeclaration(code) && code.body) || [];
  });
}

/** By depth. Many findings lead to the same few releases. */
const effectsIn = remembered<Facts, Map<Node, SeenEffect[]>>(() => new Map());

export function effectOfCode(facts: Facts, bodies: readonly Node[], depth: number, inner: EffectOfInner): SeenEffect {
  if (depth > MOST_DEPTH) return 'unclear';
  const effectOf = (body: Node): SeenEffect =>
    (cached(effectsIn(facts), body, (): SeenEffect[] => [])[depth] ??= effectOfBody(facts, body, depth, inner));
  return weightiest(bodies.map(effectOf));
}

function effectOfBody(facts: Facts, body: Node, depth: number, inner: EffectOfInner): SeenEffect {
  const effectOfCall = (call: CallExpression): SeenEffect => {
    const release = facts.releaseOf(call);
    return release ? inner(release, depth + 1) : effectOfOther(facts, call, depth, inner);
  };
  return weightiest([
    ...within([body], isCallExpression).map(effectOfCall),
    ...assignmentsIn(body).map((assignment) => effectOfAssignment(body, assignment)),
    ...within([body], isIfStatement, 'own').map((test): SeenEffect =>
      canBeCalledOff(body, test) ? 'finish' : 'let-go',
    ),
    // An error of its own would hide the one that it follows. What a function of another purpose throws is its business.
    ...within([body], isThrowStatement, 'own').map((exit): SeenEffect => (isRefusal(body, exit) ? 'finish' : 'let-go')),
  ]);
}

/** `if (!this.connected) throw`, as opposed to `if (this.closed) throw`, which only a second release meets. */
function isRefusal(body: Node, exit: Node): boolean {
  const condition = ancestor(exit, isIfStatement, body)?.expression;
  const fields = within(condition ? [condition] : [], (node) => fieldName(node) !== undefined).map(fieldName);
  const isEndFlag = assignmentsIn(body).some(
    ({ left, right }) => fields.includes(fieldName(left)) && right.kind === SyntaxKind.TrueKeyword,
  );
  return fields.length > 0 && !isEndFlag;
}

/** `if (!this.kept) remove()`, where another method sets the flag: a failure may come before that is called. */
function canBeCalledOff(body: Node, { expression, thenStatement }: IfStatement): boolean {
  const owner = ancestor(body, isClassLikeDeclaration);
  const [fact] = consequences(expression, !endsAbruptly([thenStatement]));
  const sets = ({ left, right }: BinaryExpression): boolean =>
    pathOf(left) === fact?.[0] && right.kind === SyntaxKind.TrueKeyword;
  return !!owner && fact?.[1] === false && assignmentsIn(owner).some(sets) && !assignmentsIn(body).some(sets);
}

const fieldUsesIn = remembered((code: Node): readonly Node[] =>
  within([code], (node) => fieldName(node) !== undefined),
);

function effectOfAssignment(body: Node, { left, right }: BinaryExpression): SeenEffect {
  const field = fieldName(left);
  if (field === undefined) {
    const isLocal = contains(body, variableOf(left) ?? body.getSourceFile());
    return isLocal ? 'let-go' : hasGatheredData(right) ? 'finish' : 'act';
  }
  // A flag that a loop or a callback looks at stops work that goes on by itself.
  const owner = ancestor(body, isClassLikeDeclaration) ?? body;
  const isWatching = (at: Node): boolean => isLoop(at) || (isInlineFunction(at) && !!callTaking(at));
  const isWatched = (use: Node): boolean =>
    !contains(body, use) && !isWrite(use) && !objectOf(use.parent) && !!ancestor(use, isWatching, owner);
  return fieldUsesIn(owner).some((use) => fieldName(use) === field && isWatched(use)) ? 'act' : 'let-go';
}

function effectOfOther(facts: Facts, call: CallExpression, depth: number, inner: EffectOfInner): SeenEffect {
  const { checker } = facts;
  const name = calledName(call) ?? '';
  const callee = unwrap(call.expression);
  const [event] = name === EMITTING_CALL ? call.arguments : [];
  if (FINISHING_CALL.test(event && isStringLiteralLikeNode(event) ? event.text : name)) return 'finish';
  if (pathOf(objectOf(callee) ?? callee) === 'Promise') return 'let-go';
  if (call.arguments.some(hasGatheredData)) return 'finish';
  if (ASSERTING_CALL.test(pathOf(callee) ?? '')) return 'finish';
  if (LOGGING_CALL.test(name)) return 'let-go';
  const symbol = checker.getSymbolAtLocation(callee);
  const bodies = bodiesOf(symbol && symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  if (bodies.length > 0) return effectOfCode(facts, bodies, depth + 1, inner);
  if (READING_CALL.test(name)) return 'let-go';
  if (EMPTYING_CALL.test(name) && isOwnCollection(objectOf(callee))) return 'let-go';
  if (EMPTYING_CALL.test(name) || UNDOING_CALL.test(name)) return 'act';
  // `queue.ack(this.id)`, `copyFileSync(this.path, target)`
  return within(call.arguments, (node) => fieldName(node) !== undefined, 'own').length > 0 ? 'finish' : 'unclear';
}

/** A field that the class fills with a collection of its own making. */
function isOwnCollection(node: Node | undefined): boolean {
  const field = node && fieldName(node);
  const member = node && ancestor(node, isClassLikeDeclaration)?.members.find((other) => declaredName(other) === field);
  return (
    !!member &&
    isPropertyDeclaration(member) &&
    !!member.initializer &&
    (isNewExpression(member.initializer) || isArrayLiteralExpression(member.initializer))
  );
}

/** Whether it reads a field that the class's other methods add to: to pass that on is to deliver the work. */
function hasGatheredData(value: Node): boolean {
  const owner = ancestor(value, isClassLikeDeclaration);
  const fields = within([value], (node) => fieldName(node) !== undefined, 'own').map(fieldName);
  const gathers = (use: Node): boolean => {
    const call = methodCallOn(use);
    const adds = call
      ? GATHERING_CALL.test(calledName(call) ?? '')
      : isWrite(use) && /\+[+=]/.test(use.parent.getText());
    return adds && enclosingFunction(use)?.kind !== SyntaxKind.Constructor;
  };
  return (
    !!owner && fields.length > 0 && fieldUsesIn(owner).some((use) => fields.includes(fieldName(use)) && gathers(use))
  );
}
