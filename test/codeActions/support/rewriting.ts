// Fixes programs written against a world in fixtures/, and runs them before and after.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { transformSync, version } from 'esbuild';
import { textAfter } from '../../../src/project/files/writing.ts';
import { fixFiles } from '../../../src/project/fixing/index.ts';
import type { FixOptions } from '../../../src/project/results.ts';
import { REPO, TOOLS, tempProject, textsIn, type TempProject } from '../../support/projects.ts';
import { withWorkspace } from '../../support/workspace.ts';

export const FIXTURES = path.join(import.meta.dirname, '../fixtures');
export const WORLD = fs.readFileSync(path.join(FIXTURES, 'world.ts'), 'utf8');
export const HELPER = fs.readFileSync(path.join(REPO, 'src/closer/closer.ts'), 'utf8');
/** `auto` is tried in a project that has the helper. `plain` is `auto` in one that has neither that nor `using`. */
export const CHOICES = ['using', 'stack', 'scope', 'auto', 'plain'] as const;
export type StyleChoice = (typeof CHOICES)[number];

/** Sources by file name. The name ends in `.same.ts`, `.leak.ts` or `.trap.ts`, the last of which may stay as it is. */
export type Programs = Record<string, string>;

export interface World {
  /** The modules that programs import, and its unleak.json if it has one. */
  files: Record<string, string>;
  /** The script in this folder that says whether a rewrite is right. */
  oracle: string;
}

/** Every release is harmless, and everything must be released. */
const HARMLESS: World = { files: { 'world.ts': WORLD }, oracle: 'compare.mjs' };
/** Releases delete, kill and commit, and a caller must see no difference. */
export const OBSERVED: World = { files: textsIn('test/codeActions/fixtures/observed'), oracle: 'observe.mjs' };

const isModule = (name: string) => name.endsWith('.ts');

/** `auto` and `scope` are tried on a Node that has no DisposableStack. */
const hasStacks = (style: StyleChoice) => style === 'using' || style === 'stack';

export function projectOf(programs: Programs, style: StyleChoice, world = HARMLESS): TempProject {
  const sources = Object.entries({ ...programs, ...world.files }).map(([name, text]) => [
    isModule(name) ? `src/${name}` : name,
    text,
  ]);
  const node = hasStacks(style) ? '>=24' : style === 'plain' ? '>=18' : '>=20.5';
  return tempProject({
    'src/closer.ts': style === 'auto' ? HELPER : null,
    ...Object.fromEntries(sources),
    'package.json': { engines: { node }, devDependencies: { esbuild: version } },
  });
}

export interface Rewritten {
  /** Every program, changed or not, and the helper if it was added. */
  texts: Programs;
  /** By file: why something was not rewritten. */
  refusals: Record<string, string[]>;
  /** By file: the findings that are left, at any rank, but for the hints on style. */
  left: Record<string, string[]>;
}

/** Also checks that a second run would change nothing. */
export function rewrite(
  programs: Programs,
  style: StyleChoice,
  options: Partial<FixOptions> = {},
  world = HARMLESS,
): Rewritten {
  const project = projectOf(programs, style, world);
  const files = Object.keys(programs).map((name) => project.path(`src/${name}`));
  const all: FixOptions = { style: style === 'plain' ? 'auto' : style, unsafe: true, minSeverity: 'hint', ...options };
  return withWorkspace((workspace) => {
    const result: Rewritten = { texts: { ...programs }, refusals: {}, left: {} };
    const { changes, refused } = fixFiles(workspace, files, all);
    for (const change of changes)
      workspace.setText(change.file, (result.texts[path.basename(change.file)] = textAfter(change)));
    for (const { file, reason } of refused) (result.refusals[path.basename(file)] ??= []).push(reason);
    for (const file of files) {
      const findings = workspace
        .check(file, { minSeverity: 'hint' })
        .findings.filter(({ rule }) => rule !== 'prefer-using');
      if (findings.length > 0)
        result.left[path.basename(file)] = findings.map(({ rule, message }) => `${rule}: ${message}`);
    }
    assert.deepEqual(fixFiles(workspace, files, all).applied, [], 'a second run changes it again');
    return result;
  });
}

export const NODE_24 = path.join(TOOLS, `node_modules/node24-${process.platform}-${process.arch}/bin/node`);

/** By file: how the rewritten program behaves otherwise than it should. `native` runs `using` as it is, on Node 24. */
export function differences(
  programs: Programs,
  { texts, left }: Rewritten,
  style: StyleChoice,
  runtime: 'lowered' | 'native',
  world = HARMLESS,
): Record<string, string> {
  const target = runtime === 'native' ? 'esnext' : 'es2022';
  const compile = (text: string) => transformSync(text, { loader: 'ts', format: 'cjs', target }).code;
  const modules = Object.entries({ ...world.files, 'closer.ts': texts['closer.ts'] ?? HELPER }).filter(([name]) =>
    isModule(name),
  );
  const job = {
    libraries: Object.fromEntries(modules.map(([name, text]) => [`./${path.basename(name, '.ts')}`, compile(text)])),
    programs: Object.keys(programs)
      .filter((name) => texts[name] !== programs[name])
      .map((name) => ({
        name,
        kind: name.split('.').at(-2),
        isStillReported: name in left,
        before: compile(programs[name]),
        after: compile(texts[name]),
      })),
  };
  const polyfill = runtime === 'lowered' && hasStacks(style) ? [path.join(TOOLS, 'node_modules/core-js')] : [];
  const script = path.join(import.meta.dirname, world.oracle);
  const ran = spawnSync(runtime === 'native' ? NODE_24 : process.execPath, [script, ...polyfill], {
    input: JSON.stringify(job),
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  assert.equal(ran.status, 0, ran.error?.message ?? ran.stderr);
  return JSON.parse(ran.stdout);
}

/** Programs share a project, as starting the compiler costs more than fixing one. So none is shrunk. */
const BATCH = 250;

export function inBatches<Program, Result>(all: readonly Program[], check: (batch: Program[]) => Result[]): Result[] {
  const results: Result[] = [];
  for (let start = 0; start < all.length; start += BATCH) results.push(...check(all.slice(start, start + BATCH)));
  return results;
}
