import type { Finding, Loss } from '../findings.ts';
import { releaseText } from '../knowledge/kind.ts';
import type { OutlivingLeak } from '../lifetimes/owner.ts';
import { declaredName, nameOf } from '../syntax/names.ts';
import { isAsync } from '../syntax/nodes.ts';
import type { Resource } from '../verdict/resource.ts';
import { harmOf } from './consequences.ts';
import type { RuleContext } from './rule.ts';
import {
  canWaitAt,
  describeExit,
  handleOf,
  headOf,
  inSourceOrder,
  isFailure,
  relatedExits,
  releaseOf,
  subjectOf,
} from './wording.ts';

function messageOf(resource: Resource, first: Loss): string {
  const [release, harm] = [releaseOf(resource), harmOf(resource.kind.label)];
  if (first.how === 'unnamed')
    return `${subjectOf(resource)} is never released: the result is dropped.${harm} Keep it and release it with ${release}.`;
  if (resource.releases.length + resource.handOvers.length > 0)
    return `${subjectOf(resource)} is not released when ${describeExit(first)}.${harm} Release it with ${release} on every path.`;
  return `${subjectOf(resource)} is never released, and is lost when ${describeExit(first)}.${harm} Release it with ${release}.`;
}

function reportOutliving(resource: Resource, leak: OutlivingLeak): Pick<Finding, 'message' | 'related' | 'subject'> {
  const { owner, end, hook } = leak;
  const { kind, acquisition } = resource;
  const place =
    owner === 'object'
      ? end
        ? `in \`${declaredName(end)}()\``
        : 'when the object is destroyed'
      : hook
        ? `in ${leak.isReturnedByHook ? `the clean-up that \`${hook}()\` returns` : `\`${hook}()\``}`
        : "in an effect's clean-up";
  const release = releaseText(kind, handleOf(resource), !!end && isAsync(end));
  return {
    message: `${subjectOf(resource)} outlives its ${owner}.${harmOf(kind.label)} Release it ${place} with ${release}.`,
    related: end ? [{ ...headOf(end), message: `The ${owner} ends here, and this is left behind.` }] : [],
    subject: { type: 'use', node: acquisition },
  };
}

export function unreleasedResource({ resources }: RuleContext): Finding[] {
  return resources.flatMap((resource): Finding[] => {
    const { acquisition, kind } = resource;
    const common = { ...headOf(acquisition), rule: 'unreleased-resource', resource: kind.label } as const;
    const losses = inSourceOrder(resource.losses.filter((loss) => !isFailure(loss)));
    if (losses[0]) {
      // One finding a resource: unreleased-field says more of this one.
      if (resource.leaks.some(({ type }) => type === 'dropped')) return [];
      return [
        {
          ...common,
          message: messageOf(resource, losses[0]),
          related: relatedExits(losses),
          subject: { type: 'resource', resource },
        },
      ];
    }
    const outliving = resource.leaks.find((leak) => leak.type === 'outlives');
    if (outliving) return [{ ...common, ...reportOutliving(resource, outliving) }];
    const overwrite = resource.leaks.find((leak) => leak.type === 'variable');
    if (!overwrite) return [];
    const name = nameOf(overwrite.variable);
    return [
      {
        ...common,
        message: `A second call overwrites \`${name}\` and loses the ${kind.label} that it held.${harmOf(kind.label)} Release that with ${releaseText(kind, name, canWaitAt(acquisition))} first.`,
        related: relatedExits([{ how: 'overwrite', node: overwrite.assignment }]),
        subject: { type: 'use', node: overwrite.assignment },
      },
    ];
  });
}
