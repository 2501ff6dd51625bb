// The statement that releases what an effect or a component has made.
import { isExpressionStatement, isIdentifier, type Node } from 'typescript/ast';
import type { TrackedResource } from '../../analysis/findings.ts';
import { scopeOf } from '../../analysis/syntax/bindings.ts';
import { nameOf } from '../../analysis/syntax/names.ts';
import { awaited, contains, isAwaited } from '../../analysis/syntax/nodes.ts';
import { placeOf } from '../../analysis/syntax/places.ts';
import { assignmentOf, soleDeclaration, writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { refuse } from '../refusal.ts';
import { cleanupForKind } from '../scope/cleanup.ts';
import { namesFor } from './dropped.ts';

/** For use in `block`, or in a function written there. */
export function releaseInBlock(context: ActionContext, { acquisition, kind }: TrackedResource, block: Node): string {
  const { edit, facts } = context;
  const [statement, value] = [statementOf(acquisition), awaited(acquisition)];
  if (facts.isPromise(acquisition) && !isAwaited(acquisition)) refuse('there is only a promise of it');
  const release = (name: string, mayBeUnset?: boolean): string =>
    cleanupForKind(context, kind, value, name, false, mayBeUnset).code();
  // `chart = new Chart()` and `chart.value = new Chart()`
  const assignment = assignmentOf(statement);
  const { root, members = [] } = (assignment?.right === value && placeOf(assignment.left)) || {};
  if (
    assignment &&
    typeof root === 'object' &&
    isIdentifier(root) &&
    members.length <= 1 &&
    contains(scopeOf(root), block)
  )
    return release(assignment.left.getText(), true);
  if (statement.parent !== block) refuse('it is acquired in an inner block');
  const declaration = soleDeclaration(statement);
  if (declaration?.initializer === value && writesTo(declaration.name).length === 0)
    return release(nameOf(declaration.name));
  if (!isExpressionStatement(statement) || statement.expression !== value)
    refuse('it is not kept in a constant of its own');
  const name = edit.names.fresh(statement, ...namesFor(kind, acquisition));
  edit.replace(value, () => `const ${name} = ${edit.code(value)}`);
  return release(name);
}
