// The circumstances of a finding by which it is ranked: where it stands, and what must happen for it to do harm.
import {
  SyntaxKind,
  isAwaitExpression,
  isCallExpression,
  isCallOrNewExpression,
  isCatchClause,
  isIdentifier,
  isObjectLiteralExpression,
  isStringLiteralLikeNode,
  isVariableDeclaration,
  type Node,
} from 'typescript/ast';
import type { FilePurpose, Finding, Loss, PurposeOf } from '../findings.ts';
import {
  ENDS_BY_FAILING,
  LEFT_ON_DISK,
  MOVES_DATA,
  OPENS_WRITABLE,
  OUTLIVES_LINK,
  PROBES,
  READS_AHEAD,
  SETS_UP_SESSION,
  WHOLE_PAGE,
} from '../knowledge/consequences.ts';
import { THROWS } from '../knowledge/conventions.ts';
import { OBSERVES, STARTS_INTERVAL } from '../knowledge/platform.ts';
import type { UsesOf } from '../lifetimes/instances.ts';
import { cached } from '../maps.ts';
import { leftoverAt } from '../registrations/index.ts';
import type { Leftover } from '../registrations/leftover.ts';
import { isInSetUpOfComponent } from '../registrations/occasions.ts';
import { executorAround } from '../registrations/races.ts';
import { rerunAround } from '../registrations/reruns.ts';
import type { RuleId } from '../ruleIds.ts';
import { likelihoodOf, type Likelihood } from '../summaries/likelihood.ts';
import type { Model, ProjectTexts } from '../summaries/model.ts';
import type { Effect } from '../summaries/usage/effects.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { calledName, isLogging, receiverOf } from '../syntax/calls.ts';
import { isConstruction, isManagedByFramework } from '../syntax/classes.ts';
import { fieldName, objectOf, pathOf } from '../syntax/names.ts';
import { ancestor, contains, enclosingFunction, isLoop, nodesAround, unwrap, unwrapAwait } from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import type { Resource } from '../verdict/resource.ts';
import { happensOnce, isFollowedByExit } from '../verdict/runs.ts';
import type { RuleContext } from './rule.ts';
import { isFailure } from './wording.ts';

export interface Case {
  readonly model: Model;
  /** All those of its file. */
  readonly resources: readonly Resource[];
  readonly finding: Finding;
  /** What the finding marks. */
  readonly node: Node;
  readonly resource: Resource | undefined;
  readonly leftover: Leftover | undefined;
  readonly purpose: FilePurpose;
  readonly purposeOf: PurposeOf;
  readonly usesOf: UsesOf;
  /** Without the tests and scripts. */
  readonly texts: ProjectTexts;
  /** The exits that lose it. Empty where an owner's end does, or the finding is about no leak. */
  readonly losses: readonly Loss[];
  /** Nothing is amiss unless something else has failed first. */
  readonly needsFailure: boolean;
  /** The end of the process does not take it along. */
  readonly isOnDisk: boolean;
}

const ABOUT_FAILURES: readonly RuleId[] = ['leak-on-throw', 'skipped-cleanup', 'masked-error', 'finally-tower'];

export function isAtOwnersEnd({ finding: { rule, subject }, node, resource, leftover }: Case): boolean {
  if (leftover?.how === 'forgotten' || leftover?.how === 'mismatched') return isInSetUpOfComponent(node);
  if (leftover) return leftover.how === 'outlives';
  if (resource && runsOnUnstopped(resource) && isInSetUpOfComponent(node)) return true;
  if (!resource) return rule === 'unreleased-field' && subject.type === 'use';
  const isMissed = subject.type === 'field' && subject.problem === 'never';
  return (
    isMissed ||
    (isConstruction(resource.scope) && resource.losses[0]?.how === 'unnamed') ||
    resource.leaks.every(({ type }) => type === 'outlives' || type === 'dropped')
  );
}

export function staysOnDisk({ kind, losses }: Resource): boolean {
  return kind.traits.path === true && !losses.every(followsFailure);
}

