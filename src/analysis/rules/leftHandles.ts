// Words the handles that their own code releases somewhere, and not as their owner ends.
import type { Node } from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { HANDLE_LABEL } from '../knowledge/registrations.ts';
import { findLeftHandles, type LeftHandle } from '../registrations/handles.ts';
import { declaredName } from '../syntax/names.ts';
import { lineOf, quote } from '../syntax/quoting.ts';
import { isReported, type RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

function findingOf({ acquisition, holder, owner, releases: [release], rerun }: LeftHandle): Finding {
  const [end] = owner.ends;
  const isObject = owner.sort === 'object';
  const method = (isObject || owner.sort === 'options') && end ? declaredName(end) : undefined;
  const noun = isObject ? 'object' : 'component';
  const name = end && !rerun && ((end as { name?: Node }).name ?? end);
  return {
    ...headOf(acquisition),
    rule: isObject || method ? 'unreleased-field' : 'unreleased-resource',
    resource: HANDLE_LABEL,
    message: rerun
      ? `The value of ${quote(holder)} is lost when this code runs again. Release it first, as line ${lineOf(release)} does.`
      : `The last value of ${quote(holder)} outlives its ${noun}: only line ${lineOf(release)} releases it, which is not sure to run. Release it ${method ? `in \`${method}()\`` : `as the ${noun} ends`} too.`,
    related: [
      { ...headOf(release), message: 'It is released here.' },
      ...(name ? [{ ...headOf(name), message: `The ${noun} ends here, and this is left behind.` }] : []),
    ],
    subject: { type: 'use', node: acquisition },
  };
}

export function leftHandles({ file, resources, isExempt }: RuleContext): Finding[] {
  return findLeftHandles(file, isExempt)
    .filter(({ acquisition }) => !isReported(resources, acquisition))
    .map(findingOf);
}
