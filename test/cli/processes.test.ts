import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { usageFromProc, usageFromPs } from '../../src/project/compiler/watchdogThread.ts';
import { CLI, unleak } from '../support/cli.ts';
import { FILE_LEAK } from '../support/leaks.ts';
import { compilersOf, isRunning, tethersOf } from '../support/processes.ts';
import { bareProject, type Files } from '../support/projects.ts';
import { TYPE_BOMB } from '../support/samples.ts';
import { eventually, until } from '../support/until.ts';

/** Preloaded into the CLI. It holds the check when it first reads a.ts, until the file `go` appears. */
const PAUSE = `const fs = require('node:fs');
const read = fs.readFileSync;
fs.readFileSync = (file, ...rest) => {
  if (String(file).endsWith('a.ts')) {
    fs.writeSync(2, 'paused');
    while (!fs.existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  }
  return read(file, ...rest);
};`;

/** Preloaded into the CLI. It kills each compiler that is asked for the tree of crash.ts. */
const CRASH = `const [fs, children] = [require('node:fs'), require('node:child_process')];
const [{ writeSync }, { spawn }] = [fs, children];
let compiler;
children.spawn = (command, args, options) => {
  const child = spawn(command, args, options);
  if (args.includes('--api')) compiler = child;
  return child;
};
fs.writeSync = (fd, data, start, length) => {
  const message = Buffer.isBuffer(data) ? data.toString('latin1', start, start + length) : '';
  if (/getSourceFile[^]*crash\\.ts/.test(message)) compiler.kill('SIGKILL');
  return writeSync(fd, data, start, length);
};`;

async function pausedCheck(files: Files = {}) {
  const project = bareProject({
    ...files,
    'tsconfig.json': {},
    'a.ts': FILE_LEAK,
    '.gitignore': '*.cjs',
    'pause.cjs': PAUSE,
  });
  const cli = spawn(process.execPath, ['--require', './pause.cjs', CLI, 'check'], {
    cwd: project.root,
    detached: true,
  });
  const exited = once(cli, 'exit');
  await once(cli.stderr, 'data');
  const [compiler] = compilersOf(cli.pid!);
  assert.ok(isRunning(compiler));
  return { cli, compiler, exited, resume: () => project.write({ go: '' }) };
}

