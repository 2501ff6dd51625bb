// Asks each owner of a resource what is left at its end, and keeps what is certain and matters.
import { blockOwners } from '../lifetimes/block.ts';
import { claimantsOf, ownersOf } from '../lifetimes/index.ts';
import type { Leak, Owner } from '../lifetimes/owner.ts';
import type { Followed } from '../paths/followed.ts';
import { firstThatApplies, type Silence } from '../reasons.ts';
import { DOUBTS, NEEDS_NO_RELEASE } from './doubts.ts';
import { HARMLESS_FOR_BLOCK, HARMLESS_FOR_OPERATION } from './exits.ts';
import { HARMLESS_FOR_FIELD } from './fields.ts';
import { NOT_THE_OBJECTS } from './parts.ts';
import { HARMLESS_FOR_STREAM } from './streams.ts';

export interface Verdict {
  readonly owners: readonly Owner[];
  /** What is to be reported. */
  readonly leaks: readonly Leak[];
  /** Why nothing, or nothing more, is. */
  readonly silences: readonly Silence[];
}

export function judge(resource: Followed): Verdict {
  const needless = firstThatApplies(NEEDS_NO_RELEASE, resource);
  if (needless) return { owners: [], leaks: [], silences: [{ reason: needless }] };
  const doubt = firstThatApplies(DOUBTS, resource);
  if (doubt && !resource.isMeantToBeReleased && !resource.isUnderUsing) {
    const claimed = ask(resource, doubt.isAboutOwner ? claimantsOf(resource) : []);
    if (claimed.leaks.length > 0) return claimed;
    const silences = [resource.origin.reason ?? [], doubt].flat().map((reason) => ({ reason }));
    return { owners: [], leaks: [], silences: [...claimed.silences, ...silences] };
  }

  // A function's release answers the doubt for that function alone.
  return ask(resource, doubt ? blockOwners(resource) : ownersOf(resource));
}

function ask(resource: Followed, owners: readonly Owner[]): Verdict {
  const outcomes = owners.flatMap((owner) =>
    owner.atEnd().map((outcome) => ('reason' in outcome ? outcome : (excuseFor(resource, owner, outcome) ?? outcome))),
  );
  return {
    owners,
    leaks: outcomes.filter((outcome): outcome is Leak => !('reason' in outcome)),
    silences: outcomes.filter((outcome) => 'reason' in outcome),
  };
}

function excuseFor(resource: Followed, { sort }: Owner, leak: Leak): Silence | undefined {
  const harmless = firstThatApplies(HARMLESS_FOR_STREAM, resource);
  if (harmless) return { reason: harmless };
  if (leak.type === 'field') {
    const reason = firstThatApplies([...NOT_THE_OBJECTS, ...HARMLESS_FOR_FIELD], { ...leak, resource });
    return reason && { reason };
  }
  if (leak.type !== 'exit') return undefined;
  const { loss } = leak;
  const reason = firstThatApplies(sort === 'block' ? HARMLESS_FOR_BLOCK : HARMLESS_FOR_OPERATION, { resource, loss });
  return reason && { reason, at: loss.how === 'throw' ? loss.node : undefined };
}
