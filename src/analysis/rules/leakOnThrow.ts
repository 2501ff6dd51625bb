import type { Finding } from '../findings.ts';
import { likelihoodOf, type Likelihood } from '../summaries/likelihood.ts';
import { harmOf } from './consequences.ts';
import type { RuleContext } from './rule.ts';
import { describeExit, headOf, inSourceOrder, isFailure, relatedExits, releaseOf, subjectOf } from './wording.ts';

const LIKELY: readonly Likelihood[] = ['everyday', 'write'];

export function leakOnThrow({ model, resources }: RuleContext): Finding[] {
  return resources.flatMap((resource): Finding[] => {
    const losses = inSourceOrder(resource.losses);
    // One finding a resource: a loss on a normal path is the greater fault.
    if (!losses[0] || !losses.every(isFailure)) return [];
    const isHandedOver =
      resource.releases.length === 0 && resource.handOvers.some(({ how }) => how === 'returned' || how === 'stored');
    const remedy = `Release it with ${releaseOf(resource)} ${isHandedOver ? 'when that happens' : 'in a `finally`'}.`;
    const likeliest = losses.find(({ node }) => LIKELY.includes(likelihoodOf(model, node))) ?? losses[0];
    return [
      {
        ...headOf(resource.acquisition),
        rule: 'leak-on-throw',
        message: `${subjectOf(resource)} leaks if ${describeExit(likeliest)}.${harmOf(resource.kind.label)} ${remedy}`,
        related: relatedExits(losses),
        resource: resource.kind.label,
        subject: { type: 'resource', resource },
      },
    ];
  });
}
