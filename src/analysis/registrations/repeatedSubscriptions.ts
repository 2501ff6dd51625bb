// A subscription for one wait, one round or one run, that the next of those finds still there.
import { isExpressionStatement, isIdentifier, isVariableDeclaration, type CallExpression } from 'typescript/ast';
import { CANCELLATION_EVENT, SUBSCRIBES_TO_STORE } from '../knowledge/subscriptions.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { ancestor, contains, enclosingFunction, isAssignment, isLoop, isUsing, wrapped } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { isInTest } from '../syntax/roles.ts';
import { isFrameworks } from './handles.ts';
import { executorAround } from './races.ts';
import { reachOf } from './reach.ts';
import { mayRunOnce, rerunAround } from './reruns.ts';
import { lifeOfValue } from './targets.ts';
import { waitOf } from './waits.ts';

/** `const stop = subscribe()`, where nothing reads `stop`. */
function isNamedInVain(call: CallExpression): boolean {
  const { parent } = wrapped(call);
  const isPlain = isVariableDeclaration(parent) && !isUsing(parent);
  return isPlain && isIdentifier(parent.name) && referencesOf(parent.name).length === 0;
}

function staysAfterWait(call: CallExpression): boolean {
  const [executor, source] = [executorAround(call), receiverOf(call) ?? call.arguments[0]];
  const settlers = executor && waitOf(executor)?.settlers;
  if (!source || !settlers?.some((settler) => call.arguments.some((code) => reachOf(code).has(settler)))) return false;
  const life = lifeOfValue(source);
  const isOfStore = calledName(call) === SUBSCRIBES_TO_STORE && life !== 'own' && life !== 'unknown';
  return isNamedInVain(call) ? life !== 'own' : isExpressionStatement(call.parent) && (life === 'lasting' || isOfStore);
}

function staysAfterRound(call: CallExpression): boolean {
  const loop = CANCELLATION_EVENT.has(calledName(call)) ? ancestor(call, isLoop, enclosingFunction(call)) : undefined;
  const token = loop && placeOf(receiverOf(call) ?? call)?.root;
  const isShared = !!loop && typeof token === 'object' && !contains(loop, token);
  return isShared && (isNamedInVain(call) || isExpressionStatement(call.parent));
}

function isLostByRerun(call: CallExpression): boolean {
  const { parent } = wrapped(call);
  if (!isAssignment(parent)) return false;
  const [holder, code] = [placeOf(parent.left), rerunAround(call)];
  if (!holder || !code || typeof holder.root !== 'object' || contains(code, holder.root)) return false;
  const isKept = reachOf(code).readsOf(holder.key).length > 0 || mayRunOnce(call, code) || isFrameworks(call);
  return !isKept;
}

export type Repetition = 'wait' | 'round' | 'run';

/** For a call that is taken to subscribe. */
export function repetitionOf(call: CallExpression): Repetition | undefined {
  const sort = staysAfterWait(call)
    ? 'wait'
    : staysAfterRound(call)
      ? 'round'
      : isLostByRerun(call)
        ? 'run'
        : undefined;
  return sort && !isInTest(call) ? sort : undefined;
}
