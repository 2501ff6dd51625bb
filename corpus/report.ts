// What `unleak check --format json` prints. See docs/cli.md.

export const SEVERITIES = ['hint', 'info', 'warning', 'error'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Finding {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  readonly rule: string;
  readonly severity: Severity;
  readonly message: string;
  readonly related: readonly { file: string; line: number; column: number; message: string }[];
  readonly fixes: readonly { title: string; safe: boolean }[];
}

export interface Report {
  readonly files: number;
  readonly findings: readonly Finding[];
  readonly skipped: readonly { file: string; reason: string }[];
}

export function isAtLeast({ severity }: Finding, least: Severity): boolean {
  return SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(least);
}

export function placeOf({ file, line, column }: Pick<Finding, 'file' | 'line' | 'column'>): string {
  return `${file}:${line}:${column}`;
}

export type Headline = Pick<Finding, 'file' | 'line' | 'column' | 'severity' | 'rule' | 'message'>;

export function headline(finding: Headline): string {
  return `${placeOf(finding)} ${finding.severity} ${finding.rule}: ${finding.message}`;
}
