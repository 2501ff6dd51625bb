// Finds the calls that acquire a resource, and where the tracking of each starts.
import {
  SyntaxKind,
  isClassLikeDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectBindingPattern,
  isPropertyDeclaration,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Asking } from '../asking.ts';
import { listenerName } from '../knowledge/traits.ts';
import type { Exemption } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { mayGivePlainResource } from '../summaries/origins/calls.ts';
import { listedKind } from '../summaries/origins/listed.ts';
import { fresh, isFresh, type Fresh } from '../summaries/origins/origin.ts';
import type { Effect, Nesting } from '../summaries/usage/effects.ts';
import { bindingEffects, effectsOf } from '../summaries/usage/follow.ts';
import {
  argumentsOf,
  callOf,
  callTaking,
  callbackOf,
  eventOf,
  importedName,
  mappingOf,
  passerOf,
  type Invocation,
} from '../syntax/calls.ts';
import { constructorOf } from '../syntax/classes.ts';
import { memberName } from '../syntax/names.ts';
import {
  ancestor,
  awaited,
  enclosingFunction,
  isAsync,
  isAwaited,
  isInlineFunction,
  wrapped,
} from '../syntax/nodes.ts';
import { isMarkedBorrowed } from '../syntax/tags.ts';

export interface Acquisition {
  readonly call: Invocation;
  readonly origin: Fresh;
  /** The function in which it is tracked; a source file; or a class without a constructor. */
  readonly scope: Node;
  /** The call after which tracking starts: this one, or the `map` around it. Absent for a parameter of `scope`. */
  readonly after: Invocation | undefined;
  /** What the expression around the call does with its result. */
  readonly effects: readonly Effect[];
}

function scopeAround(node: Node): Node {
  const place = ancestor(
    node,
    (at) =>
      isFunctionLikeDeclaration(at) || isPropertyDeclaration(at) || at.kind === SyntaxKind.ClassStaticBlockDeclaration,
  );
  if (place && isPropertyDeclaration(place) && isClassLikeDeclaration(place.parent))
    return constructorOf(place.parent) ?? place.parent;
  return place ?? node.getSourceFile();
}

/** The names that a call's result is destructured into. */
function partsOf(call: Invocation): Node[] {
  const { parent } = awaited(call);
  if (!isVariableDeclaration(parent) || !isObjectBindingPattern(parent.name)) return [];
  return [...parent.name.elements].flatMap(({ name }) => (name && isIdentifier(name) ? name : []));
}

/** Asks for what `findAcquisitions` will need of these calls, and for the types of other nodes along with theirs. */
export function* askAboutAcquisitions(
  model: Model,
  candidates: readonly Invocation[],
  others: readonly Node[],
): Asking {
  yield* model.types.ask([...candidates, ...candidates.flatMap(partsOf), ...others]);
  yield* model.callees.ask(
    candidates.filter((call) => model.types.knownAt(call)?.kind ?? model.catalog.mayAcquire(importedName(call))),
  );
}

export function findAcquisitions(model: Model, candidates: readonly Invocation[]): Acquisition[] {
  const isWorthResolving = (call: Invocation): boolean => {
    const { kind, plain } = model.types.at(call);
    return kind !== undefined || (plain === true && mayGivePlainResource(model, call));
  };
  model.ask(model.callees.ask(candidates.filter(isWorthResolving)));
  return candidates.flatMap(
    (call) => inListener(model, call) ?? inCallback(model, call) ?? inResult(model, call) ?? [],
  );
}

function inParameter(
  model: Model,
  call: Invocation,
  origin: Fresh,
  scope: FunctionLikeDeclaration,
  parameter: Node,
): Acquisition {
  return {
    call,
    origin,
    scope,
    after: undefined,
    effects: bindingEffects(model, origin.kind, parameter, origin.nesting),
  };
}

