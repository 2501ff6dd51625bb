// What passing a value to a call does to the resource in it.
import {
  SyntaxKind,
  isCallExpression,
  isNewExpression,
  isStringLiteralLikeNode,
  type Expression,
  type Node,
} from 'typescript/ast';
import { CALLS_BACK_SOON, ONLY_LOOKS, TAKES_OVER } from '../../knowledge/conventions.ts';
import { isEndingName, isOwnPackage, type Kind } from '../../knowledge/kind.ts';
import {
  ADDS_MEMBER,
  CALLS_BACK_AT_ONCE,
  COLLECTION,
  EXPOSES_PROPERTIES,
  PROMISE_FUNCTION,
  PUTS_ON_STACK,
  RESOLVES_WITH,
} from '../../knowledge/language.ts';
import { isFrom } from '../../knowledge/modules.ts';
import {
  DESCRIPTOR_OPTION,
  FILE_MODULE,
  GIVES_FOLDER,
  GIVES_SAME_PATH,
  PATH_OR_URL_MODULE,
  READS_TO_END,
  REMOVES_PATH,
  WAITS_FOR_EVENT,
} from '../../knowledge/platform.ts';
import { ENDS_CONNECTION } from '../../knowledge/registrations.ts';
import { valuesOf, variableOf } from '../../syntax/bindings.ts';
import { argumentsOf, calledName, eventOf, receiverOf, type Invocation } from '../../syntax/calls.ts';
import { fieldName, memberName, objectOf, pathOf } from '../../syntax/names.ts';
import { awaited, isAsync, isAwaited, unwrap } from '../../syntax/nodes.ts';
import { only } from '../../syntax/statements.ts';
import type { Callee } from '../../types/callees.ts';
import { leavesFileOpen } from '../origins/listed.ts';
import { isClosure, isCollection, isWeak, type Layer, type Nesting } from './effects.ts';
import { applyUsage, ownContainer, parameterUsage, type Follower } from './follower.ts';

export function followArgument(follower: Follower, call: Invocation, argument: Node, nesting: Nesting): void {
  const { model, kind } = follower;
  const name = calledName(call) ?? '';
  const index = argumentsOf(call).indexOf(argument as Expression);
  const receiver = receiverOf(call);
  if (receiver && PUTS_ON_STACK.has(name) && !isWeak(nesting))
    return follower.emit({ type: 'handOver', at: call, how: 'registered', nesting });
  if (PROMISE_FUNCTION.has(pathOf(call.expression))) return followCombinator(follower, call, name, nesting);

  // `tone.connect(audio.destination)` gives nothing to anyone else.
  const source = receiver && nesting[0] === 'derived' ? viewedBy(receiver, kind) : undefined;
  if (source && source === viewedBy(argument, kind)) return follower.emit({ type: 'use', at: call });

  const callee = model.callees.of(call);
  if (receiver && ADDS_MEMBER.has(name) && !callee.body) return followIntoCollection(follower, call, receiver, nesting);
  if (isClosure(nesting[0])) return followCallback(follower, call, name, nesting);

  const release =
    nesting.length === 0 && index === 0 && isCallExpression(call) ? model.releaseOf(call, kind) : undefined;
  if (release?.form.via === 'function') return follower.emit({ type: 'release', at: call, release });
  if (isEndingName(name) && !isWeak(nesting) && !callee.class) return follower.emit({ type: 'release', at: call });
  if (callee.home === 'project')
    return followIntoProject(follower, call, callee, argument.kind === SyntaxKind.SpreadElement ? -1 : index, nesting);
  if (kind.traits.wrappedBy?.includes(callee.name)) return follower.follow(call, ['wrapper']);
  followIntoLibrary(follower, call, callee, index, nesting);
}

/** The variable of which a value is a view, or a member of a view. */
function viewedBy(value: Node, kind: Kind): Node | undefined {
  const variable = variableOf(unwrap(value));
  const made = variable ? only(valuesOf(variable)) : value;
  const node = made && unwrap(made);
  const access = node && isCallExpression(node) ? unwrap(node.expression) : node;
  const object = access && objectOf(access);
  if (!access || !object) return undefined;
  return kind.traits.views?.includes(memberName(access) ?? '')
    ? variableOf(object)
    : variable
      ? undefined
      : viewedBy(object, kind);
}

function followCombinator(follower: Follower, call: Invocation, name: string, nesting: Nesting): void {
  const [top, ...inner] = nesting;
  const value = inner[0] === 'promise' ? inner.slice(1) : inner;
  const result = RESOLVES_WITH.get(name);
  if (result === 'argument') follower.follow(call, top === 'promise' ? nesting : ['promise', ...nesting]);
  else if (!isCollection(top)) follower.emit({ type: 'lend', at: call });
  else if (result === 'members') follower.follow(call, ['promise', top as Layer, ...value]);
  else if (result === 'member') follower.follow(call, ['promise', ...value]);
  else follower.emit({ type: 'handOver', at: call, how: 'passed', nesting });
}

