import type { CancellationToken } from 'vscode-languageserver';
import { messageOf } from '../project/errors.ts';
import { skippedReport } from '../project/results.ts';
import type { ServerContext } from './context.ts';
import { fileResultOf } from './convert.ts';
import { isStaleError, type Engine } from './engine/engine.ts';
import { SCAN_PROGRESS, type FileResult, type ScanParams, type ScanProgress } from './protocol.ts';

const BATCH_MS = 100;

/** Checks every source file in the folders, open or not, and sends the results as they come. */
export async function scan(context: ServerContext, { id, uris }: ScanParams, token: CancellationToken): Promise<void> {
  const { documents } = context;
  const paths = uris ? uris.flatMap((uri) => documents.fileOf(uri) ?? []) : documents.roots;
  // Without a folder, the open files are all there is.
  const loose = uris ? [] : documents.all.filter(({ untitled }) => untitled || paths.length === 0);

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
    for (const [index, file] of files.entries()) {
      batch.push(await checkFile(context, engine, file, files.slice(index + 1, index + 2)));
      if (Date.now() - sentAt > BATCH_MS) send();
    }
    send();
  };

  try {
    await context.inBackground(token, run);
  } catch (error) {
    if (!token.isCancellationRequested) throw error;
  }
}

async function checkFile(
  { documents }: ServerContext,
  engine: Engine,
  file: string,
  upcoming: readonly string[],
): Promise<FileResult> {
  for (;;) {
    const version = documents.byPath(file)?.document.version;
    const report = await engine.query('check', [file, upcoming]).catch((error: unknown) => {
      if (isStaleError(error) || engine.failure) throw error;
      return skippedReport(file, messageOf(error));
    });
    // An edit in the meantime has already given the client a newer result, which this must not replace.
    if (version === documents.byPath(file)?.document.version) return fileResultOf(report, documents.uriOf(file));
  }
}
