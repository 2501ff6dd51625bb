// From an edit to fresh diagnostics, and the memory of a server that is edited for a long time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { createMessageConnection } from 'vscode-languageserver/node';
import { mb, median, ms, table, times, treeMemory } from './measure.mjs';
import { CLI, layOut, sourcesOf } from './projects.mjs';

const FILE = 'src/cdp/Page.ts';
const WARM_UP = 5;
const TIMED = 25;
const CHECKPOINTS = [200, 500, 1000, 1500, 2000];

/** Each edit renames a leak, so that a stale answer shows. */
const leak = (edit) => `{ const timer${edit} = setInterval(run, 1); timer${edit}.hasRef(); }`;
const KINDS = {
  'Inside a function': (edit) => `export function probe(run: () => void) ${leak(edit)}`,
  'A new declaration': (edit) => `export function probe${edit}(run: () => void) ${leak(edit)}`,
  'A type that other files use': (edit) =>
    `export namespace CdpPage { export function probe${edit}(run: () => void) ${leak(edit)} }`,
};
const edited = (text, kind, edit) => `${text}\n${kind(edit)}\n`;

function typescriptTimes(folder, file, text, kind) {
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    JSON.parse(fs.readFileSync(path.join(folder, 'tsconfig.json'), 'utf8')),
    ts.sys,
    folder,
  );
  let version = 0;
  const isEdited = (name) => path.resolve(name) === file;
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCurrentDirectory: () => folder,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getProjectVersion: () => String(version),
    getScriptFileNames: () => fileNames,
    getScriptVersion: (name) => String(isEdited(name) ? version : 0),
    getScriptSnapshot: (name) =>
      ts.ScriptSnapshot.fromString(isEdited(name) ? edited(text, kind, version) : (ts.sys.readFile(name) ?? '')),
  });
  return Array.from({ length: WARM_UP + TIMED }, () => {
    version++;
    const start = performance.now();
    service.getSyntacticDiagnostics(file);
    service.getSemanticDiagnostics(file);
    return performance.now() - start;
  }).slice(WARM_UP);
}

async function serverFigures(folder, file, text, amount, kindOf) {
  const server = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { cwd: folder, stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.onRequest(() => null);
  connection.listen();
  const uri = pathToFileURL(file).href;
  const capabilities = { textDocument: { diagnostic: {} } };
  await connection.sendRequest('initialize', {
    processId: process.pid,
    rootUri: pathToFileURL(folder).href,
    capabilities,
  });
  await connection.sendNotification('initialized', {});
  await connection.sendNotification('textDocument/didOpen', {
    textDocument: { uri, languageId: 'typescript', version: 0, text },
  });
  const latencies = [];
  const memory = [];
  for (let version = 1; version <= amount; version++) {
    const start = performance.now();
    const contentChanges = [{ text: edited(text, kindOf(version), version) }];
    await connection.sendNotification('textDocument/didChange', { textDocument: { uri, version }, contentChanges });
    const { items } = await connection.sendRequest('textDocument/diagnostic', { textDocument: { uri } });
    latencies.push(performance.now() - start);
    if (!items.some(({ message }) => message.includes(`timer${version}`)))
      throw new Error(`Edit ${version} got stale diagnostics.`);
    if (CHECKPOINTS.includes(version)) memory.push(treeMemory(server.pid));
  }
  await connection.sendRequest('shutdown');
  await connection.sendNotification('exit');
  await once(server, 'exit');
  return { latencies: latencies.slice(WARM_UP, WARM_UP + TIMED), memory };
}

export async function edits() {
  const folder = layOut(sourcesOf('puppeteer-core'));
  const file = path.join(folder, FILE);
  const text = fs.readFileSync(file, 'utf8');
  const rows = [];
  for (const [name, kind] of Object.entries(KINDS)) {
    const { latencies } = await serverFigures(folder, file, text, WARM_UP + TIMED, () => kind);
    const [own, theirs] = [latencies, typescriptTimes(folder, file, text, kind)].map(median);
    rows.push([name, ms(own), ms(theirs), times(own / theirs)]);
  }
  const { memory } = await serverFigures(
    folder,
    file,
    text,
    CHECKPOINTS.at(-1),
    (edit) => Object.values(KINDS)[Math.floor(edit / 100) % 3],
  );
  return [
    table(['Edit', 'Unleak', "TypeScript 6's language service", 'Ratio'], rows),
    table(['Edits', ...CHECKPOINTS.map((edit) => edit.toLocaleString('en'))], [['Memory', ...memory.map(mb)]]),
  ].join('\n\n');
}
