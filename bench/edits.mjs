// From an edit to fresh diagnostics, and the memory of a server that is edited for a long time.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { startServer, uriOf } from './client.mjs';
import { mb, median, ms, table, times, treeMemory } from './measure.mjs';
import { layOut, sourcesOf } from './projects.mjs';

const FILE = 'src/cdp/Page.ts';
const WARM_UP = 5;
const TIMED_IN_A_ROUND = 5;
const CHECKPOINTS = [200, 500, 1000, 1500, 2000];

/** Each edit renames a leak, so that a stale answer shows. */
const leak = (edit) => `{ const timer${edit} = setInterval(run, 1); timer${edit}.hasRef(); }`;
const KINDS = {
  'Inside a function': (edit) => `export function probe(run: () => void) ${leak(edit)}`,
  'A new declaration': (edit) => `export function probe${edit}(run: () => void) ${leak(edit)}`,
  'A type that other files use': (edit) =>
    `export namespace CdpPage { export function probe${edit}(run: () => void) ${leak(edit)} }`,
};
/** 300 lines that use the file's own class, around the edit. */
const inLongFunction = (edit) => {
  const step = (index) => `  const handle${index} = await page.evaluateHandle(() => ${index});
  try {
    if (await handle${index}.jsonValue()) run();
  } finally {
    await handle${index}.dispose();
  }
`;
  const steps = (from) => Array.from({ length: 25 }, (_, index) => step(from + index)).join('');
  return `export async function probe(page: CdpPage, run: () => void): Promise<void> {
${steps(0)}${leak(edit)}
${steps(25)}}`;
};
const edited = (text, kind, edit) => `${text}\n${kind(edit)}\n`;

function typescriptTimes(folder, file, text, kind, amount) {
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
  return Array.from({ length: amount }, () => {
    version++;
    const start = performance.now();
    service.getSyntacticDiagnostics(file);
    service.getSemanticDiagnostics(file);
    return performance.now() - start;
  }).slice(WARM_UP);
}

async function serverFigures(folder, file, text, amount, kindOf) {
  const server = await startServer(folder);
  await server.open(file, text);
  const latencies = [];
  const sizes = [];
  for (let version = 1; version <= amount; version++) {
    const start = performance.now();
    await server.connection.sendNotification('textDocument/didChange', {
      textDocument: { uri: uriOf(file), version },
      contentChanges: [{ text: edited(text, kindOf(version), version) }],
    });
    await server.expect(file, `timer${version}`);
    latencies.push(performance.now() - start);
    if (CHECKPOINTS.includes(version)) sizes.push(treeMemory(server.pid));
  }
  await server.stop();
  return { latencies: latencies.slice(WARM_UP), sizes };
}

function subject() {
  const folder = layOut(sourcesOf('puppeteer-core'));
  const file = path.join(folder, FILE);
  return [folder, file, fs.readFileSync(file, 'utf8')];
}

export async function edits({ rounds }) {
  const place = subject();
  const amount = WARM_UP + rounds * TIMED_IN_A_ROUND;
  const rows = [];
  for (const [name, kind] of Object.entries({ ...KINDS, 'Inside a function of 300 lines': inLongFunction })) {
    const { latencies } = await serverFigures(...place, amount, () => kind);
    const [own, theirs] = [latencies, typescriptTimes(...place, kind, amount)].map(median);
    rows.push([name, ms(own), ms(theirs), times(own / theirs)]);
  }
  return table(['Edit', 'Unleak', "TypeScript 6's language service", 'Ratio'], rows);
}

export async function memory() {
  const kindOf = (edit) => Object.values(KINDS)[Math.floor(edit / 100) % 3];
  const { sizes } = await serverFigures(...subject(), CHECKPOINTS.at(-1), kindOf);
  return table(['Edits', ...CHECKPOINTS.map((edit) => edit.toLocaleString('en'))], [['Memory', ...sizes.map(mb)]]);
}
