// From an analysis to the plain data that the editor and the CLI show.
import { SyntaxKind, type Node, type SourceFile } from 'typescript/ast';
import type { Demotion, FilePurpose, Finding } from '../analysis/findings.ts';
import { cached } from '../analysis/maps.ts';
import { RULES, isAtLeast, type Severity } from '../analysis/ruleIds.ts';
import { nodesAround } from '../analysis/syntax/nodes.ts';
import type { AnalyzedFile } from './analyzedFile.ts';
import type { Settings } from './config/settings.ts';
import { purposeOf } from './layout/purpose.ts';
import type { FileReport, Problem, ReportedFinding } from './results.ts';

export interface CheckOptions {
  /** Lists the fixes of a finding. Fixing is built on the workspace, so the caller supplies it. */
  readonly fixes?:
    | ((
        analyzed: AnalyzedFile,
        finding: Finding,
        minSeverity: Severity,
      ) => Pick<ReportedFinding, 'fixes' | 'suggestion'>)
    | undefined;
  readonly minSeverity?: Severity;
  /** The files that will be checked after this one, which the compiler can work on meanwhile. */
  readonly upcoming?: readonly string[];
}

/** With the number of hints that are below the least severity. */
export interface CountedReport extends FileReport {
  readonly hiddenHints?: number;
}

/** What lowers a finding below the default of its rule. A severity that the user has set holds for all its findings. */
export function demotionOf({ rule, demotion }: Finding, settings: Settings): Demotion | undefined {
  const usual = RULES[rule].severity;
  const purposes = new Map<string, FilePurpose>();
  const purposeOfFile = (file: string): FilePurpose => cached(purposes, file, () => purposeOf(file));
  const found = settings.rules[rule] === undefined && usual !== 'hint' ? demotion?.(purposeOfFile) : undefined;
  return found?.to === usual ? undefined : found;
}

/** A finding as plain data with its severity; undefined when its rule is off. */
export function reportFinding(finding: Finding, settings: Settings): ReportedFinding | undefined {
  const demotion = demotionOf(finding, settings);
  const severity = settings.rules[finding.rule] ?? demotion?.to ?? RULES[finding.rule].severity;
  if (severity === 'off') return undefined;
  const { rule, start, end, related, resource, subject } = finding;
  const message = demotion ? `${finding.message} It matters less here: ${demotion.because}.` : finding.message;
  const tower = rule === 'finally-tower' && subject.type === 'try' ? subject.statement : undefined;
  const extent = tower && { start: tower.getStart(), end: tower.end };
  return { rule, severity, start, end, message, related, resource, extent };
}

export function reportFile(
  file: string,
  analyzed: AnalyzedFile,
  problems: readonly Problem[],
  { fixes, minSeverity = 'hint' }: CheckOptions,
): CountedReport {
  const { text } = analyzed;
  let hiddenHints = 0;
  const findings = analyzed.findings.flatMap((finding) => {
    const reported = reportFinding(finding, analyzed.settings);
    if (reported?.severity === 'hint' && minSeverity !== 'hint') hiddenHints++;
    if (!reported || !isAtLeast(reported.severity, minSeverity)) return [];
    const within = enclosingNames(analyzed.file, finding.start);
    return [{ ...reported, within, ...(fixes && fixes(analyzed, finding, minSeverity)) }];
  });
  const skipped = analyzed.notices
    .filter(({ type }) => type === 'limit')
    .map(({ message }) => ({ file, reason: message }));
  const comments = analyzed.notices
    .filter(({ type }) => type === 'comment')
    .map(({ start, end, message }) => ({ file, span: { start, end }, message }));
  const [broken] = analyzed.syntaxErrors;
  const syntaxError = broken && { file, span: { start: broken.start, end: broken.end }, message: broken.message };
  const report = { file, text, checked: true, findings, skipped, problems: [...problems, ...comments], syntaxError };
  return hiddenHints > 0 ? { ...report, hiddenHints } : report;
}

const NAMED_SCOPES = new Set([
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.ClassDeclaration,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.GetAccessor,
  SyntaxKind.SetAccessor,
]);
const ANONYMOUS_SCOPES = new Set([SyntaxKind.ArrowFunction, SyntaxKind.FunctionExpression, SyntaxKind.ClassExpression]);

/** The names of the classes and functions around an offset, such as `Pool.acquire`. */
function enclosingNames(file: SourceFile, offset: number): string {
  const names: string[] = [];
  for (const node of nodesAround(file, offset, offset)) {
    const owner = NAMED_SCOPES.has(node.kind) ? node : ANONYMOUS_SCOPES.has(node.kind) ? node.parent : undefined;
    const name = (owner as { name?: Node } | undefined)?.name;
    if (name) names.push(name.getText());
  }
  return names.join('.');
}
