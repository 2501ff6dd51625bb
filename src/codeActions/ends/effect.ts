// Adds a statement to an effect's clean-up, and gives it one if it has none.
import {
  isArrowFunction,
  isBlock,
  isCallExpression,
  isFunctionLikeDeclaration,
  isIdentifier,
  isIfStatement,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { endsGivenBy } from '../../analysis/registrations/endings.ts';
import { variableOf } from '../../analysis/syntax/bindings.ts';
import { cleanUpsOf, componentCallTaking } from '../../analysis/syntax/componentRoles.ts';
import { pathOf } from '../../analysis/syntax/names.ts';
import { ancestor, assignmentsIn, contains, isAsync, returnsIn, unwrap } from '../../analysis/syntax/nodes.ts';
import { only, within, writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { refuse } from '../refusal.ts';
import { testsBefore } from '../registrations/presence.ts';
import { addParagraph, addTo, statementOf } from './body.ts';

/** `undoing` gives the statement, for a clean-up that is written in a block. */
export function addToCleanUp(
  context: ActionContext,
  effect: FunctionLikeDeclaration,
  start: Node,
  undoing: (block: Node) => string,
): void {
  const { edit } = context;
  if (isAsync(effect)) refuse('an async effect cannot return a clean-up');
  const isFactory = !componentCallTaking(effect);
  const ends = isFactory ? endsGivenBy(effect) : cleanUpsOf(effect);
  const end = only(ends);
  // `if (node) { listen(); return cleanUp; }`
  const inner = end && ancestor(end, isBlock);
  const body =
    inner && contains(inner, start) ? inner : ends.length > 0 ? effect.body : lastBranch(context, effect.body, start);
  const last = body && isBlock(body) ? body.statements.at(-1) : undefined;
  if (!body || !last) refuse('its effect has no block');
  const exits = returnsIn(body).filter((exit) => exit.end > start.pos);
  if (exits.some((exit) => exit !== last) || (ends.length > 0 && !(end && contains(last, end))))
    refuse('its effect returns in more than one place');
  if (!end && exits.length > 0) refuse('its effect ends with a return of its own');
  if (isFactory && !(end && isFunctionLikeDeclaration(end))) refuse('its clean-up is written elsewhere');
  const code = undoing(body);
  if (end && isFunctionLikeDeclaration(end) && !isArrowFunction(end) && /\bthis\b/.test(code))
    refuse('its clean-up has a `this` of its own');
  const latch = isFactory ? undefined : latchOf(effect, start, code + (end?.getText() ?? ''));
  if (latch) refuse(`\`${latch}\` would keep the effect from setting it up again after its clean-up`);
  if (end) completeCleanUp(context, unwrap(end), code);
  else addParagraph(context, last, edit.statement(`return () => ${edit.braces(code)}`));
}

/** `if (started.current) return; started.current = true;`: what an effect tests and then sets, and no clean-up sets back. */
function latchOf(effect: FunctionLikeDeclaration, start: Node, cleanUp: string): string | undefined {
  const tests = testsBefore(start, effect).map(({ node }) => node);
  const read = new Set(within(tests, () => true).flatMap((node) => pathOf(node) ?? []));
  const assigned = assignmentsIn(effect, 'own').flatMap(({ left }) => {
    const variable = variableOf(left);
    return (!(variable && contains(effect, variable)) && pathOf(left)) || [];
  });
  // `setReady(true)`, for a state `ready`.
  const states = within([effect.body ?? effect], isCallExpression, 'own').flatMap((call) => {
    const pair = variableOf(call.expression)?.parent.parent;
    const name = pair && /^\[\s*(\w+),\s*set\w+,?\s*\]$/.exec(pair.getText())?.[1];
    return name && contains(statementOf(call).parent, start) ? name : [];
  });
  return [...assigned, ...states].find((name) => read.has(name) && !cleanUp.includes(`${name} = `));
}

/** An effect that ends in the `if` that sets it up returns its clean-up from there, where the test still holds. */
function lastBranch(context: ActionContext, body: Node | undefined, start: Node): Node | undefined {
  const last = body && isBlock(body) ? body.statements.at(-1) : undefined;
  const branch = last && isIfStatement(last) && !last.elseStatement ? last.thenStatement : undefined;
  return branch && isBlock(branch) && contains(branch, start) && !context.target.wantsEveryReturn()
    ? lastBranch(context, branch, start)
    : body;
}

/** `return unsubscribe;` becomes a function that calls it too. */
export function completeCleanUp(context: ActionContext, end: Node, code: string): void {
  const { edit, facts } = context;
  if (!isIdentifier(end)) return addTo(context, end, code);
  const type = facts.checker.getTypeAtLocation(end);
  const isSure = type.id === type.getNonNullableType().id && type.getCallSignatures().length > 0;
  const call = edit.statement(`${end.getText()}${isSure ? '' : '?.'}()`);
  const variable = variableOf(end);
  if (!variable || writesTo(variable).length > 0) refuse('its clean-up is a variable that may change');
  edit.replace(end, () => `() => ${edit.braces(lines(code, call))}`);
}
