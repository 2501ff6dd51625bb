import type { Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { cached, remembered } from '../../analysis/maps.ts';
import { ancestor, contains } from '../../analysis/syntax/nodes.ts';
import { isInside, listOf, siblingsOf } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { refuse } from '../refusal.ts';
import { isAmongLeaks, releaseRun } from './releaseRun.ts';
import { isReleasing, splitAtReleases } from './steps.ts';

/** For a finding that one release skips another: a function that gives the run around both in steps, or refuses. */
export function skippingRun(context: FileContext, finding: Finding): (() => Node[][]) | undefined {
  const { rule, subject } = finding;
  if (rule !== 'skipped-cleanup' || subject.type !== 'release' || !subject.skippedBy) return undefined;
  const { loop } = subject;
  const [cause = subject.skippedBy.call] = loop ? releaseRun(context.facts, loop, loop) : [];
  const skipped = subject.release.call;
  if (cause === loop) return undefined;
  if (isAmongLeaks(context, finding)) return undefined;
  return () => {
    const container = ancestor(skipped, (node) => !!listOf(node) && contains(node, cause));
    const [first, last] = [cause, skipped].map((call): Node | undefined =>
      listOf(container ?? call)?.find((statement) => contains(statement, call)),
    );
    if (!first || !last || first.pos >= last.pos) refuse('the releases are not statements of one block');
    const [start = first, ...others] = [first, last, ...flaggedBeside(context, first)].sort((a, b) => a.pos - b.pos);
    const end = others.at(-1) ?? last;
    const { steps, acquires } = cached(runsIn(context.findings), `${start.pos} ${end.end}`, () =>
      runOf(context, start, end),
    );
    if (!steps.slice(1).some((step) => step.includes(last))) refuse('the later release depends on the code before it');
    if (acquires) refuse('something is acquired between the releases');
    return steps;
  };
}

/** Equal for the findings of one run. */
export function keyOfRun(steps: readonly (readonly Node[])[]): string {
  return `${steps[0]?.[0]?.pos} ${steps.at(-1)?.at(-1)?.end}`;
}

interface Run {
  readonly steps: Node[][];
  readonly acquires: boolean;
}

// Each release of a long run has a finding, and all of them ask the same.
const runsIn = remembered((_findings: readonly Finding[]) => new Map<string, Run>());
const flaggedIn = remembered((_findings: readonly Finding[]) => new Map<Node, Node[]>());

function runOf({ facts, resources }: FileContext, first: Node, last: Node): Run {
  const statements = releaseRun(facts, first, last);
  const acquires = resources.some(({ acquisition }) => isInside(statements, acquisition));
  return { steps: splitAtReleases(facts, statements), acquires };
}

/** The releases of a block that skip or are skipped. Once the first are on a stack, nothing would report the rest. */
function flaggedBeside({ facts, findings }: FileContext, statement: Node): Node[] {
  return cached(flaggedIn(findings), statement.parent, () => {
    const calls = findings.flatMap(({ rule, subject }) =>
      rule === 'skipped-cleanup' && subject.type === 'release' && subject.skippedBy
        ? [subject.release.call, subject.skippedBy.call]
        : [],
    );
    return siblingsOf(statement).filter((one) => isReleasing(facts, one) && calls.some((call) => contains(one, call)));
  });
}
