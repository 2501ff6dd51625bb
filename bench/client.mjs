// The language server, driven as an editor would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { CLI } from './projects.mjs';

export const uriOf = (file) => pathToFileURL(file).href;

export async function startServer(folder) {
  const server = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { cwd: folder, stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.onRequest(() => null);
  connection.listen();
  await connection.sendRequest('initialize', {
    processId: process.pid,
    rootUri: uriOf(folder),
    capabilities: {
      textDocument: { diagnostic: {} },
      workspace: { didChangeWatchedFiles: { dynamicRegistration: true } },
    },
    initializationOptions: { extendedProtocol: true },
  });
  await connection.sendNotification('initialized', {});
  return {
    pid: server.pid,
    connection,
    open: (file, text) =>
      connection.sendNotification('textDocument/didOpen', {
        textDocument: { uri: uriOf(file), languageId: 'typescript', version: 0, text },
      }),
    /** Waits for the file's diagnostics. Stale ones, which lack this name, have no time worth reporting. */
    async expect(file, name) {
      const { items } = await connection.sendRequest('textDocument/diagnostic', { textDocument: { uri: uriOf(file) } });
      if (!items.some(({ message }) => message.includes(`\`${name}\``)))
        throw new Error(`${file} has no diagnostic about ${name}.`);
    },
    async stop() {
      await connection.sendRequest('shutdown');
      await connection.sendNotification('exit');
      await once(server, 'exit');
    },
  };
}
