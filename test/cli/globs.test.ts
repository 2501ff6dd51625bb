import assert from 'node:assert/strict';
import path from 'node:path';
import { expandGlobs } from '../../src/cli/globs.ts';
import { unleak } from '../support/cli.ts';
import { FILE_LEAK } from '../support/leaks.ts';
import { bareProject } from '../support/projects.ts';

describe('patterns among the paths', () => {
  const project = bareProject({
    '.gitignore': 'made\n',
    'top.ts': '',
    'made/a.ts': '',
    'node_modules/x/a.ts': '',
    'app/(shop)/[id]/page.tsx': '',
    'app/(shop)/i/page.tsx': '',
    'packages/one/src/a.ts': FILE_LEAK,
    'packages/one/src/a.d.ts': '',
    'packages/two/src/b.js': FILE_LEAK,
  });

  const cases: [string, string[]][] = [
    ['**/*.ts', ['packages/one/src/a.ts', 'top.ts']],
    ['*.{ts,js}', ['top.ts']],
    ['packages/*/src', ['packages/one/src', 'packages/two/src']],
    ['{packages/two,app}/**/*.js', ['packages/two/src/b.js']],
    ['app/(shop)/[id]/page.tsx', ['app/(shop)/[id]/page.tsx']],
    ['app/(shop)/[id]/*.tsx', ['app/(shop)/[id]/page.tsx']],
  ];
  for (const [pattern, expected] of cases) {
    it(`expands ${pattern}`, () => {
      const matches = expandGlobs([project.path(pattern)]);
      assert.deepEqual(matches.map((match) => path.relative(project.root, match)).sort(), expected);
    });
  }

  it('refuses a negated pattern', () => {
    const { status, stderr } = unleak(project.root, ['check', '.', '!app/**']);
    assert.deepEqual(
      [status, stderr],
      [2, 'unleak: !app/**: a pattern cannot leave files out. List them under "ignore" in unleak.json.\n'],
    );
  });

  it('checks what matches, and fails if nothing does', () => {
    const { findings } = JSON.parse(unleak(project.root, ['check', 'packages/**/*.js', '--format=json']).stdout);
    assert.deepEqual(
      findings.map(({ file }) => file),
      ['packages/two/src/b.js'],
    );
    assert.deepEqual(unleak(project.root, ['fix', 'src/**/*.ts']), {
      status: 2,
      stdout: '',
      stderr: 'unleak: src/**/*.ts: no source file matches this pattern\n',
    });
  });
});
