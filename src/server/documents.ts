import os from 'node:os';
import path from 'node:path';
import { TextDocuments, type Connection, type WorkspaceFolder } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { isComponentFile, isScriptFile, isWithin, pathKey } from '../project/paths.ts';
import { pathOf, uriOf } from './uris.ts';

const EXTENSIONS: Readonly<Record<string, string>> = {
  typescript: '.ts',
  typescriptreact: '.tsx',
  tsx: '.tsx',
  javascript: '.js',
  javascriptreact: '.jsx',
  jsx: '.jsx',
  vue: '.vue',
  svelte: '.svelte',
};

export interface OpenFile {
  readonly document: TextDocument;
  /** The path under which the engine knows it. */
  readonly file: string;
  /** It has no place on disk yet, and `file` is made up. */
  readonly untitled: boolean;
}

/** The editor's open source files and workspace folders, by URI and by path. */
export class Documents {
  /** The paths of the workspace folders. */
  roots: readonly string[] = [];
  readonly #synced = new TextDocuments(TextDocument);
  readonly #byUri = new Map<string, OpenFile>();
  readonly #byPath = new Map<string, OpenFile>();

  listen(connection: Connection, events: Record<'changed' | 'closed', (open: OpenFile) => void>): void {
    this.#synced.onDidChangeContent(({ document }) => {
      const open = this.#byUri.get(document.uri) ?? this.#place(document);
      if (!open) return;
      const current = { ...open, document };
      this.#byUri.set(document.uri, current);
      this.#byPath.set(pathKey(open.file), current);
      events.changed(current);
    });
    this.#synced.onDidClose(({ document }) => {
      const open = this.#byUri.get(document.uri);
      if (!open) return;
      this.#byUri.delete(document.uri);
      this.#byPath.delete(pathKey(open.file));
      events.closed(open);
    });
    this.#synced.listen(connection);
  }

  setFolders(folders: readonly Pick<WorkspaceFolder, 'uri'>[]): void {
    this.roots = folders.flatMap(({ uri }) => pathOf(uri) ?? []);
  }

  /** The innermost workspace folder that holds the file. */
  rootOf(file: string): string | undefined {
    return this.roots.filter((root) => isWithin(root, file)).sort((a, b) => b.length - a.length)[0];
  }

  get all(): OpenFile[] {
    return [...this.#byUri.values()];
  }

  byUri(uri: string): OpenFile | undefined {
    const file = pathOf(uri);
    return this.#byUri.get(uri) ?? (file === undefined ? undefined : this.byPath(file));
  }

  byPath(file: string): OpenFile | undefined {
    return this.#byPath.get(pathKey(file));
  }

  fileOf(uri: string): string | undefined {
    return this.byUri(uri)?.file ?? pathOf(uri);
  }

  /** The editor's own spelling where the file is open. */
  uriOf(file: string): string {
    return this.byPath(file)?.document.uri ?? uriOf(file);
  }

  texts(): Map<string, string> {
    return new Map(this.all.map(({ file, document }) => [file, document.getText()]));
  }

  /** The compiler goes by extension, and an untitled buffer needs a folder from which its imports resolve. */
  #place(document: TextDocument): OpenFile | undefined {
    const onDisk = pathOf(document.uri);
    const extension = Object.hasOwn(EXTENSIONS, document.languageId) ? EXTENSIONS[document.languageId] : undefined;
    if (onDisk !== undefined && (isScriptFile(onDisk) || isComponentFile(onDisk)))
      return { document, file: onDisk, untitled: false };
    if (extension === undefined) return undefined;
    if (onDisk !== undefined) return { document, file: `${onDisk}.script${extension}`, untitled: false };
    const name = document.uri.replace(/\W+/g, '-') + extension;
    return { document, file: path.join(this.roots[0] ?? os.tmpdir(), name), untitled: true };
  }
}
