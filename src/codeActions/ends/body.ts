// Adds a statement to a function that is there already.
import { isBlock, type FunctionLikeDeclaration, type Node } from 'typescript/ast';
import { ancestor } from '../../analysis/syntax/nodes.ts';
import { declaredBy, listOf } from '../../analysis/syntax/statements.ts';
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

/** It goes first, so that no early return or failure skips it. */
export function addTo({ edit }: ActionContext, end: Node, code: string): void {
  const { body = refuse('its clean-up is written elsewhere'), parameters } = end as FunctionLikeDeclaration;
  if (usesNamesOf(code, [...parameters, ...(listOf(body) ?? [])])) refuse('its clean-up hides a name that it needs');
  const [first] = isBlock(body) ? body.statements : [];
  if (!isBlock(body)) edit.replace(body, () => edit.braces(lines(code, edit.statement(edit.code(body)))));
  else if (!first) edit.replace(body, () => edit.braces(lines(edit.inside(body), code)));
  else {
    edit.before(first, () => code);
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
