// `if (!child.stdin) throw …` is reached when the child never came to be. Node then sends a `kill()` to another process.
import { isCallExpression, type Node } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.ts';
import type { TrackedResource } from '../../analysis/findings.ts';
import { atomsOf, evaluate, guardsAround } from '../../analysis/flow/conditions.ts';
import { valuesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { memberName, objectOf, pathOf } from '../../analysis/syntax/names.ts';
import { unwrap } from '../../analysis/syntax/nodes.ts';
import { only } from '../../analysis/syntax/statements.ts';
import { isPrimitive } from './outliving.ts';

function valueBehind(node: Node): Node {
  const variable = variableOf(node);
  return unwrap((variable && only(valuesOf(variable))) ?? node);
}

/** `child.stdin`, `server.address()`, or a constant that holds one of them. */
function isPartOf(name: string, node: Node): boolean {
  const value = valueBehind(node);
  const object = objectOf(isCallExpression(value) && value.arguments.length === 0 ? unwrap(value.expression) : value);
  return !!object && pathOf(object) === name;
}

/** Whether it is lost on a branch that is taken because a part of it is missing. */
export function riskOfStillbirth(facts: Facts, { name, losses, scope }: TrackedResource): string | undefined {
  const isForMissingPart = ({ condition, outcome }: { condition: Node; outcome: boolean }): boolean =>
    atomsOf(condition).some(
      ({ node }) =>
        !!name &&
        isPartOf(name, node) &&
        (!isPrimitive(facts, node) || memberName(valueBehind(node)) === 'pid') &&
        evaluate(condition, (atom) => (atom.node === node ? false : undefined)) === outcome,
    );
  return losses.some(({ node }) => guardsAround(node, scope).some(isForMissingPart))
    ? 'it would be released where a part of it is missing, so that it may never have started'
    : undefined;
}
