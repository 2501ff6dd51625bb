// Writes the block, callback or try statement that gives a scope its end.
import { isBlock, type Node } from 'typescript/ast';
import type { Span } from '../../analysis/findings.ts';
import { listOf, statementsAfter, statementsFrom } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { continuesExpression, dropRemoved, lines } from '../edit/code.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';
import { closerScope } from './closerScope.ts';
import { hoist, type Ending } from './ending.ts';
import type { Holder } from './holder.ts';
import type { ScopePlan } from './plan.ts';

export function writeRegion(context: ActionContext, plan: ScopePlan, ending: Ending, root: Holder | undefined): void {
  const { edit } = context;
  const closer = context.style === 'scope' ? root : undefined;
  const above = ending.hoisted.map((statement) => hoist(context, plan, statement));
  const statements = statementsFrom(plan.first, ending.last);
  const span = edit.source.extentFrom(plan.first, ending.last);
  const next = statementsAfter(ending.last)[0];
  const render = (): string => {
    const body = dropRemoved(
      root && ending.closesEarly ? closedEarly(context, span, plan.last, root) : edit.code(span),
    );
    const block = (): string => (ending.block ? edit.braces(body) : body);
    const code = closer ? closerScope(context, plan, statements, closer, body) : block();
    const runsOn = next && code.endsWith(')') && continuesExpression(edit.original(next));
    return lines(...above, runsOn ? `${code};` : code);
  };
  // The bare body of an `if` or a loop opens its new block on the line of its head.
  const isBare =
    !listOf(plan.first.parent) &&
    !isExpressionBody(plan.first) &&
    /^\s+$/.test(edit.source.text.slice(plan.first.pos, span.start));
  if (isBare && !closer) edit.replace({ start: plan.first.pos, end: span.end }, () => ` ${render()}`, 'region');
  else edit.replace(span, render, 'region');
  if (isBlock(plan.first.parent)) edit.unfold(plan.first.parent);
}

/** The code of a span, with a call that closes the holder after one of its statements. */
function closedEarly({ edit }: ActionContext, { start, end }: Span, statement: Node, holder: Holder): string {
  const middle = edit.source.extentOf(statement).end;
  const gap = /^\s*/.exec(edit.source.text.slice(middle, end))?.[0] ?? '';
  const rest = edit.code({ start: middle + gap.length, end });
  return lines(edit.code({ start, end: middle }), holder.close(), /\n.*\n/s.test(gap) ? `\n${rest}` : rest);
}
