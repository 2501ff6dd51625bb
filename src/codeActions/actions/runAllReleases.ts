// this.reader.close();    ->    using stack = new DisposableStack();
// this.writer.close();          stack.defer(() => this.writer.close());
//                               this.reader.close();
import type { Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { ancestor, contains } from '../../analysis/syntax/nodes.ts';
import { isInside, listOf, siblingsOf } from '../../analysis/syntax/statements.ts';
import type { FileContext, Proposal } from '../action.ts';
import { refuse } from '../refusal.ts';
import { gradeErrors } from '../releases/inspectedErrors.ts';
import { isAmongLeaks, releaseRun, writeRun } from '../releases/releaseRun.ts';
import { RUNS_MORE, isReleasing, runsMore, splitAtReleases } from '../releases/steps.ts';

export function runAllReleases(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const { rule, subject } = finding;
  if (rule !== 'skipped-cleanup' || subject.type !== 'release' || !subject.skippedBy) return undefined;
  const { loop } = subject;
  const [cause = subject.skippedBy.call] = loop ? releaseRun(fileContext.facts, loop, loop) : [];
  const skipped = subject.release.call;
  if (cause === loop) return undefined;
  if (isAmongLeaks(fileContext, finding)) return undefined;
  return {
    title: 'Run every release although one fails',
    write(context) {
      const container = ancestor(skipped, (node) => !!listOf(node) && contains(node, cause));
      const [first, last] = [cause, skipped].map((call): Node | undefined =>
        listOf(container ?? call)?.find((statement) => contains(statement, call)),
      );
      if (!first || !last || first.pos >= last.pos) refuse('the releases are not statements of one block');
      // Once the first of them are on a stack, nothing would report the rest.
      const calls = context.findings.flatMap((other) =>
        other.rule === rule && other.subject.type === 'release' && other.subject.skippedBy
          ? [other.subject.release.call, other.subject.skippedBy.call]
          : [],
      );
      const flagged = siblingsOf(first).filter(
        (statement) => isReleasing(context.facts, statement) && calls.some((call) => contains(statement, call)),
      );
      const [start = first, ...others] = [first, last, ...flagged].sort((a, b) => a.pos - b.pos);
      const steps = splitAtReleases(context.facts, releaseRun(context.facts, start, others.at(-1) ?? last));
      if (!steps.slice(1).some((step) => step.includes(last)))
        refuse('the later release depends on the code before it');
      if (context.resources.some(({ acquisition }) => isInside(steps.flat(), acquisition)))
        refuse('something is acquired between the releases');
      writeRun(context, steps);
      return runsMore(context, steps) ? RUNS_MORE : gradeErrors(first, true);
    },
  };
}
