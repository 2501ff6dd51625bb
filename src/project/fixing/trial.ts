// New texts that are not written yet, and the compiler's verdict on them.
import { diffLines } from 'diff';
import type { Span } from '../../analysis/findings.ts';
import { namesForMarkup } from '../components/edits.ts';
import { textAfter } from '../files/writing.ts';
import { spanAfterTidying, tidy } from '../formatting/index.ts';
import { Lines } from '../lines.ts';
import { isComponentFile, isSourceFile, toPosix } from '../paths.ts';
import type { FileChange, TextEdit } from '../results.ts';
import type { CompilerError, Workspace } from '../workspace.ts';

export type Texts = ReadonlyMap<string, string>;

/** Each new text, in the project's layout, as edits of whole lines against the file as it is now. */
export function changesOf(workspace: Workspace, texts: Texts): FileChange[] {
  return [...texts].flatMap(([file, text]): FileChange[] => {
    const before = workspace.textOf(file);
    if (before === text) return [];
    if (before === undefined) return [{ file, before, edits: [{ start: 0, end: 0, text }] }];
    return [{ file, before, edits: lineEdits(before, tidy(file, before, text)) }];
  });
}

/** Where a span of one of the texts is in the file that their changes give. */
export function spanAfter(changes: readonly FileChange[], texts: Texts, file: string, span: Span): Span {
  const change = changes.find((other) => other.file === file);
  return change ? spanAfterTidying(texts.get(file) ?? '', textAfter(change), span) : span;
}

function lineEdits(before: string, after: string): TextEdit[] {
  const edits: TextEdit[] = [];
  let offset = 0;
  for (const { value, added, removed } of diffLines(before, after)) {
    const end = added ? offset : offset + value.length;
    if (added || removed) {
      const open = edits.at(-1)?.end === offset ? edits.pop() : undefined;
      edits.push({ start: open?.start ?? offset, end, text: (open?.text ?? '') + (added ? value : '') });
    }
    offset = end;
  }
  return edits;
}

/** For each source file that these texts give an error that it does not have now, the first such error. */
export function newErrors(workspace: Workspace, texts: Texts): Map<string, string> {
  const files = [...texts.keys()].filter(isSourceFile);
  const after = workspace.withTexts(texts, () => files.map((file) => workspace.compilerErrors(file)));
  const found = new Map<string, string>();
  for (const [index, file] of files.entries()) {
    const errors = (after[index] ?? []).filter((error) => !isOfTrialOnly(workspace, texts, file, error));
    const old = errors.length > 0 && workspace.textOf(file) !== undefined ? workspace.compilerErrors(file) : [];
    const added = errors.find(({ code, message }) => {
      const same = old.findIndex((other) => gistOf(other.message) === gistOf(message));
      return same < 0 || (!UNKNOWN_NAME.has(code) && old.splice(same, 1).length === 0);
    });
    if (added)
      found.set(
        file,
        `TS${added.code} on line ${new Lines(texts.get(file) ?? '').positionAt(added.start).line} of the result: ${added.message}`,
      );
  }
  return new Map([...markupErrors(workspace, texts), ...found]);
}

function markupErrors(workspace: Workspace, texts: Texts): [file: string, error: string][] {
  const files = [...texts.keys()].filter(isComponentFile);
  if (files.length === 0) return [];
  // All at once, as each change of texts makes a new program.
  const names = (): string[][] => files.map((file) => namesForMarkup(workspace.treeOf(file)));
  const [after, before] = [workspace.withTexts(texts, names), names()];
  return files.flatMap((file, index) => {
    const error = markupError(before[index] ?? [], after[index] ?? []);
    return error === undefined ? [] : [[file, error]];
  });
}

function markupError(before: readonly string[], after: readonly string[]): string | undefined {
  const lost = before.find((name) => !after.includes(name));
  const gained = after.find((name) => !before.includes(name));
  if (lost !== undefined) return `the markup uses \`${lost}\`, which would be out of its reach`;
  return gained && `the markup uses another \`${gained}\`, which a new variable would hide`;
}

/** A global whose types are missing is no worse for one more mention. */
const UNKNOWN_NAME: ReadonlySet<number> = new Set([2304, 2552, 2584]);
/** A new name may become the compiler's suggestion for one that it did not know before. */
const gistOf = (message: string): string => message.replace(/ Did you mean .*/, '');
const NOT_IN_FILE_LIST = 6307;
const TS_EXTENSION = 5097;

/** `include` finds a new file only once it is written, and no compiler reads a file that no tsconfig includes. */
function isOfTrialOnly(workspace: Workspace, texts: Texts, file: string, { code, message }: CompilerError): boolean {
  if (code === TS_EXTENSION) return !workspace.withTexts(texts, () => workspace.analyze(file).included);
  const isNamedAndNew = (other: string): boolean =>
    message.includes(`'${toPosix(other)}'`) && workspace.textOf(other) === undefined;
  return code === NOT_IN_FILE_LIST && [...texts.keys()].some(isNamedAndNew);
}

/** Why an offered action must not be applied after all: the compiler error that it would add. */
export function compilerObjection(workspace: Workspace, changes: readonly FileChange[]): string | undefined {
  const [error] = newErrors(workspace, new Map(changes.map((change) => [change.file, textAfter(change)]))).values();
  return error && `it would not compile (${error})`;
}
