import { UserError } from '../project/errors.ts';
import type { CheckOptions } from '../project/reporting.ts';
import { skippedReport, type FileReport } from '../project/results.ts';
import type { FileList, Workspace } from '../project/workspace.ts';
import { buildReport, relative, type Report } from './report.ts';
import { Progress } from './terminal.ts';

/** Files are announced in blocks: with many under way, this process and the compiler always have work on one of them. */
const BLOCK = 128;
const LEAST_AHEAD = 16;

/** Checks each file. A faulty config or a crash costs only the files that it touches. */
export function scan(
  workspace: Workspace,
  { files, skipped, ignored = [], ownNames }: FileList,
  options: CheckOptions,
): Report {
  const failures = new Set<string>();
  const progress = new Progress();

  function checkFile(file: string, upcoming: readonly string[]): FileReport {
    try {
      return workspace.withRestarts(() => workspace.check(file, { ...options, upcoming }));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      failures.add(error.message);
      return skippedReport(file, error.message);
    }
  }

  try {
    const reports = files.map((file, index) => {
      progress.update(() => `Checking ${index + 1}/${files.length} ${relative(file)}`);
      return checkFile(file, files.slice(index + 1, Math.ceil((index + 1 + LEAST_AHEAD) / BLOCK) * BLOCK));
    });
    const report = buildReport(
      reports.map((one) => renamed(one, ownNames?.get(one.file))),
      files.length + skipped.length === 0 ? ignored : skipped,
      [...failures],
    );
    if (report.files === 0 && failures.size > 0) throw new UserError(report.failures.join('\n'));
    const isVain = report.files === 0 && reports.some(({ failed }) => failed);
    return isVain ? { ...report, failures: ['No file could be checked.'] } : report;
  } finally {
    progress.clear();
  }
}

/** Baselines and git know a file by its own name, and not by a link's. */
function renamed(report: FileReport, file: string | undefined): FileReport {
  if (file === undefined) return report;
  const rename = <T extends { readonly file: string }>(one: T): T =>
    one.file === report.file ? { ...one, file } : one;
  const { skipped, problems, syntaxError } = report;
  return {
    ...rename(report),
    skipped: skipped.map(rename),
    problems: problems.map(rename),
    syntaxError: syntaxError && rename(syntaxError),
  };
}
