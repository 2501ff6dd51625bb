// `primaryLocationLineHash`, the one fingerprint that GitHub's code scanning reads. Its upload action works out the
// same value, warns of any other, and has given it to the alerts that a repository already has.
import type { Lines } from '../../project/lines.ts';

const WINDOW = 100;
const BASE = 37n;
const END_OF_FILE = '\uFFFF';

/** From a line's number to its fingerprint: a hash of the next 100 characters but blanks, and which such line it is. */
export function lineHasher(lines: Lines): (line: number) => string {
  const count = lines.positionAt(Infinity).line;
  const dense = Array.from({ length: count }, (_, index) => lines.textOf(index + 1).replace(/[ \t]/g, ''));
  const text = dense.join('\n') + END_OF_FILE;
  const seen = new Map<string, number>();
  let start = 0;
  const windows = dense.map(({ length }) => {
    const window = text.slice(start, start + WINDOW).padEnd(WINDOW, '\0');
    start += length + 1;
    seen.set(window, (seen.get(window) ?? 0) + 1);
    return { window, occurrence: seen.get(window) };
  });
  return (line) => {
    const { window = '', occurrence = 1 } = windows[line - 1] ?? {};
    const hash = window
      .split('')
      .reduce((sum, unit) => BigInt.asUintN(64, sum * BASE + BigInt(unit.charCodeAt(0))), 0n);
    return `${hash.toString(16)}:${occurrence}`;
  };
}
