// The code that a guard newly covers, and whether anyone could tell.
import {
  SyntaxKind,
  isCallExpression,
  isCatchClause,
  isExpressionStatement,
  isIfStatement,
  isNewExpression,
  isVariableStatement,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { releaseBodies } from '../../analysis/cleanup/effect.ts';
import type { Facts, Release } from '../../analysis/facts.ts';
import type { TrackedResource } from '../../analysis/findings.ts';
import { atomsOf, guardsAround } from '../../analysis/flow/conditions.ts';
import { referencesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { callTaking, methodCallOn } from '../../analysis/syntax/calls.ts';
import { fieldName, objectOf, pathOf } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  classOfThis,
  contains,
  enclosingFunction,
  isAssignment,
} from '../../analysis/syntax/nodes.ts';
import { lineOf } from '../../analysis/syntax/quoting.ts';
import { bodyOf, endsAbruptly, isWrite, statementsAfter, within } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { riskOfAdding, riskOfMembers } from '../safety/addedRelease.ts';
import { heldExits } from '../safety/heldExits.ts';
import { releasedUnstarted, startIn, unseenStart } from '../safety/start.ts';
import type { Move } from '../scope/plan.ts';
import type { Guard } from './guard.ts';
import type { Holding } from './holding.ts';
import { statementAround } from './order.ts';

export interface Coverage {
  readonly start: Node | undefined;
  readonly exits: readonly Node[];
  readonly risk: string | undefined;
  readonly doubt: string | undefined;
}

export function coverageOf(
  { facts }: FileContext,
  resource: TrackedResource,
  holding: Holding,
  guard: Guard,
  moves: readonly Move[],
  own: readonly Release[],
): Coverage {
  const { home, value, variable, isDeclared } = holding;
  const { kind, losses, scope } = resource;
  const statements = [home, ...statementsAfter(home)];
  const releases = own.map(({ call }) => statementAround(call, scope));
  const ends = [...releases, ...[...guard.closes, ...moves].map(({ statement }) => statement)];
  const exits = heldExits({ value, variable, ends }, statements);

  const call = startIn(facts, kind, usesOf(value, variable, statements), statements);
  const starting = call && statementAround(call, scope);
  const isSimple =
    starting && starting.parent === home.parent && (isExpressionStatement(starting) || isVariableStatement(starting));
  const isInTime = isSimple && [...losses.map(({ node }) => node), ...ends].every((node) => node.end > starting.end);
  const start = isInTime && isDeclared ? starting : undefined;

  const { effect } = guard;
  const kept = keepingPlace(facts, resource, holding, guard);
  const risk =
    guard.risk ??
    (holding.type === 'collection' ? riskOfMembers(kind, effect) : undefined) ??
    (call ? undefined : unseenStart(facts, kind, resource.acquisition)) ??
    (call && !start ? releasedUnstarted(call) : undefined) ??
    (kept && `the code may mean to keep it, as line ${lineOf(kept)} can`) ??
    riskOfAdding(facts, { effect, kind, variable, statements, exits, releases });
  // The project's own release has been read, and was not seen to cope with a start that failed.
  const isRead = kind.source === 'type' && releaseBodies(facts, kind, value).length > 0;
  const doubt = call && !start && isRead ? releasedUnstarted(call) : undefined;
  return { start, exits, risk, doubt };
}

/** A place that decides whether it is kept, where a failure above gives no sign of what was meant. */
function keepingPlace(
  facts: Facts,
  resource: TrackedResource,
  { value, variable, home }: Holding,
  guard: Guard,
): Node | undefined {
  const { scope, handOvers, acquisition, kind } = resource;
  const own = resource.releases.filter(
    ({ call }) => enclosingFunction(call) === scope && !ancestor(call, isCatchClause, scope),
  );
  // `if (keep) return dir; rm(dir);` and `cleanUp(dir, options)`
  const handOver = handOvers.find(({ how, node }) => own.length > 0 || (how === 'passed' && !isNewExpression(node)));
  // `sandbox.keep = keep; sandbox.dispose();`
  const isSetting = (use: Node): boolean => objectOf(use.parent) === use && isWrite(use.parent);
  const setting = variable && kind.source === 'type' ? referencesOf(variable).find(isSetting) : undefined;

  const isConditional = (release: Release): boolean =>
    conditionsOf(release).some((condition) => !contains(condition.parent, acquisition));
  const owner = classOfThis(home);
  const later =
    owner && !variable ? usesOf(value, undefined, [owner]).flatMap((use) => releaseAt(facts, use) ?? []) : [];
  const elsewhere = [...resource.releases.filter(({ call }) => enclosingFunction(call) !== scope), ...later];
  const deciding = own.length > 0 ? own : elsewhere;
  const isKept = guard.keepsCondition !== true && deciding.every(isConditional);
  // What only lets go is missed by no one, unless a clean-up of the code's own decides on it.
  if (guard.effect === 'let-go') return own.length === 0 && isKept ? deciding[0]?.call : undefined;
  return handOver?.node ?? setting ?? (isKept ? deciding[0]?.call : undefined);
}

/** The tests that decide on a release, other than whether it is there or has been released. */
function conditionsOf({ call, target }: Release): Node[] {
  const owner = enclosingFunction(call);
  const body = owner?.body ? bodyOf(owner.body) : [];
  const isSeparate = owner !== undefined && !contains(owner, variableOf(target) ?? owner.getSourceFile());
  const clauses = body
    .filter(isIfStatement)
    .filter((other) => isSeparate && other.end <= call.pos && endsAbruptly([other.thenStatement]));
  const flags = (owner ? assignmentsIn(owner, 'own') : [])
    .filter(({ right }) => right.kind === SyntaxKind.TrueKeyword)
    .map(({ left }) => pathOf(left));
  return [
    ...guardsAround(call, owner).map(({ condition }) => condition),
    ...clauses.map(({ expression }) => expression),
  ].filter((condition) =>
    atomsOf(condition).some(({ key }) => key !== pathOf(target) && !(isSeparate && flags.includes(key))),
  );
}

function releaseAt(facts: Facts, use: Node): Release | undefined {
  const call = methodCallOn(use) ?? callTaking(use);
  return call && isCallExpression(call) ? facts.releaseOf(call) : undefined;
}

/** The mentions of its variable, or of the field that it is stored in. */
function usesOf(value: Node, variable: Identifier | undefined, statements: readonly Node[]): readonly Node[] {
  if (variable) return referencesOf(variable);
  const field = isAssignment(value.parent) ? fieldName(value.parent.left) : undefined;
  return field === undefined ? [] : within(statements, (node) => fieldName(node) === field);
}
