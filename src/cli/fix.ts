import { textAfter, writeChanges } from '../project/files/writing.ts';
import { fixFiles } from '../project/fixing/index.ts';
import { Lines } from '../project/lines.ts';
import type { FileChange, FixOutcome } from '../project/results.ts';
import { tuneOnceLoaded } from '../project/tuning.ts';
import { Workspace } from '../project/workspace.ts';
import type { FixCommand } from './arguments.ts';
import { exitCodeOf } from './exitCodes.ts';
import { formatDiff } from './formats/diff.ts';
import { headline, otherOptions, tally } from './formats/text.ts';
import { printNotes } from './notes.ts';
import { describePlace, placeOf, relative, type Report } from './report.ts';
import { scan } from './scan.ts';
import { Progress, count, paintFor, printable, type Paint } from './terminal.ts';

export function fix(command: FixCommand): number {
  const workspace = new Workspace({ onLoading: tuneOnceLoaded });
  const progress = new Progress();
  try {
    const list = workspace.withRestarts(() => workspace.listFiles(command.paths));
    progress.show(`Fixing ${count(list.files.length, 'file')}`);
    // Nothing is written before the loop ends, so it can start again. The report names the files that are left out.
    const outcome = workspace.withRestarts(() =>
      fixFiles(
        workspace,
        list.files.filter((file) => workspace.isConfigured(file)),
        command,
      ),
    );
    progress.clear();

    // A diff has standard output to itself.
    const stream = command.dryRun ? process.stderr : process.stdout;
    const paint = paintFor(stream);
    const print = (lines: readonly string[]): unknown => stream.write(lines.map((line) => `${line}\n`).join(''));
    // `git apply` takes no path through a link.
    const diffOf = (change: FileChange): string =>
      formatDiff({ ...change, file: list.ownNames?.get(change.file) ?? change.file });
    if (command.dryRun) process.stdout.write(outcome.changes.map(diffOf).join(''));
    else write(workspace, outcome.changes);
    print([...(command.dryRun ? [] : appliedLines(outcome, paint)), ...refusedLines(workspace, outcome, paint)]);

    const report = scan(workspace, list, { minSeverity: command.minSeverity });
    if (!command.dryRun) print(report.findings.map((finding) => headline(finding, paint)));
    print([summary(outcome, report, command.dryRun)]);
    printNotes(report);
    return exitCodeOf(report);
  } finally {
    progress.clear();
    workspace.close();
  }
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function write(workspace: Workspace, changes: readonly FileChange[]): void {
  // Writing is brief, and stopping in the middle of it would leave temporary files.
  const holdOff = (): void => {};
  for (const signal of SIGNALS) process.on(signal, holdOff);
  try {
    writeChanges(changes);
  } finally {
    for (const signal of SIGNALS) process.off(signal, holdOff);
  }
  workspace.diskChanged(
    changes.map(({ file, before }) => ({ file, type: before === undefined ? 'created' : 'changed' })),
  );
}

function appliedLines({ applied, changes }: FixOutcome, paint: Paint): string[] {
  const line = (label: string, file: string, rest = ''): string =>
    `${paint('green', label)} ${printable(relative(file) + rest)}`;
  const supporting = changes.filter(({ file }) => !applied.some((fixed) => fixed.file === file));
  return [
    ...applied.map(({ file, rule, title }) => line('fixed', file, `: [${rule}] ${title}`)),
    ...supporting.map(({ file, before }) => line(before === undefined ? 'added' : 'changed', file)),
  ];
}

function refusedLines(workspace: Workspace, { refused, changes }: FixOutcome, paint: Paint): string[] {
  return refused.map(({ file, span, reason }) => {
    const change = changes.find((other) => other.file === file);
    const text = change ? textAfter(change) : (workspace.textOf(file) ?? '');
    const place = span ? describePlace(placeOf(file, new Lines(text), span)) : relative(file);
    return `${paint('yellow', 'not fixed')} ${printable(`${place}: ${reason}`)}`;
  });
}

function summary({ applied, withheld }: FixOutcome, { files, findings }: Report, isDryRun: boolean): string {
  const fixed = `${count(applied.length, 'finding')} in ${count(new Set(applied.map(({ file }) => file)).size, 'file')}`;
  const sentences = [
    applied.length === 0
      ? `Nothing was fixed in ${count(files, 'file')}.`
      : `${isDryRun ? 'Would fix' : 'Fixed'} ${fixed}.`,
  ];
  if (!isDryRun && findings.length > 0) sentences.push(`Left: ${tally(findings)}.`);
  const needUnsafe = withheld.filter((options) => options.join() === '--unsafe').length;
  if (needUnsafe > 0) sentences.push(`--unsafe would fix ${needUnsafe}${applied.length > 0 ? ' more' : ''}.`);
  return [...sentences, ...otherOptions(withheld)].join(' ');
}