describe('the CLI as a process', () => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL'] as const) {
    it(`leaves no process after ${signal}, though the compiler does not listen`, async () => {
      const { cli, compiler } = await pausedCheck();
      const others = [compiler, ...tethersOf(cli.pid)];
      process.kill(compiler, 'SIGSTOP');
      // Ctrl-C goes to the whole group.
      process.kill(signal === 'SIGINT' ? -cli.pid! : cli.pid!, signal);
      await until('them to end', () => !others.some(isRunning));
    });
  }

  it('replaces a compiler that stalls, and gives the same report', async () => {
    const { cli, compiler, exited, resume } = await pausedCheck({ 'unleak.json': { limits: { seconds: 1 } } });
    process.kill(compiler, 'SIGSTOP');
    resume();
    assert.match(await text(cli.stdout), /^a\.ts:3:22: warning[^]*\n1 warning in 1 file\./);
    assert.deepEqual([await exited, isRunning(compiler)], [[1, null], false]);
  });

  it('skips only the file that passes the limit on time, though that is read ahead', () => {
    const sources = { 'a.ts': FILE_LEAK, 'b.ts': FILE_LEAK, 'slow.ts': TYPE_BOMB, 'z.ts': FILE_LEAK };
    const { root } = bareProject({ ...sources, 'unleak.json': { limits: { seconds: 2 } } });
    const { files, skipped } = JSON.parse(unleak(root, ['check', '--format', 'json']).stdout);
    const reason = 'the compiler worked on it for 2 s, which is the limit (`limits.seconds` in unleak.json)';
    assert.deepEqual({ files, skipped }, { files: 3, skipped: [{ file: 'slow.ts', reason }] });
  });

  it('fixes the other files when one passes the limit on memory', () => {
    const project = bareProject({
      'a.ts': FILE_LEAK,
      'slow.ts': TYPE_BOMB,
      'unleak.json': { limits: { megabytes: 200 } },
    });
    const { status, stderr } = unleak(project.root, ['fix', '--unsafe']);
    assert.match(stderr, /^skipped: slow\.ts: the compiler grew by 200 MB on it, which is the limit/);
    assert.match(project.read('a.ts'), /finally/);
    assert.equal(status, 0);
  });

  it('skips a project whose loading stalls each time', () => {
    const project = bareProject({
      'unleak.json': { limits: { seconds: 1 } },
      'tsconfig.json': { files: ['a.ts', 'b.ts'] },
      'a.ts': "import './pipe';",
      'b.ts': '',
    });
    execFileSync('mkfifo', [project.path('pipe.ts')]);
    const { status, stderr } = unleak(project.root, ['check']);
    assert.match(
      stderr,
      /^skipped: a\.ts: the compiler stalled on its project for 1 s, which is the limit \(also b\.ts\)\n/,
    );
    assert.equal(status, 2);
  });

  it('measures a process alike by /proc and by ps, which macOS needs', async () => {
    const { cli, compiler } = await pausedCheck();
    process.kill(compiler, 'SIGSTOP');
    await eventually(() => {
      const [byProc, byPs] = [usageFromProc(compiler), usageFromPs(compiler)];
      assert.deepEqual([byProc.isRunnable, byPs.isRunnable], [false, false]);
      assert.ok(byProc.megabytes > 1 && Math.abs(byProc.megabytes - byPs.megabytes) < 5);
      assert.ok(Math.abs(byProc.cpuMs - byPs.cpuMs) <= 1000);
    });
    cli.kill();
    assert.ok(usageFromProc(process.pid).isRunnable);
  });

  it('keeps its exit code when standard error is closed', async () => {
    for (const [args, code] of [
      [['check'], 0],
      [['check', 'gone.ts'], 2],
    ] as const) {
      const cli = spawn(process.execPath, [CLI, ...args], { cwd: bareProject({ 'a.min.js': '' }).root });
      cli.stderr.destroy();
      assert.deepEqual(await once(cli, 'exit'), [code, null]);
    }
  });

  it('starts another compiler when one dies, and gives the same report', async () => {
    const { cli, compiler, exited, resume } = await pausedCheck();
    process.kill(compiler, 'SIGKILL');
    resume();
    assert.match(await text(cli.stdout), /^a\.ts:3:22: warning[^]*\n1 warning in 1 file\./);
    assert.deepEqual(await exited, [1, null]);
  });

  it('skips only the file that kills the compiler, though that is read ahead', () => {
    const others = ['a1', 'a2', 'a3', 'a4', 'a5', 'a6', 'z'].map((name) => `src/${name}.ts`);
    const sources = Object.fromEntries([...others, 'src/crash.ts'].map((name) => [name, FILE_LEAK]));
    const project = bareProject({ 'tsconfig.json': {}, ...sources, 'crash.cjs': CRASH });
    const { stdout } = unleak(project.root, ['check', 'src', '--format', 'json'], {
      NODE_OPTIONS: '--require ./crash.cjs',
    });
    const { findings, skipped } = JSON.parse(stdout);
    assert.deepEqual(
      findings.map(({ file }: { file: string }) => file),
      others,
    );
    assert.deepEqual(skipped, [
      { file: 'src/crash.ts', reason: 'The TypeScript compiler process ended unexpectedly.' },
    ]);
  });

  it('keeps its exit code when the reader of its report has gone', async () => {
    const { cli, exited, resume } = await pausedCheck();
    cli.stdout.destroy();
    resume();
    assert.deepEqual(await exited, [1, null]);
  });

  it('shows progress on a terminal only, and clears it', () => {
    const terminal = 'process.stderr.isTTY = true; let now = 0; performance.now = () => (now += 1000);';
    const project = bareProject({ 'src/a.ts': '', 'terminal.cjs': terminal });
    const { stderr } = unleak(project.root, ['check', 'src'], {
      NODE_OPTIONS: '--require ./terminal.cjs',
      TERM: 'xterm',
    });
    assert.equal(stderr, '\r\x1b[2KChecking 1/1 src/a.ts\r\x1b[2K');
    assert.equal(unleak(project.root, ['check', 'src']).stderr, '');
  });
});
