// A whole run of each tool, from process start to exit.
import path from 'node:path';
import {
  CHECK,
  ESLINT,
  inTurns,
  mb,
  ms,
  newerNode,
  peakMemory,
  requireAllChecked,
  table,
  times,
  TSC,
} from './measure.mjs';
import { layOut, MODULES, PACKAGES, sourcesOf } from './projects.mjs';

export async function cold({ rounds }) {
  const tools = [
    { name: 'Unleak', args: CHECK },
    // Its exit code is 2 when the sources have type errors, as they do without their own build settings.
    { name: 'Native tsc', args: [TSC, '-p', '.'], codes: [0, 1, 2] },
    { name: 'Biome', args: [path.join(MODULES, '@biomejs/biome/bin/biome'), 'lint', 'src'] },
    { name: 'ESLint', node: newerNode(), args: [ESLINT, '--no-inline-config', 'src'], once: true },
  ];
  const totals = tools.map(() => 0);
  const rows = [];
  for (const name of PACKAGES) {
    const sources = sourcesOf(name);
    const cwd = layOut(sources);
    requireAllChecked(name, cwd, sources);
    const medians = inTurns(cwd, rounds, tools);
    medians.forEach((time, index) => (totals[index] += time));
    const lines = Object.values(sources).join('').split('\n').length;
    rows.push([name, lines.toLocaleString('en'), ...medians.map(ms), mb(await peakMemory(cwd))]);
  }
  rows.push(['All five, against tsc', '', ...totals.map((total) => times(total / totals[1])), '']);
  return table(['Sources', 'Lines', ...tools.map(({ name }) => name), "Unleak's memory"], rows);
}
