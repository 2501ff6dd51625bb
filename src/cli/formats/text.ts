import { SEVERITIES, type Severity } from '../../analysis/ruleIds.ts';
import { GENERATED, VENDORED } from '../../project/layout/generated.ts';
import type { FixOption } from '../../project/results.ts';
import { describePlace, type PlacedFinding, type Report } from '../report.ts';
import { count, paintFor, printable, type Colour, type Paint } from '../terminal.ts';
import { codeFrame } from './codeFrame.ts';

const COLOURS: Readonly<Record<Severity, Colour>> = { hint: 'cyan', info: 'cyan', warning: 'yellow', error: 'red' };

export function headline(finding: PlacedFinding, paint: Paint): string {
  const { severity, rule, message } = finding;
  const place = paint('bold', printable(describePlace(finding)));
  return `${place}: ${paint(COLOURS[severity], severity)} ${paint('dim', `[${rule}]`)} ${printable(message)}`;
}

/** Such as `2 warnings, 1 info`. */
export function tally(findings: readonly PlacedFinding[]): string {
  const parts = SEVERITIES.toReversed().flatMap((severity) => {
    const amount = findings.filter((finding) => finding.severity === severity).length;
    if (amount === 0) return [];
    return severity === 'info' ? `${amount} info` : count(amount, severity);
  });
  return parts.join(', ');
}

/** What the fixes that add the helper, or that are clumsy, would need. */
export function otherOptions(needs: readonly (readonly FixOption[])[]): string[] {
  const amount = (option: FixOption): number => needs.filter((options) => options.join() === option).length;
  const [helper, clumsy] = [amount('--style scope'), amount('--rule')];
  return [
    ...(helper > 0 ? [`${count(helper, 'rewrite')} would add a helper file: see --style scope.`] : []),
    ...(clumsy > 0 ? [`${count(clumsy, 'rewrite')} would be clumsy: see --rule ID.`] : []),
  ];
}

function formatFinding(finding: PlacedFinding, paint: Paint): string {
  const { suggestion, rule } = finding;
  const flags = suggestion?.options.map((option) => (option === '--rule' ? `--rule ${rule}` : option)).join(' ');
  const offer = suggestion
    ? [` ${paint('green', flags ? `fix (${flags}):` : 'fix:')} ${printable(suggestion.title)}`]
    : [];
  return [headline(finding, paint), ...codeFrame(finding, COLOURS[finding.severity], paint), ...offer, '', ''].join(
    '\n',
  );
}

function summary({ files, findings, hiddenHints, skipped, warnings }: Report): string {
  const isPartial = warnings.length > 0 || skipped.some(({ reason }) => reason !== GENERATED && reason !== VENDORED);
  const found = findings.length === 0 ? 'No findings' : tally(findings);
  const sentences = [`${found} in ${count(files, 'file')}${isPartial ? ', but not everything could be checked' : ''}.`];
  const needs = findings.flatMap(({ suggestion }) => (suggestion ? [suggestion.options] : []));
  const amount = (option: string): number => needs.filter((options) => options.join() === option).length;
  const [safe, unsafe] = [amount(''), amount('--unsafe')];
  if (safe > 0)
    sentences.push(`"unleak fix" can rewrite ${safe}${unsafe > 0 ? `, and ${unsafe} more with --unsafe` : ''}.`);
  else if (unsafe > 0) sentences.push(`"unleak fix --unsafe" can rewrite ${unsafe}.`);
  sentences.push(...otherOptions(needs));
  if (hiddenHints > 0) sentences.push(`${count(hiddenHints, 'hint')} not shown: see --min-severity hint.`);
  return `${sentences.join(' ')}\n`;
}

function worstFirst(findings: readonly PlacedFinding[]): PlacedFinding[] {
  return findings.toSorted((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity));
}

export function formatText(report: Report): string {
  const paint = paintFor(process.stdout);
  return (
    worstFirst(report.findings)
      .map((finding) => formatFinding(finding, paint))
      .join('') + summary(report)
  );
}
