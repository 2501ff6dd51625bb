import assert from 'node:assert/strict';
import { once } from 'node:events';
import { tempProject } from '../support/projects.ts';
import { LEAK, TOWER } from '../support/samples.ts';
import { until } from '../support/until.ts';
import { Client, FULL, labels } from './client.ts';

describe('the rules of LSP', () => {
  afterEach(() => Client.stopAll());

  it('serves only between initialize and shutdown', async () => {
    const client = new Client(tempProject({ 'a.ts': LEAK }));
    const initialize = (capabilities: unknown) => client.request('initialize', { processId: null, capabilities });
    await client.open('a.ts');
    await assert.rejects(client.pull('a.ts'), { code: -32002 });
    await assert.rejects(client.request('shutdown', {}), { code: -32002 });
    await assert.rejects(initialize(null), { code: -32602 });
    await initialize(FULL);
    await assert.rejects(initialize(FULL), { code: -32600 });
    assert.deepEqual(await client.pull('a.ts'), [], 'what was opened too early is dropped');
    await assert.rejects(client.request('no/such', {}), { code: -32601 });
    await client.connection.sendRequest('shutdown');
    await assert.rejects(client.pull('a.ts'), { code: -32600 });
    await assert.rejects(client.connection.sendRequest('shutdown'), { code: -32600 });
    await client.connection.sendNotification('exit');
    assert.deepEqual(await once(client.process, 'exit'), [0, null]);
  });

  it('goes on checking a file whatever is sent about others', async () => {
    const client = await Client.start(tempProject({ 'a.ts': LEAK, 'b.ts': '', 'folder.ts/c.ts': '' }));
    let output = '';
    client.process.stdout.on('data', (chunk) => (output += chunk));
    await client.open('a.ts');
    await client.open('b.ts');
    const notify = (method: string, params: object) => client.connection.sendNotification(method, params);
    const textDocument = { uri: client.uri('b.ts'), version: 2 };
    await client.open('null.ts', null as never);
    await client.open('number.ts', 7 as never);
    await client.open(`${client.uri('zero')}%00.ts`, LEAK);
    await client.open('untitled:odd', LEAK, 'constructor');
    await client.open('a.ts/below.ts', LEAK);
    await client.open('folder.ts', LEAK);
    await client.open(`${'long'.repeat(100)}.ts`, LEAK);
    await notify('textDocument/didChange', { textDocument, contentChanges: [{ text: null }] });
    await notify('textDocument/didChange', { textDocument, contentChanges: [{ text: '', range: { start: {} } }] });
    const changes = ['a.ts/below.ts', 'long'.repeat(100)].map((name) => ({ uri: client.uri(name), type: 2 }));
    await notify('workspace/didChangeWatchedFiles', { changes });
    await notify('workspace/didChangeWatchedFiles', { changes: [null] });
    for (const body of ['{"jsonrpc":', 'null', '{"jsonrpc":"2.0","method":"$/cancelRequest"}'])
      client.process.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
    await assert.rejects(client.request('textDocument/hover', { textDocument }), {
      code: -32602,
      message: 'textDocument/hover: `params.position` must be an object.',
    });
    await client.change('a.ts', `\n${LEAK}`);
    assert.deepEqual(labels(await client.pull('a.ts')), ['5 leak-on-throw']);
    assert.match(output, /"id":null,"error":\{"code":-32700/);
    assert.match(output, /Ignored textDocument\/didOpen: `params.textDocument.text` must be a string/);
  });

  it('gives plain text and commands to a client that declares neither Markdown nor action literals', async () => {
    const client = await Client.start(tempProject({ 'a.ts': LEAK, 'b.ts': TOWER }), { workspace: { applyEdit: true } });
    await client.open('a.ts');
    const position = { line: 3, character: LEAK.split('\n')[3].indexOf('open(') };
    const { contents } = await client.request('textDocument/hover', {
      textDocument: { uri: client.uri('a.ts') },
      position,
    });
    assert.equal(contents.kind, 'plaintext');
    assert.match(contents.value, /^file handle \w+, owned by \w+\n[^*`]*- Lost if this throws[^*`]*$/);

    await client.open('b.ts');
    const [command]: any[] = await client.actions('b.ts', 5);
    assert.deepEqual(Object.keys(command), ['title', 'command', 'arguments']);
    await client.request('workspace/executeCommand', command);
    const { edit } = await until('the edit', () => client.received('workspace/applyEdit')[0]);
    assert.match(JSON.stringify(edit.changes[client.uri('b.ts')]), /using/);
    await client.change('b.ts', `\n${TOWER}`);
    await assert.rejects(client.request('workspace/executeCommand', command), { code: -32801 });
  });
});
