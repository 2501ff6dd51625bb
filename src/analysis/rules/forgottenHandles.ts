// Words the subscriptions with no type that an effect, component or object never ends.
import type { Finding } from '../findings.ts';
import { SUBSCRIPTION_LABEL } from '../knowledge/subscriptions.ts';
import { findForgottenHandles, type ForgottenHandle } from '../registrations/forgottenHandles.ts';
import { quote } from '../syntax/quoting.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

function findingOf({ call, owner, holder }: ForgottenHandle): Finding {
  const noun = owner.sort === 'effect' ? 'effect' : 'component';
  const where = owner.sort === 'effect' ? "in the effect's clean-up" : 'as the component ends';
  return {
    ...headOf(call),
    rule: owner.sort === 'object' ? 'unreleased-field' : 'unreleased-resource',
    resource: SUBSCRIPTION_LABEL,
    message: holder
      ? `The subscription outlives its ${noun}: nothing calls ${quote(holder)}. Call it ${where}.`
      : `The subscription outlives its ${noun}, as what ${quote(call)} gives is dropped. Keep that, and unsubscribe ${where}.`,
    related: [],
    subject: { type: 'use', node: call },
  };
}

export function forgottenHandles({ file, model }: RuleContext): Finding[] {
  // Where there is a type, it has told more than a name can.
  return findForgottenHandles(file)
    .filter(({ call }) => model.types.at(call).promise === undefined)
    .map(findingOf);
}
