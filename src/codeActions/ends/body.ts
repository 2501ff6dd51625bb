// Adds a statement to a function that is there already.
import {
  isBlock,
  isCallExpression,
  isIfStatement,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { CANCELLERS, CANCELS_TIMER, REMOVES_LISTENER } from '../../analysis/knowledge/registrations.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { objectOf } from '../../analysis/syntax/names.ts';
import { ancestor, assignmentsIn, isNullish } from '../../analysis/syntax/nodes.ts';
import {
  assignmentOf,
  bodyOf,
  declaredBy,
  hasAwait,
  jumpsOut,
  listOf,
  within,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { refuse } from '../refusal.ts';

/** The statement that a node is part of, in the innermost list or in that of `holder`. */
export function statementOf(node: Node, holder?: Node): Node {
  const isListed = (at: Node): boolean => !!at.parent && (holder ? at.parent === holder : !!listOf(at.parent));
  return ancestor(node, isListed) ?? refuse('it does not stand in a block');
}

/** Whether some code may use a name that one of these statements or parameters declares. */
export function usesNamesOf(code: string, declarations: readonly Node[]): boolean {
  const words = new Set(
    code.replace(/(['"]).*?\1/g, '').match(/(?<![.\p{ID_Continue}$])[\p{ID_Start}$_][\p{ID_Continue}$]*/gu),
  );
  return declaredBy(declarations).some((name) => words.has(name.getText()));
}

function callsOf(statement: Node): CallExpression[] {
  return within([statement], isCallExpression, 'own');
}

/** It only removes listeners, cancels timers or forgets an id, none of which fails. */
function onlyTakesDown(statement: Node): boolean {
  const [names, reset] = [callsOf(statement).map(calledName), assignmentOf(statement)?.right];
  const takesDown = (name: string | undefined): boolean =>
    REMOVES_LISTENER.has(name) || CANCELS_TIMER.has(name) || name === CANCELLERS.debounce;
  return reset ? isNullish(reset) : names.length > 0 && names.every(takesDown);
}

/** The last of its like, or of the clean-ups at the top, that nothing can return, wait or reset its names before. */
function neighbourAmong(statements: readonly Node[], code: string): Node | undefined {
  const isBarrier = (statement: Node): boolean =>
    jumpsOut([statement]).length > 0 ||
    hasAwait([statement]) ||
    assignmentsIn(statement).some(({ left }) => code.includes(left.getText()));
  const free = statements.slice(0, [...statements.map(isBarrier), true].indexOf(true));
  const isLike = ({ expression, parent }: CallExpression): boolean =>
    free.includes(parent) && !!objectOf(expression) && code.startsWith(`${expression.getText()}(`);
  return (
    free.findLast((statement) => onlyTakesDown(statement) && callsOf(statement).some(isLike)) ??
    free[[...free.map(onlyTakesDown), false].indexOf(false) - 1]
  );
}

/** It goes with its like, or else first, so that no early return or failure skips it. */
export function addTo({ edit }: ActionContext, end: Node, code: string): void {
  const { body = refuse('its clean-up is written elsewhere'), parameters } = end as FunctionLikeDeclaration;
  if (usesNamesOf(code, [...parameters, ...(listOf(body) ?? [])])) refuse('its clean-up hides a name that it needs');
  // The finding has another cause then, and would ask for the same line in every pass.
  if (listOf(body)?.some((one) => one.getText() === code)) refuse('its clean-up has that line already');
  const [first] = isBlock(body) ? body.statements : [];
  if (!isBlock(body)) edit.replace(body, () => edit.braces(lines(code, edit.statement(edit.code(body)))));
  else if (!first) edit.replace(body, () => edit.braces(lines(edit.inside(body), code)));
  else {
    const neighbour = neighbourAmong(listOf(body) ?? [], code);
    const test = neighbour && isIfStatement(neighbour) && !neighbour.elseStatement ? neighbour : undefined;
    const head = `if (${test?.expression.getText()}) `;
    // One test does for both.
    if (test && code.startsWith(head) && !code.includes('\n'))
      edit.after(bodyOf(test.thenStatement).at(-1) ?? test, () => code.slice(head.length));
    else if (neighbour) edit.after(neighbour, () => code);
    else edit.before(first, () => code);
    edit.unfold(body);
  }
}

/** Writes a statement below another, with a blank line on each side if its block has any. */
export function addParagraph({ edit }: ActionContext, anchor: Node, code: string): void {
  const { source } = edit;
  const siblings = listOf(anchor.parent) ?? [];
  const hasBlank = (one: Node): boolean => /\n\s*\n/.test(source.text.slice(one.pos, one.getStart()));
  const next = siblings[siblings.indexOf(anchor) + 1];
  const own = source.extentOf(anchor);
  const end = next && source.extentOf(next).start;
  if (!siblings.slice(1).some(hasBlank)) edit.after(anchor, () => code);
  else if (!end || !/^[ \t]*\r?\n[ \t]*$/.test(source.text.slice(own.end, end))) edit.after(anchor, () => `\n${code}`);
  else edit.replace({ start: own.start, end }, () => `${edit.code(own)}\n\n${code}\n\n`, 'region');
}
