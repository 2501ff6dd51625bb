// session.close();   ->   await session.close();
import {
  SyntaxKind,
  isCallExpression,
  isCallOrNewExpression,
  isExpressionStatement,
  isIdentifier,
  isReturnStatement,
  isVoidExpression,
  type CallExpression,
  type ClassLikeDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { isEndingName, isReleaseName } from '../../analysis/knowledge/kind.ts';
import { CANCELS_TIMER, REMOVES_LISTENER, removerOf } from '../../analysis/knowledge/registrations.ts';
import { referencesOf, valuesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { callTaking, calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { teardownsOf } from '../../analysis/syntax/classes.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import {
  classOfThis,
  contains,
  enclosingFunction,
  isAwaited,
  returnsIn,
  unwrapAwait,
  wrapped,
} from '../../analysis/syntax/nodes.ts';
import {
  hasYield,
  jumpsOut,
  siblingsOf,
  soleDeclaration,
  statementsAfter,
  within,
} from '../../analysis/syntax/statements.ts';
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
      if (isReadLater(subject.release.target, parent))
        refuse('its close waits for a reader, which only the code below provides');
      const pending = promiseHeldAcross(context, parent);
      if (pending) refuse(`\`${pending.getText()}\` could reject during the wait, with nothing to handle that yet`);
      const { source } = context.edit;
      if (source.commentsIn(source.extentOf(parent)).some((comment) => ON_PURPOSE.test(context.edit.original(comment))))
        refuse('its comment says that it is not to be awaited');
      if (isInForEach) writeLoop(context, visit);
      if (!isAwaited(call)) addAwait(context, call);
      if (within(statementsAfter(parent), isCallExpression, 'own').some(takesDown))
        return {
          safety: 'manual',
          caution: 'the timers and listeners below would go on during the wait, and for good if it fails',
        };
      if (owner && standsBeforeResult(owner, subject.release.target, parent))
        return {
          safety: 'manual',
          caution: 'other calls may have released it already, and that failure would now cost this one its result',
        };
      if (owner && !isInForEach && !isSeenToSettle(context, owner, subject.release.target))
        return {
          safety: 'manual',
          caution: 'the code below has not waited for it so far, and nothing shows that it ends soon, or at all',
        };
      return unsafe('the code below will wait for the release, and its failure will be thrown here');
    },
  };
}

/** A library's known release, that of something which this function holds, or one that a teardown is there to make. */
function isSeenToSettle({ facts }: ActionContext, owner: FunctionLikeDeclaration, target: Node): boolean {
  const variable = variableOf(target);
  const name = declaredName(owner) ?? '';
  // A pool's end waits for each client that other code has taken.
  const isShared = !variable || valuesOf(variable).some((value) => !isCallOrNewExpression(unwrapAwait(value)));
  if (isShared && /pool$/i.test(target.getText())) return false;
  return (
    (!!variable && contains(owner, variable)) ||
    isEndingName(name) ||
    isReleaseName(name) ||
    (classOfThis(target) ? teardownsOf(classOfThis(target) as ClassLikeDeclaration).includes(owner) : false) ||
    facts.kindOf(target)?.source === 'catalog'
  );
}

/** `writer.close(); return new Response(stream.readable);` */
function isReadLater(target: Node, statement: Node): boolean {
  const variable = variableOf(target);
  const values = variable ? valuesOf(variable) : [target];
  const [maker] = within(values, isCallExpression).filter((call) => calledName(call) === 'getWriter');
  if (!maker) return false;
  const stream = maker.getText().split('.')[0];
  const names = within([enclosingFunction(statement) ?? statement.getSourceFile()], isIdentifier);
  return names.some(({ pos, text }) => pos >= statement.end && (text === stream || /readable/i.test(text)));
}

/** `const result = work(); client.quit(); return result;` */
function promiseHeldAcross({ facts }: ActionContext, statement: Node): Node | undefined {
  const above = siblingsOf(statement).filter(({ end }) => end <= statement.pos);
  return above
    .flatMap((one) => soleDeclaration(one) ?? [])
    .find(({ name, initializer }) => {
      if (!initializer || !isIdentifier(name) || !isCallExpression(initializer)) return false;
      const uses = referencesOf(name);
      const isPromise =
        facts.isPromise(initializer) ?? uses.some((use) => isAwaited(use) || isReturnStatement(use.parent));
      return isPromise && uses.length > 0 && uses.every(({ pos }) => pos >= statement.end);
    })?.name;
}

/** A function that is there for its result ends something that it shares with its other calls. */
function standsBeforeResult(owner: FunctionLikeDeclaration, target: Node, statement: Node): boolean {
  const [root] = within([target], (node) => node.kind === SyntaxKind.ThisKeyword || isIdentifier(node));
  const variable = variableOf(root);
  if ((variable && contains(owner, variable)) || isEndingName(declaredName(owner) ?? '')) return false;
  return returnsIn(owner).some(({ pos, expression }) => pos >= statement.end && !!expression);
}

const takesDown = (call: CallExpression): boolean =>
  CANCELS_TIMER.has(calledName(call)) || REMOVES_LISTENER.has(calledName(call));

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
