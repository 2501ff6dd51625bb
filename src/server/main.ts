// The language server. Loading this file serves LSP on standard input and output.
import {
  DidChangeConfigurationNotification,
  TextDocumentSyncKind,
  type InitializeParams,
  type InitializeResult,
} from 'vscode-languageserver/node';
import manifest from '../../package.json' with { type: 'json' };
import { APPLY_ACTION, applyAction, asCommands, takesLiterals } from './actionCommands.ts';
import { ACTION_KINDS, CodeActions } from './codeActions.ts';
import { ServerContext } from './context.ts';
import { Diagnostics } from './diagnostics.ts';
import { DiskWatcher } from './diskWatcher.ts';
import { fixAll, fixOne } from './fixCommands.ts';
import { gatedConnection } from './gate.ts';
import { hover, inlayHints } from './insight.ts';
import { Offers } from './offers.ts';
import * as protocol from './protocol.ts';
import { ScanHistory } from './rescans/history.ts';
import { scan } from './scan.ts';
import { readSettings } from './settings.ts';

const connection = gatedConnection();
const context = new ServerContext(connection);
const { documents } = context;
const diagnostics = new Diagnostics(context);
const history = new ScanHistory();
const offers = new Offers(context);
const codeActions = new CodeActions(context, diagnostics, offers);
const diskWatcher = new DiskWatcher(context, (changes) => {
  context.diskChanged(changes);
  for (const { file } of changes) history.diskChanged(file);
  invalidate();
});

/** Something other than the text of an open document has changed. */
function invalidate(): void {
  context.revision++;
  diagnostics.refreshSoon();
  context.notify(protocol.INVALIDATED);
}

function initialize(params: InitializeParams): InitializeResult {
  const options = params.initializationOptions as protocol.InitializationOptions | null | undefined;
  context.capabilities = params.capabilities;
  context.extendedProtocol = options?.extendedProtocol === true;
  documents.setFolders(params.workspaceFolders ?? (params.rootUri ? [{ uri: params.rootUri }] : []));
  return {
    serverInfo: { name: 'unleak', version: manifest.version },
    capabilities: {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
      diagnosticProvider: diagnostics.pulls
        ? { identifier: 'unleak', interFileDependencies: true, workspaceDiagnostics: false }
        : undefined,
      ...(takesLiterals(params.capabilities)
        ? { codeActionProvider: { codeActionKinds: ACTION_KINDS, resolveProvider: true } }
        : { codeActionProvider: true, executeCommandProvider: { commands: [APPLY_ACTION] } }),
      hoverProvider: true,
      inlayHintProvider: true,
      workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
    },
  };
}

async function initialized(): Promise<void> {
  const { workspace } = context.capabilities;
  if (workspace?.workspaceFolders) connection.workspace.onDidChangeWorkspaceFolders(() => logged(foldersChanged()));
  await Promise.all([
    diskWatcher.start(),
    loadSettings(undefined),
    workspace?.didChangeConfiguration?.dynamicRegistration &&
      connection.client.register(DidChangeConfigurationNotification.type, { section: 'unleak' }),
  ]);
}

async function foldersChanged(): Promise<void> {
  documents.setFolders((await connection.workspace.getWorkspaceFolders()) ?? []);
  diskWatcher.rootsChanged();
  invalidate();
}

/** `pushed` is what the client has sent, and stands in where it cannot be asked. */
async function loadSettings(pushed: { unleak?: unknown } | null | undefined): Promise<void> {
  const { workspace } = context.capabilities;
  const asked: unknown = workspace?.configuration ? await connection.workspace.getConfiguration('unleak') : undefined;
  const settings = readSettings(asked ?? pushed?.unleak);
  if (JSON.stringify(settings) === JSON.stringify(context.settings)) return;
  context.settings = settings;
  context.revision++;
  diagnostics.refreshSoon();
  if (workspace?.inlayHint?.refreshSupport) await connection.languages.inlayHint.refresh();
}

function logged(work: Promise<void>): void {
  work.catch((error: unknown) => connection.console.error(String(error)));
}

documents.listen(connection, {
  changed(open) {
    context.revision++;
    history.textChanged(open);
    diagnostics.edited(open);
  },
  closed(open) {
    context.revision++;
    history.closed(open);
    diagnostics.closed(open);
    // Its unsaved text has gone with it.
    if (open.untitled || open.document.version > 1) context.notify(protocol.INVALIDATED);
  },
});

connection.onInitialize(initialize);
connection.onInitialized(() => logged(initialized()));
connection.onDidChangeConfiguration(({ settings }) => logged(loadSettings(settings)));
connection.languages.diagnostics.on(({ textDocument }, token) => diagnostics.pull(textDocument.uri, token));
connection.onCodeAction(async (params, token) => {
  const actions = await codeActions.provide(params, token);
  return takesLiterals(context.capabilities) ? actions : asCommands(context, params.textDocument.uri, actions);
});
connection.onExecuteCommand((params) => applyAction(context, params));
connection.onCodeActionResolve((action, token) => codeActions.resolve(action, token));
connection.onHover((params, token) => hover(context, diagnostics, params, token));
connection.languages.inlayHint.on((params, token) => inlayHints(context, diagnostics, params, token));
connection.onRequest(protocol.SCAN, (params: protocol.ScanParams, token) => scan(context, history, params, token));
connection.onRequest(protocol.FIX, (params: protocol.FixParams) => fixOne(context, offers, params));
connection.onRequest(protocol.FIX_ALL, (params: protocol.FixAllParams, token) => fixAll(context, params, token));
connection.onShutdown(() => context.stopEngines());

process.on('exit', () => context.stopEngines());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
connection.listen();
