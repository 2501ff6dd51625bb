import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { CLI, unleak } from '../support/cli.ts';
import { FILE_LEAK } from '../support/leaks.ts';
import { compilersOf, isRunning } from '../support/processes.ts';
import { bareProject } from '../support/projects.ts';
import { until } from '../support/until.ts';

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
children.spawn = (...args) => (compiler = spawn(...args));
fs.writeSync = (fd, data, start, length) => {
  const message = Buffer.isBuffer(data) ? data.toString('latin1', start, start + length) : '';
  if (/getSourceFile[^]*crash\\.ts/.test(message)) compiler.kill('SIGKILL');
  return writeSync(fd, data, start, length);
};`;

async function pausedCheck() {
  const project = bareProject({ 'tsconfig.json': {}, 'a.ts': FILE_LEAK, '.gitignore': '*.cjs', 'pause.cjs': PAUSE });
  const cli = spawn(process.execPath, ['--require', './pause.cjs', CLI, 'check'], { cwd: project.root });
  const exited = once(cli, 'exit');
  await once(cli.stderr, 'data');
  const [compiler] = compilersOf(cli.pid!);
  assert.ok(isRunning(compiler));
  return { cli, compiler, exited, resume: () => project.write({ go: '' }) };
}

describe('the CLI as a process', () => {
  it('leaves no compiler behind when it is killed', async () => {
    const { cli, compiler } = await pausedCheck();
    cli.kill('SIGKILL');
    await until('the compiler to end', () => !isRunning(compiler));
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
