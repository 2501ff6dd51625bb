// A pending operation owns what it works with, and ends when its promise settles, by whichever way wins.
import { isArrayLiteralExpression, type Node } from 'typescript/ast';
import { DROPS_RESULTS_ON_FAILURE } from '../knowledge/language.ts';
import type { Followed } from '../paths/followed.ts';
import type { Reason } from '../reasons.ts';
import { rejectionRisk, riskOf } from '../summaries/throws.ts';
import { isExplicitRelease } from '../summaries/usage/effects.ts';
import { callTaking, calledName, isExecutor, receiverOf } from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import { ancestor, contains, enclosingFunction, unwrap, wrapped } from '../syntax/nodes.ts';
import { exitLeak, type Lifetime, type Owner } from './owner.ts';
import { onSettling, settlersOf } from './settling.ts';

export const operationOwners: Lifetime = (resource) =>
  resource.isUnderUsing ? [] : [batchOwner, executorOwner, chainOwner].flatMap((find) => find(resource) ?? []);

// `Promise.all([open(path), sleep(10)])`
const CANNOT_FAIL: Reason = {
  name: 'operation-cannot-fail',
  because: 'the work that it waits on is not likely to fail',
};

/** An operation that loses the resource if it fails. */
function failingOperation(end: Node, mayFail: () => boolean): Owner {
  return {
    sort: 'operation',
    ends: [end],
    atEnd: () => [mayFail() ? exitLeak({ how: 'throw', node: end }) : { reason: CANNOT_FAIL, at: end }],
  };
}

/** `Promise.all` drops the results that it has when one member fails, and so does `map` when its callback throws. */
function batchOwner({ model, call, after }: Followed): Owner | undefined {
  if (!after) return undefined;
  const mapping = after === call ? undefined : after;
  if (model.types.at(call).promise !== true)
    return mapping && failingOperation(mapping, () => riskOf(model, call) === 'likely');
  const list = mapping ?? wrapped(call).parent;
  const combinator = (mapping ?? isArrayLiteralExpression(list)) ? callTaking(list) : undefined;
  if (!combinator || !DROPS_RESULTS_ON_FAILURE.has(pathOf(combinator.expression))) return undefined;
  const others = isArrayLiteralExpression(list) ? list.elements.filter((other) => unwrap(other) !== call) : [call];
  return failingOperation(combinator, () => others.some((other) => rejectionRisk(model, other) === 'likely'));
}

/** `new Promise((resolve) => { const timer = setInterval(...); })`, where nothing outside has a say in the release. */
function executorOwner(resource: Followed): Owner | undefined {
  const { scope, usage } = resource;
  const effects = usage.effects.filter((effect) => effect.type === 'release');
  if (usage.kept || usage.returned.length > 0 || !effects.every(isExplicitRelease)) return undefined;
  const releases = effects.map(({ at }) => at);
  const [anchor] = releases.length > 0 ? releases : [...usage.reads].filter((read) => ancestor(read, isExecutor));
  const executor = isExecutor(scope) ? scope : anchor && ancestor(anchor, isExecutor, scope);
  if (!executor || releases.some((release) => !contains(executor, release))) return undefined;
  return {
    sort: 'operation',
    ends: [...settlersOf(executor, 0), ...settlersOf(executor, 1)],
    atEnd: () => onSettling(resource, executor, releases),
  };
}

/** `work().then(() => file.close())`, with nothing to release it if the work fails. */
function chainOwner({ model, call, after, scope, usage }: Followed): Owner | undefined {
  const [release, ...others] = usage.effects.filter((effect) => effect.type === 'release');
  const callback = release && others.length === 0 && !usage.kept ? enclosingFunction(release.at) : undefined;
  const then = callback && callback !== scope ? callTaking(callback) : undefined;
  if (!then || calledName(then) !== 'then' || then.arguments?.length !== 1 || then.pos < (after ?? scope).pos)
    return undefined;
  const work = receiverOf(then);
  if (!work || contains(work, call)) return undefined;
  return failingOperation(work, () => rejectionRisk(model, work) === 'likely');
}
