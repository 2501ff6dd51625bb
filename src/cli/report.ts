// The outcome of a run, in the terms of the output: relative paths, lines and columns.
import path from 'node:path';
import type { Span } from '../analysis/findings.ts';
import type { RuleId, Severity } from '../analysis/ruleIds.ts';
import { Lines } from '../project/lines.ts';
import { toPosix } from '../project/paths.ts';
import type { CountedReport } from '../project/reporting.ts';
import type { FileReport, Problem, ReportedFinding, Skipped } from '../project/results.ts';

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface Remark extends Place {
  readonly message: string;
}

export interface PlacedFinding extends Remark {
  readonly rule: RuleId;
  readonly severity: Severity;
  readonly related: readonly Remark[];
  readonly fixes: readonly { readonly title: string; readonly safe: boolean }[];
  readonly suggestion: ReportedFinding['suggestion'];
  /** The enclosing names and the marked code, which stay the same when lines move. */
  readonly within: string;
  readonly code: string;
  readonly lines: Lines;
}

/** A cause of missing findings, at the first of the places that have it. */
export interface Warning extends Remark {
  readonly otherFiles: number;
}

export interface Report {
  readonly files: number;
  readonly findings: readonly PlacedFinding[];
  /** How many hints are left out of `findings`. */
  readonly hiddenHints: number;
  readonly skipped: readonly Skipped[];
  readonly warnings: readonly Warning[];
  /** Why parts of the job could not be done. */
  readonly failures: readonly string[];
}

export function relative(file: string): string {
  return toPosix(path.relative(process.cwd(), file)) || '.';
}

export function placeOf(file: string, lines: Lines, { start, end }: Span): Place {
  const { line: endLine, column: endColumn } = lines.positionAt(end);
  return { file: relative(file), ...lines.positionAt(start), endLine, endColumn };
}

export function describePlace({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}

const byFile = (a: { file: string }, b: { file: string }): number => (a.file < b.file ? -1 : a.file > b.file ? 1 : 0);

export function buildReport(
  reports: readonly CountedReport[],
  unlisted: readonly Skipped[],
  failures: readonly string[],
): Report {
  const sorted = reports.toSorted(byFile);
  const skipped = [...unlisted, ...sorted.flatMap((report) => report.skipped)];
  return {
    files: reports.filter(({ checked }) => checked).length,
    findings: sorted.flatMap(placeFindings),
    hiddenHints: reports.reduce((sum, { hiddenHints = 0 }) => sum + hiddenHints, 0),
    skipped: skipped.map(({ file, reason }) => ({ file: relative(file), reason })).sort(byFile),
    warnings: gatherWarnings(sorted),
    failures,
  };
}

const LONGEST_CODE = 120;

function placeFindings({ file, text, findings }: FileReport): PlacedFinding[] {
  if (findings.length === 0) return [];
  const lines = new Lines(text);
  return findings.map(({ rule, severity, message, related, fixes = [], suggestion, within = '', start, end }) => ({
    ...placeOf(file, lines, { start, end }),
    rule,
    severity,
    message,
    related: related.map((place) => ({ ...placeOf(file, lines, place), message: place.message })),
    fixes,
    suggestion,
    within,
    code: text.slice(start, end).replace(/\s+/g, ' ').slice(0, LONGEST_CODE),
    lines,
  }));
}

/** One missing package is one warning, however many files import it. */
function gatherWarnings(reports: readonly FileReport[]): Warning[] {
  const groups = new Map<string, { readonly first: Remark; readonly files: Set<string> }>();
  for (const { text, problems, syntaxError } of reports) {
    const broken: Problem[] = syntaxError
      ? [
          {
            ...syntaxError,
            message: `Syntax error: ${syntaxError.message} The file is checked as far as it parses, and is not rewritten.`,
          },
        ]
      : [];
    for (const { file, span, message } of [...broken, ...problems]) {
      if (groups.get(message)?.files.add(file)) continue;
      const place = placeOf(file, new Lines(span ? text : ''), span ?? { start: 0, end: 0 });
      groups.set(message, { first: { ...place, message }, files: new Set([file]) });
    }
  }
  const warnings = [...groups.values()].map(({ first, files }) => ({ ...first, otherFiles: files.size - 1 }));
  return warnings.sort((a, b) => b.otherFiles - a.otherFiles);
}

export function describeWarning({ message, otherFiles }: Warning): string {
  return otherFiles === 0
    ? message
    : `${message} (Also in ${otherFiles} other ${otherFiles === 1 ? 'file' : 'files'}.)`;
}
