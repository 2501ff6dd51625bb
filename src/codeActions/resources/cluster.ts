// Leaks in one block that end together are mended together, on one scope.
import {
  SyntaxKind,
  isBlock,
  isCatchClause,
  isForOfStatement,
  isIfStatement,
  isThrowStatement,
  isTryStatement,
  type Node,
} from 'typescript/ast';
import type { Facts, ResourceKind } from '../../analysis/facts.ts';
import type { TrackedResource } from '../../analysis/findings.ts';
import { cached, remembered } from '../../analysis/maps.ts';
import { contains, isLoop } from '../../analysis/syntax/nodes.ts';
import {
  isUsingStatement,
  jumpsOut,
  listOf,
  siblingsOf,
  statementsAfter,
  statementsFrom,
  writesTo,
} from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { unlessRefused } from '../refusal.ts';
import { releaseRun } from '../releases/releaseRun.ts';
import { leaksIn } from './leaks.ts';
import { lifetimeOf, type Lifetime } from './lifetime.ts';
import { canPrecedeRelease } from './tail.ts';

export interface Cluster {
  /** In the order of acquisition. */
  readonly lifetimes: readonly Lifetime[];
  readonly first: Node;
  readonly last: Node;
  /** Those whose releases the end of the scope can replace. */
  readonly automatic: ReadonlySet<Lifetime>;
  /** What follows `last` in its block may as well come before the releases. */
  readonly canRunOn: boolean;
}

export function clusterOf(context: FileContext, resource: TrackedResource, alone?: 'alone'): Cluster {
  const { facts } = context;
  const own = lifetimeOf(context, resource);
  const [{ home }] = own.holdings;
  const end = endOf(facts, own);
  const lifetimes = [own];
  const listed = new Set([own.holdings[0].value]);
  for (const peer of alone ? [] : peersIn(context, resource.scope, home.parent)) {
    const [{ value }] = peer.lifetime.holdings;
    if (peer.end === end && !listed.has(value) && listed.add(value)) lifetimes.push(peer.lifetime);
  }
  lifetimes.sort((a, b) => (a.start ?? a.holdings[0].value).end - (b.start ?? b.holdings[0].value).end);
  const first = lifetimes[0] ? guardedFrom(lifetimes[0]) : home;
  const isClosedAtTop = ({ closes }: Lifetime): boolean =>
    closes.some(({ statement }) => statement.parent === home.parent);
  const closes = lifetimes.flatMap((lifetime) => lifetime.closes.map(({ statement }) => statement));
  const last = lifetimes.every(isClosedAtTop)
    ? (siblingsOf(home).findLast((statement) => closes.includes(statement)) ?? end)
    : end;

  const automatic = new Set<Lifetime>();
  const removed: Node[] = [];
  for (const lifetime of lifetimes) {
    const statements = lifetime.closes.map(({ statement }) => statement);
    const region = { kind: lifetime.resource.kind, first: guardedFrom(lifetime), last, removed };
    if (lifetime.moves.length > 0 || !statements.every((statement) => isLastAct(facts, statement, region))) continue;
    if (statements.length > 0 && isReset(lifetime)) continue;
    automatic.add(lifetime);
    removed.push(...statements);
  }
  const rest = statementsAfter(last);
  const canRunOn = lifetimes.every(({ resource: { kind } }) => canPrecedeRelease(facts, kind, rest));
  return { lifetimes, first, last, automatic, canRunOn };
}

/** Equal for the resources that have the same cluster. */
export function clusterKey(context: FileContext, resource: TrackedResource): string | undefined {
  const { holdings } = lifetimeOf(context, resource);
  const peers = peersIn(context, resource.scope, holdings[0].home.parent);
  const end = holdings.length === 1 ? peers.find(({ lifetime }) => lifetime.resource === resource)?.end : undefined;
  return end && `${end.pos} ${end.end}`;
}

