// Adds a statement to an effect's clean-up, and gives it one if it has none.
import { isBlock, isIdentifier, isIfStatement, type FunctionLikeDeclaration, type Node } from 'typescript/ast';
import { variableOf } from '../../analysis/syntax/bindings.ts';
import { cleanUpsOf, componentCallTaking } from '../../analysis/syntax/componentRoles.ts';
import { ancestor, contains, isAsync, isInlineFunction, returnsIn, unwrap } from '../../analysis/syntax/nodes.ts';
import { only, writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { refuse } from '../refusal.ts';
import { addParagraph, addTo } from './body.ts';

/** `undoing` gives the statement, for a clean-up that is written in a block. */
export function addToCleanUp(
  context: ActionContext,
  effect: FunctionLikeDeclaration,
  start: Node,
  undoing: (block: Node) => string,
): void {
  const { edit } = context;
  if (isAsync(effect)) refuse('an async effect cannot return a clean-up');
  const ends = cleanUpsOf(effect);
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
  if (!componentCallTaking(effect) && !(end && isInlineFunction(unwrap(end))))
    refuse('its clean-up is written elsewhere');
  const code = undoing(body);
  if (end) completeCleanUp(context, unwrap(end), code);
  else addParagraph(context, last, edit.statement(`return () => ${edit.braces(code)}`));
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
