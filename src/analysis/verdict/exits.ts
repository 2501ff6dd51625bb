// Exits that do lose a resource, and are not worth telling.
import { isCallExpression, isCallOrNewExpression, isNewExpression, isSourceFile } from 'typescript/ast';
import type { Loss } from '../findings.ts';
import { isFrom } from '../knowledge/modules.ts';
import { FILE_MODULE } from '../knowledge/platform.ts';
import type { Followed } from '../paths/followed.ts';
import type { Exemption } from '../reasons.ts';
import { isDropped, type Effect } from '../summaries/usage/effects.ts';
import { argumentsOf, eventOf } from '../syntax/calls.ts';
import { unwrapAwait } from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { happensOnce } from './runs.ts';

export interface LossOfResource {
  readonly resource: Followed;
  readonly loss: Loss;
}

export const HARMLESS_FOR_BLOCK: readonly Exemption<LossOfResource>[] = [
  // `{ const file = await open(path); await work(); await file.close(); }`, outside any function
  {
    name: 'throw-at-top-level',
    because: 'a throw outside any function ends the process',
    applies: ({ resource, loss }) => loss.how === 'throw' && isSourceFile(resource.scope),
  },
  // `it('locks', async () => { const lock = new Lock(); await work(); lock[Symbol.dispose](); })`
  {
    name: 'failed-test',
    because: 'a test that fails needs mending first, and what it holds does not stop the run',
    applies: ({ resource, loss }) => loss.how === 'throw' && resource.kind.source === 'type' && isInTest(resource.call),
  },
  // `const store = new Store(); await work(); return store;`
  {
    name: 'empty-until-handed-over',
    because: 'it holds nothing before it is handed over',
    applies: ({ resource, loss }) =>
      loss.how === 'throw' && resource.origin.empty === true && !resource.isMeantToBeReleased && isHandedOn(resource),
  },
  // `const child = spawn(command)`
  {
    name: 'ends-by-itself',
    because: 'it ends by itself, and the code does not mean to stop it',
    applies: ({ resource, loss }) =>
      !resource.isMeantToBeReleased && endsByItself(resource) && !(loss.how === 'throw' && isHandedOn(resource)),
  },
  // `it('reads', () => { const fd = openSync(path); writeFileSync(other, 'a'); closeSync(fd); })`
  {
    name: 'test-set-up',
    because: "a test's own files and constructor arguments are under its control",
    applies: ({ resource, loss }) => {
      const call = unwrapAwait(loss.node);
      if (loss.how !== 'throw' || !isCallOrNewExpression(call) || !isInTest(call)) return false;
      return isNewExpression(call) || isFrom(resource.model.callees.of(call).modules, FILE_MODULE);
    },
  },
  // `export function startJobs(name: string) { setInterval(poll, 1000); }`, which another module calls as it loads
  {
    name: 'set-up-once',
    because: 'start-up code is its only caller, so it lives as long as the process',
    applies: ({ resource: { model, call, kind, usage } }) =>
      kind.traits.lifetime === 'process' &&
      isDropped(usage.effects) &&
      happensOnce(model, () => 'product', call, false),
  },
];

export const HARMLESS_FOR_OPERATION: readonly Exemption<LossOfResource>[] = [
  // `it('closes', () => first.close().then(() => second.close()))`
  {
    name: 'failed-test-clean-up',
    because: 'a test ends when its clean-up fails',
    applies: ({ resource, loss: { how, node } }) =>
      how === 'throw' && isInTest(node) && isCallExpression(node) && resource.model.releaseOf(node) !== undefined,
  },
];

function isHandedOn({ usage }: Followed): boolean {
  return usage.kept || usage.returned.length > 0;
}

/** A server that only holds its port, as a probe for a free one does, never ends by itself. */
function endsByItself({ call, kind, usage }: Followed): boolean {
  const { lifetime, servesOn } = kind.traits;
  const serves = ({ at }: Effect): boolean => isCallExpression(at) && (servesOn ?? []).includes(eventOf(at) ?? '');
  return lifetime === 'self-ending' && (!servesOn || argumentsOf(call).length > 0 || usage.effects.some(serves));
}
