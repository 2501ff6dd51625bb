import assert from 'node:assert/strict';
import { unleak } from '../support/cli.ts';
import { tempProject } from '../support/projects.ts';

const LEAK = `import { open } from 'node:fs/promises';
export async function read(path: string) {
  const file = await open(path);
  await file.readFile();
  await file.close();
}
`;
const SKIPS = `export async function close(a: { close(): Promise<void> }, b: typeof a) {
  await a.close();
  await b.close();
}
`;

describe('findings that matter less', () => {
  it('are counted by a plain check, left by a plain fix, and explained by why', () => {
    const project = tempProject({ 'test/a.ts': LEAK });
    const { status, stdout } = unleak(project.root, ['check']);
    assert.deepEqual([status, stdout], [0, 'No findings in 1 file. 1 hint not shown: see --min-severity hint.\n']);
    assert.match(
      unleak(project.root, ['why', 'test/a.ts:3']).stdout,
      /^Reported as leak-on-throw \(hint\): .* It matters less here: it is in test code.* \[in-test\]\n$/,
    );
    unleak(project.root, ['fix']);
    assert.equal(project.read('test/a.ts'), LEAK);
    unleak(project.root, ['fix', '--min-severity', 'hint']);
    assert.match(project.read('test/a.ts'), /finally|using/);
  });

  it('keep the severity that unleak.json gives their rule, and match its baseline', () => {
    const project = tempProject({ 'test/a.ts': LEAK, 'unleak.json': { rules: { 'leak-on-throw': 'warning' } } });
    const { status, stdout } = unleak(project.root, ['check']);
    assert.equal(status, 1);
    assert.doesNotMatch(stdout, /matters less/);
    unleak(project.root, ['check', '--write-baseline', 'known.json']);
    project.write({ 'unleak.json': {} });
    const { stderr } = unleak(project.root, ['check', '--min-severity', 'hint', '--baseline', 'known.json']);
    assert.equal(stderr, 'The baseline covers 1 finding.\n');
  });

  it('come after the warnings', () => {
    const project = tempProject({ 'a.test.ts': LEAK, 'b.ts': SKIPS, 'c.ts': LEAK });
    const { stdout } = unleak(project.root, ['check', '--min-severity', 'hint']);
    assert.deepEqual(stdout.match(/^\S+ \w+(?= \[)/gm), [
      'c.ts:3:22: warning',
      'b.ts:3:9: info',
      'a.test.ts:3:22: hint',
    ]);
  });
});
