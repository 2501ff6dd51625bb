// One pass of the fix loop over one file.
import { isFunctionLikeDeclaration, type Node } from 'typescript/ast';
import type { Finding, Span } from '../../analysis/findings.ts';
import { isAtLeast } from '../../analysis/ruleIds.ts';
import { nodesAround } from '../../analysis/syntax/nodes.ts';
import { spanOf } from '../../analysis/syntax/quoting.ts';
import { textAfter } from '../files/writing.ts';
import { reportFinding } from '../reporting.ts';
import type { FixOption, FixOptions } from '../results.ts';
import { choiceAmong } from './choice.ts';
import { isFix, type Fix, type Fixer, type Outcome } from './fixer.ts';

export interface Pass {
  readonly chosen: readonly { readonly finding: Finding; readonly fix: Fix }[];
  readonly refused: readonly { readonly span: Span; readonly reason: string }[];
  /** For each fix that was held back, the options that it needs. */
  readonly withheld: readonly (readonly FixOption[])[];
}

export interface Limits {
  /** Findings elsewhere are left alone. */
  readonly only?: Span;
  /** Why a fix must not be applied after all. */
  readonly objectionTo?: ((fix: Fix) => string | undefined) | undefined;
}

/** Chooses at most one fix for each function. The others wait for the next pass, which sees this one's result. */
export function choose(fixer: Fixer, options: FixOptions, { only, objectionTo }: Limits = {}): Pass {
  const { findings, settings, file } = fixer.analyzed;
  const ready: Pass['chosen'][number][] = [];
  const refused: Pass['refused'][number][] = [];
  const withheld: (readonly FixOption[])[] = [];
  for (const finding of findings) {
    const severity = reportFinding(finding, settings)?.severity;
    if (!severity || !isAtLeast(severity, options.minSeverity) || options.rules?.includes(finding.rule) === false)
      continue;
    if (only && !overlaps(only, finding)) continue;
    const outcomes = fixer.outcomes(finding, options.style ?? settings.style).map((outcome): Outcome => {
      const reason = isFix(outcome) && objectionTo?.(outcome);
      const { proposal, rank, goesFirst, style, title } = outcome;
      return reason ? { proposal, rank, goesFirst, style, title, reason } : outcome;
    });
    const choice = choiceAmong(outcomes, options);
    if (!choice) continue;
    if ('reason' in choice) refused.push({ span: { start: finding.start, end: finding.end }, reason: choice.reason });
    else if (choice.options.length > 0) withheld.push(choice.options);
    else ready.push({ finding, fix: choice.fix });
  }
  const claims: Span[] = [];
  const chosen = ready
    .sort((a, b) => turnOf(a) - turnOf(b) || a.fix.rank - b.fix.rank || inChain(a.finding, b.finding))
    .filter(({ finding, fix }) => {
      const { reach } = fix.proposal;
      const claim = hullOf([functionAround(file, finding), ...fix.edits, ...(reach ? [spanOf(reach)] : [])]);
      return !claims.some((other) => overlaps(other, claim)) && claims.push(claim) > 0;
    });
  return { chosen, refused, withheld };
}

/** The calls of a chain all start alike, and the first of them ends first. */
function inChain(a: Finding, b: Finding): number {
  return a.start === b.start ? a.end - b.end : 0;
}

function turnOf({ finding, fix }: Pass['chosen'][number]): number {
  // A mere change of style comes last, so that it cannot hide a leak from the analysis.
  if (finding.rule === 'prefer-using') return Number.MAX_SAFE_INTEGER;
  // A clumsy fix waits for a wider one that may make it needless.
  if (fix.goesFirst && !fix.flaw) return -1;
  // Try statements go from the inside out, as an outer one would hide the inner resource in its block.
  return fix.proposal.fallback ? Number.MAX_SAFE_INTEGER - 1 - finding.start : hullOf(fix.edits).start;
}

export interface Applied {
  readonly text: string;
  /** The helper and the tsconfig, where the fixes need them. */
  readonly support: ReadonlyMap<string, string>;
  /** Where the code that the fixes wrote, and that of `earlier`, is in the new text. */
  readonly touched: Span;
}

export function apply(fixer: Fixer, fixes: readonly Fix[], earlier?: Span): Applied {
  const [file, before] = [fixer.analyzed.file.fileName, fixer.analyzed.text];
  const edits = fixer.editsOf(fixes);
  const { start, end } = hullOf([...fixes.flatMap((fix) => fix.edits), ...(earlier ? [earlier] : [])]);
  const growth = (limit: number): number =>
    edits
      .filter((edit) => edit.start < limit)
      .reduce((sum, edit) => sum + edit.text.length - (edit.end - edit.start), 0);
  const touched = { start: start + growth(start), end: end + growth(end + 1) };
  return { text: textAfter({ file, before, edits }), support: fixer.supportOf(fixes), touched };
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start <= b.end && b.start <= a.end;
}

function hullOf(spans: readonly Span[]): Span {
  return { start: Math.min(...spans.map(({ start }) => start)), end: Math.max(...spans.map(({ end }) => end)) };
}

function functionAround(file: Node, { start, end }: Span): Span {
  return spanOf(nodesAround(file, start, end).findLast(isFunctionLikeDeclaration) ?? file);
}