/** The statement below which a guard holds it. */
export function guardedFrom({ start, holdings }: Lifetime): Node {
  return start ?? holdings[0].home;
}

interface Peer {
  readonly lifetime: Lifetime;
  readonly end: Node;
}

/** Every finding of a block asks for these, so they are worked out once. */
const peersByBlock = remembered((_resources: FileContext['resources']) => new Map<Node, readonly Peer[]>());

/** The resources of a block that leak, or that it releases by a statement of its own, and that can be guarded. */
function peersIn(context: FileContext, scope: Node, block: Node): readonly Peer[] {
  const leaks = leaksIn(context);
  const peerOf = (resource: TrackedResource): Peer[] => {
    const lifetime =
      resource.scope === scope &&
      resource.holder !== 'using' &&
      contains(block, resource.acquisition) &&
      unlessRefused(() => lifetimeOf(context, resource));
    if (!lifetime || lifetime.holdings[0].home.parent !== block) return [];
    const isWanted = leaks.includes(resource) || lifetime.closes.some(({ statement }) => statement.parent === block);
    return isWanted ? [{ lifetime, end: endOf(context.facts, lifetime) }] : [];
  };
  return cached(peersByBlock(context.resources), block, () => context.resources.flatMap(peerOf));
}

/** Its variable is also cleared somewhere, which the code may rely on to skip the release. */
function isReset({ holdings }: Lifetime): boolean {
  const [{ variable }] = holdings;
  return !!variable && writesTo(variable).some((write) => !holdings.some(({ value }) => contains(write.parent, value)));
}

/** The end of the run of releases that it is in, or else of its block. */
function endOf(facts: Facts, { holdings: [{ home }], closes, resource }: Lifetime): Node {
  const final = siblingsOf(home).at(-1) ?? home;
  const close = closes.find(({ statement }) => statement.parent === home.parent)?.statement;
  const end = close && releaseRun(facts, close, close).at(-1);
  return end && !canPrecedeRelease(facts, resource.kind, statementsAfter(end)) ? end : final;
}

interface Region {
  readonly kind: ResourceKind;
  readonly first: Node;
  readonly last: Node;
  /** Releases of earlier resources that go too, and which the scope will make after this one. */
  readonly removed: readonly Node[];
}

/** Whether nothing can be seen to happen between a release and the end of the scope. */
function isLastAct(facts: Facts, statement: Node, region: Region): boolean {
  const { kind, first, last, removed } = region;
  if (!listOf(statement.parent) || siblingsOf(statement).length === 1 || !crossesNothing(facts, statement, first))
    return false;
  for (let at = statement; ;) {
    const next = statementsAfter(at).find((other) => !removed.includes(other));
    if (at.parent === first.parent && (!next || next.pos >= last.end)) return true;
    if (next)
      return (
        canPrecedeRelease(facts, kind, [next]) &&
        (isThrowStatement(next) || jumpsOut(statementsFrom(first, last)).includes(next))
      );
    do at = at.parent;
    while (isCatchClause(at) || isIfStatement(at.parent) || isCatchClause(at.parent));
    if (!isBlock(at) && !isIfStatement(at) && !isTryStatement(at)) return false;
    if (!listOf(at.parent)) return false;
  }
}

/** On the way out from a statement, no `catch`, `finally`, `using` or iterator has a turn. */
function crossesNothing({ checker }: Facts, statement: Node, first: Node): boolean {
  for (let at = statement; ; at = at.parent) {
    const { parent } = at;
    if (siblingsOf(at).some((other) => other.pos >= first.pos && other.end <= at.pos && isUsingStatement(other)))
      return false;
    if (parent === first.parent) return true;
    if (isTryStatement(parent) && (parent.finallyBlock || at.kind !== SyntaxKind.CatchClause)) return false;
    if (
      isLoop(parent) &&
      isForOfStatement(parent) &&
      !checker.isArrayType(checker.getTypeAtLocation(parent.expression))
    )
      return false;
  }
}
