// Words the timeouts in a collection that a teardown leaves waiting.
import type { Node } from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { CANCELLERS } from '../knowledge/registrations.ts';
import { findListedTimers } from '../registrations/listedTimers.ts';
import { quote } from '../syntax/quoting.ts';
import { isReported, type RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

export function listedTimers(context: RuleContext): Finding[] {
  return findListedTimers(context.file)
    .filter(({ call }) => !isReported(context.resources, call))
    .map(({ call, collection, end }) => ({
      ...headOf(call),
      rule: 'unreleased-field',
      resource: 'timeout',
      message: `The timeouts in ${quote(collection)} outlive their object, and can still fire. Cancel each with \`${CANCELLERS.timeout}()\` as it ends.`,
      related: [
        {
          ...headOf((end as { name?: Node }).name ?? end),
          message: 'The object is released here, and they are left behind.',
        },
      ],
      subject: { type: 'use', node: call },
    }));
}
