import { setTimeout as delay } from 'node:timers/promises';
import {
  DocumentDiagnosticReportKind,
  LSPErrorCodes,
  ResponseError,
  type CancellationToken,
  type Diagnostic,
  type DocumentDiagnosticReport,
} from 'vscode-languageserver';
import { messageOf } from '../project/errors.ts';
import { skippedReport, type FileReport } from '../project/results.ts';
import type { ServerContext } from './context.ts';
import { diagnosticsOf, fileResultOf } from './convert.ts';
import type { OpenFile } from './documents.ts';
import { isStaleError, PATIENCE_MS, staleError } from './engine/engine.ts';
import type { Checked } from './engine/queries.ts';
import { CHECKED, type FileResult } from './protocol.ts';

/** An edit can change the findings of other open files. They are checked once typing pauses for this long. */
const PAUSE_MS = 300;

/** Keeps the findings of open documents current. They are pulled by clients that can, and pushed to the rest. */
export class Diagnostics {
  readonly #context: ServerContext;
  readonly #checks = new Map<string, { revision: number; idle: boolean; result: Promise<Checked | undefined> }>();
  /** Each document's last diagnostics, as JSON. */
  readonly #sent = new Map<string, string>();
  #pause: NodeJS.Timeout | undefined;

  constructor(context: ServerContext) {
    this.#context = context;
  }

  /** A client that cannot be asked to pull again would miss changes on disk, so it gets pushes. */
  get pulls(): boolean {
    const { textDocument, workspace } = this.#context.capabilities;
    return textDocument?.diagnostic !== undefined && workspace?.diagnostics?.refreshSupport === true;
  }

  edited(open: OpenFile): void {
    void this.#update(open, false);
    this.refreshSoon();
  }

  closed({ document: { uri } }: OpenFile): void {
    this.#checks.delete(uri);
    this.#sent.delete(uri);
    if (!this.pulls) void this.#context.connection.sendDiagnostics({ uri, diagnostics: [] });
    this.refreshSoon();
  }

  refreshSoon(): void {
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => void this.#refreshAll(), PAUSE_MS);
  }

  async pull(uri: string, token: CancellationToken): Promise<DocumentDiagnosticReport> {
    const { documents, revision } = this.#context;
    const open = documents.byUri(uri);
    try {
      const checked = open && (await this.#check(open));
      return { kind: DocumentDiagnosticReportKind.Full, items: checked ? diagnosticsOf(checked.report, uri) : [] };
    } catch (error) {
      if (!isStaleError(error)) throw error;
      if (!token.isCancellationRequested && revision !== this.#context.revision) return this.pull(uri, token);
      throw new ResponseError(LSPErrorCodes.RequestCancelled, 'The request was cancelled.');
    }
  }

  /** The open document at a URI, if it can be analysed. If not, its diagnostics say why, and nothing else need. */
  async analyzable(uri: string): Promise<{ open: OpenFile; report: FileReport } | undefined> {
    const open = this.#context.documents.byUri(uri);
    const report = open && (await this.#check(open))?.report;
    return open && report?.checked ? { open, report } : undefined;
  }

  /**
   * The findings in the document's present text; undefined when it is ignored or Unleak is off. All who ask between
   * two changes share one check. It fails only as stale: other failures become the reason for a skip.
   */
  #check(open: OpenFile, idle = false): Promise<Checked | undefined> {
    const { revision } = this.#context;
    const known = this.#checks.get(open.document.uri);
    if (known?.revision === revision && (idle || !known.idle)) return known.result;
    const entry = { revision, idle, result: this.#run(open, idle) };
    this.#checks.set(open.document.uri, entry);
    const finished = (): void => void (entry.idle = false);
    entry.result.then(finished, finished);
    return entry.result;
  }

  async #run(open: OpenFile, idle: boolean): Promise<Checked | undefined> {
    const { documents, engine, revision, settings } = this.#context;
    if (!settings.enable) return undefined;
    const edited = this.#context.whileCurrent(open).isStale;
    const isStale = (): boolean => edited() || (idle && revision !== this.#context.revision);
    const checked = await engine
      .query('checkOpen', [open.file, documents.rootOf(open.file)], { idle, isStale })
      .catch((error: unknown) => {
        if (isStaleError(error)) throw error;
        return { report: skippedReport(open.file, messageOf(error)) };
      });
    if (edited()) throw staleError();
    return checked;
  }

  async #refreshAll(): Promise<void> {
    let hasChanged = false;
    const all = Promise.all(
      this.#context.documents.all.map(async (open) => {
        if (await this.#update(open, true)) hasChanged = true;
      }),
    );
    // What has changed does not wait for a slow file.
    for (let isDone = false; !isDone;) {
      isDone = await Promise.race([all.then(() => true), delay(PATIENCE_MS, false, { ref: false })]);
      // A client pulls for an edited document by itself, but cannot know that findings have changed in another.
      if (this.pulls && hasChanged) void this.#context.connection.languages.diagnostics.refresh().catch(() => {});
      hasChanged = false;
    }
  }

  /** Checks a document and tells the client. True if its diagnostics have changed. */
  async #update(open: OpenFile, idle: boolean): Promise<boolean> {
    const { uri, version } = open.document;
    let checked: Checked | undefined;
    try {
      checked = await this.#check(open, idle);
    } catch {
      // Stale. The change that made it so brings another check.
      return false;
    }
    this.#context.notify(CHECKED, resultOf(checked, uri, version));
    const diagnostics: Diagnostic[] = checked ? diagnosticsOf(checked.report, uri) : [];
    const json = JSON.stringify(diagnostics);
    const changed = json !== this.#sent.get(uri);
    this.#sent.set(uri, json);
    if (!this.pulls && (changed || !idle)) void this.#context.connection.sendDiagnostics({ uri, version, diagnostics });
    return changed;
  }
}

function resultOf(checked: Checked | undefined, uri: string, version: number): FileResult {
  if (!checked) return { uri, version, state: 'ignored', findings: [], skipped: [], problems: [] };
  return { ...fileResultOf(checked.report, uri), version, style: checked.style };
}
