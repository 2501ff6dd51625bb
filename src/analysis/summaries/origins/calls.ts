// Whose the result of a call is: by the catalog, else by the callee's code, else by its name.
import { isCallExpression, isExpressionStatement, isNewExpression, type FunctionLikeDeclaration } from 'typescript/ast';
import { ABOUT_PLAIN_RESOURCE, MAKES } from '../../knowledge/conventions.ts';
import { IN_MEMORY } from '../../knowledge/libraries.ts';
import type { Reason } from '../../reasons.ts';
import { argumentsOf, calledName, type Invocation } from '../../syntax/calls.ts';
import { returnedExpressions, unwrapAwait } from '../../syntax/nodes.ts';
import { isMarkedBorrowed } from '../../syntax/tags.ts';
import type { Model } from '../model.ts';
import { originOfNew } from './constructed.ts';
import { guessedOrigin } from './guesses.ts';
import { listedOrigin } from './listed.ts';
import { NOT_A_RESOURCE, doubted, isFresh, type NotFresh, type Origin } from './origin.ts';
import { soundsLikeSubscribing, subscriptionOrigin } from './subscriptions.ts';
import { untypedOrigin } from './untyped.ts';

// `const client = untyped.connect()`
const TYPE_UNKNOWN: NotFresh = {
  type: 'none',
  name: 'type-unknown',
  because: 'the type of its result is unknown, as it is when an import has no types',
};

// `/** @borrowed */ function openIndex(): FileHandle`
const MARKED_BORROWED: NotFresh = {
  type: 'shared',
  name: 'marked-borrowed',
  because: 'its result is marked `@borrowed`',
};

// `new Database(':memory:')`
const ONLY_MEMORY: Reason = {
  name: 'in-memory',
  because: 'a database in memory holds nothing that the garbage collector does not free',
};

/** Whether a number or string from this call is worth a look at the callee's code. */
export function mayGivePlainResource(model: Model, call: Invocation): boolean {
  const name = calledName(call);
  return MAKES.has(name) || ABOUT_PLAIN_RESOURCE.has(name) || model.callees.inFile(call) !== undefined;
}

export function originOfCall(model: Model, call: Invocation): Origin {
  const origin = listedOrigin(model, call) ?? orSubscription(model, call, unlistedOrigin(model, call));
  return isFresh(origin) && IN_MEMORY.has(argumentsOf(call)[0]?.getText()) ? doubted(origin, ONLY_MEMORY) : origin;
}

/** What is surely new stays so, unless only a name such as `onChange` says that its dropped result matters. */
function orSubscription(model: Model, call: Invocation, origin: Origin): Origin {
  if (!soundsLikeSubscribing(call) || origin.type === 'shared') return origin;
  const isDroppedEvent = !MAKES.has(calledName(call)) && isExpressionStatement(call.parent);
  if (origin.type === 'fresh' && !isDroppedEvent) return origin;
  return subscriptionOrigin(model, call) ?? (origin.type === 'fresh' ? NOT_A_RESOURCE : origin);
}

/** Its code acquires one, or it returns what a function of its file gives that may. */
function mayPassOnPlain(model: Model, body: FunctionLikeDeclaration): boolean {
  const seen = new Set([body]);
  for (const fn of seen) {
    if (model.catalog.untypedAcquisition.test(fn.getText())) return true;
    for (const call of returnedExpressions(fn).map(unwrapAwait).filter(isCallExpression)) {
      const inner = model.callees.inFile(call)?.body;
      if (inner) seen.add(inner);
    }
  }
  return false;
}

function unlistedOrigin(model: Model, call: Invocation): Origin {
  const { kind, promise, plain } = model.types.at(call);
  const none = promise === undefined ? TYPE_UNKNOWN : NOT_A_RESOURCE;
  if (!kind && promise === undefined) return untypedOrigin(call) ?? none;
  if (!kind && !(plain && mayGivePlainResource(model, call))) return none;
  const callee = model.callees.of(call);
  if (callee.declaration && kind && isMarkedBorrowed(callee.declaration)) return MARKED_BORROWED;
  if (isNewExpression(call)) return kind ? originOfNew(model, call, callee, kind) : none;
  if (!callee.body) return kind ? guessedOrigin(model, call, callee, kind) : none;
  const isWorthReading = kind ?? mayPassOnPlain(model, callee.body);
  const result = isWorthReading ? model.resultOf(callee.body) : none;
  return isFresh(result) && result.nesting.length > 0 ? none : result;
}
