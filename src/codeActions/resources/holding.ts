// What holds an acquired value, read from the syntax, and where a clean-up for it would be registered.
import {
  SyntaxKind,
  isCallExpression,
  isConditionalExpression,
  isConstructorDeclaration,
  isExpressionStatement,
  isIdentifier,
  isVariableDeclaration,
  type Expression,
  type Identifier,
  type Node,
} from 'typescript/ast';
import type { TrackedResource } from '../../analysis/findings.ts';
import { referencesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { callOf, callTaking } from '../../analysis/syntax/calls.ts';
import { fieldName, nameOf, objectOf } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  awaited,
  contains,
  enclosingFunction,
  isAsync,
  isAwaited,
  isInlineFunction,
  isLogical,
  isLoop,
  isNullish,
  unwrap,
  wrapped,
} from '../../analysis/syntax/nodes.ts';
import {
  assignmentOf,
  declarationKeyword,
  declaringStatement,
  isInside,
  listOf,
  only,
  siblingsOf,
  soleDeclaration,
  within,
  writesTo,
} from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';
import { variableName } from '../edit/names.ts';
import { refuse } from '../refusal.ts';
import { isPlainVariable } from '../tries/reach.ts';
import { fillingOf } from './collections.ts';
import { statementAround } from './order.ts';

export interface Holding {
  readonly type: 'variable' | 'parameter' | 'collection' | 'field' | 'none';
  readonly variable: Identifier | undefined;
  /** What a clean-up calls the value. For the holder `none` it is only a wish. */
  readonly name: string;
  /** The expression to register. */
  readonly value: Expression;
  /** The statement that makes the value, in the list whose end the holder lives to. */
  readonly home: Node;
  /** `home` is `const name = value`, and the name never holds anything else. */
  readonly isDeclared: boolean;
}

export function holdingOf({ facts }: FileContext, resource: TrackedResource): Holding {
  const { acquisition, scope, kind, holder } = resource;
  if (!contains(scope, acquisition)) return receivedBy(scope);
  if (facts.isPromise(acquisition) && !isAwaited(acquisition))
    refuse('it is still inside a promise where it is acquired');
  const chained = chainedOn(awaited(acquisition));
  if (holder === 'none' && chained && facts.kindOf(chained)?.label === kind.label)
    refuse('the call that is chained to it may return it again');
  const callback = enclosingFunction(acquisition);
  if (callback && callback !== scope && isAsync(callback))
    refuse('it is acquired in a callback that may still be running when another has failed');

  const statement = statementAround(acquisition, scope);
  const value = configured(resource);
  const base = { variable: undefined, name: variableName(kind.label), value, home: statement, isDeclared: false };
  const chosen = choiceAround(value);
  const assignment = assignmentOf(statement);
  const target = isVariableDeclaration(chosen.parent)
    ? chosen.parent.name
    : assignment?.right === chosen
      ? assignment.left
      : undefined;
  if (holder === 'field' && isConstructorDeclaration(scope)) {
    const home = scope.body?.statements.find((other) => contains(other, statement)) ?? statement;
    if (!target || !isIdentifier(target))
      return { ...base, type: 'field', name: variableName((target && fieldName(target)) ?? kind.label), home };
  }
  const container = fillingOf(resource)?.collection;
  if (container) return { ...base, type: 'collection', variable: container, home: homeIn(container, acquisition) };
  if (callback && callback !== scope) refuse('it is acquired inside a callback');
  if (!target)
    return holder === 'none' ? { ...base, type: 'none' } : refuse('it is stored in the middle of an expression');

  const variable = variableOf(target);
  if (!variable || enclosingFunction(variable) !== callback)
    refuse('it is not held by a plain variable of this function');
  const isDeclared =
    soleDeclaration(statement)?.name === variable &&
    (isPlainVariable(statement) || isLoneVar(statement)) &&
    writesTo(variable).length === 0 &&
    isOrNothing(chosen, value);
  const home = homeIn(variable, acquisition);
  return { type: 'variable', variable, name: nameOf(variable), value: isDeclared ? chosen : value, home, isDeclared };
}

/** `connect().then((session) => { ... })` */
function receivedBy(callback: Node): Holding {
  const variable = isInlineFunction(callback) ? only(callback.parameters)?.name : undefined;
  const [home] = (isInlineFunction(callback) && listOf(callback.body)) || [];
  if (!variable || !home || !isIdentifier(variable) || writesTo(variable).length > 0)
    refuse('it arrives in a callback that may also be told of a failure');
  return { type: 'parameter', variable, name: nameOf(variable), value: variable, home, isDeclared: false };
}

/** A `var` that runs once cannot change under a callback that reads it. */
export function isLoneVar(statement: Node): boolean {
  return declarationKeyword(statement) === 'var' && statement.parent === enclosingFunction(statement)?.body;
}

/** The acquisition with its `await`, and with chained calls that return it again, as `.unref()` does. */
function configured({ acquisition, holder }: TrackedResource): Expression {
  let value = awaited(acquisition);
  for (let call = chainedOn(value); call && holder !== 'none'; call = chainedOn(value)) value = awaited(call);
  return (
    holder === 'none' && value.kind === SyntaxKind.ParenthesizedExpression
      ? (value as { expression?: Node }).expression
      : value
  ) as Expression;
}

function chainedOn(value: Node): Node | undefined {
  return objectOf(value.parent) === unwrap(value) ? callOf(value.parent) : undefined;
}

/** `flag ? value : other` and `given ?? value` */
function choiceAround(value: Node): Expression {
  const { parent } = wrapped(value);
  return isLogical(parent) || isConditionalExpression(parent) ? choiceAround(parent) : (wrapped(value) as Expression);
}

function isOrNothing(choice: Node, value: Node): boolean {
  const inner = unwrap(choice);
  if (isConditionalExpression(inner)) return isOrNothing(inner.whenTrue, value) && isOrNothing(inner.whenFalse, value);
  return inner === unwrap(value) || isNullish(inner);
}

function homeIn(variable: Identifier, acquisition: Node): Node {
  const declared = declaringStatement(variable);
  const siblings = declared ? siblingsOf(declared) : [];
  const home = siblings.find((statement) => contains(statement, acquisition));
  if (!home || !referencesOf(variable).every((use) => isInside(siblings, use)))
    refuse('its variable lives longer than the block that declares it');
  return home;
}

const ACTING: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.AwaitExpression,
  SyntaxKind.BinaryExpression,
  SyntaxKind.CallExpression,
  SyntaxKind.DeleteExpression,
  SyntaxKind.NewExpression,
  SyntaxKind.PostfixUnaryExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.SpreadElement,
  SyntaxKind.TaggedTemplateExpression,
  SyntaxKind.VariableDeclaration,
  SyntaxKind.YieldExpression,
]);

/** Whether an unnamed value is the first thing that its statement works out, and so can move above it. */
export function isEvaluatedFirst({ value, home }: Holding): boolean {
  const isSimple =
    isExpressionStatement(home) || isExpressionBody(home) || /^(const|let|return|if)\b/.test(home.getText());
  const isChoice = (node: Node): boolean =>
    isLogical(node) ||
    isConditionalExpression(node) ||
    isLoop(node) ||
    (isCallExpression(node) && node.getText().includes('?.'));
  const acts = (node: Node): boolean => node.end <= value.pos && ACTING.has(node.kind);
  return isSimple && !ancestor(value, isChoice, home.parent) && within([home], acts, 'own').length === 0;
}

export function isRegistered(value: Node): boolean {
  const call = callTaking(value);
  return !!call && /\.(use|adopt)$/.test(call.expression.getText());
}
