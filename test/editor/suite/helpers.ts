import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { eventually, until } from '../../support/until.ts';

export const run = vscode.commands.executeCommand;

/** `first/a.ts` is in the workspace folder named `first`. */
export function uriOf(name: string): vscode.Uri {
  const [folder, ...rest] = name.split('/');
  return vscode.Uri.joinPath(vscode.workspace.workspaceFolders!.find((each) => each.name === folder)!.uri, ...rest);
}

const written = new Set<string>();

export function write(files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    const file = uriOf(name).fsPath;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    written.add(file);
  }
}

/** Use each name in one test only: VS Code keeps the text of a closed file for a while. */
export async function open(name: string, text?: string): Promise<vscode.TextDocument> {
  if (text !== undefined) write({ [name]: text });
  return (await vscode.window.showTextDocument(uriOf(name), { preview: false })).document;
}

export async function replaceText(document: vscode.TextDocument, text: string): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, new vscode.Range(0, 0, document.lineCount, 0), text);
  assert.ok(await vscode.workspace.applyEdit(edit));
}

const configured = new Set<string>();

export async function configure(key: string, value: unknown): Promise<void> {
  configured.add(key);
  await vscode.workspace.getConfiguration().update(key, value, vscode.ConfigurationTarget.Workspace);
}

export async function cleanUp(): Promise<void> {
  await run('unleak.clearResults');
  for (let tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs).length; tabs > 0; tabs--) {
    await run('workbench.action.revertAndCloseActiveEditor');
  }
  for (const key of configured) await configure(key, undefined);
  for (const file of written) fs.rmSync(file, { force: true });
  configured.clear();
  written.clear();
}

export function diagnosticsOf({ uri }: vscode.TextDocument): vscode.Diagnostic[] {
  return vscode.languages.getDiagnostics(uri).filter(({ source }) => source === 'unleak');
}

/** Waits until the document shows exactly these findings, each as `LINE RULE`. */
export async function shows(document: vscode.TextDocument, ...expected: string[]): Promise<void> {
  const label = ({ range, code, message }: vscode.Diagnostic) =>
    `${range.start.line + 1} ${typeof code === 'object' ? code.value : message}`;
  await eventually(() => assert.deepEqual(diagnosticsOf(document).map(label), expected));
}

/** Unleak's actions on a line, resolved. */
export async function actionsOn(
  document: vscode.TextDocument,
  line: number,
  kind?: string,
): Promise<vscode.CodeAction[]> {
  const { range } = diagnosticsOf(document).find((each) => each.range.start.line === line - 1)!;
  // VS Code cancels the request if its providers change meanwhile, as they do when a language is first opened.
  return until('the actions', () =>
    run<vscode.CodeAction[]>('vscode.executeCodeActionProvider', document.uri, range, kind, 20),
  );
}