/** Whether it, or a path that is built from it, is printed as a result. A log of the work's progress does not count. */
export function isShown({ followed: { usage }, scope }: Resource): boolean {
  const last = Math.max(...[...usage.reads].map(({ pos }) => pos));
  const isPrint = (at: Node): boolean => isCallExpression(at) && isLogging(at) && at.end > last;
  return [...usage.reads].some((read) => {
    const built = ancestor(read, isVariableDeclaration, scope)?.name;
    const mentions = [read, ...(built && isIdentifier(built) ? referencesOf(built) : [])];
    return mentions.some((mention) => ancestor(mention, isPrint, scope));
  });
}

export function isCutShortByExit({ node, losses, finding: { subject } }: Case): boolean {
  const wait = subject.type === 'registration' ? executorAround(subject.call)?.parent : undefined;
  if (wait) return isFollowedByExit(wait);
  return losses.length > 0 && losses.every(({ how }) => how !== 'return') && isFollowedByExit(node);
}

export function failsOnlyBy({ model, losses }: Case, likelihoods: readonly Likelihood[]): boolean {
  const isAmong = ({ how, node }: Loss): boolean => how === 'throw' && likelihoods.includes(likelihoodOf(model, node));
  return losses.length > 0 && losses.every(isAmong);
}

export function failsOnce({ model, purposeOf, node, losses }: Case): boolean {
  const places = losses.length > 0 ? losses.map((loss) => loss.node) : [node];
  return places.every((place) => happensOnce(model, purposeOf, place, true));
}

function followsFailure(loss: Loss): boolean {
  return isFailure(loss) || ancestor(loss.node, isCatchClause, enclosingFunction(loss.node)) !== undefined;
}

const productFiles: WeakMap<readonly string[], readonly string[]> = new WeakMap();

function productOf(texts: ProjectTexts, purposeOf: PurposeOf): ProjectTexts {
  const files = (): readonly string[] => {
    const all = texts.files();
    return cached(productFiles, all, () => all.filter((file) => purposeOf(file) === 'product'));
  };
  return { ...texts, files };
}

export function caseOf({ file, model, resources }: RuleContext, finding: Finding, purposeOf: PurposeOf): Case {
  const { rule, start, end } = finding;
  const around = nodesAround(file, start, end);
  const resource = resources.find(({ acquisition, leaks }) => acquisition.getStart() === start && leaks.length > 0);
  const marked = around.findLast((at) => isCallOrNewExpression(at) && at.getStart() === start);
  const node = resource?.acquisition ?? marked ?? around.at(-1) ?? file;
  const losses = rule === 'unreleased-field' ? [] : (finding.losses ?? resource?.losses ?? []);
  return {
    model,
    resources,
    finding,
    node,
    resource,
    leftover: finding.subject.type === 'registration' ? leftoverAt(finding.subject.call) : undefined,
    purpose: isInTest(node) ? 'test' : purposeOf(file.fileName),
    purposeOf,
    usesOf: (name) =>
      model.referencesInProject(name).filter((use) => purposeOf(use.getSourceFile().fileName) === 'product'),
    texts: productOf(model.texts, purposeOf),
    losses,
    needsFailure: ABOUT_FAILURES.includes(rule) || (losses.length > 0 && losses.every(followsFailure)),
    isOnDisk: losses.length > 0 && (resource ? resource.kind.traits.path === true : LEFT_ON_DISK.has(finding.resource)),
  };
}

export function waitsForMember({ how, node }: Loss): boolean {
  return how === 'throw' && isAwaitExpression(node) && objectOf(unwrap(node.expression)) !== undefined;
}

export function feedsReadline({ acquisition, followed, scope }: Resource): boolean {
  const isReader = (at: Node): boolean => isCallExpression(at) && READS_AHEAD.has(calledName(at));
  return [acquisition, ...followed.usage.reads].some((read) => ancestor(read, isReader, scope));
}

/** An observer that nothing disconnects, and that watches no more than parts of the page. */
export function observesPassingElement({ releases, leaks, followed: { usage } }: Resource): boolean {
  const inClass = leaks.flatMap((leak) => (leak.type === 'field' ? leak.field.effects : []));
  const targets = [...usage.effects, ...inClass].flatMap((effect) =>
    effect.type === 'use' && OBSERVES.has(effect.member) && isCallExpression(effect.at)
      ? (effect.at.arguments[0] ?? [])
      : [],
  );
  const mayPass = (target: Node): boolean => !isObjectLiteralExpression(target) && !WHOLE_PAGE.has(pathOf(target));
  return releases.length === 0 && targets.length > 0 && targets.every(mayPass);
}

