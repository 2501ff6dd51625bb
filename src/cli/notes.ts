import { append } from '../analysis/maps.ts';
import { causeOfNote, noteForAll } from '../project/compiler/importNotes.ts';
import type { Skipped } from '../project/results.ts';
import { describePlace, describeWarning, type Report, type Warning } from './report.ts';
import { count, paintFor, printable, printError } from './terminal.ts';

const MOST_NOTES = 10;
const MOST_NAMES = 5;

/** Tells on standard error, whatever the format, all that kept the report from being complete: a line for each cause. */
export function printNotes({ files, skipped, warnings, failures }: Report): void {
  const paint = paintFor(process.stderr);
  const print = (label: string, lines: readonly string[]): void => {
    const rest = `and ${lines.length - MOST_NOTES} more, which "unleak check --format json" lists`;
    const shown = lines.length > MOST_NOTES ? [...lines.slice(0, MOST_NOTES), rest] : lines;
    for (const line of shown) process.stderr.write(`${paint('yellow', label)} ${printable(line)}\n`);
  };
  print('note:', groupsOf(warnings, ({ message }) => causeOfNote(message)?.cause ?? message).map(noteLine));
  const unexplained = skipped.filter(({ reason }) => !failures.includes(reason));
  print('skipped:', groupsOf(unexplained, ({ reason }) => reason).map(skippedLine));
  for (const failure of failures) {
    const { length } = skipped.filter(({ reason }) => reason === failure);
    printError(length === 0 ? failure : `${failure} (${count(length, 'file')} not checked)`);
  }
  if (files === 0 && skipped.length === 0) print('note:', ['No TypeScript or JavaScript files were found.']);
}

type Some<T> = readonly [T, ...T[]];

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => string): Some<T>[] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) append(groups, keyOf(item), item);
  return [...groups.values()];
}

function noteLine(warnings: Some<Warning>): string {
  const [first] = warnings;
  const names = warnings.flatMap(({ message }) => causeOfNote(message)?.name ?? []);
  return `${describePlace(first)}: ${names.length > 1 ? noteForAll(first.message, listOf(names)) : describeWarning(first)}`;
}

function skippedLine([{ file, reason }, ...others]: Some<Skipped>): string {
  return `${file}: ${reason}${
    others.length > 0
      ? ` (also ${listOf(
          others.map((other) => other.file),
          2,
        )})`
      : ''
  }`;
}

/** `a, b and c`, or `a, b and 7 more`. */
function listOf(names: readonly string[], most: number = MOST_NAMES): string {
  const parts = names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : parts.join('');
}
