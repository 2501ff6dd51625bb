import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { lineHasher } from '../../src/cli/formats/lineHash.ts';
import { Lines } from '../../src/project/lines.ts';
import { unleak } from '../support/cli.ts';
import { FILE_LEAK, LOCK, lockLeak } from '../support/leaks.ts';
import { bareProject, TOOLS } from '../support/projects.ts';

const SARIF_SCHEMA = path.join(TOOLS, 'node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const ODD_NAME = 'src/a, b #1 [é] 100%.ts';

describe('report formats', () => {
  const { root } = bareProject({
    'tsconfig.json': { compilerOptions: { lib: ['es2023'] } },
    '.git/HEAD': '',
    'lock.ts': LOCK,
    [ODD_NAME]: lockLeak('../lock').replace('  const', '\t/* 😀\x1b[2J */ const'),
    'src/db.ts': "import { query } from '[db](x){0}';",
    'src/lib.min.js': '',
  });
  const check = (...args: string[]) => unleak(root, ['check', ...args]);
  const missing = 'Cannot find `[db](x){0}`, so its resources are not checked.';

  it('shows text with a code frame, and no control character of the source', () => {
    const { status, stdout, stderr } = check();
    const [headline, code, marks] = stdout.split('\n');
    assert.match(headline, /^src\/a, b #1 \[é\] 100%\.ts:3:29: warning \[unreleased-resource\] .*`taken`/);
    assert.equal(code, ' 3 |     /* 😀\uFFFD[2J */ const taken = new Lock();');
    assert.equal(marks, `   |${' '.repeat(32)}^^^^^^^^^^`);
    assert.match(stdout, /\n1 warning in 3 files, but not everything could be checked\./);
    assert.match(stderr, /^note: src\/db\.ts:1:23: Cannot find .*\nskipped: src\/lib\.min\.js: it is minified\n$/);
    assert.equal(status, 1);
  });

  it('uses colour only when asked, and NO_COLOR wins', () => {
    assert.ok(unleak(root, ['check'], { FORCE_COLOR: '1' }).stdout.includes('\x1b[33mwarning\x1b[0m'));
    assert.ok(!unleak(root, ['check'], { FORCE_COLOR: '1', NO_COLOR: '1' }).stdout.includes('\x1b'));
  });

  it('prints JSON with exactly the documented fields', () => {
    const { findings, skipped, ...rest } = JSON.parse(check('--format', 'json').stdout);
    const [{ message, related, fixes, ...finding }, ...others] = findings;
    const place = { file: ODD_NAME, line: 3, column: 29, endLine: 3, endColumn: 39 };
    assert.deepEqual([rest, others], [{ version: 1, files: 3 }, []]);
    assert.deepEqual(finding, { ...place, rule: 'unreleased-resource', severity: 'warning' });
    assert.match(message, /`taken`/);
    assert.deepEqual(Object.keys(related[0]), ['file', 'line', 'column', 'message']);
    assert.deepEqual([Object.keys(fixes[0]), fixes[0].safe], [['title', 'safe'], false]);
    assert.deepEqual(skipped[0], { file: 'src/lib.min.js', reason: 'it is minified' });
    assert.ok(skipped[1].reason.startsWith(`line 1: ${missing}`));
  });

  it('leaves what is below --min-severity out of the report and the exit code', () => {
    const { status, stdout } = check('--format', 'json', '--min-severity', 'error');
    assert.deepEqual([status, JSON.parse(stdout).findings], [0, []]);
  });

  it('prints SARIF that its schema accepts, with text and paths escaped', () => {
    const log = JSON.parse(check('--format', 'sarif').stdout);
    // One pattern of the schema is no valid Unicode regular expression.
    const ajv = addFormats(new Ajv({ strict: false, unicodeRegExp: false }));
    const validate = ajv.compile<typeof log>(JSON.parse(fs.readFileSync(SARIF_SCHEMA, 'utf8')));
    assert.ok(validate(log), JSON.stringify(validate.errors));
    assert.ok(!validate({ ...log, runs: [{ ...log.runs[0], unknown: 1 }] }));

    const [{ results, tool, invocations }] = log.runs;
    assert.equal(tool.driver.rules[results[0].ruleIndex].id, 'unreleased-resource');
    assert.deepEqual(results[0].locations[0].physicalLocation, {
      artifactLocation: { uri: 'src/a%2C%20b%20%231%20%5B%C3%A9%5D%20100%25.ts', uriBaseId: '%SRCROOT%' },
      region: { startLine: 3, startColumn: 29, endLine: 3, endColumn: 39 },
    });
    assert.ok(invocations[0].toolExecutionNotifications[0].message.text.startsWith('Cannot find `\\[db\\](x){{0}}`'));
  });

  it('prints the same SARIF from any folder, with all that code scanning reads', () => {
    const sarifFrom = (folder: string) =>
      JSON.parse(unleak(folder, ['check', root, '--format', 'sarif']).stdout).runs[0];
    const [run, ...others] = [root, path.join(root, 'src'), bareProject().root].map(sarifFrom);
    for (const other of others) assert.deepEqual(other, run);
    const lines = new Lines(fs.readFileSync(path.join(root, ODD_NAME), 'utf8'));
    assert.equal(run.results[0].partialFingerprints.primaryLocationLineHash, lineHasher(lines)(3));
    for (const { fullDescription, help } of run.tool.driver.rules) {
      assert.match(fullDescription.text, /^[^\n*#]{40,1000}$/);
      assert.doesNotMatch(help.markdown, /\]\((?!https:)\S*\.md/);
    }
  });

  // The values are those that GitHub's upload action gives.
  it('hashes lines as GitHub does', () => {
    const hashes = (text: string, ...lines: number[]) => lines.map(lineHasher(new Lines(text)));
    assert.deepEqual(hashes(' a\r\nb\r  \t\tc\n d', 1, 4), ['271789c17abda88f:1', 'a23a3dc5e078b07b:1']);
    assert.deepEqual(hashes('Lorem ipsum dolor sit amet.\n'.repeat(10), 6, 7), [
      'a7f2ff13bc495cf2:6',
      'a7f2ff1481e87703:1',
    ]);
  });

  it("lets no name or code of the project give a command to GitHub's runner", () => {
    const names = ['::error::a.ts', ' \u200B::add-mask::b.ts', 'c ##[error].ts'];
    const leak = FILE_LEAK.replace('open(path);', 'open(path); // ##[error] ##vso[task.complete]');
    const project = bareProject(Object.fromEntries(names.map((name) => [name, leak])));
    for (const args of [['check'], ['fix'], ['check', '--format=sarif']]) {
      const { stdout, stderr, status } = unleak(project.root, args);
      assert.ok(status !== 2 && stdout.includes('a.ts'));
      assert.doesNotMatch(stdout + stderr, /^[\s\u200B]*::|##\w*\[/m);
      project.write(Object.fromEntries(names.map((name) => [name, leak])));
    }
  });

  it('stops the runner from obeying a diff, which git still applies', () => {
    const project = bareProject({ 'a.ts': FILE_LEAK.replace('  const', '  /*\n  ::error::x\n  */\n  const') });
    const { stdout } = unleak(project.root, ['fix', '--dry-run', '--unsafe'], { GITHUB_ACTIONS: 'true' });
    assert.match(stdout, /^::stop-commands::([\w-]+)\n--- a[^]*::error::x[^]*\n::\1::\n$/);
    assert.equal(spawnSync('git', ['apply'], { cwd: project.root, input: stdout }).status, 0);
    assert.match(project.read('a.ts'), /using|finally/);
  });

  it('takes paths from a checkout that is named through a link', () => {
    const project = bareProject({ 'real/a.ts': FILE_LEAK });
    fs.symlinkSync(project.path('real'), project.path('link'), 'junction');
    const env = { GITHUB_WORKSPACE: project.path('link') };
    assert.match(unleak(project.path('link'), ['check', '--format', 'github'], env).stdout, /^::warning file=a\.ts,/);
  });

  it('prints one GitHub annotation a line, with paths from the checkout', () => {
    const { stdout } = unleak(path.join(root, 'src'), ['check', '--format', 'github'], { GITHUB_WORKSPACE: root });
    assert.deepEqual(
      stdout
        .trimEnd()
        .split('\n')
        .map((line) => line.split('::')[1]),
      [
        'warning file=src/a%2C b #1 [é] 100%25.ts,line=3,endLine=3,col=29,endColumn=39,title=unleak (unreleased-resource)',
        'notice file=src/db.ts,line=1,endLine=1,col=23,endColumn=35,title=unleak',
        'notice file=src/lib.min.js,title=unleak',
      ],
    );
    assert.ok(stdout.includes('%0Aa, b #1 [é] 100%25.ts:4:3: '));
  });
});
