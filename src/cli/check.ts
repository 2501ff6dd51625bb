import { collectLessGarbage } from '../project/compiler/process.ts';
import { fixesFor } from '../project/fixing/choice.ts';
import { tuneOnceLoaded } from '../project/tuning.ts';
import { Workspace } from '../project/workspace.ts';
import type { CheckCommand, Format } from './arguments.ts';
import { readBaseline, withoutBaseline, writeBaseline } from './baseline.ts';
import { EXIT, exitCodeOf } from './exitCodes.ts';
import { formatGithub } from './formats/github.ts';
import { formatJson } from './formats/json.ts';
import { formatSarif } from './formats/sarif.ts';
import { formatText } from './formats/text.ts';
import { printNotes } from './notes.ts';
import { relative, type Report } from './report.ts';
import { scan } from './scan.ts';
import { count, printable } from './terminal.ts';

const FORMATTERS: Readonly<Record<Format, (report: Report) => string>> = {
  text: formatText,
  json: formatJson,
  sarif: formatSarif,
  github: formatGithub,
};

export function check(command: CheckCommand): number {
  const baseline = command.baseline === undefined ? undefined : readBaseline(command.baseline);
  let report = scanPaths(command);
  let note: string | undefined;
  if (baseline) {
    const findings = withoutBaseline(report.findings, baseline);
    note = `The baseline covers ${count(report.findings.length - findings.length, 'finding')}.`;
    report = { ...report, findings };
  } else if (command.writeBaseline !== undefined && exitCodeOf(report) !== EXIT.failed) {
    writeBaseline(command.writeBaseline, report, command.paths);
    note = `Recorded ${count(report.findings.length, 'finding')} in ${printable(relative(command.writeBaseline))}.`;
    report = { ...report, findings: [] };
  }
  const isOnlyRecording = command.writeBaseline !== undefined && command.format === 'text';
  if (!isOnlyRecording) process.stdout.write(FORMATTERS[command.format](report));
  printNotes(report);
  if (note !== undefined) process.stderr.write(`${note}\n`);
  return exitCodeOf(report);
}

function scanPaths({ paths, format, minSeverity }: CheckCommand): Report {
  collectLessGarbage();
  const workspace = new Workspace({ onLoading: tuneOnceLoaded });
  try {
    const fixes = format === 'text' || format === 'json' ? fixesFor.bind(undefined, workspace) : undefined;
    return scan(
      workspace,
      workspace.withRestarts(() => workspace.listFiles(paths)),
      { minSeverity, fixes },
    );
  } finally {
    workspace.close();
  }
}
