// Words the calls in a component whose way back is never taken.
import type { Finding } from '../findings.ts';
import { SUBSCRIPTION_LABEL } from '../knowledge/subscriptions.ts';
import { findDroppedCalls, returnsItsCleanUp, type DroppedCall } from '../registrations/droppedUndoing.ts';
import type { Model } from '../summaries/model.ts';
import { receiverOf } from '../syntax/calls.ts';
import { quote } from '../syntax/quoting.ts';
import { isReported, type RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

function hasWayBack({ callees, types }: Model, { call, remover }: DroppedCall): boolean {
  if (!remover) {
    const { body } = callees.of(call);
    return !!body && returnsItsCleanUp(body);
  }
  const [receiver = call, handler = call] = [receiverOf(call), call.arguments.at(-1)];
  return types.isVoid(call) && types.isFunction(handler) && types.hasMember(receiver, remover);
}

function findingOf({ call, owner, remover }: DroppedCall): Finding {
  const noun = owner.sort === 'effect' ? 'effect' : 'component';
  return {
    ...headOf(call),
    rule: owner.sort === 'object' ? 'unreleased-field' : 'unreleased-resource',
    resource: SUBSCRIPTION_LABEL,
    message: remover
      ? `The listener that ${quote(call)} adds outlives its ${noun}. Remove it with \`${remover}()\` as the ${noun} ends.`
      : `What ${quote(call)} sets up outlives its effect, as the clean-up that it gives is dropped. Return that from the effect.`,
    related: [],
    subject: { type: 'use', node: call },
  };
}

export function droppedUndoing(context: RuleContext): Finding[] {
  return findDroppedCalls(context.file)
    .filter((one) => !isReported(context.resources, one.call) && hasWayBack(context.model, one))
    .map(findingOf);
}
