// await locks.acquire(key);        await locks.acquire(key);
// await work();               ->   try {
// locks.release(key);                await work();
//                                  } finally {
//                                    locks.release(key);
//                                  }
// So too for a scratch file and a change of directory.
import {
  SyntaxKind,
  isCallExpression,
  isExpressionStatement,
  isIdentifier,
  isIfStatement,
  isPrefixUnaryExpression,
  isReturnStatement,
  isThrowStatement,
  isTryStatement,
  isVariableDeclaration,
  type CallExpression,
  type Identifier,
  type Node,
} from 'typescript/ast';
import type { Finding, Subject } from '../../analysis/findings.ts';
import { declarationOf, referencesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { callTaking, calledName } from '../../analysis/syntax/calls.ts';
import {
  ancestor,
  awaited,
  contains,
  enclosingFunction,
  isAssignment,
  isLoop,
  unwrap,
} from '../../analysis/syntax/nodes.ts';
import { lineOf } from '../../analysis/syntax/quoting.ts';
import {
  bodyOf,
  declaredBy,
  endsAbruptly,
  hasAwait,
  hasYield,
  isCaught,
  isInside,
  jumpsOut,
  listOf,
  only,
  siblingsOf,
  statementsAfter,
  within,
  writesTo,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { freeReferences } from '../edit/declarations.ts';
import { SAFE, unsafe, type Grade } from '../grade.ts';
import { firstAtRisk, wrapInTry } from '../plain/wrap.ts';
import { refuse } from '../refusal.ts';
import { awaitReturns } from '../resources/returnedPromises.ts';
import { escapingStatements } from '../scope/ending.ts';
import { isInertExit } from '../scope/inert.ts';

type Pair = Subject & { readonly type: 'pair' };

export function undoInFinally(_context: FileContext, { subject }: Finding): Proposal | undefined {
  const pair = subject.type === 'pair' ? subject : undefined;
  return (
    pair && {
      title: `Move \`${calledName(pair.release)}()\` into a \`finally\``,
      plain: true,
      fallback: true,
      write: (context) => write(context, pair),
    }
  );
}

const statementAround = (node: Node): Node =>
  ancestor(node, (at) => !!at.parent && !!listOf(at.parent)) ?? refuse('it does not stand in a block');

function write(context: ActionContext, pair: Pair): Grade {
  const { edit } = context;
  const undoing = statementAround(pair.release);
  if (!isExpressionStatement(undoing) || !startsWith(undoing, pair.release))
    refuse('it is not undone by a statement of its own');
  // `lock(); prepare(); try { work(); } finally { unlock(); }`
  const attempt = undoing.parent.parent;
  const isInFinally = isTryStatement(attempt) && attempt.finallyBlock === undoing.parent;
  if (isInFinally && siblingsOf(undoing).length > 1) refuse('its `finally` does other work too');
  const end = isInFinally ? attempt : undoing;
  const held = heldStatements(pair.call, end);
  const first = firstAtRisk(context, held) ?? refuse('it is lost before any statement could guard it');
  const work = [...held.slice(held.indexOf(first)), ...(isInFinally ? [attempt] : [])];
  const declarations = freeReferences([undoing]).flatMap((name) => declarationOf(name) ?? []);
  if (declarations.some((name) => isInside(work, name) || writesTo(name).some((use) => isInside(work, use))))
    refuse('what undoes it uses a name that is set on the way');
  for (const copy of copiesIn(context, pair, undoing, work)) edit.remove(edit.source.extentOf(copy));
  const exits = jumpsOut(work).filter((exit) => !isInFinally || !contains(attempt, exit));
  checkNotKept(pair, exits, end);
  awaitReturns(context, exits.filter(isReturnStatement), [...work, ...declarations]);

  const extent = edit.source.extentOf(undoing);
  const clause = (): string => `finally ${edit.braces(edit.original(extent))}`;
  const sole = only(work);
  if (isInFinally) {
    const { tryBlock, catchClause } = attempt;
    if (!catchClause && hidesNames(tryBlock, work)) refuse('a name in its try block would hide another');
    edit.replace(attempt, () =>
      catchClause ? edit.code({ start: attempt.getStart(), end: catchClause.end }) : edit.inside(tryBlock),
    );
  } else edit.remove(extent);
  // `const result = work(); unlock(); return result;` keeps its declaration.
  const next = statementsAfter(end);
  const exit = only(next);
  const last = exit && isInertExit(context.facts, exit) && escapingStatements({ first }, end).length > 0 ? exit : end;
  if (sole && isTryStatement(sole) && !sole.finallyBlock)
    edit.replace(sole, () => `${edit.code(sole)} ${clause()}`, 'prefix');
  else wrapInTry(context, first, last, clause);
  return gradeOf(pair, work, exits);
}

/** `if (isFree) break; unlink(path);`: an exit that takes the path along means to keep the file. */
function checkNotKept({ kind, release }: Pair, exits: readonly Node[], end: Node): void {
  const path = kind.identity === 'path' ? variableOf(release.arguments[0]) : undefined;
  const uses = path ? referencesOf(path) : [];
  const takesPath = (exit: Node): boolean => {
    const loop = isReturnStatement(exit) ? undefined : ancestor(end, isLoop);
    return uses.some((use) => (loop ? use.pos >= loop.end : contains(exit, use) && !callTaking(use)));
  };
  const exit = exits.find(takesPath);
  if (exit) refuse(`the file is still needed after line ${lineOf(exit)}`);
}

/** `unlock();`, `await unlink(path).catch(ignore);` */
function startsWith(statement: Node, call: Node): boolean {
  const head = statement.getSourceFile().text.slice(statement.getStart(), call.getStart());
  return /^(?:await|void)?\s*$/.test(head);
}

function hidesNames(block: Node, work: readonly Node[]): boolean {
  const own = new Set(declaredBy(bodyOf(block)).map((name) => name.getText()));
  return within(work.slice(0, -1), isIdentifier).some((name) => own.has(name.getText()));
}

/** The statements above `end` during which it is surely held: those below the call, and below the tests of its result. */
function heldStatements(call: CallExpression, end: Node): Node[] {
  const home = statementAround(call);
  const value = awaited(call);
  const { parent } = value;
  const result: Identifier | undefined = variableOf(
    isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined,
  );
  const isOutcome = (node: Node): boolean =>
    awaited(node) === value || node === value || (!!result && variableOf(node) === result);
  const branch = end.parent.parent;
  // `if (await lock(key)) { ... }`
  if (isIfStatement(branch) && branch.thenStatement === end.parent && isOutcome(branch.expression)) {
    if (branch !== home && statementsAfter(home)[0] !== branch) refuse('other code runs before its result is tested');
    return siblingsOf(end).filter((one) => one.end <= end.pos);
  }
  const isFailureTest = (statement: Node): boolean =>
    isIfStatement(statement) &&
    !statement.elseStatement &&
    endsAbruptly([statement.thenStatement]) &&
    isPrefixUnaryExpression(statement.expression) &&
    statement.expression.operator === SyntaxKind.ExclamationToken &&
    isOutcome(unwrap(statement.expression.operand));
  const isOwnStatement = parent === home || (!!result && (parent.parent === home || parent.parent.parent === home));
  if (home.parent !== end.parent || !(isOwnStatement || isFailureTest(home)))
    refuse('it is not taken and undone by statements of one block');
  const below = statementsAfter(home).filter((one) => one.end <= end.pos);
  const held = below[0] && isFailureTest(below[0]) ? below.slice(1) : below;
  const isTested = (use: Node): boolean => isInside(held, use) && !callTaking(use);
  if (result && referencesOf(result).some(isTested)) refuse('its result may say that it was not taken');
  return held;
}

/** The same statement before an early exit, which the `finally` makes needless. It refuses any other release. */
function copiesIn({ facts }: ActionContext, { kind, release }: Pair, undoing: Node, work: readonly Node[]): Node[] {
  const isRival = (call: CallExpression): boolean =>
    call !== release &&
    kind.releases.has(calledName(call)) &&
    (kind.identity !== 'arguments' || call.getText() === release.getText()) &&
    (kind.identity !== 'path' || call.arguments[0]?.getText() === release.arguments[0]?.getText()) &&
    (kind.identity !== 'key' || call.expression.getText() === release.expression.getText());
  const scope = enclosingFunction(release) ?? release.getSourceFile();
  const rivals = within([scope], isCallExpression).filter(isRival);
  // A handler further out would undo it a second time.
  const isHandler = (at: Node): boolean =>
    isTryStatement(at) &&
    contains(at.tryBlock, undoing) &&
    rivals.some((rival) => contains(at, rival) && !contains(at.tryBlock, rival));
  if (ancestor(undoing, isHandler, scope)) refuse('a `catch` or `finally` around it undoes it too');
  return rivals
    .filter((call) => isInside(work, call))
    .map((call) => {
      const statement = statementAround(call);
      const [exit] = statementsAfter(statement);
      const leaves =
        exit &&
        (isThrowStatement(exit)
          ? !isCaught(exit, undoing.parent)
          : jumpsOut(work).includes(exit) && isInertExit(facts, exit));
      const isSame = statement.getText() === undoing.getText() && enclosingFunction(call) === scope;
      if (!leaves || !isSame) refuse(`line ${lineOf(call)} undoes it too, in another way`);
      return statement;
    });
}

function gradeOf({ kind, release }: Pair, work: readonly Node[], exits: readonly Node[]): Grade {
  if (kind.identity === 'path') return unsafe('the file may be kept on purpose after a failure, or be gone by then');
  if (kind.identity === 'arguments') return unsafe('it has stayed after a failure or an early exit so far');
  if (kind.identity === 'key') return unsafe('it may be held on purpose after a failure or an early exit');
  const [first = release] = work;
  if (ancestor(first, isTryStatement, enclosingFunction(first)))
    return unsafe('the `catch` or `finally` around it has run in the new directory so far');
  if (exits.length > 0) return unsafe('an early exit has stayed in the new directory so far');
  return hasAwait(work) || hasYield(work) ? unsafe('work that is still running may count on the new directory') : SAFE;
}
