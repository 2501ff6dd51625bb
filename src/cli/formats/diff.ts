import { structuredPatch } from 'diff';
import { readDecoded } from '../../project/files/encoding.ts';
import { textAfter } from '../../project/files/writing.ts';
import type { FileChange } from '../../project/results.ts';
import { relative } from '../report.ts';
import { holdsRunnerCommand, paintFor, withoutControls, type Colour } from '../terminal.ts';

const COLOURS: Readonly<Record<string, Colour>> = { '+': 'green', '-': 'red', '@': 'cyan' };

/** A unified diff. Sent to a pipe or a file, it is exact, so that `git apply` takes it. */
export function formatDiff(change: FileChange): string {
  const file = withoutControls(relative(change.file));
  const isNew = change.before === undefined;
  const mark = !isNew && readDecoded(change.file).encoding.mark.length > 0 ? '\uFEFF' : '';
  const { hunks } = structuredPatch(file, file, mark + (change.before ?? ''), mark + textAfter(change), '', '', {
    context: 3,
  });
  // An empty range is numbered by the line before it.
  const range = (start: number, length: number): string => `${length === 0 ? start - 1 : start},${length}`;
  const body = hunks.flatMap((hunk) => [
    `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
    ...hunk.lines,
  ]);
  const paint = paintFor(process.stdout);
  const lines = body.map((line) => {
    const text = process.stdout.isTTY ? withoutControls(line.replace(/\r$/, '')) : line;
    const colour = COLOURS[line.charAt(0)];
    return colour ? paint(colour, text) : text;
  });
  const header = [`--- ${isNew ? '/dev/null' : `a/${file}`}`, `+++ b/${file}`].map((line) => paint('bold', line));
  return fenced([...header, ...lines, ''].join('\n'));
}

/** A diff cannot be escaped, so GitHub's runner is told to obey nothing in it. `git apply` passes over these lines. */
function fenced(diff: string): string {
  if (process.env.GITHUB_ACTIONS !== 'true' || !holdsRunnerCommand(diff)) return diff;
  const token = crypto.randomUUID();
  return `::stop-commands::${token}\n${diff}::${token}::\n`;
}
