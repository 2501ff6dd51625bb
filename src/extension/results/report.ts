// The results as plain text. syntaxes/unleak-report.tmLanguage.json colours this format.
import type { RuleId } from '../../analysis/ruleIds.ts';
import { groupBy, type Listing, type PlacedFinding, type Remark } from './listing.ts';

export interface ReportLink {
  readonly line: number;
  readonly start: number;
  readonly end: number;
  /** A place in a file, with line and column from 1, or a rule's page. */
  readonly target: { readonly uri: string; readonly line: number; readonly column: number } | { readonly rule: RuleId };
}

export interface Report {
  readonly text: string;
  readonly links: readonly ReportLink[];
}

type Piece = string | readonly [text: string, target: ReportLink['target']];

export function reportOf(listing: Listing, summary: string): Report {
  const section = (title: string, rows: Piece[][]): Piece[][] =>
    rows.length > 0 ? [[], [`## ${title}`], ...rows] : [];
  return layOut([
    ['# Unleak report'],
    [summary],
    ...[...groupBy(listing.findings, ({ uri }) => uri).values()].flatMap((inFile) =>
      section(inFile[0].path, inFile.map(findingLine)),
    ),
    ...section('Set-up problems', listing.problems.map(remarkLine)),
    ...section('Skipped', listing.skipped.map(remarkLine)),
  ]);
}

function findingLine({ uri, path, range, severity, rule, message }: PlacedFinding): Piece[] {
  const [line, column] = [range.start.line + 1, range.start.character + 1];
  return [
    '  ',
    [`${path}:${line}:${column}`, { uri, line, column }],
    `  ${severity}  `,
    [rule, { rule }],
    `  ${message}`,
  ];
}

function remarkLine({ uri, path, text }: Remark): Piece[] {
  return ['  ', [path, { uri, line: 1, column: 1 }], `  ${text}`];
}

function layOut(rows: readonly Piece[][]): Report {
  const links: ReportLink[] = [];
  const lines = rows.map((pieces, line) => {
    let text = '';
    for (const piece of pieces) {
      const start = text.length;
      text += (typeof piece === 'string' ? piece : piece[0]).replace(/[\r\n]+\s*/g, ' ');
      if (typeof piece !== 'string') links.push({ line, start, end: text.length, target: piece[1] });
    }
    return `${text}\n`;
  });
  return { text: lines.join(''), links };
}
