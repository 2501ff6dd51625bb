import type { CancellationToken } from 'vscode-languageserver';
import { messageOf } from '../project/errors.ts';
import { skippedReport } from '../project/results.ts';
import type { ServerContext } from './context.ts';
import { fileResultOf } from './convert.ts';
import { isStaleError, type Engine } from './engine/engine.ts';
import type { Scanned } from './engine/queries.ts';
import { SCAN_PROGRESS, type FileResult, type ScanParams, type ScanProgress, type ScanResult } from './protocol.ts';
import type { ScanHistory } from './rescans/history.ts';
import type { Links } from './rescans/links.ts';
import type { Outcome, ScanMemory } from './rescans/memory.ts';

const BATCH_MS = 100;
/** So that no one query takes long, however large the program. */
const LINKED_AT_ONCE = 100;

/** Gives a result for every source file in the folders, open or not, and sends them as they come. */
export async function scan(
  context: ServerContext,
  history: ScanHistory,
  { id, uris, reuse = false }: ScanParams,
  token: CancellationToken,
): Promise<ScanResult> {
  const { documents } = context;
  const paths = uris ? uris.flatMap((uri) => documents.fileOf(uri) ?? []) : documents.roots;
  // Without a folder, the open files are all there is.
  const loose = uris ? [] : documents.all.filter(({ untitled }) => untitled || paths.length === 0);
  const { memory, changed, finish } = history.begin(reuse);
  const checked = new Set<string>();

  const run = async (engine: Engine): Promise<void> => {
    const listed = await engine.query('listFiles', [paths]);
    const files = [...listed.files, ...loose.map(({ file }) => file)];
    const total = files.length + listed.skipped.length;
    let batch = listed.skipped.map(({ file, reason }) =>
      fileResultOf(skippedReport(file, reason), documents.uriOf(file)),
    );
    let sentAt = 0;
    const send = (): void => {
      void context.connection.sendNotification(SCAN_PROGRESS, { id, total, files: batch } satisfies ScanProgress);
      batch = [];
      sentAt = Date.now();
    };
    send();
    memory.forget(changed, files);
    // Checking some files may show that more have been affected.
    const open = (): string[] => files.filter((file) => !checked.has(file) && !memory.resultOf(file));
    for (let next = open(); next.length > 0; next = open()) {
      await checkAll(context, engine, memory, next, (file, result) => {
        checked.add(file);
        batch.push(result);
        if (Date.now() - sentAt > BATCH_MS) send();
      });
    }
    for (const file of files.filter((each) => !checked.has(each)))
      batch.push({ ...(memory.resultOf(file) as FileResult), uri: documents.uriOf(file) });
    send();
    finish();
  };

  try {
    await context.inBackground(token, run);
  } catch (error) {
    if (!token.isCancellationRequested) throw error;
  }
  return { checked: checked.size };
}

/** The files of one program stand together, and are remembered while the compiler still holds it. */
async function checkAll(
  context: ServerContext,
  engine: Engine,
  memory: ScanMemory,
  files: readonly string[],
  onResult: (file: string, result: FileResult) => void,
): Promise<void> {
  let current: number | undefined;
  let outcomes = new Map<string, Outcome>();
  for (const [index, file] of files.entries()) {
    const {
      report,
      program,
      searched = false,
    } = await checkFile(context, engine, file, files.slice(index + 1, index + 2));
    const result = fileResultOf(report, context.documents.uriOf(file));
    onResult(file, result);
    if (program === undefined) continue;
    if (program !== current) {
      await remember(engine, memory, outcomes);
      [current, outcomes] = [program, new Map()];
    }
    outcomes.set(file, { result, searched });
  }
  await remember(engine, memory, outcomes);
}

async function remember(engine: Engine, memory: ScanMemory, outcomes: ReadonlyMap<string, Outcome>): Promise<void> {
  const last = [...outcomes.keys()].at(-1);
  if (last === undefined) return;
  try {
    const files = await engine.query('programFiles', [last]);
    await memory.remember(outcomes, files, async (names) => {
      const links: [string, Links][] = [];
      for (let from = 0; from < names.length; from += LINKED_AT_ONCE)
        links.push(...(await engine.query('linksOf', [last, names.slice(from, from + LINKED_AT_ONCE)])));
      return new Map(links);
    });
  } catch (error) {
    if (isStaleError(error) || engine.failure) throw error;
    // Without its links nothing is known to stand.
    memory.clear();
  }
}

async function checkFile(
  { documents }: ServerContext,
  engine: Engine,
  file: string,
  upcoming: readonly string[],
): Promise<Scanned> {
  for (;;) {
    const version = documents.byPath(file)?.document.version;
    const scanned = await engine.query('check', [file, upcoming]).catch((error: unknown) => {
      if (isStaleError(error) || engine.failure) throw error;
      return { report: skippedReport(file, messageOf(error)) };
    });
    // An edit in the meantime has already given the client a newer result, which this must not replace.
    if (version === documents.byPath(file)?.document.version) return scanned;
  }
}
