import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { CLI, MODULES, ROOT } from './projects.mjs';

export const CHECK = [CLI, 'check', '--format', 'json'];
export const TSC = path.join(ROOT, 'node_modules/typescript/bin/tsc');
export const ESLINT = path.join(MODULES, 'eslint/bin/eslint.js');

/** ESLint's plugins need Node 22 or later. */
export function newerNode() {
  if (Number.parseInt(process.versions.node, 10) >= 22) return process.execPath;
  const node = path.join(MODULES, `node-${process.platform}-${process.arch}/bin/node`);
  if (!fs.existsSync(node)) throw new Error('Run the benchmark under Node 22 or later, which ESLint needs.');
  return node;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Wall time in milliseconds, and the output. A tool that crashed has no time worth reporting. */
export function timed(command, args, cwd, goodCodes = [0, 1]) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  const time = performance.now() - start;
  if (!goodCodes.includes(status)) throw new Error(`${args.join(' ')} exited with ${status}: ${stderr.slice(-500)}`);
  return { time, stdout };
}

/** Each tool's median time. They run in turns, so that a busy spell of the machine falls on all. */
export function inTurns(cwd, rounds, tools) {
  const samples = tools.map(() => []);
  for (let round = 0; round < rounds; round++) {
    tools.forEach(({ node = process.execPath, args, codes, once: isSlow }, index) => {
      if (round === 0 || !isSlow) samples[index].push(timed(node, args, cwd, codes).time);
    });
  }
  return samples.map(median);
}

/** A check that leaves files out would look quick. Only generated and vendored ones may be. Returns the number checked. */
export function requireAllChecked(name, cwd, sources) {
  const { files, skipped } = JSON.parse(timed(process.execPath, CHECK, cwd).stdout);
  const notOwn = skipped.filter(({ reason }) => /generated|someone else's/.test(reason)).length;
  const expected = Object.keys(sources).filter((file) => /(?<!\.d)\.tsx?$/.test(file)).length - notOwn;
  if (files !== expected) throw new Error(`${name}: Unleak checked ${files} of ${expected} files`);
  return files;
}

/** The resident megabytes of a process and all its descendants. */
export function treeMemory(pid) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' });
  const rows = table
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const total = (root) =>
    rows.reduce((sum, [own, parent, rss]) => sum + (own === root ? rss : parent === root ? total(own) : 0), 0);
  return total(pid) / 1024;
}

/** Sampled during a run of its own, because sampling takes time from what it watches. */
export async function peakMemory(cwd) {
  const child = spawn(process.execPath, CHECK, { cwd, stdio: 'ignore' });
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, treeMemory(child.pid))), 20);
  await once(child, 'exit').finally(() => clearInterval(timer));
  return peak;
}

export const ms = (time) => `${Math.round(time).toLocaleString('en')} ms`;
export const mb = (size) => `${Math.round(size).toLocaleString('en')} MB`;
export const times = (ratio) => `${ratio.toFixed(2)}×`;

/** In Markdown, padded as the formatter pads it. */
export function table(header, rows) {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...rows].map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}
