// Two versions of one file, and where they differ.
import type { SourceFile } from 'typescript/ast';

export interface Revision {
  readonly before: SourceFile;
  readonly after: SourceFile;
  /** Whether the text of another file of the project has this name in it. */
  readonly isNamedElsewhere: (name: string) => boolean;
}

/** How many characters or items are the same at the start, and how many after those at the end. */
export function unchangedEnds(before: ArrayLike<string>, after: ArrayLike<string>): [number, number] {
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && before[head] === after[head]) head++;
  while (head + tail < most && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
  return [head, tail];
}
