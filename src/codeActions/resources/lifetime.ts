// Every place where a function is done with a resource. A stack that guards it must be told at each, exactly once.
import {
  SyntaxKind,
  isCallExpression,
  isConditionalExpression,
  isConstructorDeclaration,
  isReturnStatement,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import type { ReleaseForm } from '../../analysis/facts.ts';
import type { Loss, TrackedResource } from '../../analysis/findings.ts';
import { cached, remembered } from '../../analysis/maps.ts';
import { referencesOf } from '../../analysis/syntax/bindings.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { fieldName } from '../../analysis/syntax/names.ts';
import { ancestor, awaited, contains, enclosingFunction, isLogical, unwrapAwait } from '../../analysis/syntax/nodes.ts';
import { lineOf } from '../../analysis/syntax/quoting.ts';
import {
  assignmentOf,
  declaredBy,
  endsAbruptly,
  isInside,
  listOf,
  siblingsOf,
  within,
} from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { refuse } from '../refusal.ts';
import { isInertExit } from '../scope/inert.ts';
import type { Move } from '../scope/plan.ts';
import type { Close } from './closes.ts';
import { coverageOf } from './coverage.ts';
import { checkWritable } from './forms.ts';
import { guardFor } from './guard.ts';
import { holdingOf, isRegistered, type Holding } from './holding.ts';
import { dominates, mayFollow, statementAround } from './order.ts';
import {
  checkLoansReturn,
  checkNotReleasedOtherwise,
  checkNotRunningOn,
  checkPartsStay,
  checkUrlIsSpent,
  checkUses,
  onlyDeclares,
  wrappings,
} from './uses.ts';

export interface Lifetime {
  /** One for each acquisition that goes into the same variable. */
  readonly holdings: readonly [Holding, ...Holding[]];
  readonly resource: TrackedResource;
  /** Releases that are all alike, and which closing a stack can stand in for. */
  readonly closes: readonly Close[];
  /** Hand-overs, and releases of another form. */
  readonly moves: readonly Move[];
  /** The release to write where `closes` has none to copy. */
  readonly form: ReleaseForm | undefined;
  /** `form` gives the work up, where the code's own release would finish it. */
  readonly abandons: boolean;
  /** The statement that starts it, if it must not be released before that is through. */
  readonly start: Node | undefined;
  /** The ways out that are no failure, and neither release it nor hand it over. */
  readonly exits: readonly Node[];
  /** Why guarding it is not safe. */
  readonly risk: string | undefined;
  /** Why only a person should guard it. */
  readonly doubt: string | undefined;
}

const lifetimesIn = remembered((_resources: FileContext['resources']) => new Map<TrackedResource, Lifetime>());

/** Each action asks for it, in each style. */
export function lifetimeOf(context: FileContext, resource: TrackedResource): Lifetime {
  return cached(lifetimesIn(context.resources), resource, () => findLifetime(context, resource));
}

function findLifetime(context: FileContext, resource: TrackedResource): Lifetime {
  checkWritable(resource.kind);
  const holding = holdingOf(context, resource);
  if (isRegistered(holding.value)) refuse('it is registered already');
  const { variable } = holding;
  const sharing = context.resources.filter(
    (other) =>
      other === resource ||
      (holding.type === 'variable' &&
        other.name === resource.name &&
        other.scope === resource.scope &&
        holdingOf(context, other).variable === variable),
  );
  const [first = holding, ...later] = sharing.map((other) => holdingOf(context, other));
  const holdings = [first, ...later] as const;
  const { scope } = resource;
  const releases = [
    ...new Map(sharing.flatMap((other) => other.releases).map((release) => [release.call, release])).values(),
  ];
  const own = releases.filter(({ call }) => enclosingFunction(call) === enclosingFunction(holding.home));
  const handOvers = [
    ...sharing.flatMap((other) => other.handOvers.map(({ node }) => node)),
    ...wrappings(context, holding, resource, own),
  ];
  // A closure that is only given a name takes the resource along where that name is used.
  const captures = releases.flatMap(({ call }): readonly Node[] => {
    const statement = statementAround(call, scope);
    if (own.some((release) => release.call === call)) return [];
    if (!onlyDeclares(context.facts, statement)) return [call];
    return handOvers.length > 0 ? [] : declaredBy([statement]).flatMap((name) => referencesOf(name));
  });

  const isField = holding.type === 'field';
  const guard = guardFor(context, resource, holdings, own, [...handOvers, ...captures, ...(isField ? [scope] : [])]);
  const { closes } = guard;
  const others = own.filter(({ call }) => !closes.some((close) => close.call === call)).map(({ call }) => call);
  const isKept =
    isField ||
    (isConstructorDeclaration(scope) && handOvers.some((node) => storesInThis(statementAround(node, scope))));
  const moves = isKept
    ? constructorEnds(scope, holding.home)
    : [
        ...others.map((call) => beforeRelease(call, scope)),
        ...[...handOvers, ...captures].map((node) => moveAt(context, resource, holding, node)),
      ];
  if (isKept && (releases.length > 0 || resource.handOvers.some(({ how }) => how === 'passed')))
    refuse('the constructor also releases it or passes it on');
  checkUses(
    context,
    holding,
    [...closes, ...moves].map(({ statement }) => statement),
    own,
    isKept,
  );
  checkNotReleasedOtherwise(context, resource, holding, releases);
  checkLoansReturn(holding);
  if (releases.length + moves.length === 0) {
    checkNotRunningOn(context, holding);
    checkPartsStay(context, holding, resource);
    checkUrlIsSpent(holding);
  }
  if (moves.length > 0 && sharing.some(({ losses }) => losses.some(({ how }) => how === 'overwrite')))
    refuse('its variable is overwritten, and only the last value is handed over');
  // A call that is chained to the acquisition fails before anything can be registered.
  const isTooEarly = (node: Node): boolean =>
    contains(holding.value, node) && !contains(awaited(resource.acquisition), node);
  const isTooLate = (node: Node): boolean => moves.some(({ statement }) => dominates(statement, node));
  // A callback that settles a promise runs when the block is long over.
  const isOutOfReach = ({ how, node }: Loss): boolean =>
    isTooEarly(node) || isTooLate(node) || (how === 'settle' && enclosingFunction(node) !== scope);
  if (resource.losses.length > 0 && resource.losses.every(isOutOfReach))
    refuse('it is lost only where no scope could be holding it');
  const ends = once(holdings, closes, moves);
  const isNew =
    releases.length + moves.length === 0 ||
    holdings.length > 1 ||
    resource.losses.some(({ how }) => how === 'overwrite');
  const coverage = coverageOf(context, resource, first, guard, ends.moves, own);
  const risk = isNew ? (guard.risk ?? 'it was never released before, and other code may count on that') : coverage.risk;
  return { holdings, resource, ...ends, form: guard.form, abandons: guard.abandons === true, ...coverage, risk };
}

function storesInThis(statement: Node): boolean {
  return fieldName(assignmentOf(statement)?.left ?? statement) !== undefined;
}

/** An object owns its fields once its constructor is through. */
function constructorEnds(constructor: Node, home: Node): Move[] {
  const body = listOf((constructor as { body?: Node }).body ?? constructor) ?? [];
  const last = body.at(-1);
  if (!last || !body.includes(home)) refuse('it is acquired in a nested block of the constructor');
  const returns = within(body, isReturnStatement, 'own').filter((exit) => exit.pos >= home.pos);
  if (returns.some((exit) => contains(home, exit))) refuse('the constructor may return before it is acquired');
  return [
    ...returns.map((statement): Move => ({ statement, when: 'before' })),
    ...(endsAbruptly(body) ? [] : [{ statement: last, when: 'after' } as const]),
  ];
}

function beforeRelease(call: Node, scope: Node): Move {
  const statement = statementAround(call, scope);
  const first = within([statement], isCallExpression, 'own').find((other) => !contains(other, call) || other === call);
  if (first !== call || isConditional(call, statement))
    refuse(`line ${lineOf(call)} releases it in the middle of other work`);
  return { statement, when: 'before' };
}

function isConditional(node: Node, statement: Node): boolean {
  const isChoice = (at: Node): boolean => isLogical(at) || isConditionalExpression(at);
  return ancestor(node, isChoice, statement) !== undefined && enclosingFunction(node) === enclosingFunction(statement);
}

/** A callee that may release it takes it over as the call starts. A constructor or a store does so once it is through. */
function moveAt({ facts }: FileContext, { scope, losses }: TrackedResource, { variable }: Holding, node: Node): Move {
  const statement = statementAround(node, scope);
  const uses = variable ? referencesOf(variable).filter((use) => contains(node, use)) : [];
  const isOptional = variable && uses.length > 0 && uses.every((use) => isConditional(use, statement));
  if (isOptional || isConditional(node, statement)) refuse(`line ${lineOf(node)} hands it over on some paths only`);
  if (isInertExit(facts, statement)) return { statement, when: 'before' };
  const holds = (call: CallExpression): boolean =>
    contains(call, node) && !/^(push|unshift|add|set|use|adopt|defer)$/.test(calledName(call) ?? '');
  const call = within([statement], isCallExpression, 'own').findLast(holds);
  const failures = losses
    .filter((loss) => loss.how === 'throw' && contains(statement, loss.node))
    .map((loss) => unwrapAwait(loss.node));
  const isSimple =
    isReturnStatement(statement) ||
    statement.kind === SyntaxKind.ExpressionStatement ||
    statement.kind === SyntaxKind.VariableStatement;
  const yields = within([statement], ({ kind }) => kind === SyntaxKind.YieldExpression, 'own').length > 0;
  if (call && failures.length > 0 && !failures.includes(call))
    refuse(`line ${lineOf(node)} can fail both before and after it is handed over`);
  if (!isSimple || yields || (call && failures.length === 0)) return { statement, when: 'before' };
  return { statement, when: isReturnStatement(statement) ? 'result' : 'after' };
}

/** Drops the ends that come after another on every path, and refuses where only some paths pass two. */
function once(
  holdings: Lifetime['holdings'],
  closes: readonly Close[],
  all: readonly Move[],
): Pick<Lifetime, 'closes' | 'moves'> {
  const [{ home }] = holdings;
  const container = home.parent;
  const unique = all.filter(
    (move) =>
      (all.find((other) => other.statement === move.statement && other.when === 'before') ??
        all.find((other) => other.statement === move.statement)) === move,
  );
  const ends = [...closes, ...unique].map(({ statement }) => statement);
  const isFirst = ({ statement }: { statement: Node }): boolean => !ends.some((end) => dominates(end, statement));
  const [keptCloses, moves] = [closes.filter(isFirst), unique.filter(isFirst)];
  for (const end of [...keptCloses, ...moves]) {
    const { statement } = end;
    if (!isInside(siblingsOf(home), statement) || statement.pos < home.pos)
      refuse(`line ${lineOf(statement)} is done with it out of turn`);
    const isFinal =
      'when' in end &&
      end.when !== 'after' &&
      isReturnStatement(statement) &&
      (end.when === 'result' || within([statement], isCallExpression, 'own').length === 0);
    const rivals = ('when' in end ? [...keptCloses, ...moves] : moves)
      .map((other) => other.statement)
      .filter((other) => !(isFinal && ancestor(other, ({ kind }) => kind === SyntaxKind.CatchClause, container)));
    const again = [...rivals, ...holdings.map(({ value }) => value)].find((other) =>
      mayFollow(statement, other, container),
    );
    if (again && lineOf(again) === lineOf(statement)) refuse(`line ${lineOf(again)} can be done with it twice`);
    if (again) refuse(`a path can pass both line ${lineOf(statement)} and line ${lineOf(again)}`);
  }
  return { closes: keptCloses, moves };
}
