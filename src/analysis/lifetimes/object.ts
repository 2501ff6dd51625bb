// An object owns what it keeps in a field, and ends in its teardown. A field that is filled again ends its old value.
import {
  ModifierFlags,
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isPropertyDeclaration,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { EMITTER_TYPE } from '../knowledge/conventions.ts';
import { isReleaseName } from '../knowledge/kind.ts';
import { HOLDS_ONCE_DRAWN, isGpuKind } from '../knowledge/libraryObjects.ts';
import { ROOT_COMPONENT } from '../knowledge/registrations.ts';
import type { Followed } from '../paths/followed.ts';
import { pathsOf } from '../paths/walk.ts';
import type { Reason, Silence } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { EMPTY_AT_BIRTH } from '../summaries/origins/constructed.ts';
import { isSubscription } from '../summaries/origins/subscriptions.ts';
import { discharges, isDropped, type Effect } from '../summaries/usage/effects.ts';
import { usageOfReads } from '../summaries/usage/usage.ts';
import { callOf, calledName, receiverOf } from '../syntax/calls.ts';
import {
  endingClassAround,
  indexOfClass,
  inheritsTeardown,
  isConstruction,
  isManagedByFramework,
  reachedFrom,
  teardownsOf,
} from '../syntax/classes.ts';
import { declaredName, fieldName } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  closureAround,
  contains,
  descendants,
  enclosingFunction,
  hasModifier,
  isAssignment,
} from '../syntax/nodes.ts';
import { isLibraryObject, isReturnedInVain, needsEnd, opensItself, releasesUnnamed } from './claims.ts';
import { whyNotOverwritten } from './overwrites.ts';
import type { Field, FieldLeak, Leak, Lifetime, Owner } from './owner.ts';
import { isSingleton } from './process.ts';
import { earlyReturnOf, resetOf } from './resets.ts';

// `close() { this.socket.destroy(); }`
const LET_GO_BY_OBJECT: Reason = { name: 'let-go-by-object', because: 'its object releases it or hands it over' };

// `close() { library.finish(this.socket); }`
const LENT_BY_OBJECT: Reason = { name: 'lent-by-object', because: 'its object gives it to code that may release it' };

export const objectOwners: Lifetime = (resource) => [keeperOf(resource) ?? dropperOf(resource) ?? []].flat();

/** For a value of doubtful origin: only the leaks for which the class itself gives the evidence. */
export const objectClaimants: Lifetime = (resource) => {
  const keeper = keeperOf(resource, true);
  return [keeper ?? forgetterOf(resource) ?? []].flat();
};

type Storing = Extract<Effect, { type: 'field' }>;

function keeperOf(resource: Followed, isDoubted: boolean = false): Owner | undefined {
  const stored = resource.usage.effects.find((effect) => effect.type === 'field');
  if (!stored) return undefined;
  const owner = isPropertyDeclaration(stored.at) ? ancestor(stored.at, isClassLikeDeclaration) : classOfThis(stored.at);
  return (
    owner && { sort: 'object', ends: teardownsOf(owner), atEnd: () => onTeardown(resource, owner, stored, isDoubted) }
  );
}

/** `ngOnInit() { this.store.changes.subscribe(show); }` */
function forgetterOf(resource: Followed): Owner | undefined {
  const { model, call, scope, kind, usage } = resource;
  const isUnkept =
    (!usage.kept || usage.effects.some(isReturnedInVain)) &&
    usage.effects.every((effect) => effect.type === 'bind' || effect.type === 'use' || isReturnedInVain(effect));
  const owner =
    (isSubscription(kind) || kind.traits.lifetime === 'with-owner') && isUnkept ? endingClassAround(call) : undefined;
  if (!owner) return undefined;
  const [teardown] = teardownsOf(owner);
  const leak: Leak =
    teardown && isConstruction(scope) && isDropped(usage.effects)
      ? { type: 'dropped', class: owner, teardown }
      : { type: 'outlives', owner: 'object', end: teardown };
  const atEnd = (): Leak[] => (needsEnd(resource, owner, usage.effects) && comesAndGoes(owner, model) ? [leak] : []);
  return { sort: 'object', ends: teardownsOf(owner), atEnd };
}

function comesAndGoes(owner: ClassLikeDeclaration, model: Model): boolean {
  return !ROOT_COMPONENT.has(declaredName(owner)) && !isSingleton(owner, model);
}

/** Whether a class that never releases a value of doubtful origin should. */
function isOwed(resource: Followed, { class: owner, effects, name }: Field): boolean {
  if (endingClassAround(resource.call) !== owner) return false;
  if (effects.some(({ type }) => type === 'lend')) return false;
  const isUsed = teardownsOf(owner).length > 0 && effects.some(({ type }) => type === 'use');
  // Its release is seen to let go of something, and its owner's teardown is where that would be called.
  const isPart =
    resource.origin.reason === EMPTY_AT_BIRTH &&
    ((teardownsOf(owner).length > 0 && opensItself(resource)) ||
      ((releasesSibling(owner, name) || isUsed) && !releasesUnnamed(resource, owner)));
  if (!isPart && !needsEnd(resource, owner, effects)) return false;
  const isTidy =
    (isGpuKind(resource.kind) && !HOLDS_ONCE_DRAWN.has(resource.kind.label)) ||
    isManagedByFramework(owner) ||
    releasesSibling(owner, name);
  if (isLibraryObject(resource) && (!isTidy || releasesUnnamed(resource, owner))) return false;
  return comesAndGoes(owner, resource.model);
}

