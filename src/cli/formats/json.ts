import { describeWarning, type Report } from '../report.ts';
import { printableJson } from '../terminal.ts';

export function formatJson({ files, findings, skipped, warnings }: Report): string {
  const report = {
    version: 1,
    files,
    findings: findings.map(({ file, line, column, endLine, endColumn, rule, severity, message, related, fixes }) => ({
      file,
      line,
      column,
      endLine,
      endColumn,
      rule,
      severity,
      message,
      related: related.map(({ line, column, message }) => ({ file, line, column, message })),
      fixes: fixes.map(({ title, safe }) => ({ title, safe })),
    })),
    // A reader of this object alone must also learn of imports without types.
    skipped: [
      ...skipped,
      ...warnings.map((warning) => ({
        file: warning.file,
        reason: `line ${warning.line}: ${describeWarning(warning)}`,
      })),
    ],
  };
  return printableJson(report);
}
