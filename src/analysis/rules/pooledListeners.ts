// Words the listeners that go back into a pool with their client.
import type { Finding } from '../findings.ts';
import { removerFor } from '../registrations/listeners.ts';
import { listenersLeftOn } from '../registrations/pooledListeners.ts';
import { enclosingFunction } from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTest } from '../syntax/roles.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

export function pooledListeners({ resources }: RuleContext): Finding[] {
  return resources.flatMap(({ kind, releases, scope, followed: { usage } }): Finding[] => {
    const release = releases.find(({ call }) => call.arguments.length === 0 && enclosingFunction(call) === scope);
    if (!kind.traits.keepsState || !release || isInTest(release.call)) return [];
    return listenersLeftOn(usage.reads, scope).map((one) => ({
      ...headOf(one.call),
      rule: 'unreleased-resource',
      resource: 'listener',
      message: `The listener on ${quote(one.target ?? one.call)} goes back into the pool with it: each use leaves one more. Remove it with \`${removerFor(one)}()\` before the release.`,
      related: [{ ...headOf(release.call), message: 'It goes back here, and this is left behind.' }],
      subject: { type: 'use', node: one.call },
    }));
  });
}
