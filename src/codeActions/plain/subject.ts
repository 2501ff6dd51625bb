// One leaking resource, in the terms that a try statement needs.
import { isParenthesizedExpression, type Node } from 'typescript/ast';
import type { TrackedResource } from '../../analysis/findings.ts';
import { fieldName } from '../../analysis/syntax/names.ts';
import { ancestor, awaited, contains, isLoop } from '../../analysis/syntax/nodes.ts';
import {
  assignmentOf,
  listOf,
  only,
  siblingsOf,
  soleDeclaration,
  statementsAfter,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { refuse } from '../refusal.ts';
import { clusterOf, guardedFrom, type Cluster } from '../resources/cluster.ts';
import { isEvaluatedFirst, type Holding } from '../resources/holding.ts';
import type { Lifetime } from '../resources/lifetime.ts';
import { statementAround } from '../resources/order.ts';
import { isPlainVariable } from '../tries/reach.ts';

export interface Subject {
  readonly cluster: Cluster;
  readonly lifetime: Lifetime;
  /** How a clean-up refers to it. */
  readonly name: string;
  /** The statements to guard, to the end of their block. */
  readonly below: readonly Node[];
  /** The statements that release it or hand it over. */
  readonly ends: readonly Node[];
}

export function subjectOf(context: ActionContext, resource: TrackedResource): Subject {
  const cluster = clusterOf(context, resource, 'alone');
  const lifetime = only(cluster.lifetimes);
  const holding = only(lifetime?.holdings);
  if (!lifetime || !holding) refuse('its variable is given more than one');
  const ends = [...lifetime.closes, ...lifetime.moves].map(({ statement }) => statement);
  const [name, below] = placeOf(context, lifetime, holding, ends);
  return { cluster, lifetime, name, below, ends };
}

function placeOf(
  { edit }: ActionContext,
  lifetime: Lifetime,
  holding: Holding,
  ends: readonly Node[],
): [string, readonly Node[]] {
  const { type, home, value, name, isDeclared } = holding;
  const isConstant =
    type === 'variable' && soleDeclaration(home)?.name === holding.variable && lifetime.closes.length > 0;
  if (isDeclared || (isConstant && isPlainVariable(home))) return [name, statementsAfter(guardedFrom(lifetime))];
  if (type === 'parameter') return [name, siblingsOf(home)];
  const statement = statementAround(value, lifetime.resource.scope);
  const assignment = assignmentOf(statement);
  const isAssigned = assignment?.right === value && (type === 'variable' || fieldName(assignment.left) !== undefined);
  if (isAssigned && statement === home) return [assignment.left.getText(), statementsAfter(home)];
  // `let file; if (wanted) file = open(); ...; file?.close();`
  const isWhole = type === 'variable' && lifetime.closes.length > 0 && lifetime.closes.every(({ guarded }) => guarded);
  if (isWhole && !ends.some((end) => contains(home, end)) && !ancestor(value, isLoop, home.parent)) {
    const isAtRisk = lifetime.resource.losses.some(({ node }) => contains(home, node));
    return [name, isAtRisk ? [home, ...statementsAfter(home)] : statementsAfter(home)];
  }
  if (type !== 'none' || !isEvaluatedFirst(holding) || !listOf(home.parent) || awaited(value).parent === home)
    refuse('it is not acquired by a statement of its own');
  const fresh = edit.names.fresh(home, name);
  edit.above(home, edit.statement(`const ${fresh} = ${edit.original(value)}`));
  edit.replace(isParenthesizedExpression(value.parent) ? value.parent : value, () => fresh);
  return [fresh, [home, ...statementsAfter(home)]];
}
