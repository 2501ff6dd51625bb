// Patterns among the paths. No shell expands those in quotes, and on Windows none expands any.
import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch/posix.js';
import { UserError } from '../project/errors.ts';
import { ancestors, displayPath, IGNORES_CASE, toPosix } from '../project/paths.ts';
import { Workspace } from '../project/workspace.ts';

/** The absolute form of a path or pattern. A leading `!` would pass for part of a folder's name. */
export function resolveArgument(entry: string): string {
  if (/^!(?!\()/.test(entry) && !fs.existsSync(entry.split(/[\\/]/)[0] ?? entry))
    throw new UserError(`${entry}: a pattern cannot leave files out. List them under "ignore" in unleak.json.`);
  return path.resolve(entry);
}

/** What exists is never a pattern, as `app/[id]/page.tsx` shows. Takes and gives absolute paths. */
export function expandGlobs(paths: readonly string[]): string[] {
  return paths.flatMap((entry) => {
    const base = [...ancestors(entry)].find((above) => fs.existsSync(above)) ?? entry;
    const pattern = toPosix(path.relative(base, entry));
    if (!/[*?[{]|[+@!]\(/.test(pattern)) return [entry];
    const matches = matchesBelow(base, pattern);
    if (matches.length === 0) throw new UserError(`${displayPath(entry)}: no source file matches this pattern`);
    return matches;
  });
}

/** The outermost files and folders that match, among those that a check of `base` would come to. */
function matchesBelow(base: string, pattern: string): string[] {
  const isMatch = picomatch(pattern, { dot: true, nonegate: true, nocase: IGNORES_CASE });
  const matches = sourcesBelow(base).flatMap((file) => {
    const names = path.relative(base, file).split(path.sep);
    const steps = names.map((_, index) => names.slice(0, index + 1).join('/'));
    return steps.find((step) => isMatch(step)) ?? [];
  });
  return [...new Set(matches)].map((match) => path.join(base, match));
}

function sourcesBelow(folder: string): string[] {
  const workspace = new Workspace();
  try {
    const { files, skipped } = workspace.listFiles([folder]);
    return [...files, ...skipped.map(({ file }) => file)];
  } finally {
    workspace.close();
  }
}
