// What reading a member of a value, or calling a method on it, does to the resource in it.
import { SyntaxKind, isCallExpression, type CallExpression, type Expression, type Node } from 'typescript/ast';
import { isEndingName, isReleaseName, methodRelease } from '../../knowledge/kind.ts';
import {
  ACCUMULATES,
  GATHERS_RESULTS,
  GIVES_MEMBER,
  GIVES_MEMBERS,
  GIVES_NO_MEMBER,
  GIVES_PAIRS,
  VISITS_MEMBERS,
} from '../../knowledge/language.ts';
import { WRAPPER_DATA_EVENT } from '../../knowledge/platform.ts';
import { isCarriedBy, isConsumedByEvent, isConsumedByProperty, isStartedByMethod } from '../../knowledge/traits.ts';
import { writtenValue } from '../../syntax/bindings.ts';
import { callOf, callTaking, calledName, eventOf, methodCallOn, receiverOf } from '../../syntax/calls.ts';
import { memberName, objectOf } from '../../syntax/names.ts';
import { awaited, isLogical, unwrap, wrapped } from '../../syntax/nodes.ts';
import { releasesItself, resolvesWithItself } from '../classes.ts';
import { leavesFileOpen } from '../origins/listed.ts';
import { isClosure, isCollection, type Nesting } from './effects.ts';
import { applyUsage, parameterUsage, type Follower } from './follower.ts';

export function followMember(follower: Follower, access: Node, nesting: Nesting): void {
  const [top, ...inner] = nesting;
  const name = memberName(access);
  const call = callOf(access);
  if (top === undefined) return followOwnMember(follower, access, name, call);
  if (top === 'promise') return call && followChain(follower, call, name, nesting);
  if (isCollection(top)) return followCollectionMember(follower, access, name, call, nesting);
  if (isClosure(top)) return follower.emit({ type: 'handOver', at: call ?? access, how: 'captured', nesting });
  if (top === 'wrapper') {
    if (call && (WRAPPER_DATA_EVENT.has(eventOf(call)) || !isReleaseName(name)))
      follower.emit({ type: 'lend', at: call });
  } else if (top === 'derived') {
    const { views = [], runsOnAfter = [] } = follower.kind.traits;
    if (call && name && views.includes(name)) follower.follow(call, nesting);
    else if (call && name && runsOnAfter.includes(name)) follower.emit({ type: 'lend', at: call });
  } else if ((name === undefined || top === `.${name}`) && !writtenValue(access)) follower.follow(access, inner);
  else if (call && isReleaseName(name)) follower.emit({ type: 'release', at: call });
}

/** Whoever does more with a part than test it has taken the resource over. */
export function followPart(follower: Follower, part: Node): void {
  const call = objectOf(part.parent) === unwrap(part) ? callOf(part.parent) : undefined;
  if (call) return follower.emit({ type: 'release', at: call });
  follower.emit({ type: 'handOver', at: part, how: 'passed', nesting: [] });
}

/** `connection.promise().query()` is a call on the connection. What is kept or passed on has another owner. */
function followConversion(follower: Follower, call: CallExpression): void {
  const next = isCallExpression(receiverOf(call) ?? call) ? undefined : methodCallOn(call);
  const isWork = next && !methodRelease(follower.kind, calledName(next));
  follower.emit(isWork ? { type: 'start', at: next, late: false } : { type: 'release', at: call });
}

function isTested(node: Node): boolean {
  const { parent } = wrapped(node);
  return isLogical(parent) || parent.kind === SyntaxKind.IfStatement || parent.kind === SyntaxKind.TypeOfExpression;
}

