// What the server can ask of an engine process. Arguments and results are plain data.
import type { Severity } from '../../analysis/ruleIds.ts';
import { UserError } from '../../project/errors.ts';
import { actionsAt, compilerObjection, fixFiles, refactoringsAt, styleFor } from '../../project/fixing/index.ts';
import type { FileChange, FileReport, FixOutcome, Skipped } from '../../project/results.ts';
import type { FileList, Workspace } from '../../project/workspace.ts';
import type { FileResult } from '../protocol.ts';
import { idOfProgram, linksOf, programFiles } from './links.ts';
import { releaseHints, type ReleaseHint } from './releaseHints.ts';
import { storyAt, type Story } from './story.ts';

export interface Checked {
  readonly report: FileReport;
  readonly style?: FileResult['style'];
}

export interface Scanned {
  readonly report: FileReport;
  /** Absent for a file that was skipped. */
  readonly program?: number;
  readonly searched?: boolean;
}

/** A folder that cannot be listed is skipped with its reason, and does not stop the scan of the others. */
function listFiles(workspace: Workspace, paths: readonly string[]): FileList {
  const failures: Skipped[] = [];
  const canList = (folder: string): boolean => {
    try {
      workspace.listFiles([folder]);
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      failures.push({ file: folder, reason: error.message });
      return false;
    }
  };
  const { files, skipped } = workspace.listFiles(paths.length > 1 ? paths.filter(canList) : paths);
  return { files, skipped: [...failures, ...skipped] };
}

export const QUERIES = {
  listFiles,

  check(workspace: Workspace, file: string, upcoming: readonly string[]): Scanned {
    const report = workspace.check(file, { upcoming });
    if (!report.checked) return { report };
    const { program, searched } = workspace.analyze(file);
    return { report, program: idOfProgram(program), searched: searched() };
  },

  programFiles,

  linksOf,

  /** Undefined for a file that is ignored. */
  checkOpen(workspace: Workspace, file: string, root: string | undefined): Checked | undefined {
    if (workspace.isIgnored(file, root)) return undefined;
    const report = workspace.check(file);
    if (!report.checked) return { report };
    const { style, why } = styleFor(workspace, file);
    return { report, style: { style, why } };
  },

  actions: actionsAt,

  refactorings: refactoringsAt,

  compilerObjection,

  fixAll: (workspace: Workspace, files: readonly string[], minSeverity: Severity): FixOutcome =>
    fixFiles(workspace, files.length > 1 ? files.filter((file) => workspace.isConfigured(file)) : files, {
      unsafe: false,
      minSeverity,
    }),

  /** The first of these files whose text is no longer the one that its edits are for. */
  changedSince: (workspace: Workspace, changes: readonly FileChange[]): string | undefined =>
    changes.find(({ file, before }) => workspace.textOf(file) !== before)?.file,

  story: (workspace: Workspace, file: string, offset: number): Story | undefined =>
    storyAt(workspace.analyze(file), offset),

  releaseHints: (workspace: Workspace, file: string): ReleaseHint[] => releaseHints(workspace.analyze(file).file),
};
