// A build's language server, asked as an editor asks it.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection, type FullDocumentDiagnosticReport } from 'vscode-languageserver/node';
import { InputError } from './errors.ts';
import { SEVERITIES, type Headline } from './report.ts';

const CAPABILITIES = { textDocument: { diagnostic: {} }, workspace: { diagnostics: { refreshSupport: true } } };

/** The findings that an editor shows for each file, when they are opened and closed in turn. */
export async function findingsInEditor(cli: string, root: string, files: readonly string[]): Promise<Headline[]> {
  const server = spawn(process.execPath, [cli, 'lsp', '--stdio'], { cwd: root, stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.onRequest(() => null);
  // This fails the request that is waiting.
  connection.onClose(() => connection.dispose());
  connection.listen();
  const findings: Headline[] = [];
  try {
    const rootUri = pathToFileURL(root).href;
    await connection.sendRequest('initialize', { processId: process.pid, rootUri, capabilities: CAPABILITIES });
    await connection.sendNotification('initialized', {});
    for (const file of files) {
      const uri = pathToFileURL(path.join(root, file)).href;
      const text = fs.readFileSync(path.join(root, file), 'utf8').replace(/^\uFEFF/, '');
      const opened = { uri, languageId: 'typescript', version: 1, text };
      await connection.sendNotification('textDocument/didOpen', { textDocument: opened });
      const { items } = await connection.sendRequest<FullDocumentDiagnosticReport>('textDocument/diagnostic', {
        textDocument: { uri },
      });
      await connection.sendNotification('textDocument/didClose', { textDocument: { uri } });
      for (const { code, range, severity: level = 0, message } of items) {
        const [line, column, severity] = [range.start.line + 1, range.start.character + 1, SEVERITIES.at(-level)];
        if (typeof code !== 'string' || typeof message !== 'string' || !severity) continue;
        findings.push({ file, line, column, rule: code, severity, message });
      }
    }
    return findings;
  } catch (error) {
    throw new InputError(`${cli} lsp failed in ${root}: ${(error as Error).message}`);
  } finally {
    connection.dispose();
    server.kill();
  }
}
