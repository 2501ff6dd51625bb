import { cached, remembered } from '../analysis/maps.ts';
import type { FileContext, Proposal } from './action.ts';
import { EditBuilder, type Need, type TextEdit } from './edit/editBuilder.ts';
import type { ImportRequest } from './edit/imports.ts';
import type { Grade } from './grade.ts';
import { Refusal, unlessRefused } from './refusal.ts';
import { Review } from './review.ts';
import type { Style } from './style.ts';

export interface Rewrite {
  readonly title: string;
  readonly grade: Grade;
  /** Why a reviewer would not merge it as it is. */
  readonly flaw: string | undefined;
  /** It brings a stack, the helper or a block for one clean-up, which a try statement says as well. */
  readonly isOversized: boolean;
  readonly edits: readonly TextEdit[];
  readonly imports: readonly ImportRequest[];
  readonly needs: ReadonlySet<Need>;
}

export interface Refused {
  readonly title: string;
  readonly reason: string;
}

function titleOf({ plain, title }: Proposal, style: Style): string {
  return plain ? title : `${title} with ${MEANS[style]}`;
}

const attemptsIn = remembered((_context: FileContext) => new Map<string, Rewrite | Refused>());

/** An edit or a reason. `action` tells the keys of one action from those of another. */
export function attempt(context: FileContext, proposal: Proposal, style: Style, action: number): Rewrite | Refused {
  const key = unlessRefused(() => proposal.editKey?.());
  if (key === undefined) return write(context, proposal, style);
  const shared = cached(attemptsIn(context), `${action} ${style} ${key}`, () => write(context, proposal, style));
  return { ...shared, title: titleOf(proposal, style) };
}

function write(context: FileContext, proposal: Proposal, style: Style): Rewrite | Refused {
  const [edit, review] = [new EditBuilder(context.file), new Review()];
  const title = titleOf(proposal, style);
  try {
    const grade = review.grade(proposal.write({ ...context, style, edit, review }));
    const edits = edit.finish();
    const { needs, names, imports } = edit;
    if (names.numbered) review.isClumsy(`it needs the name \`${names.numbered}\``);
    const renamed = imports.requests.find(({ name, local }) => local !== name);
    if (renamed) review.isClumsy(`it needs the name \`${renamed.local}\``);
    if (proposal.restyles && !isPlainer(context.file.text, edits)) review.isClumsy('it is longer and no flatter');
    const isOversized = review.cleanups === 1 && (review.addsBlock || needs.has('stack') || needs.has('helper'));
    return {
      title: review.title ?? title,
      grade,
      flaw: review.flaw,
      isOversized,
      edits,
      imports: imports.requests,
      needs,
    };
  } catch (error) {
    if (error instanceof Refusal) return { title, reason: error.message };
    throw error;
  }
}

const MEANS: Readonly<Record<Style, string>> = {
  using: '`using`',
  stack: 'a DisposableStack',
  scope: 'a closer scope',
};

/** Whether the edits leave no more lines, or less indentation at its deepest. */
function isPlainer(text: string, edits: readonly TextEdit[]): boolean {
  const before = edits.flatMap(({ start, end }) => text.slice(start, end).split('\n'));
  const after = edits.flatMap((edit) => edit.text.split('\n'));
  const depth = (lines: readonly string[]): number =>
    lines.reduce((most, line) => Math.max(most, line.search(/\S/)), 0);
  return after.length <= before.length || depth(after) < depth(before);
}
