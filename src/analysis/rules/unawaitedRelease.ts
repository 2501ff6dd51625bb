import {
  isArrowFunction,
  isAwaitExpression,
  isExpressionStatement,
  isReturnStatement,
  type AwaitExpression,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import type { Release } from '../facts.ts';
import type { Finding } from '../findings.ts';
import { MENTIONS_FINAL_EVENT } from '../knowledge/conventions.ts';
import { DROPS_RESULTS, PUTS_CALLBACK_ON_STACK, SYNCHRONOUS_STACK } from '../knowledge/language.ts';
import type { Exemption } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { valuesOf, variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName } from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import {
  awaited,
  descendants,
  enclosingFunction,
  isAsync,
  isAwaited,
  isInFinally,
  isInlineFunction,
  wrapped,
} from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { statementsAfter } from '../syntax/statements.ts';
import type { RuleContext } from './rule.ts';
import { canWaitAt, headOf } from './wording.ts';

/** `process.on('exit', () => { file.close(); })` has no way to wait, so it drops the promise by necessity. */
function couldWait(node: Node): boolean {
  const fn = enclosingFunction(node);
  return fn !== undefined && (isAsync(fn) || isInFinally(node, fn));
}

/** What to do about it, if nothing waits for the call. */
function remedyFor(model: Model, call: CallExpression): string | undefined {
  const { parent } = awaited(call);
  const isDropped = isExpressionStatement(wrapped(call).parent);
  if (isDropped && couldWait(call))
    return canWaitAt(call) ? 'Await it.' : 'Its function cannot wait, so handle a failure with `.catch()`.';
  const callback = enclosingFunction(call);
  const taker = callback && callTaking(callback);
  if (!taker || !(isDropped || isAwaited(call) || isArrowFunction(parent) || isReturnStatement(parent)))
    return undefined;
  if (DROPS_RESULTS.has(calledName(taker)))
    return couldWait(taker)
      ? `\`forEach\` does not wait: await it in a loop${canWaitAt(taker) ? '' : ', in an async function'}.`
      : undefined;
  const isOnStack =
    PUTS_CALLBACK_ON_STACK.has(calledName(taker)) && SYNCHRONOUS_STACK.has(model.callees.of(taker).owner);
  return isOnStack ? 'A `DisposableStack` does not wait: use an `AsyncDisposableStack`.' : undefined;
}

const WAITS_OTHERWISE: readonly Exemption<Release>[] = [
  // `const closed = page.waitForEvent('close'); page.close(); await closed;`
  {
    name: 'waits-for-its-effect',
    because: 'the next statement waits for something that the release brings about',
    applies: ({ call, target }) => {
      const [next] = isExpressionStatement(call.parent) ? statementsAfter(call.parent) : [];
      const mentions = (code: Node): boolean => descendants(code, (at) => pathOf(at) === pathOf(target)).length > 0;
      const isAbout = ({ expression }: AwaitExpression): boolean => {
        const variable = variableOf(expression);
        return variable
          ? valuesOf(variable).some(mentions)
          : MENTIONS_FINAL_EVENT.has(expression.getText()) && mentions(expression);
      };
      return !!next && pathOf(target) !== undefined && descendants(next, isAwaitExpression, 'own').some(isAbout);
    },
  },
];

export function unawaitedRelease({ model, releaseCalls, isExempt }: RuleContext): Finding[] {
  return releaseCalls.flatMap((call): Finding[] => {
    const remedy = call.arguments.some(isInlineFunction) ? undefined : remedyFor(model, call);
    const release = remedy && model.releaseOf(call);
    if (!release || !model.isPromise(call) || isExempt(call, WAITS_OTHERWISE, release)) return [];
    return [
      {
        ...headOf(call),
        rule: 'unawaited-release',
        message: `Nothing waits for ${quote(call)}: the code goes on before the release is done, and a failure is unhandled. ${remedy}`,
        related: [],
        resource: model.kindOf(release.target)?.label,
        subject: { type: 'release', release },
      },
    ];
  });
}
