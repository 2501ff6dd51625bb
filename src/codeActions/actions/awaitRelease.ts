// session.close();   ->   await session.close();
import {
  isCallExpression,
  isExpressionStatement,
  isVoidExpression,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { removerOf } from '../../analysis/knowledge/registrations.ts';
import { callTaking, calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { enclosingFunction, isAwaited, wrapped } from '../../analysis/syntax/nodes.ts';
import { hasYield, jumpsOut, statementsAfter, within } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { forEachParts } from '../releases/closeLoop.ts';
import { canAwaitAt } from '../resources/forms.ts';
import { addAwait } from '../resources/returnedPromises.ts';

export function awaitRelease(_context: FileContext, { rule, subject }: Finding): Proposal | undefined {
  if (rule !== 'unawaited-release' || subject.type !== 'release') return undefined;
  const { call } = subject.release;
  const owner = enclosingFunction(call);
  const visit = owner && callTaking(owner);
  const isInForEach = visit && isCallExpression(visit) && /\bforEach$/.test(visit.expression.getText());
  return {
    title: 'Await the release',
    plain: true,
    continues: isInForEach,
    write(context) {
      const place = isInForEach ? visit : call;
      const { parent } = wrapped(place);
      if (!isExpressionStatement(parent) && !isVoidExpression(parent))
        refuse('its promise is returned to code that does not wait for it');
      if (!canAwaitAt(place)) refuse('this function is not async, and its callers would have to await it too');
      if (isListenedToLater(subject.release.target, parent))
        refuse('the code below waits for an event of it, which would have passed by then');
      const { source } = context.edit;
      if (source.commentsIn(source.extentOf(parent)).some((comment) => ON_PURPOSE.test(context.edit.original(comment))))
        refuse('its comment says that it is not to be awaited');
      if (isInForEach) writeLoop(context, visit);
      if (!isAwaited(call)) addAwait(context, call);
      return unsafe('the code below will wait for the release, and its failure will be thrown here');
    },
  };
}

const ON_PURPOSE = /\b(no|not|don't|never|without) (a?wait|block)|fire.and.forget|in the background/i;

/** `worker.terminate(); await once(worker, 'exit');` */
function isListenedToLater(target: Node, statement: Node): boolean {
  return within(statementsAfter(statement), isCallExpression).some((call) => {
    const emitter = removerOf(calledName(call) ?? '') && [receiverOf(call), call.arguments[0]];
    return !!emitter && emitter.some((one) => one?.getText() === target.getText());
  });
}

/** `forEach` drops what its callback returns, so it becomes a loop. */
function writeLoop({ edit, facts }: ActionContext, visit: CallExpression): void {
  const parts = forEachParts(facts, visit);
  if (!parts || jumpsOut(parts.body).length > 0 || hasYield(parts.body)) refuse('this `forEach` cannot become a loop');
  const { binding, source, visitor } = parts;
  const { body } = visitor;
  const members = source.backwards ? `[...${source.members}].reverse()` : source.members;
  const statement = wrapped(visit).parent;
  edit.replace(statement, () => {
    const step = isExpressionBody(body) ? edit.statement(edit.code(body)) : edit.code(body);
    return edit.withComments(statement, `for (const ${edit.original(binding)} of ${members}) ${step}`);
  });
}
