// const file = open();       const file = open();
// read(file);           ->   try {
// file.close();                read(file);
//                            } finally {
//                              file.close();
//                            }
import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { SAFE, unsafe } from '../grade.ts';
import { releaseBeforeCatch, releaseInNewFinally, widenTry } from '../plain/inFinally.ts';
import { releaseBeforeExits, releaseInCatch } from '../plain/onFailure.ts';
import { subjectOf, type Subject } from '../plain/subject.ts';
import { refuse } from '../refusal.ts';
import { reviewWorth } from '../resources/guarding.ts';
import { leakOf, leaksIn } from '../resources/leaks.ts';

/** The smallest first. Each writes the edit if the code has its shape, and says whether it has. */
const SHAPES: readonly (readonly [write: (context: ActionContext, subject: Subject) => boolean, where: string])[] = [
  [releaseInNewFinally, 'in a try/finally'],
  [widenTry, 'in a try/finally'],
  [releaseBeforeCatch, 'in a try/finally'],
  [releaseBeforeExits, 'before each early exit'],
  [releaseInCatch, 'in a try/catch'],
];

export function wrapInTryFinally(_context: FileContext, finding: Finding): Proposal | undefined {
  const resource = leakOf(finding);
  if (!resource || resource.holder === 'collection') return undefined;
  const subject = resource.name ? `\`${resource.name}\`` : `the ${resource.kind.label}`;
  return {
    title: `Release ${subject} in a try statement`,
    plain: true,
    fallback: true,
    write(context) {
      const own = subjectOf(context, resource);
      const [, where] =
        SHAPES.find(([write]) => write(context, own)) ??
        refuse('it is released or handed over in a way that one try statement cannot say');
      context.review.title = `Release ${subject} ${where}`;
      if (crossesLifetime(context, resource))
        context.review.isClumsy('the resource acquired before it is released first, and stays unguarded');
      reviewWorth(context, resource);
      const { risk } = own.lifetime;
      return risk ? unsafe(risk) : SAFE;
    },
  };
}

/** Try statements nest, so they cannot guard both of two resources that are released in the order of acquisition. */
function crossesLifetime(context: FileContext, { acquisition, releases, scope }: TrackedResource): boolean {
  const end = releases.at(-1)?.call.pos ?? 0;
  return leaksIn(context).some((other) => {
    const otherEnd = other.releases.at(-1)?.call.pos ?? 0;
    return (
      other.scope === scope && other.acquisition.end <= acquisition.pos && acquisition.end <= otherEnd && otherEnd < end
    );
  });
}
