// const file = open();            using file = open();
// if (empty) return;         ->   if (empty) return;
// read(file);                     read(file);
// file.close();
import { isExpressionStatement } from 'typescript/ast';
import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import { soleDeclaration } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { SAFE } from '../grade.ts';
import { isAmongLeaks } from '../releases/releaseRun.ts';
import { clusterKey, clusterOf, guardedFrom, type Cluster } from '../resources/cluster.ts';
import { awaitExits, cleanupOf, dropCatches, emptiedCatches, gradeOf, reviewWorth } from '../resources/guarding.ts';
import { isEvaluatedFirst, isLoneVar, type Holding } from '../resources/holding.ts';
import { leakOf } from '../resources/leaks.ts';
import type { Lifetime } from '../resources/lifetime.ts';
import { Review } from '../review.ts';
import { isGroup, type Entry, type Move, type Registration, type Site } from '../scope/plan.ts';
import { writeScope } from '../scope/writeScope.ts';

export function guardResource(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const resource = leakOf(finding) ?? skippedResource(fileContext, finding);
  if (!resource) return undefined;
  const subject = resource.name ? `\`${resource.name}\`` : `the ${resource.kind.label}`;
  return {
    title:
      resource.handOvers.length > 0
        ? `Release ${subject} unless it is handed over`
        : `Release ${subject} on every path`,
    editKey() {
      const [key, review] = [clusterKey(fileContext, resource), new Review()];
      reviewWorth({ ...fileContext, review }, resource);
      return key && JSON.stringify([key, review.flaw, review.grade(SAFE)]);
    },
    write(context) {
      const cluster = clusterOf(context, resource);
      reviewWorth(context, resource);
      const entries = entriesOf(context, cluster);
      dropCatches(context, emptiedCatches(context, cluster));
      const { first, last, canRunOn } = cluster;
      writeScope(context, { first, last, canRunOn, entries, awaited: awaitExits(context, cluster) });
      return gradeOf(cluster);
    },
  };
}

function skippedResource(context: FileContext, finding: Finding): TrackedResource | undefined {
  const { rule, subject } = finding;
  if (rule !== 'skipped-cleanup' || subject.type !== 'release' || !isAmongLeaks(context, finding)) return undefined;
  return context.resources.find(({ releases }) => releases.some(({ call }) => call === subject.release.call));
}

function entriesOf(context: ActionContext, { lifetimes, automatic }: Cluster): Entry[] {
  const entries: Entry[] = [];
  for (const lifetime of lifetimes) {
    const { holdings, moves } = lifetime;
    const registrations = registrationsOf(context, lifetime, automatic.has(lifetime));
    const closes = lifetime.closes.map(({ statement }) => statement);
    const previous = entries.at(-1);
    if (automatic.has(lifetime)) entries.push(...registrations);
    else if (
      previous &&
      isGroup(previous) &&
      closes.length + previous.closes.length === 0 &&
      isSame(previous.moves, moves)
    ) {
      entries.splice(-1, 1, { ...previous, registrations: [...previous.registrations, ...registrations] });
    } else entries.push({ label: holdings[0].name, home: guardedFrom(lifetime), registrations, moves, closes });
  }
  return entries;
}

function isSame(some: readonly Move[], others: readonly Move[]): boolean {
  const isAmongOthers = (move: Move): boolean =>
    others.some(({ statement, when }) => statement === move.statement && when === move.when);
  return some.length === others.length && some.every(isAmongOthers);
}

function registrationsOf(context: ActionContext, lifetime: Lifetime, isAutomatic: boolean): Registration[] {
  const { start, holdings } = lifetime;
  const sites: Site[] = start
    ? [{ at: 'after', statement: start }]
    : holdings.map((holding) => siteOf(context, holding));
  const [site] = sites;
  const cleanup = cleanupOf(
    context,
    lifetime,
    site && 'name' in site ? site.name : lifetime.holdings[0].name,
    isAutomatic,
  );
  return sites.map((site, index) => ({ site, cleanup: index === 0 ? cleanup : { ...cleanup, comments: [] } }));
}

function siteOf({ edit }: ActionContext, holding: Holding): Site {
  const { type, home: statement, value, name } = holding;
  if (type === 'parameter') return { at: 'before', statement };
  if (holding.isDeclared && isLoneVar(statement)) return { at: 'after', statement };
  if (holding.isDeclared) return { at: 'declaration', statement, name, value, type: soleDeclaration(statement)?.type };
  if (type !== 'none' || !isEvaluatedFirst(holding)) return { at: 'expression', statement, name, value };
  // The compiler does not call a name with an underscore unused.
  const wish = isExpressionStatement(statement) && statement.expression === value ? `_${name}` : name;
  return { at: 'extraction', statement, name: edit.names.fresh(statement, wish), value };
}
