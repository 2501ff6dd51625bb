import assert from 'node:assert/strict';
import { format } from 'prettier';
import { unleak } from '../support/cli.ts';
import { LOCK } from '../support/leaks.ts';
import { bareProject, type TempProject } from '../support/projects.ts';

const IMPORT = "import { Lock } from '../lock';\n";
const leaking = (name: string) => `export function ${name}() {\n  const taken = new Lock();\n  return taken.held;\n}\n`;

function adopted(): TempProject {
  const project = bareProject({
    'tsconfig.json': { compilerOptions: { lib: ['es2023'] } },
    'lock.ts': LOCK,
    'one/a.ts': IMPORT + leaking('old'),
    'two/b.ts': IMPORT + leaking('old'),
  });
  const { status, stderr } = unleak(project.root, ['check', '--write-baseline', 'base.json']);
  assert.deepEqual([status, stderr], [0, 'Recorded 2 findings in base.json.\n']);
  return project;
}

function reported(folder: string, baseline = 'base.json') {
  const { status, stdout } = unleak(folder, ['check', '--baseline', baseline, '--format', 'json']);
  return [status, JSON.parse(stdout).findings.map(({ file, line }) => `${file}:${line}`)];
}

describe('baselines', () => {
  it('survives moved lines, new indentation and another current folder', () => {
    const project = adopted();
    project.write({ 'one/a.ts': `// header\r\n\r\n${IMPORT}${leaking('old').replaceAll('\n  ', '\r\n\t')}` });
    assert.deepEqual(reported(project.root), [0, []]);
    assert.deepEqual(reported(project.path('one'), '../base.json'), [0, []]);
  });

  it('keeps the entries of a skipped file, and drops those of a mended one', () => {
    const project = adopted();
    project.write({ 'one/a.ts': `// @generated\n${IMPORT}${leaking('old')}`, 'two/b.ts': '' });
    unleak(project.root, ['check', '--write-baseline', 'base.json']);
    const { baseline } = JSON.parse(project.read('base.json'));
    assert.deepEqual(
      baseline.map(({ file, count }) => [file, count]),
      [['one/a.ts', 1]],
    );
  });

  it('survives a formatter that wraps, joins and respells the marked code', async () => {
    const long = ['first', 'second', 'third'].map((name) => name.repeat(9));
    const source = `import fs from 'node:fs/promises';
export async function cut(${long.join()}) { const file = await fs.open(${long.join()}); return file.fd; }
export function arrow() { const timer = setInterval(x => console.log('it\\'s', { 'a': .50, b: 0XAB }), 1E3); if (fs) return; clearInterval(timer); }
export const some = { async 'chain'(path) { const file = await fs
  .open(path); return file.fd; } };
`;
    const project = bareProject({ 'a.js': source });
    const layouts = [
      source,
      ...(await Promise.all([20, 400].map((printWidth) => format(source, { parser: 'babel', printWidth })))),
    ];
    for (const [written, ...others] of [layouts, layouts.toReversed().slice(1)]) {
      project.write({ 'a.js': written });
      assert.match(unleak(project.root, ['check', '--write-baseline', 'base.json']).stderr, /Recorded 3 findings/);
      for (const text of others) {
        project.write({ 'a.js': text });
        assert.deepEqual(reported(project.root), [0, []], text);
      }
    }
  });

  it('matches an entry of version 1 to its own call, and to no other', () => {
    const entry = { file: 'a.js', rule: 'unreleased-resource', within: 'f', count: 1 };
    const project = bareProject({
      'base.json': { version: 1, baseline: ['open', 'open(b, "r")', 'open(c)'].map((code) => ({ ...entry, code })) },
      'a.js': `import { open } from 'node:fs/promises';
export async function f(a, b, cc) {
  const one = await open(cc);
  const two = await open(
    b, 'r');
  const three = await open(
    a);
  return one.fd + two.fd + three.fd;
}`,
    });
    assert.deepEqual(reported(project.root), [1, ['a.js:3']]);
  });

  it('reports a new finding that looks just like an old one', () => {
    const project = adopted();
    project.write({
      'one/a.ts': IMPORT + leaking('fresh') + leaking('old'),
      'two/b.ts': IMPORT + leaking('old').replace('  return', '  const again = new Lock();\n  return again.held &&'),
    });
    assert.deepEqual(reported(project.root), [1, ['one/a.ts:3', 'two/b.ts:4']]);
  });

  it('rewrites only the entries of the paths that were checked', () => {
    const project = adopted();
    project.write({ 'one/a.ts': '' });
    unleak(project.root, ['check', 'one', '--write-baseline', 'base.json']);
    assert.deepEqual(JSON.parse(project.read('base.json')), {
      version: 1,
      baseline: [{ file: 'two/b.ts', rule: 'unreleased-resource', within: 'old', code: 'new Lock()', count: 1 }],
    });
  });

  it('refuses a missing file, a later version, and to overwrite something else', () => {
    const project = bareProject({ 'package.json': { version: '1.0.0' }, 'next.json': { version: 2, baseline: [] } });
    const before = project.read('package.json');
    const attempts: [string, string, RegExp][] = [
      ['--baseline', 'none.json', /no baseline at none\.json.*--write-baseline/],
      ['--baseline', 'next.json', /has version 2/],
      ['--write-baseline', 'package.json', /package\.json is not an Unleak baseline/],
    ];
    for (const [option, file, message] of attempts) {
      const { status, stderr } = unleak(project.root, ['check', option, file]);
      assert.match(stderr, message);
      assert.equal(status, 2);
    }
    assert.equal(project.read('package.json'), before);
  });
});