/** Whether all that can fail is its own calls that take nothing from outside, and so fail only if it is broken. */
export function failsOnlyIfBroken(
  { kind, acquisition, followed: { usage } }: Resource,
  losses: readonly Loss[],
): boolean {
  const isStream = ENDS_BY_FAILING.has(kind.label) || OPENS_WRITABLE.has(calledName(acquisition));
  const isProbe = ({ how, node }: Loss): boolean => {
    const call = unwrapAwait(node);
    if (how !== 'throw' || !isCallExpression(call)) return false;
    const [receiver, [first]] = [receiverOf(call), call.arguments];
    const isOwn = !!receiver && (usage.reads.has(receiver) || fieldName(receiver) !== undefined);
    const isSetUp = !!first && isStringLiteralLikeNode(first) && SETS_UP_SESSION.has(first.text);
    return isOwn && (isSetUp || (isStream ? MOVES_DATA : PROBES).has(calledName(call)));
  };
  return !OUTLIVES_LINK.has(kind.label) && losses.length > 0 && losses.every(isProbe);
}

/** Whether the callback of an interval clears it. */
export function clearsItself({ acquisition, followed: { usage } }: Resource): boolean {
  return (
    STARTS_INTERVAL.has(calledName(acquisition)) &&
    usage.effects.some(({ type, at }) => type === 'release' && contains(acquisition, at))
  );
}

/** Whether it takes a second call of its function, and not only a second turn of a loop, to overwrite it. */
export function needsSecondCall({ finding: { subject }, node, resource, leftover }: Case): boolean {
  if (leftover?.how === 'piles-up') return leftover.registration.sort !== 'listener' && !rerunAround(node);
  const isOfField = subject.type === 'field' && subject.problem === 'overwritten';
  const isOverwritten = isOfField || resource?.leaks.some(({ type }) => type === 'variable') === true;
  return isOverwritten && !ancestor(node, isLoop, enclosingFunction(node));
}

/** Whether a teardown misses a field that another method of its class releases. */
export function isReleasedByOtherMethod({ leaks }: Resource): boolean {
  return leaks.some((leak) => {
    if (leak.type !== 'field' || leak.problem !== 'missed' || isManagedByFramework(leak.field.class)) return false;
    const filler = enclosingFunction(leak.field.assignment);
    return leak.field.discharges.some(({ at }) => enclosingFunction(at) !== filler);
  });
}

/** Whether only a `catch` releases it, and only a run that goes well loses it. */
export function isKeptOnSuccess({ releases, followed: { usage }, losses, scope }: Resource): boolean {
  const isInCatch = ({ type, at }: Effect): boolean => type !== 'release' || !!ancestor(at, isCatchClause, scope);
  return releases.length > 0 && usage.effects.every(isInCatch) && losses.length > 0 && !losses.some(followsFailure);
}

/** The loading of a module, or a call of a library that does not wait and is no parser. */
export function seldomFails(model: Model, { how, node }: Loss): boolean {
  if (how !== 'throw') return false;
  const work = unwrapAwait(node);
  if (isCallExpression(work) && work.expression.kind === SyntaxKind.ImportKeyword) return true;
  if (!isCallOrNewExpression(node)) return false;
  return model.callees.of(node).home === 'package' && !THROWS.has(calledName(node));
}

/** An interval, observer or watcher that works by calling back, and that no code is written to stop. */
export function runsOnUnstopped({ releases, acquisition, kind, losses, followed: { usage } }: Resource): boolean {
  const observes = usage.effects.some((effect) => effect.type === 'use' && OBSERVES.has(effect.member));
  const isDropped = kind.traits.lifetime === 'process' && losses[0]?.how === 'unnamed';
  return releases.length === 0 && (STARTS_INTERVAL.has(calledName(acquisition)) || observes || isDropped);
}
