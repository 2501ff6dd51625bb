// A pool hands the same client out again, with the listeners that its last user has left on it.
import type { Finding } from '../findings.ts';
import { guardsAround } from '../flow/conditions.ts';
import { registrationsOf } from '../registrations/inFile.ts';
import { removerFor } from '../registrations/listeners.ts';
import { mayRemove } from '../registrations/mismatches.ts';
import { isHandedOn } from '../registrations/ownedListeners.ts';
import { enclosingFunction } from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTest } from '../syntax/roles.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

export function pooledListeners({ file, resources }: RuleContext): Finding[] {
  return resources.flatMap(({ kind, releases, scope, followed: { usage } }): Finding[] => {
    const release = releases.find(({ call }) => call.arguments.length === 0 && enclosingFunction(call) === scope);
    if (!kind.traits.keepsState || !release || isInTest(release.call)) return [];
    const { listeners, removals } = registrationsOf(file);
    return listeners
      .filter(({ call, target }) => target && usage.reads.has(target) && guardsAround(call, scope).length === 0)
      .filter((one) => !removals.some((removal) => mayRemove(removal, one)) && !isHandedOn(one, scope))
      .map((one) => ({
        ...headOf(one.call),
        rule: 'unreleased-resource',
        resource: 'listener',
        message: `The listener on ${quote(one.target ?? one.call)} goes back into the pool with it: each use leaves one more. Remove it with \`${removerFor(one)}()\` before the release.`,
        related: [{ ...headOf(release.call), message: 'It goes back here, and this is left behind.' }],
        subject: { type: 'use', node: one.call },
      }));
  });
}
