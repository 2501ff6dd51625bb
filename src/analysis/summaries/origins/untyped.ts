// A value with no type is a resource where the code that gets it goes on to call a release on it.
import { isIdentifier, isVariableDeclaration } from 'typescript/ast';
import { LOOKS_UP, MAY_CHECK_OUT } from '../../knowledge/conventions.ts';
import { RELEASE_NAMES, type Kind } from '../../knowledge/kind.ts';
import { cached } from '../../maps.ts';
import { referencesOf } from '../../syntax/bindings.ts';
import { calledName, methodCallOn, type Invocation } from '../../syntax/calls.ts';
import { awaited, enclosingFunction, isAwaited } from '../../syntax/nodes.ts';
import { RELEASE_BY_NAME_ONLY, doubted, fresh, type Fresh } from './origin.ts';

const kinds = new Map<string, Kind>();

export function isUntyped(kind: Kind): boolean {
  return [...kinds.values()].includes(kind);
}

/** `const page = await browser.newPage(); ... await page.close();` */
export function untypedOrigin(call: Invocation): Fresh | undefined {
  const { parent } = awaited(call);
  const maker = calledName(call);
  if (!isVariableDeclaration(parent) || !isIdentifier(parent.name)) return undefined;
  if (LOOKS_UP.has(maker) && !(isAwaited(call) && MAY_CHECK_OUT.has(maker))) return undefined;
  const calls = referencesOf(parent.name).flatMap((use) => methodCallOn(use) ?? []);
  const release = calls.find(
    (one) =>
      one.arguments.length === 0 &&
      RELEASE_NAMES.includes(calledName(one) ?? '') &&
      enclosingFunction(one) === enclosingFunction(call),
  );
  if (!release) return undefined;
  const [name, async] = [calledName(release) as string, isAwaited(release)];
  const kind = cached(kinds, `${name} ${async}`, (): Kind => ({
    label: 'resource',
    source: 'type',
    releases: [{ via: 'method', name, async }],
    traits: { usableAfterRelease: true },
    evidence: 'named',
    packages: [],
    failing: new Set(),
  }));
  return doubted(fresh(kind), RELEASE_BY_NAME_ONLY);
}