function followIntoCollection(follower: Follower, at: Invocation, receiver: Node, nesting: Nesting): void {
  const variable = ownContainer(receiver);
  const field = fieldName(receiver);
  const isPlain = COLLECTION.has(follower.model.callees.of(at).owner);
  if (variable) follower.emit({ type: 'bind', at, variable, nesting: ['item', ...nesting] });
  else if (field && isPlain) follower.emit({ type: 'field', at, field, nesting: ['item', ...nesting] });
  else follower.emit({ type: 'handOver', at, how: 'stored', nesting });
}

/** Whether a call makes a resource of the followed kind, or is a method of one or of a part of one. */
function isOnSameKind({ model, kind }: Follower, call: Invocation): boolean {
  const receiver = receiverOf(call);
  return [call, receiver, receiver && objectOf(receiver)].some(
    (node) => node && model.types.at(node).kind?.label === kind.label,
  );
}

function followCallback(follower: Follower, at: Invocation, name: string, nesting: Nesting): void {
  if (nesting[0] === 'releaser') return follower.emit({ type: 'handOver', at, how: 'captured', nesting });
  const runsAtOnce =
    CALLS_BACK_AT_ONCE.has(name) ||
    CALLS_BACK_SOON.has(name) ||
    (isNewExpression(at) && name === 'Promise') ||
    isAwaited(at);
  // What only hears of something else's end is not what the resource is kept for.
  const hearsOfEnd =
    ENDS_CONNECTION.has(eventOf(at)) &&
    follower.kind.source === 'catalog' &&
    follower.kind.traits.lifetime === 'process';
  follower.emit({ type: runsAtOnce || hearsOfEnd || isOnSameKind(follower, at) ? 'use' : 'lend', at });
}

function followIntoProject(follower: Follower, at: Invocation, callee: Callee, index: number, nesting: Nesting): void {
  const usage = parameterUsage(follower.model, follower.kind, callee, index, nesting);
  // A wrapper keeps its argument, and often leaves the release to whoever opened it.
  const isWrapped =
    usage?.kept && !usage.owned && isNewExpression(at) && awaited(at).parent.kind !== SyntaxKind.ReturnStatement;
  // A constructor that throws keeps nothing, as nobody gets the object.
  if (usage?.kept && !usage.owned && !usage.released && isNewExpression(at))
    follower.emit(
      isWrapped ? { type: 'lend', at, late: true } : { type: 'handOver', at, how: 'passed', nesting: [], late: true },
    );
  else applyUsage(follower, isWrapped ? undefined : usage, at);
  const promised = callee.body && isAsync(callee.body);
  for (const returned of usage?.returned ?? [])
    follower.follow(at, promised && returned[0] !== 'promise' ? ['promise', ...returned] : returned);
}

function followIntoLibrary(follower: Follower, at: Invocation, callee: Callee, index: number, nesting: Nesting): void {
  const { kind } = follower;
  const { name, modules, home } = callee;
  const [, second, options] = argumentsOf(at);
  const event = second && unwrap(second);
  if (
    WAITS_FOR_EVENT.has(name) &&
    event &&
    isStringLiteralLikeNode(event) &&
    kind.traits.endsOn?.includes(event.text)
  ) {
    // With a signal, the wait can be given up while the resource lives on.
    return follower.emit(options ? { type: 'release', at: awaited(at), late: true } : { type: 'release', at });
  }
  if (TAKES_OVER.has(name) && !isWeak(nesting)) return follower.emit({ type: 'handOver', at, how: 'passed', nesting });
  if (EXPOSES_PROPERTIES.has(name) && nesting.length > 0 && home === 'platform')
    return follower.emit({ type: 'lend', at });
  if (kind.traits.path && (GIVES_SAME_PATH.has(name) || GIVES_SAME_PATH.has(pathOf(at.expression))))
    return follower.follow(at, follower.model.isPromise(at) ? ['promise', ...nesting] : nesting);
  if (kind.traits.path && isFrom(modules, PATH_OR_URL_MODULE)) {
    return follower.follow(at, GIVES_FOLDER.has(name) ? [] : ['derived']);
  }

  if (kind.traits.path && nesting.length > 0 && REMOVES_PATH.has(name) && kind.releases[0]?.via === 'method')
    return follower.emit({ type: 'lend', at });
  if (nesting[0] === `.${DESCRIPTOR_OPTION}` && leavesFileOpen(at)) return follower.follow(at, ['derived']);

  const isPlainValue = kind.releases[0]?.via === 'function';
  const isFileCall = index === 0 && nesting.length === 0 && isFrom(modules, FILE_MODULE);
  const borrows =
    ONLY_LOOKS.has(pathOf(at.expression)) ||
    ONLY_LOOKS.has(name) ||
    isFileCall ||
    (isFrom(modules, READS_TO_END) && isWeak(nesting) && isAwaited(at)) ||
    kind.traits.borrowedBy?.includes(name) === true ||
    (home === 'platform' && (kind.traits.path ?? isPlainValue) && nesting[0] !== `.${DESCRIPTOR_OPTION}`) ||
    (home === 'package' && (kind.traits.path ?? isOwnPackage(kind, modules)));
  follower.emit({ type: borrows ? 'use' : 'lend', at });
}
