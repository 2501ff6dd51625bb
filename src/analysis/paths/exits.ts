// Which ways out of a function can lose a resource, and where the function goes on in a callback.
import { isAwaitExpression, isCallExpression, isCatchClause, isForOfStatement, type Node } from 'typescript/ast';
import type { Step } from '../flow/graph.ts';
import { MENTIONS_GIVING_UP, MENTIONS_OTHER_FAILURE } from '../knowledge/conventions.ts';
import { isOwnPackage } from '../knowledge/kind.ts';
import { isFrom } from '../knowledge/modules.ts';
import {
  ERROR_EVENT,
  FILE_CALLBACK_MODULE,
  MENTIONS_ERROR_EVENT,
  REJECTS_ON_ERROR_EVENT,
  SAFE_ON_NEW_FOLDER,
  WATCHES_FILES,
  outlastsProcess,
} from '../knowledge/platform.ts';
import { firstThatApplies, type Exemption, type Reason } from '../reasons.ts';
import { riskOf } from '../summaries/throws.ts';
import { callTaking, calledName, eventOf } from '../syntax/calls.ts';
import { objectOf } from '../syntax/names.ts';
import { hasAny, isInlineFunction, unwrapAwait } from '../syntax/nodes.ts';
import { isWholeProgram } from '../syntax/roles.ts';
import type { Followed } from './followed.ts';

interface Exit {
  readonly resource: Followed;
  readonly step: Step;
  /** What is called or waited for. */
  readonly work: Node;
}

const LOSES_NOTHING: readonly Exemption<Exit>[] = [
  // `await first.close(); await second.close();`
  {
    name: 'only-a-release-fails',
    because: 'a release that fails is left to skipped-cleanup',
    applies: ({ resource, work }) => isCallExpression(work) && resource.model.releaseOf(work) !== undefined,
  },
  // `await once(socket, 'connect')`
  {
    name: 'fails-with-resource',
    because: 'the wait fails only through its own error, after which there is nothing to release',
    applies: ({ resource, step: { node } }) =>
      (isAwaitExpression(node) || isForOfStatement(node)) && failsOnlyWithResource(resource, node),
  },
  // `await db.ready`
  {
    name: 'part-of-acquisition',
    because: 'waiting for a property of it is part of acquiring it',
    applies: ({ resource, step, work }) => {
      const object = isAwaitExpression(step.node) ? objectOf(work) : undefined;
      return object !== undefined && resource.usage.reads.has(object);
    },
  },
  // `mkdirSync(join(dir, 'out'))`
  {
    name: 'safe-on-new-folder',
    because: 'that call does not fail on a folder that has just been made',
    applies: ({ resource, work }) =>
      resource.kind.traits.path === true && isCallExpression(work) && SAFE_ON_NEW_FOLDER.has(calledName(work)),
  },
  // `console.log(file.fd)`
  {
    name: 'unlikely-to-throw',
    because: 'a call while it is held is not likely to throw',
    applies: ({ resource, step }) => {
      const risk = riskOf(resource.model, step.node);
      return risk === 'never' || (risk === 'unclear' && !isExpectedToThrow(step));
    },
  },
];

/** Why no path is followed from a failure of this call or wait. */
export function whyNoThrow(resource: Followed, step: Step): Reason | undefined {
  return firstThatApplies(LOSES_NOTHING, { resource, step, work: unwrapAwait(step.node) });
}

function failsOnlyWithResource({ model, kind, usage }: Followed, wait: Node): boolean {
  if (!kind.traits.endsOn?.includes(ERROR_EVENT)) return false;
  const waited = isForOfStatement(wait) ? wait.expression : wait;
  if (!hasAny(waited, usage.reads)) return false;
  const call = unwrapAwait(waited);
  // `await waitForSpawn(child)` is as good as its code, if that makes no error of its own.
  const helper = isCallExpression(call) ? model.callees.of(call).body?.getText() : undefined;
  const text = waited.getText() + (MENTIONS_OTHER_FAILURE.has(helper) ? '' : (helper ?? ''));
  const listens =
    MENTIONS_ERROR_EVENT.has(text) || (isCallExpression(call) && REJECTS_ON_ERROR_EVENT.has(calledName(call)));
  return listens && !MENTIONS_GIVING_UP.has(text);
}

/** A catch clause with no await to explain it shows that its author expects the plain calls to throw. */
function isExpectedToThrow({ onThrow }: Step): boolean {
  const handler = onThrow?.node;
  return (
    handler !== undefined &&
    isCatchClause(handler) &&
    !/\bawait\b/.test(handler.getSourceFile().text.slice(handler.parent.pos, handler.pos))
  );
}

/** The last argument of a call of `node:fs`, or of the resource's own callback API, which runs exactly once. */
export function isContinuation({ model, kind }: Followed, closure: Node): boolean {
  const call = isInlineFunction(closure) ? callTaking(closure) : undefined;
  if (!call || !isCallExpression(call) || call.arguments.at(-1) !== closure) return false;
  const { name, owner, modules } = model.callees.of(call);
  if (isFrom(modules, FILE_CALLBACK_MODULE)) return !owner && !WATCHES_FILES.has(name);
  return Boolean(kind.traits.callbackParameter) && isOwnPackage(kind, modules) && eventOf(call) === undefined;
}

// `async function main() { const file = await open(path); await work(); } main();`
export const THROW_ENDS_PROCESS: Exemption<{ readonly resource: Followed; readonly fn: Node }> = {
  name: 'throw-ends-process',
  because: 'a throw out of this function ends the process, which frees it',
  applies: ({ resource, fn }) =>
    isContinuation(resource, fn) || (!outlastsProcess(resource.kind) && isWholeProgram(fn)),
};
