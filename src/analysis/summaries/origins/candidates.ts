// Rules calls out by their syntax, since each question to the compiler is dear.
import {
  SyntaxKind,
  isAwaitExpression,
  isClassLikeDeclaration,
  isImportDeclaration,
  isNewExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { EVERYDAY_FUNCTION, EVERYDAY_METHOD, MAKES } from '../../knowledge/conventions.ts';
import { HOLDS_NOTHING } from '../../knowledge/language.ts';
import { listenerName } from '../../knowledge/traits.ts';
import { remembered } from '../../maps.ts';
import { firstThatApplies, type Exemption, type Reason } from '../../reasons.ts';
import { variableOf } from '../../syntax/bindings.ts';
import {
  callbackOf,
  calledName,
  eventOf,
  importedName,
  mappingOf,
  passerOf,
  receiverOf,
  type Invocation,
} from '../../syntax/calls.ts';
import { endingClassAround } from '../../syntax/classes.ts';
import { componentAround, componentCallTaking, initialisedBy, optionsAround } from '../../syntax/componentRoles.ts';
import {
  ancestor,
  awaited,
  enclosingFunction,
  isAssignment,
  isLogical,
  isLoop,
  isTransparent,
  isUsing,
  returnedExpressions,
  wrapped,
} from '../../syntax/nodes.ts';
import { isPlainData } from '../../types/types.ts';
import type { Model } from '../model.ts';
import { NOT_A_RESOURCE } from './origin.ts';
import { soundsLikeSubscribing } from './subscriptions.ts';

/** Where a value goes first, past the syntax that only chooses or waits for it. */
function destinationOf(call: Invocation): Node {
  let node: Node = call;
  for (;;) {
    const { parent } = node;
    if (
      !isTransparent(parent) &&
      !isAwaitExpression(parent) &&
      !isLogical(parent) &&
      parent.kind !== SyntaxKind.ConditionalExpression
    )
      return node;
    node = parent;
  }
}

/** `L` in `L.map(element)`. */
function isImported(node: Node): boolean {
  const variable = variableOf(node);
  return variable !== undefined && ancestor(variable, isImportDeclaration) !== undefined;
}

function isBelowModuleLevel(node: Node): boolean {
  return (
    node.kind === SyntaxKind.Block ||
    node.kind === SyntaxKind.ArrowFunction ||
    isClassLikeDeclaration(node) ||
    isLoop(node)
  );
}

interface Call {
  readonly model: Model;
  readonly call: Invocation;
  readonly name: string;
}

// `handlers[name]()`
const NAMELESS: Reason = { name: 'nameless-callee', because: 'what it calls has no name to go by' };

// `sockets.pop()`
const EVERYDAY_NAME: Reason = {
  name: 'everyday-name',
  because: 'a function of that name is taken to make no resource',
};

function hasEverydayName(call: Invocation, name: string | undefined): boolean {
  return (receiverOf(call) ? EVERYDAY_METHOD : EVERYDAY_FUNCTION).has(name);
}

const NOT_WORTH_ASKING: readonly Exemption<Call>[] = [
  {
    ...EVERYDAY_NAME,
    applies: ({ model, call, name }) =>
      hasEverydayName(call, name) &&
      !(model.catalog.mayAcquire(name) && isImported(receiverOf(call) ?? call.expression)),
  },
  // `export const cache = new Cache()`
  {
    name: 'made-at-load',
    because: 'what a module makes as it loads lives as long as the process',
    applies: ({ model, call, name }) =>
      !ancestor(call, isBelowModuleLevel) &&
      !componentAround(call) &&
      !model.catalog.mayAcquire(name) &&
      !isUsing(awaited(call).parent),
  },
  // `return open(path)`
  {
    name: 'result-not-kept',
    because: 'its result is passed straight on, or it is called for its effect',
    applies: ({ model, call, name }) => !isKeptOrDropped(model, call, name),
  },
  // `function log(): void {}`
  { ...NOT_A_RESOURCE, applies: ({ model, call }) => givesNothing(model, call) },
];

/** Why syntax alone rules out that a call's result is acquired and then lost. Most calls end here, unasked. */
function whyNotBySyntax(model: Model, call: Invocation): Reason | undefined {
  const name = calledName(call);
  const event = eventOf(call);
  if (event !== undefined && model.catalog.mayAcquire(listenerName(event))) return undefined;
  return name === undefined ? NAMELESS : firstThatApplies(NOT_WORTH_ASKING, { model, call, name });
}

/** It asks nothing, so it may be used while questions are asked ahead. */
export function mayBeCandidate(model: Model, call: Invocation): boolean {
  return whyNotBySyntax(model, call) === undefined;
}

/**
 * `L.map(element)` or `Effect.map(task, show)`: only the catalog can make it a candidate. Its callee is far cheaper to
 * ask about than its type, which means inferring those of its arguments.
 */
export function dependsOnCallee(call: Invocation): boolean {
  return !isNewExpression(call) && hasEverydayName(call, calledName(call));
}

export function whyNoCandidate(model: Model, call: Invocation): Reason | undefined {
  const isUnlisted = (): boolean => dependsOnCallee(call) && !model.catalog.acquiredBy(model.callees.of(call));
  return whyNotBySyntax(model, call) ?? (isUnlisted() ? EVERYDAY_NAME : undefined);
}

export function isCandidate(model: Model, call: Invocation): boolean {
  return whyNoCandidate(model, call) === undefined;
}

/** A class of this file with no release, or a function whose text says that it gives no object, number or string. */
function givesNothing(model: Model, call: Invocation): boolean {
  const { body, class: owner } = model.callees.inFile(call) ?? {};
  return owner
    ? isPlainData(owner) && !model.catalog.mayAcquire(importedName(call))
    : body !== undefined && hasNoResult(body);
}

const hasNoResult = remembered((fn: FunctionLikeDeclaration): boolean =>
  fn.type ? HOLDS_NOTHING.has(fn.type.getText()) : returnedExpressions(fn).length === 0 && !fn.asteriskToken,
);

/** `useMemo(() => new Chart())` and `onMounted(() => store.subscribe(show))` */
function isKeptOrIgnoredByHook(call: Invocation): boolean {
  const fn = enclosingFunction(call) ?? call;
  return initialisedBy(fn) !== undefined || (soundsLikeSubscribing(call) && componentCallTaking(fn) !== undefined);
}

function subscribesForOwner(call: Invocation): boolean {
  return (
    soundsLikeSubscribing(call) &&
    (endingClassAround(call) ?? componentAround(call) ?? optionsAround(call)) !== undefined
  );
}

function isKeptOrDropped(model: Model, call: Invocation, name: string): boolean {
  const soundsNew = (): boolean =>
    isNewExpression(call) || MAKES.has(name) || model.catalog.mayAcquire(importedName(call));
  const { parent } = destinationOf(call);
  switch (parent.kind) {
    case SyntaxKind.VariableDeclaration:
    case SyntaxKind.PropertyDeclaration:
      return true;
    case SyntaxKind.ExpressionStatement:
    case SyntaxKind.VoidExpression:
      // Another object's method is mostly called for its effect.
      return soundsNew() || !receiverOf(call) || model.callees.inFile(call) !== undefined || subscribesForOwner(call);
    case SyntaxKind.BinaryExpression:
      return isAssignment(parent);
    case SyntaxKind.ReturnStatement:
    case SyntaxKind.ArrowFunction:
      return (
        (mappingOf(call) ?? passerOf(call)) !== undefined ||
        isKeptOrIgnoredByHook(call) ||
        (callbackOf(call) !== undefined && model.catalog.mayAcquire(name))
      );
    default:
      return soundsNew() || isAwaitExpression(wrapped(call).parent) || subscribesForOwner(call);
  }
}
