// The `agree` command: a file has the same findings in a check of the whole, in a check of itself, and in an editor.
import type { Build } from './build.ts';
import { digest } from './cache.ts';
import type { Tree } from './checkouts.ts';
import { findingsInEditor } from './editor.ts';
import { headline, type Headline } from './report.ts';

const DEFAULT_SAMPLE = 10;

/** Prints the disagreements, and says whether there are any. */
export async function agree(trees: readonly Tree[], build: Build, sampleSize: number, seed: string): Promise<boolean> {
  let [compared, disagreements] = [0, 0];
  for (const tree of trees) {
    const { findings } = build.check(tree);
    const files = [...new Set(findings.map(({ file }) => file))]
      .sort((a, b) => (digest([seed, a]) < digest([seed, b]) ? -1 : 1))
      .slice(0, sampleSize === Infinity ? DEFAULT_SAMPLE : sampleSize);
    const whole = findings.filter(({ file }) => files.includes(file));
    const ways: Record<string, readonly Headline[]> = {
      alone: files.flatMap((file) => build.check({ ...tree, paths: [`./${file}`] }).findings),
      'in the editor': await findingsInEditor(build.cli, tree.root, files),
    };
    for (const [way, found] of Object.entries(ways)) {
      const lines = [
        ...without(whole, found).map((line) => `missed ${way} in ${tree.repo}: ${line}`),
        ...without(found, whole).map((line) => `only ${way} in ${tree.repo}: ${line}`),
      ];
      for (const line of lines) console.log(line);
      disagreements += lines.length;
    }
    compared += files.length;
  }
  console.log(`Repositories: ${trees.length}, files: ${compared}, disagreements: ${disagreements}`);
  return disagreements > 0;
}

function without(findings: readonly Headline[], others: readonly Headline[]): string[] {
  const known = new Set(others.map(headline));
  return findings.map(headline).filter((line) => !known.has(line));
}