/** Whether a class sees to the release of its other parts, in its teardown or through its base class. */
function releasesSibling(owner: ClassLikeDeclaration, name: string): boolean {
  return (
    inheritsTeardown(owner) ||
    teardownsOf(owner)
      .flatMap((method) => descendants(method, isCallExpression))
      .some((call) => isReleaseName(calledName(call)) && (fieldName(receiverOf(call) ?? call) ?? name) !== name)
  );
}

/** `constructor() { setInterval(poll); }`, in a class that has a teardown. */
function dropperOf(resource: Followed): Owner | undefined {
  const { call, scope, kind, usage } = resource;
  const runsOn = kind.traits.lifetime === 'process' && isDropped(usage.effects) && isConstruction(scope);
  const owner = runsOn ? classOfThis(call) : undefined;
  const [teardown] = owner ? teardownsOf(owner) : [];
  if (!owner || !teardown) return undefined;
  return {
    sort: 'object',
    ends: teardownsOf(owner),
    atEnd: () => (pathsOf(resource).losses[0]?.how === 'unnamed' ? [{ type: 'dropped', class: owner, teardown }] : []),
  };
}

function onTeardown(
  resource: Followed,
  owner: ClassLikeDeclaration,
  stored: Storing,
  isDoubted: boolean,
): (Leak | Silence)[] {
  const { field: name, nesting, at: assignment } = stored;
  const teardowns = teardownsOf(owner);
  const reads = indexOfClass(owner).accesses.get(name) ?? [];
  const inClass = usageOfReads(resource.model, resource.kind, owner, reads, nesting);
  const effects = [...inClass.effects, ...resource.usage.effects];
  const isStoring = (effect: Effect): boolean =>
    effect.at === assignment || (effect.type === 'field' && effect.field === name);
  // A getter only lends the field, where the class has a teardown of its own.
  const isGetting = (effect: Effect): boolean =>
    effect.type === 'handOver' && effect.how === 'returned' && teardowns.length > 0;
  const ends = effects.filter((effect) => discharges(effect) && !isStoring(effect) && !isGetting(effect));
  const field: Field = { class: owner, name, nesting, assignment, reads, effects, discharges: ends };
  const leak = (problem: FieldLeak['problem'], at?: Node): FieldLeak[] => [
    { type: 'field', field, problem, teardown: teardowns[0], ...(at && { at }) },
  ];

  // An emitter's release only drops listeners, which go with it anyway.
  if (isDoubted && EMITTER_TYPE.has(resource.kind.label)) return [];
  const reset = resetOf(resource, field);
  const exit = reset ? undefined : earlyReturnOf(resource, field);
  if (reset ?? exit) return leak(reset ? 'reset' : 'skipped', reset ?? exit);
  if (isDoubted && !isOwed(resource, field)) return [];

  const canBeOverwritten = ends.length > 0 && nesting.length === 0;
  const onSecondCall = canBeOverwritten
    ? whyNotOverwritten({ resource, assignment, reads, usage: inClass })
    : undefined;
  if (canBeOverwritten && !onSecondCall) return leak('overwritten');

  const isInTime = (effect: Effect): boolean =>
    teardowns.length === 0 || isReached(owner, teardowns, effect, assignment);
  const end = ends.find((effect) => effect.type !== 'release' || isInTime(effect));
  if (end) return [{ reason: LET_GO_BY_OBJECT, at: end.at }, ...(onSecondCall ? [{ reason: onSecondCall }] : [])];
  const isInMethodItself = ({ at }: Effect): boolean => closureAround(at, owner) === enclosingFunction(at);
  // `this.analyser = this.context.createAnalyser()` gives nothing away.
  const keepsView = ({ at }: Effect): boolean =>
    !!resource.kind.traits.usableAfterRelease && isAssignment(at) && fieldName(at.left) !== undefined;
  const loan = inClass.effects.find(
    (effect) =>
      effect.type === 'lend' &&
      !keepsView(effect) &&
      isInTime(effect) &&
      (teardowns.length === 0 || isInMethodItself(effect)),
  );
  if (loan) return [{ reason: LENT_BY_OBJECT, at: loan.at }];
  return leak(teardowns.length > 0 ? 'missed' : 'never');
}

/** Whether a teardown leads to the release, as far as the class itself shows. */
function isReached(owner: ClassLikeDeclaration, teardowns: readonly Node[], { at }: Effect, stored: Node): boolean {
  const member = closureAround(at, owner);
  // A callback, or the method that acquires it, releases it on a schedule of its own.
  if (!member || member !== enclosingFunction(at) || (contains(member, stored) && at.pos > stored.pos)) return true;
  if (declaredName(member) === undefined && !isConstruction(member)) return true;
  if (teardowns.some((teardown) => reachedFrom(owner, teardown).has(member))) return true;
  const callsBase = teardowns.some(
    (teardown) => descendants(teardown, (node) => node.kind === SyntaxKind.SuperKeyword).length > 0,
  );
  const isHandler = (indexOfClass(owner).accesses.get(declaredName(member) ?? '') ?? []).some(
    (access) => !callOf(access) || closureAround(access, owner) !== enclosingFunction(access),
  );
  return isHandler || (callsBase && hasModifier(member, ModifierFlags.Override | ModifierFlags.Protected));
}
