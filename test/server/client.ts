// A language client for tests. It starts the built server as an editor would.
import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import {
  createMessageConnection,
  type ClientCapabilities,
  type CodeAction,
  type CodeActionContext,
  type Diagnostic,
  type PublishDiagnosticsParams,
} from 'vscode-languageserver/node';
import { CLI } from '../support/cli.ts';
import type { TempProject } from '../support/projects.ts';

export const LITERALS = { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } };

/** A client as capable as VS Code, but for watching files. */
export const FULL: ClientCapabilities = {
  workspace: {
    applyEdit: true,
    diagnostics: { refreshSupport: true },
    workspaceEdit: { documentChanges: true, resourceOperations: ['create'] },
  },
  textDocument: {
    diagnostic: {},
    hover: { contentFormat: ['markdown', 'plaintext'] },
    codeAction: { ...LITERALS, disabledSupport: true, resolveSupport: { properties: ['edit'] } },
  },
};

const running = new Set<Client>();

export class Client {
  readonly process;
  readonly connection;
  readonly project: TempProject;
  readonly #received: { method: string; params: any }[] = [];
  readonly #versions = new Map<string, number>();

  constructor(project: TempProject, command = [CLI, 'lsp', '--stdio']) {
    this.project = project;
    this.process = spawn(process.execPath, command, { stdio: ['pipe', 'pipe', 'inherit'] });
    this.connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection.onNotification((method, params) => void this.#received.push({ method, params }));
    this.connection.onRequest((method, params) => {
      this.#received.push({ method, params });
      return method === 'workspace/applyEdit' ? { applied: true } : null;
    });
    this.connection.listen();
    running.add(this);
  }

  static async start(
    project: TempProject,
    capabilities: ClientCapabilities = FULL,
    command?: string[],
  ): Promise<Client> {
    const client = new Client(project, command);
    // The second option keeps typescript-language-server off the network.
    const initializationOptions = { extendedProtocol: capabilities === FULL, disableAutomaticTypingAcquisition: true };
    await client.request('initialize', {
      processId: process.pid,
      rootUri: client.uri('.'),
      capabilities,
      initializationOptions,
    });
    await client.connection.sendNotification('initialized', {});
    return client;
  }

  static stopAll(): void {
    for (const client of running) {
      client.connection.dispose();
      client.process.kill();
    }
    running.clear();
  }

  /** A name with a scheme is a URI already. */
  uri(name: string): string {
    return /^\w+:/.test(name) ? name : pathToFileURL(this.project.path(name)).href;
  }

  request<T = any>(method: string, params: object): Promise<T> {
    return this.connection.sendRequest(method, params);
  }

  /** The parameters of all that the server has sent under this method. */
  received<T = any>(method: string): T[] {
    return this.#received.filter((message) => message.method === method).map(({ params }) => params);
  }

  open(name: string, text = this.project.read(name), languageId = 'typescript'): Promise<void> {
    this.#versions.set(name, 1);
    const textDocument = { uri: this.uri(name), languageId, version: 1, text };
    return this.connection.sendNotification('textDocument/didOpen', { textDocument });
  }

  change(name: string, text: string): Promise<void> {
    const version = this.#versions.get(name)! + 1;
    this.#versions.set(name, version);
    const params = { textDocument: { uri: this.uri(name), version }, contentChanges: [{ text }] };
    return this.connection.sendNotification('textDocument/didChange', params);
  }

  close(name: string): Promise<void> {
    return this.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri(name) } });
  }

  configure(unleak: object): Promise<void> {
    return this.connection.sendNotification('workspace/didChangeConfiguration', { settings: { unleak } });
  }

  async pull(name: string): Promise<Diagnostic[]> {
    return (await this.request('textDocument/diagnostic', { textDocument: { uri: this.uri(name) } })).items;
  }

  pushed(name: string): PublishDiagnosticsParams[] {
    return this.received('textDocument/publishDiagnostics').filter(({ uri }) => uri === this.uri(name));
  }

  /** Lines count from 1 here, as in the findings' labels. */
  actions(name: string, line: number, context: Partial<CodeActionContext> = {}): Promise<CodeAction[]> {
    const position = { line: line - 1, character: 0 };
    const params = { range: { start: position, end: position }, context: { diagnostics: [], ...context } };
    return this.request('textDocument/codeAction', { textDocument: { uri: this.uri(name) }, ...params });
  }

  async hover(name: string, line: number, character: number): Promise<string | undefined> {
    const params = { textDocument: { uri: this.uri(name) }, position: { line: line - 1, character } };
    return (await this.request('textDocument/hover', params))?.contents.value;
  }
}

/** Each diagnostic as `LINE RULE`, or with its message if it is no finding. */
export function labels(diagnostics: readonly Diagnostic[] | undefined): string[] | undefined {
  return diagnostics?.map(({ range, code, message }) => `${range.start.line + 1} ${code ?? (message as string)}`);
}
