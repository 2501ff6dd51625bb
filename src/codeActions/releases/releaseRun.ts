// A run of releases outside any `finally`, as in a `close()` method.
import { isExpressionStatement, isThrowStatement, type Identifier, type Node } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.ts';
import type { Finding } from '../../analysis/findings.ts';
import { cached, remembered } from '../../analysis/maps.ts';
import { referencesOf } from '../../analysis/syntax/bindings.ts';
import { ancestor, contains, isNullish } from '../../analysis/syntax/nodes.ts';
import {
  assignmentOf,
  declaredBy,
  hasYield,
  isInside,
  jumpsOut,
  listOf,
  siblingsOf,
  within,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext } from '../action.ts';
import { refuse } from '../refusal.ts';
import { leaksIn } from '../resources/leaks.ts';
import { endsInertly } from '../scope/inert.ts';
import type { Registration } from '../scope/plan.ts';
import { writeScope } from '../scope/writeScope.ts';
import { closeLoopOf } from './closeLoop.ts';
import { isReleasing, mendLoops, stepCleanup } from './steps.ts';

const partsOfRuns = remembered((_facts: Facts) => new WeakMap<Node, boolean>());

/** A compound statement that works before it releases is not. */
function isPartOfRun(facts: Facts, statement: Node): boolean {
  if (!isReleasing(facts, statement) || jumpsOut([statement]).length > 0) return false;
  const [opening = statement] = within([statement], isExpressionStatement, 'own');
  return isReleasing(facts, opening) || closeLoopOf(facts, statement) !== undefined;
}

/** The statements from `first` to `last`, with the releases, and resets such as `this.file = null`, that adjoin them. */
export function releaseRun(facts: Facts, first: Node, last: Node): Node[] {
  const siblings: readonly Node[] = siblingsOf(first);
  const isReset = (node: Node): boolean => {
    const value = assignmentOf(node)?.right;
    return !!value && (isNullish(value) || value.getText() === '[]');
  };
  const releases = (node: Node | undefined): boolean =>
    !!node && cached(partsOfRuns(facts), node, () => isPartOfRun(facts, node));
  let [start, end] = [siblings.indexOf(first), siblings.indexOf(last) + 1];
  while (releases(siblings[start - 1]) || isReset(siblings[start - 1] ?? first.parent)) start--;
  while (siblings[start] !== first && !releases(siblings[start])) start++;
  while (releases(siblings[end]) || isReset(siblings[end] ?? first.parent)) end++;
  return siblings.slice(start, end);
}

/** Whether a skipped release is in a run that only releases local resources, one of which leaks. That fix mends both. */
export function isAmongLeaks(context: FileContext, { subject }: Finding): boolean {
  const statement =
    subject.type === 'release' ? ancestor(subject.release.call, (node) => !!listOf(node.parent)) : undefined;
  if (!statement) return false;
  const run = releaseRun(context.facts, statement, statement);
  const key = `${run[0]?.pos} ${run.at(-1)?.end}`;
  return cached(runsAmongLeaks(context.resources), key, () => releasesLeaks(context, run));
}

const runsAmongLeaks = remembered((_resources: FileContext['resources']) => new Map<string, boolean>());

function releasesLeaks(context: FileContext, run: readonly Node[]): boolean {
  const owners = run.map((step) =>
    context.resources.find(
      ({ holder, releases, acquisition }) =>
        holder === 'variable' &&
        releases.some(({ call }) => contains(step, call)) &&
        isInside(siblingsOf(step), acquisition),
    ),
  );
  return owners.length > 1 && owners.every(Boolean) && leaksIn(context).some((leak) => owners.includes(leak));
}

/** Refuses steps that cannot be moved apart. */
export function checkRun(steps: readonly (readonly Node[])[]): void {
  const [statements, rest] = [steps.flat(), steps.slice(1)];
  if (
    jumpsOut(statements).length > 0 ||
    hasYield(statements) ||
    within(statements, isThrowStatement, 'own').length > 0
  ) {
    refuse('control can leave between the releases, on purpose');
  }
  const isUsedLater = (name: Identifier): boolean =>
    referencesOf(name).some((use) => use.pos >= (statements.at(-1)?.end ?? 0));
  if (declaredBy(rest.flat()).some(isUsedLater)) refuse('a name declared between the releases is used after them');
}

/** Makes each step run although an earlier one fails. The first stays as it is; the others are registered above it. */
export function writeRun(context: ActionContext, steps: readonly (readonly Node[])[]): void {
  const { edit } = context;
  const [head = [], ...rest] = steps;
  const statements = steps.flat();
  const [first, last] = [statements[0], statements.at(-1)];
  if (!first || !last) refuse('there is nothing to release');
  checkRun(steps);
  context.review.isClumsy('it puts the later releases above the first, in reverse');
  mendLoops(context, head);
  const entries = rest.toReversed().map((step): Registration => {
    const extent = edit.source.extentFrom(step[0] ?? last, step.at(-1) ?? last);
    return {
      site: { at: 'before', statement: first },
      cleanup: stepCleanup(context, step, edit.source.commentsIn(extent)),
    };
  });
  edit.moveAway(edit.source.extentFrom(rest[0]?.[0] ?? last, last));
  writeScope(context, { first, last, entries, canRunOn: endsInertly(context.facts, statements) });
}
