import type { ReleaseForm, ResourceKind } from '../facts.ts';
import { isInPackage, type Module } from './modules.ts';

/** A kind of resource with all that the analysis needs to know of it. */
export interface Kind extends ResourceKind {
  /**
   * Why we believe that it needs a release. `declared`: the catalog or a disposal symbol says so. `seen`: its release
   * method lets go of something. `named`: it only has a method with such a name.
   */
  readonly evidence: 'declared' | 'seen' | 'named';
  /** The packages of its catalog entry. */
  readonly packages: readonly string[];
  /** The catalog's releases that can throw. */
  readonly failing: ReadonlySet<ReleaseForm>;
}

export const DISPOSE = '[Symbol.dispose]';
export const ASYNC_DISPOSE = '[Symbol.asyncDispose]';

/** Names that mean a release wherever they appear, the likeliest first. */
export const RELEASE_NAMES: readonly string[] = [
  'close',
  'dispose',
  'destroy',
  'shutdown',
  'release',
  'disconnect',
  'terminate',
];

/** Names that mean a release on some types and something else on others. */
export const VAGUE_RELEASE_NAMES: readonly string[] = [
  'end',
  'stop',
  'cleanup',
  'teardown',
  'unsubscribe',
  'unlock',
  'kill',
  'quit',
  'free',
];

/** All of them, in the order to suggest them in. `end` comes before disposal, which may drop what `end` would flush. */
export const RELEASE_ORDER: ReadonlySet<string> = new Set([
  ...RELEASE_NAMES,
  'end',
  ASYNC_DISPOSE,
  DISPOSE,
  ...VAGUE_RELEASE_NAMES,
]);

export function isDisposalSymbol(name: string | undefined): boolean {
  return name === DISPOSE || name === ASYNC_DISPOSE;
}

export function isReleaseName(name: string | undefined): boolean {
  return (
    name !== undefined && (isDisposalSymbol(name) || RELEASE_NAMES.includes(name) || VAGUE_RELEASE_NAMES.includes(name))
  );
}

/** A function that, going by its name, ends what it is given: `killTree`, `closeQuietly`, `safeDestroy`. */
export function isEndingName(name: string | undefined): boolean {
  return /^_?((safe|force|try)(Close|Destroy|Dispose|Release|Kill)|close|destroy|dispose|release|kill|terminate|treeKill)(?![a-z])/.test(
    name ?? '',
  );
}

/** A method that, going by its name, makes its object take hold of something. */
export function isStartingName(name: string | undefined): boolean {
  return /^(start|open|connect|listen|init|enable|set[uU]p)/.test(name ?? '');
}

/** The release that a method of this name is. Disposal counts for every kind: it may lose data, but it does let go. */
export function methodRelease(kind: Kind, name: string | undefined): ReleaseForm | undefined {
  const form = kind.releases.find((release) => release.via === 'method' && release.name === name);
  return form ?? (name && isDisposalSymbol(name) ? { via: 'method', name, async: name === ASYNC_DISPOSE } : undefined);
}

/** `body.cancel`: a release that is no method of the resource itself. Messages name it, and fixes do not write it. */
export function isThroughPart(form: ReleaseForm): boolean {
  return form.via === 'method' && !isDisposalSymbol(form.name) && form.name.includes('.');
}

/** How to release a resource, as source text for a message. Without `canWait`, the code there is synchronous. */
export function releaseText(kind: ResourceKind, name: string | undefined, canWait: boolean): string {
  const [form] = kind.releases;
  if (!form) return 'its disposal';
  const wait = form.async && canWait ? 'await ' : '';
  if (form.via === 'call') return name ? `\`${wait}${name}()\`` : 'a call of the function that it gives';
  if (form.via === 'function')
    return `\`${wait}${form.name}(${name ? [name, form.extraArguments].filter(Boolean).join(', ') : ''})\``;
  if (isDisposalSymbol(form.name)) return `\`${name ? wait + name : ''}${form.name}()\``;
  const call = `${form.name}(${isThroughPart(form) ? (form.extraArguments ?? '') : ''})`;
  return name ? `\`${wait}${name}.${call}\`` : `\`${call}\``;
}

export function isOwnPackage({ packages }: Kind, modules: readonly Module[]): boolean {
  return modules.some((module) => packages.some((name) => isInPackage(module, name)));
}