/** `server.on('clientError', (error, socket) => {})` */
function inListener(model: Model, call: Invocation): Acquisition | undefined {
  const [name, callback] = [listenerName(eventOf(call) ?? ''), callbackOf(call)];
  if (!callback || !model.catalog.mayAcquire(name)) return undefined;
  const kind = model.catalog.acquiredBy({ name, modules: model.callees.of(call).modules });
  const index = kind?.traits.eventParameter;
  if (!kind || index === undefined || callback.parameters.some(({ dotDotDotToken }) => dotDotDotToken))
    return undefined;
  const parameter = callback.parameters[index];
  return parameter
    ? inParameter(model, call, fresh(kind), callback, parameter.name)
    : { call, origin: fresh(kind), scope: callback, after: undefined, effects: [] };
}

function inCallback(model: Model, call: Invocation): Acquisition | undefined {
  const callback = callbackOf(call);
  const kind = callback && model.catalog.mayAcquire(importedName(call)) ? listedKind(model, call) : undefined;
  const index = kind?.traits.callbackParameter;
  if (!kind || !callback || index === undefined) return undefined;
  const origin = fresh(kind);
  const [parameter, done] = callback.parameters.slice(index);
  if (callback.parameters.some(({ dotDotDotToken }) => dotDotDotToken)) return undefined;
  if (!parameter) return index > 0 ? { call, origin, scope: callback, after: undefined, effects: [] } : undefined;
  const acquisition = inParameter(model, call, origin, callback, parameter.name);
  // A parameter after the resource is a release of its own, as `done` is in pg.
  return done
    ? { ...acquisition, effects: [...acquisition.effects, ...bindingEffects(model, kind, done.name, ['releaser'])] }
    : acquisition;
}

/** What a function of the project gives, where the caller takes a resource out of the result at once. */
function destructuredOrigin(model: Model, call: Invocation): Fresh | undefined {
  const { body } = partsOf(call).some((part) => model.types.at(part).kind) ? model.callees.of(call) : {};
  const origin = body && !isMarkedBorrowed(body) ? model.resultOf(body) : undefined;
  return origin && isFresh(origin) && origin.nesting.length > 0 ? origin : undefined;
}

// `this.register(new Part())`
export const GIVEN_AWAY: Exemption<{ readonly model: Model; readonly call: Invocation }> = {
  name: 'given-away',
  because: 'it is handed over as soon as it is made',
  applies: ({ model, call }) => {
    const { kind, promise } = model.types.at(call);
    const taker = callTaking(call);
    if (kind?.source !== 'type' || promise || !taker || argumentsOf(taker).length > 1) return false;
    return effectsOf(model, kind, call, []).some((effect) => effect.type === 'handOver' && effect.at === taker);
  },
};

function inResult(model: Model, call: Invocation): Acquisition | undefined {
  // Whoever made it, there is nothing to follow, so its origin need not be worked out.
  if (GIVEN_AWAY.applies({ model, call })) return undefined;
  const found = model.originOf(call);
  const origin = isFresh(found) ? found : destructuredOrigin(model, call);
  if (!origin) return undefined;
  const { kind } = origin;
  const access = wrapped(call).parent;
  const promised = model.types.at(call).promise ?? (isAwaited(call) || memberName(access) === 'then');

  const [then] = promised && memberName(access) === 'then' ? (callOf(access)?.arguments ?? []) : [];
  const received = then && isInlineFunction(then) ? then.parameters[0]?.name : undefined;
  if (received && model.usageOf(kind, received, origin.nesting).released) {
    return inParameter(model, call, origin, then as FunctionLikeDeclaration, received);
  }

  const mapping = mappingOf(call);
  const after = mapping ?? passerOf(call) ?? call;
  const inPromise = promised || (mapping && isAsync(enclosingFunction(call) as Node));
  const own: Nesting = inPromise ? ['promise', ...origin.nesting] : origin.nesting;
  const effects = effectsOf(model, kind, after, mapping ? ['item', ...own] : own);
  return { call, origin, scope: scopeAround(after), after, effects };
}
