// `unleak why FILE:LINE`: the findings on a line, and the reasons for the silence about the rest of it.
import { explain, type Unreported } from '../analysis/explain.ts';
import type { Finding } from '../analysis/findings.ts';
import type { Owner } from '../analysis/lifetimes/owner.ts';
import { lineOf, quote } from '../analysis/syntax/quoting.ts';
import type { AnalyzedFile } from '../project/analyzedFile.ts';
import { SkipError, UserError } from '../project/errors.ts';
import { isSourceFile } from '../project/paths.ts';
import { demotionOf, reportFinding } from '../project/reporting.ts';
import { Workspace } from '../project/workspace.ts';
import type { WhyCommand } from './arguments.ts';
import { relative } from './report.ts';
import { printable } from './terminal.ts';

export function why({ file, line }: WhyCommand): string {
  const workspace = new Workspace();
  try {
    return answers(workspace, file, line)
      .map((answer) => `${printable(answer)}\n`)
      .join('');
  } finally {
    workspace.close();
  }
}

function answers(workspace: Workspace, file: string, line: number): string[] {
  if (!isSourceFile(file)) throw new UserError(`${relative(file)} is not a TypeScript or JavaScript source file.`);
  // As for a check, this names a missing file, and gets a minified one analysed.
  const { files, skipped } = workspace.listFiles([file]);
  if (!files.includes(file)) return [skippedFile(skipped[0]?.reason ?? 'it is ignored')];
  try {
    const ignored = workspace.isIgnored(file)
      ? ['A check of its folder leaves the file out, because it is ignored. [file-ignored]']
      : [];
    return [...ignored, ...answersIn(workspace.analyze(file), file, line)];
  } catch (error) {
    if (error instanceof SkipError) return [skippedFile(error.message)];
    throw error;
  }
}

function skippedFile(reason: string): string {
  return `Nothing is reported, because the file is skipped: ${reason}. [file-skipped]`;
}

function answersIn(analyzed: AnalyzedFile, file: string, line: number): string[] {
  const starts = analyzed.file.getLineStarts();
  const start = starts[line - 1];
  if (start === undefined)
    throw new UserError(`${relative(file)} has no line ${line}: it ends on line ${starts.length}.`);
  const end = (starts[line] ?? analyzed.file.text.length + 1) - 1;
  const { findings, unreported } = explain(analyzed.decisions, { start, end });
  const all = [...findings.map((finding) => tellFinding(finding, analyzed)), ...unreported.flatMap(tellUnreported)];
  return all.length > 0
    ? [...new Set(all)]
    : ['Nothing is reported, because no call on this line could acquire a resource. [no-call]'];
}

function tellFinding(finding: Finding, { settings }: AnalyzedFile): string {
  const { rule } = finding;
  const reported = reportFinding(finding, settings);
  const demotion = demotionOf(finding, settings);
  return reported
    ? `Reported as ${rule} (${reported.severity}): ${reported.message}${demotion ? ` [${demotion.name}]` : ''}`
    : `A finding of ${rule} is not reported, because unleak.json turns that rule off. [rule-off]`;
}

function tellUnreported({ node, resource, silences }: Unreported): string[] {
  const subject = resource ? `The ${resource.kind.label} from ${quote(node)}` : quote(node);
  const reasons = silences.map(
    ({ reason, at }) =>
      `${subject} is not reported, because ${reason.because}${at ? ` (line ${lineOf(at)})` : ''}. [${reason.name}]`,
  );
  return [...reasons, ...(resource?.owners ?? []).flatMap(tellEnds)];
}

/** Where a block ends is plain to see. */
function tellEnds({ sort, ends }: Owner): string[] {
  const lines = [...new Set(ends.map(lineOf))].sort((a, b) => a - b);
  if (sort === 'block' || lines.length === 0) return [];
  return [`The ${sort} that owns it must be done with it on line ${lines.join(' or ')}.`];
}
