import { isArrowFunction, isBlock, type Block, type Node, type SourceFile } from 'typescript/ast';
import type { Span } from '../../analysis/findings.ts';
import { listOf } from '../../analysis/syntax/statements.ts';
import { refuse } from '../refusal.ts';
import { REMOVED, dedent, dropRemoved, hang, hasMarkers, lines, protect, toText } from './code.ts';
import { Imports } from './imports.ts';
import { Names } from './names.ts';
import { SourceText, covers, type TextEdit } from './sourceText.ts';

export type { TextEdit };

/** What a rewrite asks of the project's compiler and runtime. */
export type Need = 'symbols' | 'using' | 'stack' | 'helper';

type Render = () => string;

/** Of edits with one span, the higher rank is the outer. */
const RANKS = { node: 0, prefix: 1, statement: 2, region: 3 } as const;

interface Replacement extends Span {
  readonly rank: number;
  readonly render: Render;
  readonly isMove?: boolean;
  /** It is empty, and stands before whatever else starts at its place. */
  readonly isAbove?: boolean;
}

/**
 * Collects the edits of one action. Edits nest: each is rendered on demand, and `code` gives it any stretch of the
 * file with the edits inside that stretch already made. Indentation and line ends are the builder's concern.
 */
export class EditBuilder {
  readonly source: SourceText;
  readonly names = new Names();
  readonly imports: Imports;
  readonly needs = new Set<Need>();
  readonly #replacements: Replacement[] = [];
  readonly #rendering = new Set<Replacement>();
  readonly #neighbours = new Map<Node, { before: Render[]; after: Render[] }>();

  constructor(file: SourceFile) {
    this.source = new SourceText(file);
    this.imports = new Imports(file);
  }

  replace(place: Node | Span, render: Render, rank: keyof typeof RANKS = 'node'): void {
    this.#replacements.push({ ...this.#spanOf(place), render, rank: RANKS[rank] });
  }

  remove(place: Node | Span): void {
    this.replace(place, () => REMOVED);
  }

  /** Removes code from its place. `code` still gives it, edited, for any span that is no wider. */
  moveAway(span: Span): void {
    this.#replacements.push({ ...span, render: () => REMOVED, rank: RANKS.statement, isMove: true });
  }

