// const file = open();       const file = open();
// read(file);           ->   try {
// file.close();                read(file);
//                            } finally {
//                              file.close();
//                            }
import type { Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import {
  hasYield,
  isInside,
  jumpsOut,
  only,
  statementsAfter,
  statementsFrom,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { dropRemoved, lines } from '../edit/code.ts';
import { refuse } from '../refusal.ts';
import { clusterOf } from '../resources/cluster.ts';
import { awaitExits, cleanupOf, gradeOf } from '../resources/guarding.ts';
import { leakOf } from '../resources/leaks.ts';
import type { Lifetime } from '../resources/lifetime.ts';
import { canLift, canSplit, escapingStatements, hoist } from '../scope/ending.ts';
import { isInertExit } from '../scope/inert.ts';

export function wrapInTryFinally(_context: FileContext, finding: Finding): Proposal | undefined {
  const resource = leakOf(finding);
  if (resource?.holder !== 'variable') return undefined;
  return {
    title: `Release \`${resource.name}\` in a try/${resource.handOvers.length > 0 ? 'catch' : 'finally'}`,
    plain: true,
    fallback: true,
    write(context) {
      const { edit, facts } = context;
      const cluster = clusterOf(context, resource, 'alone');
      const lifetime = only(cluster.lifetimes);
      const holding = only(lifetime?.holdings);
      const first = holding && statementsAfter(holding.home)[0];
      if (!lifetime || !holding?.isDeclared || !first)
        refuse('it is not declared by a statement of its own, with code below it');
      const isAutomatic = cluster.automatic.has(lifetime);
      const end = isAutomatic ? cluster.last : rollBackEnd(context, lifetime, first);
      const exit = only(statementsAfter(end));
      const last = exit && isInertExit(facts, exit) && escapingStatements({ first }, end).length > 0 ? exit : end;
      const cleanup = cleanupOf(context, lifetime, holding.name, isAutomatic);
      awaitExits(context, cluster);
      const above = escapingStatements({ first }, last).map((statement) =>
        canLift(context, { first, last }, statement) || canSplit(context, statement)
          ? hoist(context, { first, last }, statement)
          : refuse('a name that the try block would hide is used below it'),
      );
      const span = edit.source.extentFrom(first, last);
      const release = lines(...edit.lostComments(cleanup.comments, cleanup.code()), cleanup.code());
      const error = edit.names.fresh(first, 'error');
      const clause = isAutomatic
        ? `finally ${edit.braces(release)}`
        : `catch (${error}) ${edit.braces(lines(release, edit.statement(`throw ${error}`)))}`;
      edit.replace(span, () => lines(...above, `try ${edit.braces(dropRemoved(edit.code(span)))} ${clause}`), 'region');
      return gradeOf(cluster);
    },
  };
}

/** The last statement that a roll-back must cover: it is handed over once, and only a throw can come between. */
function rollBackEnd({ facts }: ActionContext, { moves, closes }: Lifetime, first: Node): Node {
  const move = closes.length === 0 ? only(moves) : undefined;
  const statements = move && move.statement.parent === first.parent ? statementsFrom(first, move.statement) : [];
  const covered = move?.when === 'before' && !isInertExit(facts, move.statement) ? statements.slice(0, -1) : statements;
  const last = covered.at(-1);
  if (!move || !last || hasYield(covered) || jumpsOut(covered).some((jump) => !isInside([move.statement], jump))) {
    refuse('it is released or handed over in a way that one try statement cannot say');
  }
  return last;
}
