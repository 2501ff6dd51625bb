// Engines are paused with SIGSTOP to stand for slow work, so that no test depends on timing.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { CancellationTokenSource, LSPErrorCodes } from 'vscode-languageserver/node';
import { childrenOf, isRunning } from '../support/processes.ts';
import { tempProject, type Files } from '../support/projects.ts';
import { LEAK, LEAK_FIXED, TOWER, TYPE_BOMB } from '../support/samples.ts';
import { eventually, until } from '../support/until.ts';
import { Client, FULL, labels } from './client.ts';

/** A server that has checked a.ts, with its engine and that engine's compiler. */
async function started(capabilities = FULL, files: Files = {}) {
  const client = await Client.start(tempProject({ 'a.ts': LEAK, 'b.ts': TOWER, ...files }), capabilities);
  await client.open('a.ts');
  assert.deepEqual(labels(await client.pull('a.ts')), ['4 leak-on-throw']);
  const [engine] = childrenOf(client.process.pid);
  const [compiler] = childrenOf(engine);
  assert.ok(compiler);
  return { client, engine, compiler };
}

async function whilePaused<T>(pid: number, action: () => Promise<T>): Promise<T> {
  process.kill(pid, 'SIGSTOP');
  try {
    return await action();
  } finally {
    try {
      process.kill(pid, 'SIGCONT');
    } catch {
      // The server has ended it.
    }
  }
}

function allEnd(...pids: (number | undefined)[]): Promise<void> {
  return eventually(() =>
    assert.deepEqual(
      pids.filter((pid) => isRunning(pid!)),
      [],
    ),
  );
}

async function otherEngine(client: Client, known: number): Promise<number> {
  const engine = await until('another engine', () => childrenOf(client.process.pid).find((pid) => pid !== known));
  // To pause it before the server has finished spawning it would pause the server too.
  await client.pull('not-open.ts');
  return engine;
}

