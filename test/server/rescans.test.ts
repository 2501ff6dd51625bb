import assert from 'node:assert/strict';
import fs from 'node:fs';
import type { FileResult } from '../../src/server/protocol.ts';
import { LOCK, lockLeak } from '../support/leaks.ts';
import { bareProject, type Files, type TempProject } from '../support/projects.ts';
import { until } from '../support/until.ts';
import { Client, FULL } from './client.ts';

const PLAIN_LOCK = 'export class Lock {\n  held = true;\n}\n';
const HOLDER = `import { Lock } from './solid';
export class Holder {
  lock = new Lock();
  [Symbol.dispose]() {}
}
`;
const TSCONFIG = { compilerOptions: { lib: ['es2023', 'esnext.disposable'], module: 'preserve', allowJs: true } };
const ALL = 10;

// Each step starts from what the one before it has left.
describe('a scan after changes', () => {
  let project: TempProject;
  let client: Client;
  let id = 0;

  before(async () => {
    project = bareProject({
      'tsconfig.json': TSCONFIG,
      'lock.ts': PLAIN_LOCK,
      'barrel.ts': "export * from './lock';\n",
      'user.ts': lockLeak('./barrel'),
      'early.ts': lockLeak('./late'),
      'ambient.ts': lockLeak('').replace(/^.*/, ''),
      'solid.ts': LOCK,
      'common.js': 'exports.a = 1;\n',
      'apart.ts': 'export {};\n',
      'other/tsconfig.json': TSCONFIG,
      'other/a.ts': 'export {};\n',
      'other/b.ts': 'export {};\n',
    });
    const workspace = { ...FULL.workspace, didChangeWatchedFiles: { dynamicRegistration: true } };
    client = new Client(project);
    const initializationOptions = { extendedProtocol: true };
    await client.request('initialize', {
      rootUri: client.uri('.'),
      capabilities: { workspace },
      initializationOptions,
    });
    await client.connection.sendNotification('initialized', {});
    assert.deepEqual(await rescan(), [ALL, []]);
  });
  after(() => Client.stopAll());

  /** How many files were checked, and which have findings. */
  async function rescan(reuse = true) {
    const { checked } = await client.request('unleak/scan', { id: ++id, reuse });
    const progress = client.received('unleak/scanProgress').filter((each) => each.id === id);
    const files: FileResult[] = progress.flatMap((each) => each.files);
    assert.equal(new Set(files.map(({ uri }) => uri)).size, progress[0].total);
    const leaking = files.filter(({ findings }) => findings.length > 0);
    return [checked, leaking.map(({ uri }) => uri.replace(`${client.uri('.')}/`, '')).sort()];
  }

  /** `null` deletes a file. */
  async function rescanAfter(files: Files) {
    project.write(files);
    for (const name in files) if (files[name] === null) fs.rmSync(project.path(name), { force: true });
    const seen = client.received('unleak/invalidated').length;
    const changes = Object.keys(files).map((name) => ({ uri: client.uri(name), type: files[name] === null ? 3 : 2 }));
    await client.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
    await until('the change to be seen', () => client.received('unleak/invalidated').length > seen);
    return rescan();
  }

  it('checks a changed file and those that import it, directly or not', async () => {
    assert.deepEqual(await rescanAfter({ 'common.js': 'exports.a = 2;\n', '.a.ts.swp': null }), [1, []]);
    assert.deepEqual(await rescanAfter({ 'lock.ts': LOCK }), [3, ['user.ts']]);
  });

  it('follows a file that comes or goes', async () => {
    assert.deepEqual(await rescanAfter({ 'late/index.ts': LOCK }), [2, ['early.ts', 'user.ts']]);
    assert.deepEqual(await rescanAfter({ 'late/index.ts': null }), [1, ['user.ts']]);
  });

  it('takes in unsaved text, but not a file that is merely open', async () => {
    await client.open('solid.ts');
    await client.open('lock.ts');
    assert.deepEqual(await rescan(), [0, ['user.ts']]);
    await client.change('lock.ts', PLAIN_LOCK);
    assert.deepEqual(await rescan(), [3, []]);
    await client.close('lock.ts');
    assert.deepEqual(await rescan(), [3, ['user.ts']]);
  });

  it('checks a whole program, and no other, when its globals change', async () => {
    const globals = `${LOCK.replace('class Lock', 'class Own').replace(/export function[^]*/, '')}
declare global { const Lock: typeof Own; }`;
    assert.deepEqual(await rescanAfter({ 'apart.ts': globals }), [ALL - 2, ['ambient.ts', 'user.ts']]);
    assert.deepEqual(await rescanAfter({ 'apart.ts': 'export {};\n' }), [ALL - 2, ['user.ts']]);
    const [, leaking] = await rescanAfter({ 'new.d.ts': "declare const Lock: typeof import('./lock').Lock;\n" });
    assert.deepEqual(leaking, ['ambient.ts', 'user.ts']);
    assert.deepEqual(await rescanAfter({ 'lock.ts': PLAIN_LOCK }), [ALL - 2, []]);
  });

  it('checks a class again when a file that it does not import may release its field', async () => {
    assert.deepEqual(await rescanAfter({ 'holder.ts': HOLDER }), [1, ['holder.ts']]);
    const releaser =
      "import type { Holder } from './holder';\nexport const end = (it: Holder) => it.lock[Symbol.dispose]();\n";
    assert.deepEqual(await rescanAfter({ 'releaser.ts': releaser }), [2, []]);
  });

  it('checks everything after a change of settings, or when asked to', async () => {
    assert.deepEqual(await rescanAfter({ 'unleak.json': {} }), [ALL + 2, []]);
    assert.deepEqual(await rescan(false), [ALL + 2, []]);
  });
});
