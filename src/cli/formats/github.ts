// Workflow commands, which GitHub Actions shows as annotations on a pull request.
import fs from 'node:fs';
import path from 'node:path';
import type { Severity } from '../../analysis/ruleIds.ts';
import { isWithin, toPosix } from '../../project/paths.ts';
import { describePlace, describeWarning, type Place, type Report } from '../report.ts';
import { withoutControls } from '../terminal.ts';

const LEVELS: Readonly<Record<Severity, string>> = {
  hint: 'notice',
  info: 'notice',
  warning: 'warning',
  error: 'error',
};

const escapeData = (text: string): string => withoutControls(text.replace(/[%\r\n]/g, encodeURIComponent));
const escapeProperty = (text: string): string => escapeData(text).replace(/[:,]/g, encodeURIComponent);

const realPath = (entry: string): string => (fs.existsSync(entry) ? fs.realpathSync(entry) : entry);

/** The checkout may be named through a link, while the current folder never is. */
function pathInCheckout(file: string): string {
  const checkout = path.resolve(process.env.GITHUB_WORKSPACE || '.');
  const root = [checkout, realPath(checkout)].find((folder) => isWithin(folder, file));
  return toPosix(root === undefined ? path.relative(realPath(checkout), realPath(file)) : path.relative(root, file));
}

function annotation(level: string, title: string, place: Partial<Place> & { file: string }, message: string): string {
  // GitHub reads paths from the root of the checkout, and columns only for a range within one line.
  const file = pathInCheckout(path.resolve(place.file));
  const { line, endLine, column: col, endColumn } = place;
  const properties = Object.entries({ file, line, endLine, ...(line === endLine && { col, endColumn }), title })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escapeProperty(String(value))}`);
  return `::${level} ${properties.join(',')}::${escapeData(message)}\n`;
}

export function formatGithub({ findings, warnings, skipped }: Report): string {
  return [
    ...findings.map((finding) => {
      const related = finding.related.map((remark) => `${describePlace(remark)}: ${remark.message}`);
      return annotation(
        LEVELS[finding.severity],
        `unleak (${finding.rule})`,
        finding,
        [finding.message, ...related].join('\n'),
      );
    }),
    ...warnings.map((warning) => annotation('notice', 'unleak', warning, describeWarning(warning))),
    ...skipped.map(({ file, reason }) => annotation('notice', 'unleak', { file }, `Skipped: ${reason}`)),
  ].join('');
}
