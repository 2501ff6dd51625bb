import assert from 'node:assert/strict';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { CodeActionTriggerKind, LSPErrorCodes, type CodeAction } from 'vscode-languageserver/node';
import { tempProject } from '../support/projects.ts';
import { LEAK, LEAK_FIXED, NEVER_CLOSED, TOWER, TOWER_FIXED } from '../support/samples.ts';
import { until } from '../support/until.ts';
import { Client, LITERALS } from './client.ts';

const AUTOMATIC = { triggerKind: CodeActionTriggerKind.Automatic };

function applied(text: string, edits): string {
  return TextDocument.applyEdits(TextDocument.create('', '', 0, text), edits);
}

function ofKind(actions: CodeAction[], kind: string): CodeAction | undefined {
  return actions.find((action) => action.kind === kind);
}

describe('server code actions', () => {
  let client: Client;
  before(async () => {
    client = await Client.start(
      tempProject({ 'closed.ts': TOWER + LEAK.replace(/^import.*/, ''), 'scoped/unleak.json': { style: 'scope' } }),
    );
  });
  after(() => Client.stopAll());

  it('prefers one quick fix for a tower, with the other styles as rewrites', async () => {
    await client.open('tower.ts', TOWER);
    const actions = await client.actions('tower.ts', 5, AUTOMATIC);
    assert.deepEqual(
      actions.filter(({ isPreferred }) => isPreferred).map(({ kind }) => kind),
      ['quickfix'],
    );
    assert.ok(ofKind(actions, 'refactor.rewrite.unleak.stack') && ofKind(actions, 'refactor.rewrite.unleak.scope'));
    const { edit } = await client.request(
      'codeAction/resolve',
      actions.find(({ isPreferred }) => isPreferred)!,
    );
    const [{ textDocument, edits }] = edit.documentChanges;
    assert.deepEqual(textDocument, { uri: client.uri('tower.ts'), version: 1 });
    assert.equal(applied(TOWER, edits), TOWER_FIXED);
  });

  it('keeps the light bulb to the first line of a tower, but answers inside it when asked', async () => {
    await client.open('inside.ts', TOWER);
    assert.deepEqual(await client.actions('inside.ts', 8, AUTOMATIC), []);
    assert.ok(ofKind(await client.actions('inside.ts', 8, { only: ['refactor'] }), 'refactor.rewrite.unleak.using'));
    assert.deepEqual(await client.actions('inside.ts', 1), []);
  });

  it('refuses to resolve an action once the text has changed', async () => {
    await client.open('edited.ts', LEAK);
    const [action] = await client.actions('edited.ts', 4);
    await client.change('edited.ts', `${LEAK}\n`);
    await assert.rejects(client.request('codeAction/resolve', action), { code: LSPErrorCodes.ContentModified });
  });

  it('shows a refused rewrite as disabled, with its reason', async () => {
    await client.open('broken.ts', `${TOWER}function next() { const x = `);
    const rewrites = await client.actions('broken.ts', 5, { only: ['refactor.rewrite'] });
    assert.notDeepEqual(rewrites, []);
    for (const { disabled } of rewrites) assert.match(disabled!.reason, /syntax error/);
  });

  it('does not apply a fix that the compiler rejects, and says why', async () => {
    client.project.write({ 'odd/tsconfig.json': { extends: '../tsconfig.json' } });
    const shadow =
      'declare global { interface AsyncDisposableStack { use<T extends AsyncDisposable>(value: T): never } }\n';
    await client.open('odd/a.ts', TOWER + shadow);
    const stack = ofKind(await client.actions('odd/a.ts', 5), 'refactor.rewrite.unleak.stack')!;
    assert.equal((await client.request('codeAction/resolve', stack)).edit, undefined);
    assert.match(client.received('window/showMessage').at(-1).message, /Cannot rewrite this: it would not compile/);
  });

  it('marks the fixes that change behaviour, and offers to mark ownership instead', async () => {
    const text =
      NEVER_CLOSED.replace("await open('data')", 'await shared()') + "function shared() {\n  return open('data');\n}\n";
    await client.open('owned.ts', text);
    const actions = await client.actions('owned.ts', 4);
    const releases = actions.filter(({ title }) => title.startsWith('Release'));
    assert.match(releases[0].title, /never released before/);
    assert.match(releases[1].title, /\(changes behaviour\)$/);
    const { edit } = await client.request(
      'codeAction/resolve',
      actions.find(({ title }) => title.includes('borrowed'))!,
    );
    const marked = applied(text, edit.documentChanges[0].edits);
    assert.match(marked, /@borrowed[\s*]*\/\nfunction shared/);
    await client.change('owned.ts', marked);
    assert.deepEqual(await client.pull('owned.ts'), []);
  });

  it('does not add the helper beside a buffer that has no place yet', async () => {
    await client.open('untitled:tower', TOWER);
    const scope = ofKind(await client.actions('untitled:tower', 5), 'refactor.rewrite.unleak.scope');
    assert.match(scope!.disabled!.reason, /^Save this file first/);
  });

  it('offers refactorings with no finding when it is asked, and not at each move of the cursor', async () => {
    const text =
      'export class Job {\n  close(): void {\n    try {\n      console.log(1);\n    } finally {\n      console.log(2);\n    }\n  }\n}\n';
    await client.open('job.ts', text);
    assert.deepEqual([await client.pull('job.ts'), await client.actions('job.ts', 4, AUTOMATIC)], [[], []]);
    const actions = await client.actions('job.ts', 4, { only: ['refactor'] });
    assert.deepEqual(
      actions.map(({ kind }) => kind),
      ['refactor.rewrite.unleak.using', 'refactor.rewrite.unleak.scope', 'refactor.rewrite.unleak'],
    );
    const { edit } = await client.request('codeAction/resolve', actions[2]);
    assert.match(
      applied(text, edit.documentChanges[0].edits),
      /\[Symbol\.dispose\]\(\): void \{\n {4}this\.close\(\);/,
    );
  });

  it('offers fix-all only when asked, and only for safe fixes', async () => {
    await client.open('all.ts', LEAK);
    await client.open('unsafe.ts', NEVER_CLOSED);
    assert.equal(ofKind(await client.actions('all.ts', 4), 'source.fixAll.unleak'), undefined);
    const [{ kind, edit }] = await client.actions('all.ts', 1, { only: ['source.fixAll'] });
    assert.equal(kind, 'source.fixAll.unleak');
    assert.equal(applied(LEAK, edit!.documentChanges![0]['edits']), LEAK_FIXED);
    assert.deepEqual(await client.actions('unsafe.ts', 1, { only: ['source.fixAll'] }), []);
  });

  it('changes no other file on save', async () => {
    await client.open('scoped/a.ts', TOWER);
    const [onSave] = await client.actions('scoped/a.ts', 1, { only: ['source.fixAll'], ...AUTOMATIC });
    assert.match(onSave.disabled!.reason, /another file has to change/);
    const [asked] = await client.actions('scoped/a.ts', 1, { only: ['source.fixAll'] });
    assert.ok(asked.edit!.documentChanges!.some((change) => change['kind'] === 'create'));
  });

  it('previews all the fixes of a file as one edit, which cannot be half applied', async () => {
    const result = await client.request('unleak/fixAll', { uris: [client.uri('closed.ts')], preview: true });
    assert.deepEqual(result, { fixes: 2, unsafe: 0, refusals: [] });
    const { edit } = await until('the edit', () => client.received('workspace/applyEdit').at(-1));
    const real = edit.documentChanges[0].edits;
    assert.equal(real.length, 1);
    assert.equal(applied(client.project.read('closed.ts'), real), TOWER_FIXED + LEAK_FIXED.replace(/^import.*/, ''));
  });

  it('leaves out of fix-all a file that the editor would save in the wrong encoding', async () => {
    const text = `// café\n${LEAK}`;
    client.project.write({ 'latin.ts': Buffer.from(text, 'latin1') });
    const fixAll = () => client.request('unleak/fixAll', { uris: [client.uri('latin.ts')], preview: false });
    assert.match((await fixAll()).refusals.join(), /^latin\.ts: it is not UTF-8/);
    await client.open('latin.ts');
    assert.match((await fixAll()).refusals.join(), /^latin\.ts: it is not UTF-8/);
    await client.change('latin.ts', text);
    assert.deepEqual(await fixAll(), { fixes: 1, unsafe: 0, refusals: [] });
  });

  it('says so when the finding to be fixed has gone', async () => {
    await client.open('gone.ts', LEAK);
    const [{ range }] = await client.pull('gone.ts');
    await client.change('gone.ts', LEAK_FIXED);
    const result = await client.request('unleak/fix', {
      uri: client.uri('gone.ts'),
      finding: { rule: 'leak-on-throw', range },
    });
    assert.equal(result, 'The finding is no longer there.');
  });

  it('gives a plain client plain edits, and nothing that it cannot apply', async () => {
    const plain = await Client.start(tempProject({ 'a.ts': TOWER }), { textDocument: { codeAction: LITERALS } });
    await plain.open('a.ts');
    const actions = await plain.actions('a.ts', 5);
    assert.equal(applied(TOWER, actions[0].edit!.changes![plain.uri('a.ts')]), TOWER_FIXED);
    assert.ok(actions.every(({ edit, disabled }) => edit && !disabled));
    assert.equal(ofKind(actions, 'refactor.rewrite.unleak.scope'), undefined);
  });
});
