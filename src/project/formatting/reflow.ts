// Lays out the statements that a fix touched: as the project's formatter would, or else just within its width.
import { hunksBetween, originsOf, type Hunk, type Origin } from './comparison.ts';
import { Excerpt } from './excerpt.ts';
import type { HouseStyle } from './houseStyle.ts';
import { widthOf } from './options.ts';
import { holds, linesIn, outlineOf, splitLines, type LineRange, type Statement } from './outline.ts';

/** A longer statement is taken apart, as formatting it whole would be slow. */
const MOST_LINES = 150;

interface Replacement extends LineRange {
  readonly lines: readonly string[];
}

export function reflow(file: string, before: string, after: string, style: HouseStyle): string {
  return new Reflow(file, before, after, style).result();
}

class Reflow {
  readonly #old: readonly string[];
  readonly #now: readonly string[];
  readonly #origins: readonly Origin[];
  #oldOutline: readonly Statement[] | undefined;

  constructor(
    private readonly file: string,
    private readonly before: string,
    private readonly after: string,
    private readonly style: HouseStyle,
  ) {
    [this.#old, this.#now] = [splitLines(before), splitLines(after)];
    this.#origins = originsOf(this.#old, this.#now);
  }

  result(): string {
    if (this.style.formatters.length === 0 && !this.#now.some((_, line) => this.#isPushedOver(line))) return this.after;
    const outline = outlineOf(this.file, this.after, (range) => linesIn(range).some((line) => this.#isTouched(line)));
    const lines = [...this.#now];
    const replacements = outline.flatMap((statement) => this.#visit(statement));
    for (const { first, end, lines: fresh } of replacements.sort((a, b) => b.first - a.first)) {
      const text = fresh.join('').replaceAll('\n', (lines[first] ?? '').endsWith('\r\n') ? '\r\n' : '\n');
      lines.splice(first, end - first, lines[end - 1]?.endsWith('\n') ? text : text.trimEnd());
    }
    return lines.join('');
  }

  #visit(statement: Statement): Replacement[] {
    const { children } = statement;
    const own = linesIn(statement).filter((line) => !children.some((child) => holds(child, line)));
    // A block whose statements changed is formatted whole, for the blank lines between them.
    const isChanged = [...own, ...children.map(({ first }) => first)].some((line) => this.#isTouched(line));
    const whole = isChanged && statement.end - statement.first <= MOST_LINES ? this.#formatted(statement) : undefined;
    if (whole) return [whole];
    const wrapped = this.#wrapped(statement, own);
    const isFree = (child: Statement): boolean =>
      !wrapped.some(({ first, end }) => first < child.end && child.first < end);
    return [...wrapped, ...children.filter(isFree).flatMap((child) => this.#visit(child))];
  }

  /** Only a formatter that leaves the old code exactly as it was may lay out the new. So wrong options do no harm. */
  #formatted(statement: Statement): Replacement | undefined {
    if (this.style.formatters.length === 0) return undefined;
    const sources = this.#sourcesOf(statement).map((source) => new Excerpt(this.file, this.#old, source));
    const options = this.style.formatters.find((one) => sources.every((source) => source.isFormatted(one)));
    if (!options || sources.length === 0) return undefined;
    const excerpt = new Excerpt(this.file, this.#now, statement);
    const lines = excerpt.formatted(options);
    if (!lines || this.#requotes(excerpt.lines, lines)) return undefined;
    if (lines.join('') === excerpt.lines.join('')) return { first: statement.first, end: statement.first, lines: [] };
    const range = { first: statement.first, end: statement.end };
    if (excerpt.meansTheSameAs(lines)) return { ...range, lines };
    // One line that must stay does not hold back the rest.
    const parts = joinedOverBlanks(hunksBetween(excerpt.lines, lines), excerpt.lines);
    const kept = parts.reduceRight((all, { old, now }) => {
      const next = all.toSpliced(old.first, old.end - old.first, ...lines.slice(now.first, now.end));
      return excerpt.meansTheSameAs(next) ? next : all;
    }, excerpt.lines);
    return kept === excerpt.lines ? undefined : { ...range, lines: kept };
  }

  /** A string in a line that the fix changed has had no part in the check of the formatter. */
  #requotes(lines: readonly string[], formatted: readonly string[]): boolean {
    const result = formatted.join('');
    const strings = lines.join('').match(/'[^'"\n]*'|"[^'"\n]*"/g) ?? [];
    const requoted = (text: string): string => text.replace(/['"]/g, (quote) => (quote === '"' ? "'" : '"'));
    return strings.some(
      (text) => !result.includes(text) && result.includes(requoted(text)) && this.before.includes(text),
    );
  }

  /** The old statements that this one was made from. For one that is wholly new, the next that is of a size to check. */
  #sourcesOf(statement: Statement): Statement[] {
    const lines = new Set(linesIn(statement).flatMap((line) => this.#origins[line]?.lines ?? []));
    const search = (list: readonly Statement[]): Statement[] =>
      list.flatMap((old) => (lines.has(old.first) ? old : search(old.children)));
    const outline = (this.#oldOutline ??= outlineOf(this.file, this.before, () => true));
    const sources = search(outline);
    if (sources.length > 0) return sources;
    const next = this.#origins.slice(statement.end).find((origin) => origin.lines.length > 0)?.lines[0] ?? 0;
    const below = (list: readonly Statement[]): Statement[] =>
      list.flatMap((old) => (old.first >= next && old.end - old.first <= MOST_LINES ? old : below(old.children)));
    return below(outline).slice(0, 1);
  }

  /** Takes from Prettier's layout only the parts that break a line which the fix made too long. */
  #wrapped(statement: Statement, own: readonly number[]): Replacement[] {
    const long = own.filter((line) => this.#isPushedOver(line)).map((line) => line - statement.first);
    if (long.length === 0) return [];
    const excerpt = new Excerpt(this.file, this.#now, statement);
    const lines = excerpt.formatted(this.style.byHand) ?? excerpt.lines;
    const parts = joinedOverBlanks(hunksBetween(excerpt.lines.map(shapeOf), lines.map(shapeOf)), excerpt.lines)
      .filter(({ old }) => long.some((line) => holds(old, line)))
      .map(({ old, now }) => ({ ...old, lines: lines.slice(now.first, now.end) }))
      .filter((part) => this.#isBetter(part.lines, excerpt.lines.slice(part.first, part.end)));
    const result = parts.reduceRight(
      (all, part) => all.toSpliced(part.first, part.end - part.first, ...part.lines),
      excerpt.lines,
    );
    if (parts.length === 0 || !excerpt.meansTheSameAs(result)) return [];
    return parts.map((part) => ({ ...part, first: statement.first + part.first, end: statement.first + part.end }));
  }

  /** Fewer lines are too long, and nothing differs but what breaking a line brings with it. */
  #isBetter(lines: readonly string[], old: readonly string[]): boolean {
    const bare = (all: readonly string[]): string => all.join('').replace(/,(?=\s*[)\]}>])|[\s()]/g, '');
    const tooLong = (all: readonly string[]): number => all.filter((line) => this.#isTooLong(line)).length;
    return bare(lines) === bare(old) && tooLong(lines) < tooLong(old);
  }

  #isTouched(line: number): boolean {
    return this.#origins[line]?.isTouched ?? false;
  }

  #isPushedOver(line: number): boolean {
    if (!this.#isTouched(line) || !this.#isTooLong(this.#now[line] ?? '')) return false;
    return !this.#origins[line]?.lines.some((old) => this.#isTooLong(this.#old[old] ?? ''));
  }

  #isTooLong(line: string): boolean {
    return widthOf(line, this.style.byHand) > (this.style.byHand.printWidth ?? Infinity);
  }
}

/** A line without what is a matter of taste, so that only its indentation and its breaks are compared. */
function shapeOf(line: string): string {
  return line.replace(/(?<=\S)\s+|[;,'"]/g, '');
}

/** A body that is indented anew is one change, although its blank lines stay the same. */
function joinedOverBlanks(hunks: readonly Hunk[], lines: readonly string[]): Hunk[] {
  const joined: Hunk[] = [];
  for (const { old, now } of hunks) {
    const last = joined.at(-1);
    const open = last && lines.slice(last.old.end, old.first).join('').trim() === '' ? joined.pop() : undefined;
    joined.push({ old: { ...old, first: (open?.old ?? old).first }, now: { ...now, first: (open?.now ?? now).first } });
  }
  return joined;
}
