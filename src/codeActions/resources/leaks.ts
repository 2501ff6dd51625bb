import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import { append, remembered } from '../../analysis/maps.ts';
import type { FileContext } from '../action.ts';

/** The resource that a finding says is leaked. */
export function leakOf({ rule, subject }: Finding): TrackedResource | undefined {
  return subject.type === 'resource' && (rule === 'leak-on-throw' || rule === 'unreleased-resource')
    ? subject.resource
    : undefined;
}

const leaksAmong = remembered((findings: readonly Finding[]) => [
  ...new Set(findings.flatMap((finding) => leakOf(finding) ?? [])),
]);

export function leaksIn({ findings }: FileContext): readonly TrackedResource[] {
  return leaksAmong(findings);
}

const byStart = remembered((resources: readonly TrackedResource[]) => {
  const found = new Map<number, TrackedResource[]>();
  for (const resource of resources) append(found, resource.acquisition.getStart(), resource);
  return found;
});

/** The resource on whose acquisition a finding stands, whatever its subject. The calls of a chain all start alike. */
export function resourceOf({ resources }: FileContext, { start, end, resource }: Finding): TrackedResource | undefined {
  return byStart(resources)
    .get(start)
    ?.find(({ acquisition, kind }) => acquisition.end >= end && kind.label === resource);
}
