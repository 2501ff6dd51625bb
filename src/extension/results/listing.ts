// What a scan has found, and the groups in which the view and the report show it. No VS Code API is used here.
import { SEVERITIES, isAtLeast, type Severity } from '../../analysis/ruleIds.ts';
import type { FileResult, FindingResult } from '../../server/protocol.ts';
import { counted } from '../wording.ts';

export interface ScannedFile extends FileResult {
  /** Relative to its workspace folder, whose name comes first if there are several. */
  readonly path: string;
}

export interface Place {
  readonly uri: string;
  readonly path: string;
}

export type PlacedFinding = FindingResult & Place;

/** A reason why a file was skipped, or why findings may be missing from it. */
export interface Remark extends Place {
  readonly text: string;
}

export interface Listing {
  /** The most severe first, then by path and position. */
  readonly findings: readonly PlacedFinding[];
  /** How many hints are left out of those. */
  readonly hiddenHints: number;
  readonly skipped: readonly Remark[];
  /** Each once, with the first file that has it. */
  readonly problems: readonly Remark[];
  readonly checkedFiles: number;
  readonly skippedFiles: number;
}

export function listingOf(files: Iterable<ScannedFile>, minSeverity: Severity): Listing {
  const all = [...files];
  const notable = all
    .filter(({ findings, skipped, problems }) => findings.length + skipped.length + problems.length > 0)
    .sort((a, b) => a.path.localeCompare(b.path));
  const remarks = (key: 'skipped' | 'problems'): Remark[] =>
    notable.flatMap((file) => file[key].map((text) => ({ uri: file.uri, path: file.path, text })));
  const found = notable.flatMap(({ uri, path, findings }) => findings.map((finding) => ({ ...finding, uri, path })));
  return {
    findings: found
      .filter(({ severity }) => isAtLeast(severity, minSeverity))
      .sort((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity)),
    hiddenHints: minSeverity === 'hint' ? 0 : found.filter(({ severity }) => severity === 'hint').length,
    skipped: remarks('skipped'),
    problems: [...groupBy(remarks('problems'), ({ text }) => text).values()].map(([first]) => first),
    checkedFiles: all.filter(({ state }) => state === 'checked').length,
    skippedFiles: all.filter(({ state }) => state === 'skipped').length,
  };
}

/** `3 findings in 2 files. Checked 12 files and skipped 1.` */
export function summaryOf({ findings, hiddenHints, checkedFiles, skippedFiles, problems }: Listing): string {
  const files = new Set(findings.map(({ uri }) => uri)).size;
  return [
    findings.length > 0 ? `${counted(findings.length, 'finding')} in ${counted(files, 'file')}.` : 'No findings.',
    `Checked ${counted(checkedFiles, 'file')} and skipped ${skippedFiles === 0 ? 'none' : skippedFiles}.`,
    ...(hiddenHints > 0 ? [`${counted(hiddenHints, 'hint')} not shown: see the setting unleak.minSeverity.`] : []),
    ...(problems.length > 0 ? ['Some findings may be missing: see the set-up problems.'] : []),
  ].join(' ');
}

/** In the order in which the keys first appear. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, [T, ...T[]]> {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
