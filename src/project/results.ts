// What the engine tells the server and the CLI. Plain data, so that it can cross a thread or a process.
import type { Related, Span } from '../analysis/findings.ts';
import type { RuleId, Severity } from '../analysis/ruleIds.ts';
import type { TextEdit } from '../codeActions/edit/editBuilder.ts';
import type { Style, StyleChoice } from '../codeActions/style.ts';

export interface ReportedFinding extends Span {
  readonly rule: RuleId;
  readonly severity: Severity;
  readonly message: string;
  readonly related: readonly Related[];
  readonly resource?: string | undefined;
  /** The whole of a tower, where the finding itself marks only its first keyword. */
  readonly extent?: Span | undefined;
  /** The names of the classes and functions around it, which identify it when lines move. */
  readonly within?: string;
  /** The fixes that `unleak fix` can apply in the project's style. Present when asked for. */
  readonly fixes?: readonly { readonly title: string; readonly safe: boolean }[];
  /** The fix that is nearest at hand, with the options that it needs. */
  readonly suggestion?: { readonly title: string; readonly options: readonly FixOption[] } | undefined;
}

/** What `unleak fix` must be given for a fix that adds the helper, is clumsy, or is not safe. */
export type FixOption = '--style scope' | '--rule' | '--unsafe';

export interface Skipped {
  readonly file: string;
  readonly reason: string;
}

/** A cause of missing findings, such as imports that do not resolve, with its likely remedy. */
export interface Problem {
  readonly file: string;
  readonly span?: Span | undefined;
  readonly message: string;
}

export interface FileReport {
  readonly file: string;
  /** The text that the offsets refer to. */
  readonly text: string;
  /** False when the whole file was skipped. */
  readonly checked: boolean;
  /** It was skipped because Unleak or the compiler failed on it, and not by design. */
  readonly failed?: boolean;
  readonly findings: readonly ReportedFinding[];
  readonly skipped: readonly Skipped[];
  readonly problems: readonly Problem[];
  /** The first one. The file was analysed as far as it parses. */
  readonly syntaxError?: Problem | undefined;
}

export type { TextEdit };

export interface FileChange {
  readonly file: string;
  /** The text that the edits apply to; undefined when the file is to be created. */
  readonly before: string | undefined;
  /** Sorted, and none overlaps another. */
  readonly edits: readonly TextEdit[];
}

export interface OfferedAction {
  /** Absent for a refactoring that was asked for at a place. */
  readonly finding?: ReportedFinding;
  readonly purpose: 'fix' | 'suppress' | 'ownership';
  readonly title: string;
  /** Absent for an edit that is the same in every style. */
  readonly style?: Style | undefined;
  readonly preferred: boolean;
  /** It is the first fix of its finding. One that adds a file is not `preferred` even then. */
  readonly isBest?: boolean;
  readonly safe: boolean;
  /** Why it is not safe. */
  readonly caution?: string | undefined;
  /** Why it is refused. A refused action has no changes. */
  readonly refusal?: string | undefined;
  /** The file itself, and the helper or a tsconfig where the style needs them. */
  readonly changes: readonly FileChange[];
}

export interface FixOptions {
  /** Defaults to the project's setting, else `auto`. */
  readonly style?: StyleChoice | undefined;
  readonly unsafe: boolean;
  readonly minSeverity: Severity;
  readonly rules?: readonly RuleId[] | undefined;
}

export interface FixOutcome {
  readonly changes: readonly FileChange[];
  readonly applied: readonly { readonly file: string; readonly rule: RuleId; readonly title: string }[];
  /** Findings that were not rewritten and files that were left as they were. Spans refer to the fixed text. */
  readonly refused: readonly { readonly file: string; readonly span?: Span | undefined; readonly reason: string }[];
  /** For each finding whose fix was held back, the options that it needs. */
  readonly withheld: readonly (readonly FixOption[])[];
}

export function skippedReport(file: string, reason: string, failed: boolean = false): FileReport {
  return { file, text: '', checked: false, failed, findings: [], skipped: [{ file, reason }], problems: [] };
}
