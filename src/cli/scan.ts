import { CompilerDiedError, UserError } from '../project/errors.ts';
import type { CheckOptions } from '../project/reporting.ts';
import { skippedReport, type FileReport } from '../project/results.ts';
import type { FileList, Workspace } from '../project/workspace.ts';
import { buildReport, relative, type Report } from './report.ts';
import { Progress } from './terminal.ts';

const MOST_RESTARTS = 4;
/** Enough that the compiler seldom runs out of work. */
const FILES_AHEAD = 16;

/** Checks each file. A faulty config or a crash costs only the files that it touches. */
export function scan(workspace: Workspace, { files, skipped }: FileList, options: CheckOptions): Report {
  const failures = new Set<string>();
  const progress = new Progress();
  let restarts = 0;

  function checkFile(file: string, upcoming: readonly string[], isRetry = false): FileReport {
    try {
      // The file that has killed the compiler may be one of those ahead, and only it should be skipped.
      return workspace.check(file, { ...options, upcoming: restarts === 0 ? upcoming : [] });
    } catch (error) {
      if (error instanceof UserError) {
        failures.add(error.message);
        return skippedReport(file, error.message);
      }
      if (!(error instanceof CompilerDiedError) || ++restarts > MOST_RESTARTS) throw error;
      return isRetry ? skippedReport(file, error.message) : checkFile(file, upcoming, true);
    }
  }

  try {
    const reports = files.map((file, index) => {
      progress.update(() => `Checking ${index + 1}/${files.length} ${relative(file)}`);
      return checkFile(file, files.slice(index + 1, index + 1 + FILES_AHEAD));
    });
    const report = buildReport(reports, skipped, [...failures]);
    if (report.files === 0 && failures.size > 0) throw new UserError(report.failures.join('\n'));
    return report;
  } finally {
    progress.clear();
  }
}
