// A value with no type is a resource where the code that gets it goes on to call a release on it.
import { isIdentifier, isVariableDeclaration, type Node } from 'typescript/ast';
import { LOOKS_UP, MAY_CHECK_OUT } from '../../knowledge/conventions.ts';
import { RELEASE_NAMES, type Kind } from '../../knowledge/kind.ts';
import { RELEASES_AFTER } from '../../knowledge/libraries.ts';
import { GETS_VALUE } from '../../knowledge/registrations.ts';
import { cached } from '../../maps.ts';
import { referencesOf } from '../../syntax/bindings.ts';
import { calledName, methodCallOn, type Invocation } from '../../syntax/calls.ts';
import { awaited, enclosingFunction, isAwaited, isInlineFunction } from '../../syntax/nodes.ts';
import { RELEASE_BY_NAME_ONLY, doubted, fresh, type Fresh } from './origin.ts';

const kinds = new Map<string, Kind>();

export function isUntyped(kind: Kind): boolean {
  return [...kinds.values()].includes(kind);
}

/** `page` in `const page = await open()` and in `open().then((page) => {})`. */
function nameOfResult(call: Invocation): Node | undefined {
  const [{ parent }, next] = [awaited(call), methodCallOn(call)];
  if (isVariableDeclaration(parent)) return parent.name;
  const [callback] = next && GETS_VALUE.has(calledName(next)) ? next.arguments : [];
  return callback && isInlineFunction(callback) ? callback.parameters[0]?.name : undefined;
}

/** `const page = await browser.newPage(); ... await page.close();` */
export function untypedOrigin(call: Invocation): Fresh | undefined {
  const [variable, maker] = [nameOfResult(call), calledName(call)];
  if (!variable || !isIdentifier(variable)) return undefined;
  if (LOOKS_UP.has(maker) && !(isAwaited(call) && MAY_CHECK_OUT.has(maker))) return undefined;
  const calls = referencesOf(variable)
    .flatMap((use) => methodCallOn(use) ?? [])
    .filter((one) => one.arguments.length === 0 && enclosingFunction(one) === enclosingFunction(variable));
  if (calls.length === 0) return undefined;
  const rows = [
    ...RELEASE_NAMES.map((name) => [name]),
    ...RELEASES_AFTER.flatMap(([sort, names]) => (sort.has(call.expression.getText()) ? [names] : [])),
  ];
  const rowOf = (one: Invocation): readonly string[] | undefined =>
    rows.find((row) => row.includes(calledName(one) ?? ''));
  const release = calls.find(rowOf);
  const row = release && rowOf(release);
  if (!row) return undefined;
  const names = row.filter((name) => calls.some((one) => calledName(one) === name));
  const async = isAwaited(release);
  const kind = cached(kinds, `${names.join()} ${async}`, (): Kind => ({
    label: 'resource',
    source: 'type',
    releases: names.map((name) => ({ via: 'method', name, async })),
    traits: { usableAfterRelease: true },
    evidence: 'named',
    packages: [],
    failing: new Set(),
  }));
  return doubted(fresh(kind), RELEASE_BY_NAME_ONLY);
}
