// Follows each path from the first call of a pair, to find the exits that come before the second.
import {
  isCallExpression,
  isCatchClause,
  isIdentifier,
  isIfStatement,
  isReturnStatement,
  type Node,
} from 'typescript/ast';
import type { Loss } from '../findings.ts';
import { atomsOf, evaluate, guardsAround } from '../flow/conditions.ts';
import type { Graph, Step } from '../flow/graph.ts';
import { ABOUT_OWNERSHIP } from '../knowledge/conventions.ts';
import { isEndingName, isReleaseName } from '../knowledge/kind.ts';
import { TELLS_SUCCESS } from '../knowledge/pairs.ts';
import { REMOVES_PATH } from '../knowledge/platform.ts';
import { cached } from '../maps.ts';
import { likelihoodOf } from '../summaries/likelihood.ts';
import type { Model } from '../summaries/model.ts';
import { neverReturns, riskOf } from '../summaries/throws.ts';
import { referencesOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { calledName, isLogging, type Invocation } from '../syntax/calls.ts';
import { memberName, objectOf } from '../syntax/names.ts';
import { ancestor, awaited, contains, descendants, isInFinally, isLoop, unwrapAwait } from '../syntax/nodes.ts';
import { endsAbruptly, bodyOf, isCaught } from '../syntax/statements.ts';
import { callsIn, type Pair } from './pairs.ts';

interface Path {
  readonly step: Step | undefined;
  /** Where each finally block that is under way resumes. */
  readonly resume: readonly (Step | undefined)[];
  /** The throw, return or jump that has taken it off the main path. */
  readonly exit: Loss | undefined;
}

export function lossesOfPair(model: Model, graph: Graph, pair: Pair): Loss[] {
  const losses = new Map<Node, Loss>();
  const ids = new Map<unknown, number>();
  const id = (thing: unknown): number => cached(ids, thing, () => ids.size);
  const seen = new Set<string>();
  const loop = ancestor(pair.release, (at) => isLoop(at) && !contains(at, pair.call), pair.scope);
  const retries = loop && isCaught(pair.release, loop) ? loop : undefined;
  let isPaired = false;
  const queue: Path[] = [{ step: graph.calls.get(pair.call)?.next, resume: [], exit: undefined }];
  for (const { step, resume, exit } of queue) {
    const key = [id(step), exit?.how, exit && likelihoodOf(model, exit.node), ...resume.map(id)].join();
    if (!step || seen.has(key)) continue;
    seen.add(key);
    // A loop that tries the release again runs at least once.
    if (retries && !exit && contains(retries, step.node)) {
      isPaired = true;
      continue;
    }
    isPaired ||= step.op === 'call' && step.node === pair.release;
    if (step.op !== 'exit' && step.op !== 'exitByThrow')
      queue.push(...onwards(model, pair, step, { step, resume: resume.slice(0, step.finallyDepth), exit }));
    else if (exit) losses.set(exit.node, exit);
  }
  // Two calls that no path joins, as in two cases of a switch, are no pair.
  return isPaired || isInFinally(pair.release, pair.scope) ? [...losses.values()] : [];
}

function onwards(model: Model, pair: Pair, step: Step, path: Path): Path[] {
  const { op, node, next, other, onThrow } = step;
  const { resume, exit } = path;
  const to = (target: Step | undefined, how?: Loss['how']): Path => ({
    step: target,
    resume,
    exit: how ? { how, node } : exit,
  });
  switch (op) {
    case 'enterFinally':
      return [{ step: next, resume: [...resume, other], exit }];
    case 'leaveFinally':
      return [{ step: resume.at(-1), resume: resume.slice(0, -1), exit }];
    case 'branch':
      return outcomesOf(pair, node).map((outcome) => to(outcome ? next : other));
    case 'fork':
      return [to(next), to(other)];
    case 'closure':
      return pair.releases.some((release) => contains(node, release)) ? [] : [to(next)];
    case 'return':
      return isReturnStatement(node) && handsOver(pair, node)
        ? []
        : [to(next, exit?.how === 'throw' ? undefined : 'return')];
    case 'jump':
      return [to(next, exit ? undefined : 'jump')];
    case 'throw':
      return [to(next, exit?.how === 'throw' ? undefined : 'throw')];
    case 'yield':
      return [to(next), to(other, 'yield')];
    case 'call':
    case 'await': {
      if (op === 'call' && (mayRelease(model, pair, node as Invocation) || neverReturns(model, node as Invocation)))
        return [];
      const work = unwrapAwait(node);
      // A failure of the acquisition holds nothing, and one of another release is left to skipped-cleanup.
      const isExempt = work === pair.call || (isCallExpression(work) && isCleanUp(pair, work));
      return !isExempt && riskOf(model, node) === 'likely' ? [to(onThrow, 'throw'), to(next)] : [to(next)];
    }
    default:
      return [to(next)];
  }
}

function isCleanUp({ kind, scope }: Pair, call: Invocation): boolean {
  const name = calledName(call);
  return kind.releases.has(name) || isReleaseName(name) || isInFinally(call, scope);
}

function mentions(code: Node, value: Node | undefined): boolean {
  const variable = variableOf(value);
  return variable ? referencesOf(variable).some((use) => contains(code, use)) : false;
}

/** The caller gets the path or the token, and with it the duty. */
function handsOver({ kind, key, result }: Pair, exit: Node): boolean {
  const isWork = (use: Node): boolean => ancestor(use, isCallExpression, exit) !== undefined;
  const variable = kind.identity === 'path' ? variableOf(key) : result;
  return variable !== undefined && referencesOf(variable).some((use) => contains(exit, use) && !isWork(use));
}

/** None where the condition decides the release on purpose, or asks about the outcome in a way that is not understood. */
function outcomesOf({ call, result, releases, scope }: Pair, condition: Node): boolean[] {
  const isOutcome = (node: Node): boolean =>
    node === awaited(call) ||
    (result !== undefined && variableOf(TELLS_SUCCESS.has(memberName(node)) ? objectOf(node) : node) === result);
  const value = evaluate(condition, ({ node }) => isOutcome(node) || undefined);
  if (value !== undefined) return [value];
  const { parent } = condition;
  const leaves = isIfStatement(parent) && endsAbruptly(bodyOf(parent.thenStatement));
  const decides =
    !contains(parent, call) &&
    (!leaves || isInFinally(condition, scope)) &&
    releases.some((release) => guardsAround(release, scope).some((guard) => guard.condition === condition));
  const asks =
    contains(condition, call) ||
    atomsOf(condition).some(
      ({ key, node }) =>
        ABOUT_OWNERSHIP.has(key) ||
        (!isOutcome(node) && mentions(node, result) && !isInFinally(node, scope) && !isToken(releases, result)),
    );
  return decides || asks ? [] : [true, false];
}

function isToken(releases: Pair['releases'], result: Node | undefined): boolean {
  return releases.some(({ arguments: [given] }) => given !== undefined && variableOf(given) === result);
}

function mayRelease(model: Model, pair: Pair, call: Invocation): boolean {
  const { kind, key, result, releases, scope } = pair;
  if (releases.some((release) => release === call)) return true;
  if (isLogging(call)) return false;
  const name = calledName(call);
  const isRemoval = kind.releases.has(name) || (kind.identity === 'path' && REMOVES_PATH.has(name));
  const isAfterFailure =
    isInFinally(call, scope) ||
    ancestor(call, (at) => isCatchClause(at) && !contains(at, pair.call), scope) !== undefined;
  if ((isRemoval || isEndingName(name) || isAfterFailure) && [key, result].some((value) => mentions(call, value)))
    return true;
  // Removing the folder that the path is made from removes the file.
  const variable = variableOf(key);
  const parts = (variable ? valuesOf(variable) : key ? [key] : []).flatMap((value) => descendants(value, isIdentifier));
  if (
    isRemoval &&
    parts.some((part) => call.arguments?.[0] && variableOf(part) && variableOf(call.arguments[0]) === variableOf(part))
  )
    return true;
  const { body } = isAfterFailure || isEndingName(name) ? model.callees.of(call) : (model.callees.inFile(call) ?? {});
  return body !== undefined && callsIn(body).some((inner) => kind.releases.has(calledName(inner)));
}
