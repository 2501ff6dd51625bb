// Calls that subscribe, and give a function or a bare handle with which to unsubscribe.
import { isCallExpression } from 'typescript/ast';
import type { ReleaseForm } from '../../facts.ts';
import type { Kind } from '../../knowledge/kind.ts';
import { isFrom } from '../../knowledge/modules.ts';
import { MENTIONS_SIGNAL } from '../../knowledge/platform.ts';
import {
  HEARS_OF_END,
  LISTENS_ON_ARGUMENT,
  MENTIONS_CALLERS_END,
  SUBSCRIBES,
  SUBSCRIBES_TO_STORE,
  SUBSCRIPTION_LABEL,
  UNSUBSCRIBES_BY_ITSELF,
  WATCHES_IN_SCOPE,
} from '../../knowledge/subscriptions.ts';
import { cached } from '../../maps.ts';
import type { Reason } from '../../reasons.ts';
import { variableOf } from '../../syntax/bindings.ts';
import { argumentsOf, calledName, receiverOf, type Invocation } from '../../syntax/calls.ts';
import { componentCallOf } from '../../syntax/componentRoles.ts';
import { componentScriptOf } from '../../syntax/components.ts';
import { descendants, isInlineFunction } from '../../syntax/nodes.ts';
import { qualifiedName } from '../../types/callees.ts';
import type { Model } from '../model.ts';
import { doubted, fresh, type Fresh } from './origin.ts';

// `const stop = store.subscribe(show)`
export const MAY_END_WITH_SOURCE: Reason = {
  name: 'may-end-with-source',
  because: 'a subscription needs no release unless its source outlives its owner',
};

const kinds = new Map<string, Kind>();

function kindReleasedBy(form: ReleaseForm): Kind {
  return cached(kinds, form.via === 'call' ? '' : form.name, () => ({
    label: SUBSCRIPTION_LABEL,
    source: 'type',
    releases: [form],
    traits: { endlessSources: [], usableAfterRelease: true, inMemory: true },
    evidence: 'named',
    packages: [],
    failing: new Set(),
  }));
}

export function isSubscription({ traits }: Kind): boolean {
  return traits.endlessSources !== undefined;
}

export function soundsLikeSubscribing(call: Invocation): boolean {
  const name = calledName(call);
  return isCallExpression(call) && call.arguments.length > 0 && SUBSCRIBES.has(name) && !HEARS_OF_END.has(name);
}

export function subscriptionOrigin(model: Model, call: Invocation): Fresh | undefined {
  const form =
    soundsLikeSubscribing(call) && !componentCallOf(call)
      ? (model.types.undoingOf(call) ?? undoingOfStore(model, call))
      : undefined;
  return form && !isTakenCareOf(model, call) ? doubted(fresh(kindReleasedBy(form)), MAY_END_WITH_SOURCE) : undefined;
}

/** In a Svelte component, `subscribe` is a store's, whose contract is to give a function. */
function undoingOfStore(model: Model, call: Invocation): ReleaseForm | undefined {
  const isStores = calledName(call) === SUBSCRIBES_TO_STORE && componentScriptOf(call) === 'svelte';
  return isStores && model.types.at(call).promise === undefined ? { via: 'call', async: false } : undefined;
}

/** A function that no import names, in code that Vue runs, is a composable that a build tool imports. */
function isAutoImported(call: Invocation): boolean {
  const isOfVue = WATCHES_IN_SCOPE.has(calledName(call)) || componentScriptOf(call) === 'vue-setup';
  return isOfVue && !receiverOf(call) && !variableOf(call.expression);
}

/** By a signal, by the list in `onEvent(listener, this, disposables)`, or by the callee's own hook. */
function isTakenCareOf(model: Model, call: Invocation): boolean {
  const given = argumentsOf(call);
  const callee = model.callees.of(call);
  if (LISTENS_ON_ARGUMENT.has(qualifiedName(callee))) return false;
  return (
    given.some((value) => !isInlineFunction(value) && MENTIONS_SIGNAL.has(value.getText())) ||
    (given.length > 2 && !given.slice(1).some(isInlineFunction)) ||
    isAutoImported(call) ||
    MENTIONS_CALLERS_END.has(callee.body?.getText()) ||
    (isFrom(callee.modules, UNSUBSCRIBES_BY_ITSELF) && callee.name !== SUBSCRIBES_TO_STORE) ||
    (callee.body !== undefined && descendants(callee.body, (node) => !!componentCallOf(node)).length > 0)
  );
}
