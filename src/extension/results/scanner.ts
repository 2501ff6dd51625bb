import * as vscode from 'vscode';
import type { Severity } from '../../analysis/ruleIds.ts';
import { SCAN, type FileResult, type ScanParams } from '../../server/protocol.ts';
import { keyOf, type Server } from '../server.ts';
import { Subscriber } from '../subscriber.ts';
import { counted } from '../wording.ts';
import { listingOf, summaryOf, type Listing, type ScannedFile } from './listing.ts';

/** A save, a build or a branch switch brings changes in bursts. */
const RESCAN_AFTER_MS = 1000;

export interface Scan {
  /** Undefined for the whole workspace. */
  readonly folders: readonly vscode.Uri[] | undefined;
  readonly files: Map<string, ScannedFile>;
  state: 'running' | 'done' | 'cancelled' | 'failed';
  total: number;
  error?: string;
}

/** Runs scans and keeps their results current: an edited file at once, the rest after changes on disk. */
export class Scanner extends Subscriber {
  /** The scan on show. */
  results: Scan | undefined;
  readonly #changed = this.hold(new vscode.EventEmitter<void>());
  readonly onChanged = this.#changed.event;
  readonly #server: Server;
  #running: { scan: Scan; cancellation: vscode.CancellationTokenSource } | undefined;
  #lastId = 0;
  #stale = false;
  #watched = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(server: Server) {
    super();
    this.#server = server;
    this.hold(server.onChecked((result) => this.#edited(result)));
    this.hold(
      server.onInvalidated(() => {
        this.#stale = true;
        this.#rescanSoon();
      }),
    );
    this.hold(
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('unleak.minSeverity')) this.#changed.fire();
      }),
    );
    this.hold({ dispose: () => clearTimeout(this.#timer) });
  }

  get listing(): Listing {
    const minSeverity = vscode.workspace.getConfiguration('unleak').get<Severity>('minSeverity', 'info');
    return listingOf(this.results?.files.values() ?? [], minSeverity);
  }

  /** How the scan on show stands, in a sentence or two. */
  summary(listing: Listing): string {
    const { state, files, total, error } = this.results ?? {};
    if (!files) return 'Nothing has been scanned yet.';
    if (state === 'failed') return `The scan failed: ${error}`;
    const progress = total ? `${files.size.toLocaleString('en')} of ${counted(total, 'file')}` : undefined;
    if (state === 'running') return progress ? `Checked ${progress}…` : 'Looking for files…';
    return state === 'cancelled'
      ? `Cancelled after ${progress ?? '0 files'}. ${summaryOf(listing)}`
      : summaryOf(listing);
  }

  async scan(folders: Scan['folders']): Promise<void> {
    const scan = (this.results = newScan(folders));
    this.#changed.fire();
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: 'Finding unmanaged resources',
      cancellable: true,
    };
    await vscode.window.withProgress(options, (progress, token) => {
      token.onCancellationRequested(() => this.cancel());
      return this.#run(scan, false, (count) => {
        progress.report({
          increment: (100 * count) / (scan.total || 1),
          message: `${scan.files.size} of ${scan.total}`,
        });
        this.#changed.fire();
      });
    });
    this.#changed.fire();
  }

  cancel(): void {
    this.#running?.cancellation.cancel();
  }

  clear(): void {
    this.cancel();
    this.results = undefined;
    this.#changed.fire();
  }

  /** Results that nobody can see are not scanned again until somebody can. */
  setWatched(watched: boolean): void {
    this.#watched = watched;
    this.#rescanSoon();
  }

  async #run(scan: Scan, reuse: boolean, onProgress?: (count: number) => void): Promise<void> {
    this.cancel();
    const id = ++this.#lastId;
    const cancellation = new vscode.CancellationTokenSource();
    this.#running = { scan, cancellation };
    this.#stale = false;
    const listener = this.#server.onScanProgress((progress) => {
      if (progress.id !== id) return;
      scan.total = progress.total;
      // A file that is already there has been edited since the scan began, and has its newest result.
      for (const file of progress.files) if (!scan.files.has(keyOf(file.uri))) store(scan, file);
      onProgress?.(progress.files.length);
    });
    try {
      const params: ScanParams = { id, uris: scan.folders?.map(keyOf), reuse };
      await this.#server.request(SCAN, params, cancellation.token);
      scan.state = 'done';
    } catch (error) {
      scan.state = 'failed';
      scan.error = error instanceof Error ? error.message : String(error);
    }
    if (cancellation.token.isCancellationRequested) scan.state = 'cancelled';
    listener.dispose();
    cancellation.dispose();
    if (id === this.#lastId) this.#running = undefined;
    this.#rescanSoon();
  }

  #rescanSoon(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#rescan(), RESCAN_AFTER_MS);
  }

  /** Only what the changes can affect, and quietly: the old results stay on show until the new ones are whole. */
  async #rescan(): Promise<void> {
    const shown = this.results;
    if (!shown || shown.state === 'cancelled' || !this.#stale || !this.#watched || this.#running) return;
    const scan = newScan(shown.folders);
    await this.#run(scan, true);
    if (this.results !== shown || scan.state === 'cancelled') return;
    this.results = scan;
    this.#changed.fire();
  }

  #edited(result: FileResult): void {
    // With diagnostics turned off every open file counts as ignored, which says nothing about the scan.
    if (result.state === 'ignored') return;
    for (const scan of [this.results, this.#running?.scan]) {
      if (scan && covers(scan, vscode.Uri.parse(result.uri))) store(scan, result);
    }
    if (this.results) this.#changed.fire();
  }
}

function newScan(folders: Scan['folders']): Scan {
  return { folders, files: new Map(), state: 'running', total: 0 };
}

function store(scan: Scan, result: FileResult): void {
  const uri = vscode.Uri.parse(result.uri);
  scan.files.set(keyOf(uri), {
    ...result,
    path: uri.scheme === 'file' ? vscode.workspace.asRelativePath(uri) : uri.path,
  });
}

/** Whether an open document's result belongs in a scan. */
function covers({ folders, files }: Scan, uri: vscode.Uri): boolean {
  if (files.has(keyOf(uri))) return true;
  // What is saved is for the scan to find: VS Code keeps a document open for a while after its file is deleted.
  if (!vscode.workspace.textDocuments.some((open) => open.isDirty && keyOf(open.uri) === keyOf(uri))) return false;
  if (folders) return folders.some((folder) => keyOf(uri).startsWith(keyOf(folder).replace(/\/?$/, '/')));
  return uri.scheme === 'untitled' || !vscode.workspace.workspaceFolders || !!vscode.workspace.getWorkspaceFolder(uri);
}
