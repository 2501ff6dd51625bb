import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Analyzer } from '../../src/analysis/analyzer.ts';
import { CompilerDiedError } from '../../src/project/errors.ts';
import { fixesFor } from '../../src/project/fixing/index.ts';
import { filesShowing } from '../../src/project/toolchain/signs.ts';
import { Workspace, type DiskChange } from '../../src/project/workspace.ts';
import { FILE_LEAK, leakIn, LOCK, LOCK_TYPES, lockLeak, summarise } from '../support/leaks.ts';
import { compilersOf, isRunning } from '../support/processes.ts';
import { bareProject, type Files, type TempProject } from '../support/projects.ts';
import { until } from '../support/until.ts';

const NO_LOCK = 'export class Lock { held = true; }';

describe('a long-lived workspace', () => {
  let workspace: Workspace;
  let project: TempProject;
  let otherCompilers: number[];
  const ownCompiler = () => compilersOf(process.pid).find((pid) => !otherCompilers.includes(pid))!;
  const check = (name = 'a.ts') => summarise(project, workspace.check(project.path(name)));
  const type = (name: string, text: string | undefined) => workspace.setText(project.path(name), text);
  const announce = (name: string, kind: DiskChange['type']) =>
    workspace.diskChanged([{ file: project.path(name), type: kind }]);
  function save(files: Files, kind: DiskChange['type'] = 'changed') {
    project.write(files);
    for (const name of Object.keys(files)) announce(name, kind);
  }

  beforeEach(() => {
    otherCompilers = compilersOf(process.pid);
    workspace = new Workspace();
    project = bareProject({ 'tsconfig.json': {}, 'lock.ts': LOCK, 'a.ts': lockLeak('./lock') });
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });
  afterEach(() => workspace.close());

  it('sees unsaved text, in the file and in what it imports, until it is dropped', () => {
    type('a.ts', `\n${lockLeak('./lock')}`);
    assert.deepEqual(check(), ['a.ts:4 unreleased-resource']);
    type('lock.ts', NO_LOCK);
    assert.deepEqual(check(), []);
    type('a.ts', undefined);
    type('lock.ts', undefined);
    assert.deepEqual(check(), [leakIn('a.ts')]);
    save({ 'lock.ts': NO_LOCK });
    assert.deepEqual(check(), []);
  });

  it('takes signs of a polyfill from what is saved', () => {
    const POLYFILL = `import 'disposablestack/auto';\n${LOCK}`;
    const showing = () => filesShowing(workspace.analyze(project.path('a.ts')).program, 'stackPolyfill').length;
    type('lock.ts', POLYFILL);
    assert.equal(showing(), 0);
    type('lock.ts', undefined);
    save({ 'lock.ts': `${POLYFILL}\n` });
    assert.equal(showing(), 1);
    save({ 'lock.ts': LOCK });
    assert.equal(showing(), 0);
  });

  it('sees that another file has begun to use what is being edited', () => {
    const maker = (result: string) => `${LOCK}\nexport function createThing() { return ${result}; }`;
    for (const result of ['1', '2']) {
      type('lock.ts', maker(result));
      assert.deepEqual(check(), [leakIn('a.ts')]);
    }
    type('a.ts', lockLeak('./lock').replace('{ Lock }', '{ createThing }').replace('new Lock()', 'createThing()'));
    assert.deepEqual(check(), []);
    type('lock.ts', maker('new Lock()'));
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });

  it('prefers unsaved text to a change on disk', () => {
    type('lock.ts', LOCK);
    save({ 'lock.ts': NO_LOCK });
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });

  it('checks a buffer that is not on disk, also once it starts to use Node', () => {
    type('Untitled-1.ts', lockLeak('./lock'));
    assert.deepEqual(check('Untitled-1.ts'), [leakIn('Untitled-1.ts')]);
    type('Untitled-1.ts', FILE_LEAK);
    assert.deepEqual(check('Untitled-1.ts'), [leakIn('Untitled-1.ts')]);
  });

  it('keeps offsets in text with a mark or half a surrogate pair', () => {
    const { start } = workspace.check(project.path('a.ts')).findings[0];
    type('a.ts', `\uFEFF//\uD83D\n${lockLeak('./lock')}`);
    assert.equal(workspace.check(project.path('a.ts')).findings[0].start, start + 5);
  });

  it('analyses the rest of half-typed code, and offers no fix in it', () => {
    type('a.ts', `${lockLeak('./lock')}function half(a, {\n  const x = a.`);
    const { findings, syntaxError } = workspace.check(project.path('a.ts'), {
      fixes: fixesFor.bind(undefined, workspace),
    });
    assert.deepEqual(
      findings.map(({ rule, fixes }) => [rule, fixes]),
      [['unreleased-resource', []]],
    );
    assert.match(syntaxError?.message ?? '', /expected/);
  });

  it('resolves an import of a trial file for as long as the trial lasts', () => {
    type('a.ts', lockLeak('./lib/helper'));
    assert.match(check()[0], /Cannot find `\.\/lib\/helper`/);
    for (let round = 0; round < 2; round++) {
      assert.deepEqual(workspace.withTexts([[project.path('lib/helper.ts'), LOCK]], check), [leakIn('a.ts')]);
      assert.match(check()[0], /Cannot find `\.\/lib\/helper`/);
    }
  });

  it("follows another file's types on disk, saved in place or by a rename", () => {
    save({ 'lock.ts': NO_LOCK });
    assert.deepEqual(check(), []);
    save({ 'lock.ts': LOCK }, 'created');
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });

  it('follows the tsconfig, its base and unleak.json', () => {
    type('a.ts', lockLeak('@/lock'));
    save({ 'base.json': {}, 'tsconfig.json': { extends: './base.json' } });
    assert.match(check()[0], /Cannot find `@\/lock`/);
    save({ 'base.json': { compilerOptions: { paths: { '@/*': ['./*'] } } } });
    assert.deepEqual(check(), [leakIn('a.ts')]);
    save({ 'unleak.json': { rules: { 'unreleased-resource': 'off' } } }, 'created');
    assert.deepEqual(check(), []);
  });

  it('follows a branch switch that moves files', () => {
    fs.rmSync(project.path('lock.ts'));
    announce('lock.ts', 'deleted');
    assert.match(check()[0], /Cannot find `\.\/lock`/);
    project.write({ 'lock/index.ts': LOCK });
    announce('lock', 'created');
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });

  it('follows a finished install', () => {
    type('a.ts', lockLeak('locks'));
    assert.match(check()[0], /Cannot find `locks`/);
    project.write({ 'node_modules/locks/index.d.ts': LOCK_TYPES });
    save({ 'node_modules/.package-lock.json': {} }, 'created');
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });

  it('says when the compiler has died, and goes on with another and the same unsaved text', async () => {
    const compiler = ownCompiler();
    process.kill(compiler, 'SIGKILL');
    await until('the compiler to die', () => !isRunning(compiler));
    type('a.ts', `\n${lockLeak('./lock')}`);
    assert.throws(() => check(), CompilerDiedError);
    assert.deepEqual(check(), ['a.ts:4 unreleased-resource']);
  });

  it('keeps the file that it read ahead across a turn of the event loop, unless that changes', async () => {
    const names = ['b.ts', 'c.ts', 'd.ts'];
    save(Object.fromEntries(names.map((name) => [name, lockLeak('./lock')])), 'created');
    workspace.check(project.path('b.ts'), { upcoming: [project.path('c.ts')] });
    await setTimeout(50);
    assert.deepEqual(summarise(project, workspace.check(project.path('c.ts'), { upcoming: [project.path('d.ts')] })), [
      leakIn('c.ts'),
    ]);
    type('d.ts', `\n${lockLeak('./lock')}`);
    assert.deepEqual(check('d.ts'), ['d.ts:4 unreleased-resource']);
  });

  it('ends the compiler when it closes', async () => {
    const compiler = ownCompiler();
    assert.ok(isRunning(compiler));
    workspace.close();
    await until('the compiler to end', () => !isRunning(compiler));
  });

  it('reports an internal error for its file, and goes on', () => {
    const analyze = Object.getOwnPropertyDescriptor(Analyzer.prototype, 'analyze')!;
    Analyzer.prototype.analyze = () => assert.fail('injected');
    try {
      assert.deepEqual(check(), ['a.ts skipped: internal error: injected']);
    } finally {
      Object.defineProperty(Analyzer.prototype, 'analyze', analyze);
    }
    assert.deepEqual(check(), [leakIn('a.ts')]);
  });
});
