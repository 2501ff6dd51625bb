// Of the calls that can throw, which do so in the ordinary run of things.
import { SyntaxKind, isCallOrNewExpression, isPropertyDeclaration, type Node } from 'typescript/ast';
import { THROWS } from '../knowledge/conventions.ts';
import { CONVERTS } from '../knowledge/language.ts';
import { READS_INPUT, WRITES_FILE } from '../knowledge/platform.ts';
import { cached, remembered } from '../maps.ts';
import { INVOCATIONS, callTaking, calledName, isLogging, type Invocation } from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import { unwrapAwait } from '../syntax/nodes.ts';
import { isCaught } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import type { Model } from './model.ts';
import { riskOf } from './throws.ts';

/**
 * `everyday`: a wait, input and output, parsing, the caller's code, or a `throw` in plain sight. `write`: a write to a
 * local file. `refusal`: a function of the project checks its arguments. `remote`: only something further down does.
 */
export type Likelihood = 'everyday' | 'write' | 'refusal' | 'remote';

const MOST_CALLS_DOWN = 3;

const likelihoodsIn = remembered<Model, Map<Node, Likelihood>>(() => new Map());

/** The uncaught nodes of these kinds in the code that a call runs. Undefined where that is out of sight. */
function insideOf(model: Model, call: Invocation, kinds: readonly SyntaxKind[]): Node[] | undefined {
  const { body, class: made } = model.callees.of(call);
  if (!body && !made) return undefined;
  const parts = [...(body ? [body] : []), ...[...(made?.members ?? [])].filter(isPropertyDeclaration)];
  return parts.flatMap((code) => nodesOfKind(code, kinds, 'own').filter((node) => !isCaught(node, code)));
}

function dependsOnWorld(model: Model, call: Invocation, depth: number): boolean {
  if (depth > MOST_CALLS_DOWN || (depth > 0 && riskOf(model, call, depth) !== 'likely')) return false;
  const inside = insideOf(model, call, INVOCATIONS) as Invocation[] | undefined;
  const name = calledName(call);
  // Far down, a conversion or a callback mostly gets what the code in between has made sure of.
  if (!inside) return depth === 0 || (depth === 1 ? !CONVERTS.has(name) : READS_INPUT.has(pathOf(call.expression)));
  return (depth === 0 && THROWS.has(name)) || inside.some((one) => dependsOnWorld(model, one, depth + 1));
}

/** For a node that is already known to be able to throw. */
export function likelihoodOf(model: Model, node: Node): Likelihood {
  const work = unwrapAwait(node);
  if (isCallOrNewExpression(work) && WRITES_FILE.has(calledName(work))) return 'write';
  if (!isCallOrNewExpression(node)) return 'everyday';
  return cached(likelihoodsIn(model), node, () => {
    const taker = callTaking(node);
    // It only words a line of the log.
    if (taker && isLogging(taker) && !THROWS.has(calledName(node))) return 'remote';
    if (dependsOnWorld(model, node, 0) || model.isPromise(node)) return 'everyday';
    return insideOf(model, node, [SyntaxKind.ThrowStatement])?.length ? 'refusal' : 'remote';
  });
}
