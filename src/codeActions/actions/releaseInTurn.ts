// this.reader.close();    ->    try {
// this.writer.close();            this.reader.close();
//                               } finally {
//                                 this.writer.close();
//                               }
import type { Finding } from '../../analysis/findings.ts';
import type { FileContext, Proposal } from '../action.ts';
import { SAFE } from '../grade.ts';
import { wrapInTry } from '../plain/wrap.ts';
import { refuse } from '../refusal.ts';
import { checkRun } from '../releases/releaseRun.ts';
import { keyOfRun, skippingRun } from '../releases/skippingRun.ts';
import { RUNS_MORE, finishesLater, runsMore } from '../releases/steps.ts';
import { escapingStatements } from '../scope/ending.ts';

export function releaseInTurn(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const find = skippingRun(fileContext, finding);
  if (!find) return undefined;
  return {
    title: 'Run the later release in a `finally`',
    plain: true,
    fallback: true,
    editKey: () => keyOfRun(find()),
    write(context) {
      const { edit, review } = context;
      const steps = find();
      const [head = [], tail = []] = steps;
      const [first, middle, next, last] = [head[0], head.at(-1), tail[0], tail.at(-1)];
      if (steps.length > 2 || !first || !middle || !next || !last) refuse('more than two releases would make a tower');
      checkRun(steps);
      if (escapingStatements({ first }, middle).length > 0)
        refuse('a name that the try block would hide is used below it');
      const moved = edit.source.extentFrom(next, last);
      edit.moveAway(moved);
      wrapInTry(context, first, last, () => `finally ${edit.braces(edit.code(moved))}`);
      review.isClumsy('it is longer and no flatter');
      review.risks(finishesLater(context, steps));
      return runsMore(context, steps) ? RUNS_MORE : SAFE;
    },
  };
}
