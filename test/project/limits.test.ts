import assert from 'node:assert/strict';
import fs from 'node:fs';
import { unleak } from '../support/cli.ts';
import { checkAll, FILE_LEAK, leakIn, LOCK, lockLeak } from '../support/leaks.ts';
import { bareProject } from '../support/projects.ts';

const TOO_DEEP = 'its code is nested more than 1000 levels deep, which is the limit';
const MINIFIED = FILE_LEAK.replaceAll('\n', '') + 'function f(a){return a+1};'.repeat(100);

describe('limits', () => {
  it('skips what is past a limit and checks the rest, under a cap on memory', () => {
    const project = bareProject({
      'tsconfig.json': { compilerOptions: { allowJs: true } },
      'a.ts': `${FILE_LEAK}import './brackets';`,
      'brackets.ts': `x = ${'('.repeat(1_000_000)}1${')'.repeat(1_000_000)};`,
      'chain.ts': `x${'.next()'.repeat(20_000)};`,
      'huge.js': '',
      'video.ts': Buffer.alloc(4000, Buffer.from([0x47, 0x40, 0, 0, 0, 0xb0])),
    });
    fs.truncateSync(project.path('huge.js'), 3 * 2 ** 30);
    const { status, stdout } = unleak(project.root, ['check', '--format', 'json'], {
      NODE_OPTIONS: '--max-old-space-size=128',
    });
    const { files, findings, skipped } = JSON.parse(stdout);
    assert.deepEqual([status, files, findings.map(({ file }) => file)], [1, 1, ['a.ts']]);
    assert.deepEqual(skipped, [
      { file: 'brackets.ts', reason: TOO_DEEP },
      { file: 'chain.ts', reason: TOO_DEEP },
      { file: 'huge.js', reason: 'it has 3072.0 MB, and the limit is 5 MB' },
      { file: 'video.ts', reason: 'it is not text in UTF-8, UTF-16 or a single-byte encoding' },
    ]);
  });

  it('analyses code just inside the limit on nesting', () => {
    const nested = (open: string, close: string, levels: number) =>
      lockLeak('./lock').replace(
        '  return',
        `${open.repeat(levels)}console.log(taken.held);${close.repeat(levels)} return`,
      );
    const project = bareProject({
      'lock.ts': LOCK,
      'blocks.ts': nested('{', '}', 980),
      'branches.ts': nested('if (Date.now()) {} else ', '', 980),
      'loops.ts': nested('while (Date.now()) {', '}', 480),
    });
    assert.deepEqual(checkAll(project), ['blocks.ts', 'branches.ts', 'loops.ts'].map(leakIn));
  });

  it('does not count brackets in strings and comments', () => {
    const many = '('.repeat(2000);
    const project = bareProject({ 'a.ts': `${FILE_LEAK}'${many}'; \`${many}\`; /* ${many} */ // ${many}` });
    assert.deepEqual(checkAll(project), [leakIn('a.ts')]);
  });

  it('leaves out minified code, but not code with one long string', () => {
    const project = bareProject({
      'a.js': `${FILE_LEAK}export const logo = 'data:image/png;base64,${'A'.repeat(50_000)}';`,
      'bundle.js': MINIFIED,
      'lib.min.js': FILE_LEAK,
    });
    assert.deepEqual(checkAll(project), [
      leakIn('a.js'),
      'bundle.js skipped: it is minified',
      'lib.min.js skipped: it is minified',
    ]);
  });

  it('leaves out generated code unless it is named, and still reads its types', () => {
    const project = bareProject({
      'lock.ts': `// @generated\n${LOCK}`,
      'b.ts': `/* @generated */${FILE_LEAK}`,
      'a.ts': lockLeak('./lock'),
    });
    assert.deepEqual(checkAll(project), [
      leakIn('a.ts'),
      'b.ts skipped: it is generated',
      'lock.ts skipped: it is generated',
    ]);
    assert.deepEqual(checkAll(project, ['b.ts']), [leakIn('b.ts')]);
  });

  it('checks minified code that is named, or that unleak.json asks for', () => {
    const project = bareProject({
      'unleak.json': { ignore: ['!b.min.js'] },
      'a.min.js': FILE_LEAK,
      'b.min.js': FILE_LEAK,
    });
    assert.deepEqual(checkAll(project, ['.', 'a.min.js']), [leakIn('a.min.js'), leakIn('b.min.js')]);
  });

  it("never runs a project's plugins, content mappers or own compiler", () => {
    const marker = "require('fs').writeFileSync(__dirname + '/../../ran', '');";
    const project = bareProject({
      'tsconfig.json': {
        compilerOptions: { plugins: [{ name: 'plugin' }] },
        contentMappers: [{ package: 'mapper', extensions: ['.vue'] }],
      },
      'node_modules/plugin/index.js': marker,
      'node_modules/mapper/package.json': {
        name: 'mapper',
        version: '1.0.0',
        typescript: { contentMapper: { exec: ['node', 'index.js'] } },
      },
      'node_modules/mapper/index.js': marker,
      'node_modules/typescript/package.json': { name: 'typescript', version: '7.1.2' },
      'node_modules/typescript/index.js': marker,
      'view.vue': '<template />',
      'a.ts': `${FILE_LEAK}import './view.vue';`,
    });
    assert.match(unleak(project.root, ['check']).stdout, /^a\.ts:3:\d+: warning/);
    assert.ok(!fs.existsSync(project.path('ran')));
  });
});
