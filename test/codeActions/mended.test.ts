// The fixes for pipes, pairs, subscriptions and emptied fields, proved by running: the same is done, and nothing is left.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { tempProject } from '../support/projects.ts';
import { fixProject } from './support/fixing.ts';
import { FIXTURES } from './support/rewriting.ts';

describe('a mended program', () => {
  it('does the same, and leaves nothing behind', () => {
    const project = tempProject({ 'main.ts': fs.readFileSync(path.join(FIXTURES, 'mended.ts'), 'utf8') });
    const { texts } = fixProject(project, { unsafe: true });
    const run = (): Record<string, { did: unknown; left: number }> => {
      const outfile = project.path('bundle.cjs');
      buildSync({ entryPoints: [project.path('main.ts')], outfile, format: 'cjs' });
      const cwd = fs.mkdtempSync(project.path('run'));
      return JSON.parse(execFileSync(process.execPath, [outfile], { cwd, encoding: 'utf8' }));
    };
    const before = Object.entries(run());
    assert.equal(before.length, 6);
    for (const [part, { left }] of before) assert.ok(left > 0, `${part} does not leak`);
    project.write(texts);
    assert.deepEqual(run(), Object.fromEntries(before.map(([part, { did }]) => [part, { did, left: 0 }])));
  });
});