function followOwnMember(
  follower: Follower,
  access: Node,
  name: string | undefined,
  call: CallExpression | undefined,
): void {
  const { model, kind } = follower;
  const {
    consumedBy = [],
    startedBy = [],
    views = [],
    path,
    convertedBy,
    madeOf,
    runsOnAfter,
    wrappedBy,
  } = kind.traits;
  const form = methodRelease(kind, name);
  if (form && call)
    return follower.emit({
      type: 'release',
      at: call,
      release: { call, target: objectOf(access) as Expression, form },
    });
  if (form && isTested(access)) return;
  if (
    form ||
    name === undefined ||
    /^\d/.test(name) ||
    (kind.source === 'type' && call && (isReleaseName(name) || releasesItself(model, kind, call)))
  ) {
    return follower.emit({ type: 'handOver', at: call ?? access, how: 'passed', nesting: [] });
  }
  if (!call) {
    const part = wrapped(access).parent;
    const releasesPart = objectOf(part) && isReleaseName(memberName(part));
    // `process.kill(child.pid)` and `closeSync(file.fd)` end it by its number.
    const taker = callTaking(access);
    if (taker && isEndingName(calledName(taker))) follower.emit({ type: 'release', at: taker });
    else if (isCarriedBy(kind, name)) follower.follow(access, ['part']);
    else if (releasesPart || isConsumedByProperty(kind.traits, name)) follower.emit({ type: 'lend', at: access });
    else if (startedBy.includes(name)) follower.emit({ type: 'start', at: access, late: false });
    else if (path ?? views.includes(name)) follower.follow(access, ['derived']);
    return;
  }

  if (consumedBy.includes(name) && !leavesFileOpen(call)) return follower.emit({ type: 'release', at: call });
  if (wrappedBy?.includes(name) && !leavesFileOpen(call)) return follower.follow(call, ['wrapper']);
  if (convertedBy?.includes(name)) return followConversion(follower, call);
  if (madeOf?.includes(name)) return follower.follow(call, ['item']);
  // A listener suggests that it runs to its end, unless the code goes on to release it.
  if (isConsumedByEvent(kind.traits, eventOf(call)) || runsOnAfter?.includes(name))
    follower.emit({ type: 'lend', at: call });
  // The first way to start holds nothing if it fails. The others start it and then do their own work.
  if (isStartedByMethod(kind.traits, name))
    follower.emit(
      name === startedBy[0]
        ? { type: 'start', at: awaited(call), late: true }
        : { type: 'start', at: call, late: false },
    );
  follower.emit({ type: 'use', at: call, member: name });

  const { kind: resultKind, promise } = model.types.ofResult(call);
  const inPromise: Nesting = promise ? ['promise'] : [];
  const isSelf = resultKind?.label === kind.label && model.originOf(call).type === 'self';
  if (isSelf || (kind.source === 'type' && resolvesWithItself(model, call))) follower.follow(call, inPromise);
  else if (views.includes(name) || resultKind?.traits.closedWithParent)
    follower.follow(call, [...inPromise, 'derived']);
}

function followChain(follower: Follower, call: CallExpression, name: string | undefined, nesting: Nesting): void {
  const [callback] = call.arguments;
  if (name !== 'then' || !callback) return follower.follow(call, nesting);
  const usage = parameterUsage(
    follower.model,
    follower.kind,
    follower.model.callees.named(unwrap(callback)),
    0,
    nesting.slice(1),
  );
  applyUsage(follower, usage, call);
  for (const returned of usage?.returned ?? [])
    follower.follow(call, returned[0] === 'promise' ? returned : ['promise', ...returned]);
}

function followCollectionMember(
  follower: Follower,
  access: Node,
  name: string | undefined,
  call: CallExpression | undefined,
  nesting: Nesting,
): void {
  const [top, ...inner] = nesting;
  if (name === undefined || /^\d/.test(name)) {
    const isOther = name !== undefined && top !== 'item' && top !== `#${name}`;
    return isOther || writtenValue(access) ? undefined : follower.follow(access, inner);
  }
  if (GIVES_NO_MEMBER.has(name)) return;
  if (!call) return follower.follow(access, inner);
  const [callback] = call.arguments;
  if (VISITS_MEMBERS.has(name) && callback) {
    const visitor = follower.model.callees.named(unwrap(callback));
    const usage = parameterUsage(follower.model, follower.kind, visitor, ACCUMULATES.has(name) ? 1 : 0, inner);
    applyUsage(follower, usage, call);
    if (GATHERS_RESULTS.has(name))
      for (const returned of usage?.returned ?? []) follower.follow(call, ['item', ...returned]);
    // What the callback returns is its next first argument, and in the end the result.
    else if (ACCUMULATES.has(name) && usage?.returned.length) follower.emit({ type: 'lend', at: call });
  }
  if (GIVES_MEMBER.has(name)) follower.follow(call, inner);
  else if (GIVES_MEMBERS.has(name)) follower.follow(call, ['item', ...inner]);
  else if (GIVES_PAIRS.has(name)) follower.follow(call, ['item', '#1', ...inner]);
  else if (!VISITS_MEMBERS.has(name)) follower.emit({ type: 'lend', at: call });
}
