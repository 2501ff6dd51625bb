// this.reader.close();    ->    using stack = new DisposableStack();
// this.writer.close();          stack.defer(() => this.writer.close());
//                               this.reader.close();
import type { Finding } from '../../analysis/findings.ts';
import type { FileContext, Proposal } from '../action.ts';
import { gradeErrors } from '../releases/inspectedErrors.ts';
import { writeRun } from '../releases/releaseRun.ts';
import { keyOfRun, skippingRun } from '../releases/skippingRun.ts';
import { RUNS_MORE, finishesLater, runsMore } from '../releases/steps.ts';

export function runAllReleases(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const find = skippingRun(fileContext, finding);
  if (!find) return undefined;
  return {
    title: 'Run every release although one fails',
    editKey: () => keyOfRun(find()),
    write(context) {
      const steps = find();
      writeRun(context, steps);
      context.review.risks(finishesLater(context, steps));
      return runsMore(context, steps) ? RUNS_MORE : gradeErrors(steps[0]?.[0] ?? context.file, true);
    },
  };
}