  /** Gives each statement of a block that is written on one line a line of its own. */
  unfold(block: Block): void {
    const span = this.#spanOf(block);
    if (this.source.text.slice(span.start, span.end).includes('\n') || this.source.commentsIn(span).length > 0) return;
    if (this.#replacements.some((edit) => covers(span, edit) && covers(edit, span))) return;
    for (const next of Array.from(block.statements).slice(1))
      this.replace({ start: next.pos, end: next.getStart() }, () => '\n');
    this.replace(span, () => this.braces(this.inside(block)));
  }

  /** Adds lines above a statement and its comments, below any added earlier. */
  before(statement: Node, render: Render): void {
    this.#neighboursOf(statement).before.push(render);
  }

  /** Adds a line above a statement, and outside a block that is put around it. */
  above(statement: Node, code: string): void {
    const { start } = this.source.extentOf(statement);
    this.#replacements.push({ start, end: start, render: () => `${code}\n`, rank: RANKS.region, isAbove: true });
  }

  after(statement: Node, render: Render): void {
    this.#neighboursOf(statement).after.push(render);
  }

  /** A stretch of the file as code, edited. */
  code(place: Node | Span): string {
    const span = this.#spanOf(place);
    return dedent(this.#edited(span), this.source.indentationAt(span.start));
  }

  /** A stretch of the file as code, as it was. */
  original(place: Node | Span): string {
    const span = this.#spanOf(place);
    return dedent(this.#unedited(span), this.source.indentationAt(span.start));
  }

  /** What stands between the braces of a block. */
  inside(block: Block): string {
    const span = this.source.interior(block);
    const first = block.statements[0]?.getStart() ?? span.start;
    return dropRemoved(dedent(this.#edited(span), this.source.indentationAt(first)));
  }

  /** Those of these comments that `code` does not have, as code. */
  lostComments(comments: readonly Span[], code: string): string[] {
    const squeezed = comments.length > 0 ? squeeze(code) : '';
    return comments.map((comment) => this.original(comment)).filter((comment) => !squeezed.includes(squeeze(comment)));
  }

  /** `code`, below those comments of `replaced` that it does not have. */
  withComments(replaced: Node, code: string): string {
    return lines(...this.lostComments(this.source.commentsIn(this.#spanOf(replaced)), code), code);
  }

  braces(code: string): string {
    const body = dropRemoved(code);
    return body === '' ? '{}' : `{${hang(`\n${body}`, this.source.layout.indent)}\n}`;
  }

  /** Ends a statement as the file does. */
  statement(code: string): string {
    return code + this.source.layout.semicolon;
  }

  /** The edits, sorted. It refuses rather than lose a comment. */
  finish(): TextEdit[] {
    const { source } = this;
    if (hasMarkers(source.text)) refuse('the file holds Unicode non-characters');
    const outermost = this.#outermost({ start: 0, end: source.text.length });
    const edits = outermost.map((replacement) => this.#toEdit(replacement));
    const comments = outermost.flatMap((span) => source.commentsIn(span));
    if (this.lostComments(comments, edits.map((edit) => edit.text).join('')).length > 0)
      refuse('a comment would be lost');
    return edits;
  }

  #spanOf(place: Node | Span): Span {
    return 'kind' in place ? this.source.spanOf(place) : { start: place.start, end: place.end };
  }

  #toEdit(replacement: Replacement): TextEdit {
    const { source } = this;
    const code = this.#render(replacement);
    if (code === REMOVED) return { ...source.wholeLines(replacement), text: '' };
    return { start: replacement.start, end: replacement.end, text: toText(code, source.lineEndAt(replacement.start)) };
  }

  #neighboursOf(statement: Node): { before: Render[]; after: Render[] } {
    const known = this.#neighbours.get(statement);
    if (known) return known;
    const added = { before: [] as Render[], after: [] as Render[] };
    this.#neighbours.set(statement, added);
    const extent = this.source.extentOf(statement);
    const render = (): string => {
      const own = isExpressionBody(statement) ? this.statement(`return ${this.code(extent)}`) : this.code(extent);
      const code = lines(...added.before.map((piece) => piece()), own, ...added.after.map((piece) => piece()));
      const isEnclosed = [...this.#rendering].some((outer) => outer.rank === RANKS.region && outer.end === extent.end);
      return listOf(statement.parent) || isEnclosed ? code : this.braces(code);
    };
    this.replace(extent, render, 'statement');
    return added;
  }

  #outermost(span: Span): Replacement[] {
    const isWanted = (edit: Replacement): boolean =>
      !this.#rendering.has(edit) &&
      !(edit.isMove && covers(edit, span)) &&
      !(edit.isAbove && this.#isOpenedAt(edit.start));
    const inside = this.#replacements.filter((edit) => covers(span, edit) && isWanted(edit)).reverse();
    const outermost: Replacement[] = [];
    for (const edit of inside.sort(
      (a, b) => a.start - b.start || Number(!a.isAbove) - Number(!b.isAbove) || b.end - a.end || b.rank - a.rank,
    )) {
      const previous = outermost.at(-1);
      if (!previous || edit.start >= previous.end) outermost.push(edit);
      else if (edit.end > previous.end) refuse('the lifetimes of its resources overlap without nesting');
    }
    return outermost;
  }

  #isOpenedAt(offset: number): boolean {
    return [...this.#rendering].some(({ start }) => start === offset);
  }

  #edited(span: Span): string {
    let code = '';
    let at = span.start;
    for (const edit of this.#outermost(span)) {
      code += this.#unedited({ start: at, end: edit.start }) + this.#render(edit);
      at = edit.end;
    }
    return code + this.#unedited({ start: at, end: span.end });
  }

  #render(edit: Replacement): string {
    this.#rendering.add(edit);
    const code = edit.render();
    this.#rendering.delete(edit);
    // Code that follows on the same line must not end up in a comment, nor run on without a semicolon.
    const isCrowded = /\/\/.*$/.test(code) && edit.rank >= RANKS.statement && !this.source.endsLine(edit.end);
    return hang(isCrowded ? `${code}\n` : code, this.source.indentationAt(edit.start));
  }

  #unedited({ start, end }: Span): string {
    const { text, layout } = this.source;
    let code = '';
    for (const literal of layout.verbatim) {
      if (literal.start < start || literal.end > end) continue;
      code += text.slice(start, literal.start) + protect(text.slice(literal.start, literal.end));
      start = literal.end;
    }
    return (code + text.slice(start, end)).replaceAll('\r\n', '\n');
  }
}

/** The body of `() => value`, which a rewrite treats as the statement `return value`. */
export function isExpressionBody(node: Node): boolean {
  return isArrowFunction(node.parent) && node.parent.body === node && !isBlock(node);
}

function squeeze(text: string): string {
  return text.replace(/\s+/g, '');
}
