// Puts statements in a try block, and keeps what they declare visible below it.
import { SyntaxKind, isBlock, type Node } from 'typescript/ast';
import type { Span } from '../../analysis/findings.ts';
import { INVOCATIONS } from '../../analysis/syntax/calls.ts';
import { hasTests } from '../../analysis/syntax/roles.ts';
import { isUsingStatement, soleDeclaration } from '../../analysis/syntax/statements.ts';
import { nodesOfKind } from '../../analysis/syntax/table.ts';
import type { ActionContext } from '../action.ts';
import { dropRemoved, lines } from '../edit/code.ts';
import { EditBuilder } from '../edit/editBuilder.ts';
import { commonest } from '../edit/layout.ts';
import { isVisible } from '../edit/names.ts';
import { covers } from '../edit/sourceText.ts';
import { refuse } from '../refusal.ts';
import type { Cleanup } from '../scope/cleanup.ts';
import { canLift, canSplit, escapingStatements, hoist } from '../scope/ending.ts';
import { isInertDeclaration } from '../scope/inert.ts';

/** More declarations than this above a try block make it hard to read. */
const MOST_SPLITS = 2;
/** A longer try block hides a small fix in a large diff. */
const MOST_LINES = 150;

/** `clause` is the `catch` or `finally` that follows the block. */
export function wrapInTry(context: ActionContext, first: Node, last: Node, clause: () => string): void {
  const { edit } = context;
  const above = hoistFrom(context, first, last);
  const span = edit.source.extentFrom(first, last);
  // The string must not change, so its lines stay where they are. That is worth it in the product, and not in a test.
  const isIndented = (literal: Span): boolean =>
    covers(span, literal) && /\n[ \t]/.test(edit.source.text.slice(literal.start, literal.end));
  if (edit.source.layout.verbatim.some(isIndented) && hasTests(context.file))
    context.review.isClumsy('the lines of a template in it would keep their old indentation');
  if (lineCount(first, last) > MOST_LINES) context.review.isClumsy('it indents a long stretch of code');
  edit.replace(span, () => lines(...above, `try ${edit.braces(dropRemoved(edit.code(span)))} ${clause()}`), 'region');
  if (isBlock(first.parent)) edit.unfold(first.parent);
}

export function lineCount(first: Node, last: Node): number {
  return first.getSourceFile().text.slice(first.getStart(), last.end).split('\n').length;
}

/** Takes out of these statements the declarations that code below needs, and returns them for writing above. */
export function hoistFrom(
  context: ActionContext,
  first: Node,
  last: Node,
  escaping = escapingStatements({ first }, last),
): string[] {
  const splits = escaping.filter((statement) => !canLift(context, { first, last }, statement));
  if (!splits.every((statement) => canSplit(context, statement)))
    refuse('a name that the try block would hide is used below it');
  if (splits.length > MOST_SPLITS) context.review.isClumsy(`it splits ${splits.length} declarations from their values`);
  return escaping.map((statement) => hoist(context, { first, last }, statement));
}

/** Declarations at the top that run no other code stay outside the try block. */
export function firstAtRisk({ facts }: ActionContext, statements: readonly Node[]): Node | undefined {
  const onlyReads = (statement: Node): boolean =>
    !!soleDeclaration(statement) &&
    !isUsingStatement(statement) &&
    nodesOfKind(statement, RUN_CODE, 'own').every((code) => SMALL_BUFFER.test(code.getText()));
  return statements.find((statement) => !isInertDeclaration(facts, statement) && !onlyReads(statement));
}

/** Too small to fail. */
const SMALL_BUFFER = /^(Buffer\.alloc(Unsafe)?|new Uint8Array)\(\d{1,7}\)$/;

const RUN_CODE: readonly SyntaxKind[] = [
  ...INVOCATIONS,
  SyntaxKind.AwaitExpression,
  SyntaxKind.YieldExpression,
  SyntaxKind.TaggedTemplateExpression,
  SyntaxKind.SpreadElement,
  SyntaxKind.ClassExpression,
];

export function finallyClause({ edit }: ActionContext, cleanup: Cleanup): string {
  return `finally ${edit.braces(codeOf(edit, cleanup))}`;
}

/** `catch (error) { release; throw error; }`, with the name that the file gives its errors. */
export function rollBackClause({ edit, file }: ActionContext, place: Node, cleanup: Cleanup): string {
  const usual = commonest([...file.text.matchAll(/\bcatch \((\w+)[):]/g)].map(([, name = '']) => name));
  const code = codeOf(edit, cleanup);
  const isFree = (name: string): boolean => !isVisible(place, name) && !code.split(/[^\w$]+/).includes(name);
  const wishes = [...(usual && !usual.startsWith('_') ? [usual] : []), 'error', 'err'];
  const error = wishes.find(isFree) ?? edit.names.fresh(place, 'failure');
  return `catch (${error}) ${edit.braces(lines(code, edit.statement(`throw ${error}`)))}`;
}

export function codeOf(edit: EditBuilder, cleanup: Cleanup): string {
  return lines(...edit.lostComments(cleanup.comments, cleanup.code()), cleanup.code());
}