describe('server processes', () => {
  afterEach(() => Client.stopAll());

  it('drops the work for text that has been typed over', async () => {
    const { client, engine } = await started({});
    let hover: Promise<unknown> | undefined;
    await whilePaused(engine, async () => {
      await client.change('a.ts', `${LEAK}\n`);
      hover = assert.rejects(client.hover('a.ts', 4, 9), { code: LSPErrorCodes.ContentModified });
      for (let count = 0; count < 20; count++) await client.change('a.ts', `${LEAK_FIXED}// ${count}`);
      await client.change('a.ts', TOWER);
      // An answer shows that the server has read every edit, and that it does not wait for its engine.
      assert.deepEqual(await client.pull('not-open.ts'), []);
    });
    await hover;
    await until('the last version', () => client.pushed('a.ts').at(-1)!.version === 23);
    const pushes = client.pushed('a.ts').map(({ version, diagnostics }) => [version, labels(diagnostics)]);
    assert.deepEqual(pushes, [
      [1, ['4 leak-on-throw']],
      [23, ['5 finally-tower']],
    ]);
  });

  it('checks an edit while a scan is stuck, and the scan then sees that edit', async () => {
    const { client, engine } = await started();
    const scan = client.request('unleak/scan', { id: 1 });
    const scanner = await otherEngine(client, engine);
    await whilePaused(scanner, async () => {
      await client.change('a.ts', LEAK_FIXED);
      assert.deepEqual(await client.pull('a.ts'), []);
    });
    await scan;
    const files = client.received('unleak/scanProgress').flatMap((progress) => progress.files);
    const found = Object.fromEntries(files.map(({ uri, findings }) => [uri, findings.map(({ rule }) => rule)]));
    assert.deepEqual(found, { [client.uri('a.ts')]: [], [client.uri('b.ts')]: ['finally-tower'] });
    await allEnd(scanner);
  });

  it("ends a cancelled scan's process", async () => {
    const { client, engine } = await started();
    const cancellation = new CancellationTokenSource();
    const scan = client.connection.sendRequest('unleak/scan', { id: 1 }, cancellation.token);
    const scanner = await otherEngine(client, engine);
    await whilePaused(scanner, async () => {
      cancellation.cancel();
      await client.pull('not-open.ts');
    });
    await scan;
    await allEnd(scanner);
    assert.deepEqual(
      client.received('unleak/scanProgress').flatMap(({ files }) => files),
      [],
    );
    assert.deepEqual(client.received('window/showMessage'), []);
  });

  it('restarts a dead compiler four times, says so, and then stops', async () => {
    const { client } = await started();
    const killAndEdit = async (count: number) => {
      const engine = childrenOf(client.process.pid).find((pid) => childrenOf(pid).length > 0)!;
      // The engine itself may die as well, when it runs out of memory.
      const victim = count === 2 ? engine : childrenOf(engine)[0];
      process.kill(victim, 'SIGKILL');
      await allEnd(victim);
      await client.change('a.ts', `${LEAK}// ${count}`);
      return labels(await client.pull('a.ts'))!;
    };
    for (const count of [1, 2, 3, 4]) {
      assert.deepEqual(await killAndEdit(count), ['4 leak-on-throw']);
      assert.match(client.received('window/showMessage').at(-1).message, new RegExp(`restarted \\(${count} of 4\\)`));
    }
    assert.match((await killAndEdit(5)).join('\n'), /^1 Not checked: The compiler process stopped 5 times/);
    assert.match(client.received('window/showMessage').at(-1).message, /restart the Unleak server/);
    assert.match(client.received('unleak/status').at(-1).failure, /stopped 5 times/);
    await allEnd(...childrenOf(client.process.pid));
  });

  it('replaces a compiler that stalls, and answers', async () => {
    const { client, compiler } = await started(FULL, { 'unleak.json': { limits: { seconds: 1 } } });
    process.kill(compiler, 'SIGSTOP');
    await client.change('a.ts', TOWER);
    assert.deepEqual(labels(await client.pull('a.ts')), ['5 finally-tower']);
    await allEnd(compiler);
  });

  it('says that a file has passed a limit, and tries it again after an edit', async () => {
    const { client } = await started(FULL, { 'unleak.json': { limits: { seconds: 2 } } });
    await client.change('a.ts', TYPE_BOMB);
    assert.match(labels(await client.pull('a.ts'))!.join(), /^1 Not checked: the compiler worked on it for 2 s/);
    await client.change('a.ts', TOWER);
    assert.deepEqual(labels(await client.pull('a.ts')), ['5 finally-tower']);
  });

  it('answers about one file while it is stuck on another', async () => {
    const { client, engine } = await started();
    let stuck: Promise<unknown> | undefined;
    await whilePaused(engine, async () => {
      await client.change('a.ts', LEAK_FIXED);
      stuck = client.pull('a.ts');
      await client.open('b.ts');
      assert.deepEqual(labels(await client.pull('b.ts')), ['5 finally-tower']);
    });
    assert.deepEqual(await stuck, []);
  });

  it('exits with 0 after a shutdown in the middle of a check, and leaves no process', async () => {
    const { client, engine, compiler } = await started();
    let pull: Promise<void> | undefined;
    await whilePaused(engine, async () => {
      await client.change('a.ts', TOWER);
      pull = assert.rejects(client.pull('a.ts'), { code: LSPErrorCodes.RequestCancelled });
      await client.connection.sendRequest('shutdown');
    });
    await pull;
    void client.connection.sendNotification('exit');
    assert.deepEqual(await once(client.process, 'exit'), [0, null]);
    await allEnd(engine, compiler);
  });

  it('leaves no process when the editor goes away without a word', async () => {
    const { client, engine, compiler } = await started();
    client.process.stdin.end();
    await allEnd(client.process.pid, engine, compiler);
  });

  it('leaves no process when it is killed, though the others do not listen', async () => {
    const { client, engine, compiler } = await started();
    for (const pid of [engine, compiler]) process.kill(pid, 'SIGSTOP');
    client.process.kill('SIGKILL');
    await allEnd(engine, compiler);
  });
});
