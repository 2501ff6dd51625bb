// Words the subscriptions that pile up, one for each wait, round or run.
import { SyntaxKind, type CallExpression } from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { SUBSCRIPTION_LABEL } from '../knowledge/subscriptions.ts';
import { repetitionOf, type Repetition } from '../registrations/repeatedSubscriptions.ts';
import { soundsLikeSubscribing, subscriptionOrigin } from '../summaries/origins/subscriptions.ts';
import { quote } from '../syntax/quoting.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { isReported, type RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

const PROBLEMS: Readonly<Record<Repetition, string>> = {
  wait: 'stays after its wait has ended: each wait leaves one more. Unsubscribe as the promise settles',
  round: 'stays on the token after its round of the loop: each round leaves one more. Dispose it in a `finally`',
  run: 'is lost when this code runs again. End the last one first',
};

export function repeatedSubscriptions(context: RuleContext): Finding[] {
  const calls = nodesOfKind(context.file, [SyntaxKind.CallExpression]) as CallExpression[];
  return calls.filter(soundsLikeSubscribing).flatMap((call): Finding[] => {
    const repetition = repetitionOf(call);
    if (!repetition || isReported(context.resources, call) || !subscriptionOrigin(context.model, call)) return [];
    return [
      {
        ...headOf(call),
        rule: 'unreleased-resource',
        resource: SUBSCRIPTION_LABEL,
        message: `The subscription from ${quote(call)} ${PROBLEMS[repetition]}.`,
        related: [],
        subject: { type: 'use', node: call },
      },
    ];
  });
}
