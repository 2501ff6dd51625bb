// A subscription for one wait, one round or one run, that the next of those finds still there.
import {
  SyntaxKind,
  isExpressionStatement,
  isIdentifier,
  isVariableDeclaration,
  type CallExpression,
} from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { CANCELLATION_EVENT, SUBSCRIBES_TO_STORE, SUBSCRIPTION_LABEL } from '../knowledge/subscriptions.ts';
import { isFrameworks } from '../registrations/handles.ts';
import { executorAround } from '../registrations/races.ts';
import { reachOf } from '../registrations/reach.ts';
import { mayRunOnce, rerunAround } from '../registrations/reruns.ts';
import { lifeOfValue } from '../registrations/targets.ts';
import { waitOf } from '../registrations/waits.ts';
import { soundsLikeSubscribing, subscriptionOrigin } from '../summaries/origins/subscriptions.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { ancestor, contains, enclosingFunction, isAssignment, isLoop, isUsing, wrapped } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

/** `const stop = subscribe()`, where nothing reads `stop`. */
function isNamedInVain(call: CallExpression): boolean {
  const { parent } = wrapped(call);
  const isPlain = isVariableDeclaration(parent) && !isUsing(parent);
  return isPlain && isIdentifier(parent.name) && referencesOf(parent.name).length === 0;
}

function staysAfterWait(call: CallExpression): string | undefined {
  const [executor, source] = [executorAround(call), receiverOf(call) ?? call.arguments[0]];
  const settlers = executor && waitOf(executor)?.settlers;
  if (!source || !settlers?.some((settler) => call.arguments.some((code) => reachOf(code).has(settler))))
    return undefined;
  const life = lifeOfValue(source);
  const isOfStore = calledName(call) === SUBSCRIBES_TO_STORE && life !== 'own' && life !== 'unknown';
  const isLeft = isNamedInVain(call)
    ? life !== 'own'
    : isExpressionStatement(call.parent) && (life === 'lasting' || isOfStore);
  return isLeft
    ? 'stays after its wait has ended: each wait leaves one more. Unsubscribe as the promise settles.'
    : undefined;
}

function staysAfterRound(call: CallExpression): string | undefined {
  const loop = CANCELLATION_EVENT.has(calledName(call)) ? ancestor(call, isLoop, enclosingFunction(call)) : undefined;
  const token = loop && placeOf(receiverOf(call) ?? call)?.root;
  const isShared = !!loop && typeof token === 'object' && !contains(loop, token);
  return isShared && (isNamedInVain(call) || isExpressionStatement(call.parent))
    ? 'stays on the token after its round of the loop: each round leaves one more. Dispose it in a `finally`.'
    : undefined;
}

function isLostByRerun(call: CallExpression): string | undefined {
  const { parent } = wrapped(call);
  if (!isAssignment(parent)) return undefined;
  const [holder, code] = [placeOf(parent.left), rerunAround(call)];
  if (!holder || !code || typeof holder.root !== 'object' || contains(code, holder.root)) return undefined;
  const isKept = reachOf(code).readsOf(holder.key).length > 0 || mayRunOnce(call, code) || isFrameworks(call);
  return isKept ? undefined : `is lost when this code runs again. End the one in ${quote(parent.left)} first.`;
}

export function repeatedSubscriptions({ file, model, resources }: RuleContext): Finding[] {
  const calls = (nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]).filter(soundsLikeSubscribing);
  return calls.flatMap((call): Finding[] => {
    const problem = staysAfterWait(call) ?? staysAfterRound(call) ?? isLostByRerun(call);
    if (!problem || isInTest(call) || !subscriptionOrigin(model, call)) return [];
    if (resources.some(({ acquisition, leaks }) => acquisition === call && leaks.length > 0)) return [];
    return [
      {
        ...headOf(call),
        rule: 'unreleased-resource',
        resource: SUBSCRIPTION_LABEL,
        message: `The subscription from ${quote(call)} ${problem}`,
        related: [],
        subject: { type: 'use', node: call },
      },
    ];
  });
}
