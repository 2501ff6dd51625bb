// Which ways to settle a `new Promise` leave the resource that it waits on still held.
import {
  SyntaxKind,
  isCallExpression,
  isIdentifier,
  isIfStatement,
  isTryStatement,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Loss } from '../findings.ts';
import { atomsOf, consequences, guardsAround } from '../flow/conditions.ts';
import { PUTS_OFF } from '../knowledge/consequences.ts';
import { FINAL_EVENT, GIVES_UP, eventOfProperty } from '../knowledge/conventions.ts';
import { PROMISE_METHOD } from '../knowledge/language.ts';
import { ABORT_EVENT } from '../knowledge/platform.ts';
import type { Followed } from '../paths/followed.ts';
import { firstThatApplies, type Exemption, type Silence } from '../reasons.ts';
import type { Effect } from '../summaries/usage/effects.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { callOf, callTaking, calledName, eventOf, receiverOf } from '../syntax/calls.ts';
import { memberName, pathOf } from '../syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  contains,
  descendants,
  enclosingFunction,
  hasAny,
  isAssignment,
  isInFinally,
  isInlineFunction,
  wrapped,
} from '../syntax/nodes.ts';
import { listOf } from '../syntax/statements.ts';
import { exitLeak, type Leak } from './owner.ts';

/** The uses of the local function that a node is in, if that function has a name. */
function usesOfEnclosing(node: Node, limit: Node): readonly Node[] | undefined {
  const fn = enclosingFunction(node);
  const name =
    fn && fn !== limit && contains(limit, fn)
      ? isVariableDeclaration(fn.parent)
        ? fn.parent.name
        : (fn as { name?: Node }).name
      : undefined;
  return name && isIdentifier(name) ? referencesOf(name).filter((use) => !contains(fn as Node, use)) : undefined;
}

/** Whether a release runs whenever `settle` does. */
function covers(release: Node, settle: Node, reads: ReadonlySet<Node>): boolean {
  const guarding = ancestor(
    settle,
    (at) => isTryStatement(at) && at.finallyBlock !== undefined && contains(at.finallyBlock, release),
    enclosingFunction(settle),
  );
  if (guarding ?? contains(release, settle)) return true;
  let block = ancestor(release, (at) => listOf(at) !== undefined || isInlineFunction(at));
  // `if (timer) clearInterval(timer)` and a quiet try are as good as the release alone.
  const isShell = (node: Node): boolean =>
    node.kind === SyntaxKind.TryStatement || (isIfStatement(node) && hasAny(node.expression, reads));
  while (block && isShell(block.parent)) block = block.parent.parent;
  if (!block || !contains(block, settle)) return false;
  const own = ancestor(settle, (at) => listOf(at) !== undefined);
  const leavesFirst = own !== block && own && listOf(own)?.at(-1)?.kind === SyntaxKind.ReturnStatement;
  return (
    release.pos < settle.pos ||
    (!(leavesFirst ?? false) && ancestor(settle, (at) => at.kind === SyntaxKind.ReturnStatement, block) === undefined)
  );
}

/** `setTimeout(cleanUp, 30_000)` */
function isPutOff(release: Node): boolean {
  const taker = callTaking(release);
  return !!taker && PUTS_OFF.has(calledName(taker));
}

/** `stop(worker).then(resolve)`, where `stop` is given the resource. */
function followsLoan(settle: Node, { usage }: Followed): boolean {
  const then = callTaking(settle) ?? callTaking(enclosingFunction(settle) ?? settle);
  const work = then && PROMISE_METHOD.has(calledName(then)) ? receiverOf(then) : undefined;
  return !!work && usage.effects.some(({ type, at }) => type === 'lend' && contains(work, at));
}

/** Whether two nodes stand in the two arms of one `if`. */
function areAlternatives(a: Node, b: Node, limit: Node): boolean {
  const guards = guardsAround(b, limit);
  return guardsAround(a, limit).some(({ condition, outcome }) =>
    guards.some((other) => other.condition === condition && other.outcome !== outcome),
  );
}

/** The events and timers whose handlers a node is, or is in. */
function triggersOf(node: Node, executor: Node): string[] {
  const triggers: string[] = [];
  for (let at = node; at !== executor && at.parent; at = at.parent) {
    const call = at === node || isInlineFunction(at) ? callTaking(at) : undefined;
    const { parent } = wrapped(at);
    if (call) triggers.push(eventOf(call) ?? calledName(call) ?? '');
    else if (isAssignment(parent)) triggers.push(eventOfProperty(memberName(parent.left) ?? ''));
  }
  return triggers;
}

/** A promise's executor, and what it does about one resource. */
class Wait {
  /** Every mention of `resolve`, and of `reject`. */
  readonly resolves: readonly Node[];
  readonly rejects: readonly Node[];
  /** The releases, and the uses of the local functions that lead to one. */
  readonly releasePoints: readonly Node[];
  /** Every release goes with a settling, so the resource is meant to live exactly as long as the wait. */
  readonly isTied: boolean;
  /** The promise hangs on the resource: some settling releases it, or its end is listened for. */
  readonly isForResource: boolean;

  constructor(
    readonly resource: Followed,
    readonly executor: FunctionLikeDeclaration,
    readonly releases: readonly Node[],
  ) {
    const { usage, kind } = resource;
    [this.resolves, this.rejects] = [settlersOf(executor, 0), settlersOf(executor, 1)];
    const points = new Set(releases);
    for (const point of points)
      for (const use of usesOfEnclosing(point, executor) ?? []) points.add(callOf(use) ?? use);
    this.releasePoints = [...points];

    const settles = [...this.rejects, ...this.resolves];
    const goesWithSettling = (release: Node): boolean =>
      settles.some((settle) => covers(release, settle, usage.reads)) ||
      usesOfEnclosing(release, executor) !== undefined;
    const listensForEnd = ({ at }: Effect): boolean =>
      isCallExpression(at) && contains(executor, at) && (kind.traits.endsOn ?? []).includes(eventOf(at) ?? '');
    this.isTied = releases.length > 0 && releases.every(goesWithSettling);
    this.isForResource = settles.some((settle) => this.releasesAt(settle)) || usage.effects.some(listensForEnd);
  }

  releasesAt(settle: Node): boolean {
    return this.releasePoints.some(
      (point) => (isCallExpression(point) || isPutOff(point)) && covers(point, settle, this.resource.usage.reads),
    );
  }

  isTriggered(node: Node, by: (event: string) => boolean): boolean {
    return triggersOf(node, this.executor).some(by);
  }
}

export function settlersOf(executor: FunctionLikeDeclaration, parameter: 0 | 1): readonly Node[] {
  const name = executor.parameters[parameter]?.name;
  return name && isIdentifier(name) ? referencesOf(name) : [];
}

/** Every mention of `resolve`, then of `reject`. */
export function allSettlersOf(executor: FunctionLikeDeclaration): readonly Node[] {
  return [...settlersOf(executor, 0), ...settlersOf(executor, 1)];
}

interface Settling {
  readonly wait: Wait;
  /** A mention of `resolve` or `reject`, or of a local function that calls one. */
  readonly settle: Node;
  readonly isSuccess: boolean;
}

/** These hold for a local function that settles, whoever calls it. */
const LETS_GO: readonly Exemption<Settling>[] = [
  // `resolve(socket)`
  {
    name: 'settles-with-it',
    because: 'the promise settles with it, or through it',
    applies: ({ wait: { resource }, settle }) =>
      callTaking(settle) === resource.call ||
      hasAny(callOf(settle) ?? settle, resource.usage.reads) ||
      followsLoan(settle, resource),
  },
  // `clearInterval(timer); resolve();`
  {
    name: 'released-on-settling',
    because: 'it is released as the promise settles',
    applies: ({ wait, settle }) => wait.releasesAt(settle),
  },
  // `socket.on('error', reject)`
  {
    name: 'settles-on-its-end',
    because: 'the promise settles on an event that has ended it',
    applies: ({ wait, settle }) =>
      wait.isTriggered(settle, (event) => wait.resource.kind.traits.endsOn?.includes(event) === true),
  },
  // `if (!timer) resolve()`
  {
    name: 'settles-after-test',
    because: 'the code tests it before the promise settles',
    applies: ({ wait, settle }) =>
      guardsAround(settle, wait.executor).some(({ condition }) =>
        atomsOf(condition).some(({ node }) => wait.resource.usage.reads.has(node)),
      ),
  },
  // `if (isCancelled) return resolve();`, where `clearInterval(timer); isCancelled = true;` is all that raises the flag
  {
    name: 'settles-after-release',
    because: 'the promise settles under a flag that is raised only as it is released',
    applies: ({ wait, settle }) =>
      guardsAround(settle, wait.executor)
        .flatMap(({ condition, outcome }) => consequences(condition, outcome))
        .some(([flag, truth]) => {
          const raises = assignmentsIn(wait.executor).filter(({ left }) => pathOf(left) === flag);
          return truth && raises.length > 0 && raises.every((raise) => wait.releasesAt(raise));
        }),
  },
  // `if (isLocal) { const socket = connect(path); } else request(url, resolve);`
  {
    name: 'settles-on-other-branch',
    because: 'the promise settles on a branch that never makes it',
    applies: ({ wait: { resource, executor }, settle }) => areAlternatives(resource.call, settle, executor),
  },
  // `signal.addEventListener('abort', stop); signal.addEventListener('abort', reject);`
  {
    name: 'released-on-same-abort',
    because: 'another handler of the same abort releases it',
    applies: ({ wait, settle }) => {
      const isAborting = (node: Node): boolean => wait.isTriggered(node, (event) => event === ABORT_EVENT);
      return isAborting(settle) && wait.releasePoints.some(isAborting);
    },
  },
  // `signal.addEventListener('abort', () => clearInterval(timer));`, and then `finally { controller.abort(); }`
  {
    name: 'released-by-later-abort',
    because: 'an abort releases it, and the code around the wait aborts whatever happens',
    applies: ({ wait }) => {
      const isSureAbort = (node: Node): boolean =>
        isCallExpression(node) &&
        calledName(node) === ABORT_EVENT &&
        wait.executor.getText().includes(`${receiverOf(node)?.getText()}.`) &&
        (isInFinally(node, undefined) || calledName(callTaking(enclosingFunction(node) ?? node) ?? node) === 'finally');
      const file = wait.executor.getSourceFile();
      return (
        wait.releasePoints.some((node) => wait.isTriggered(node, (event) => event === ABORT_EVENT)) &&
        descendants(ancestor(wait.executor, (at) => at.parent === file) ?? file, isSureAbort).length > 0
      );
    },
  },
];

/** These hold for the place that sets the settling off. */
const IS_NO_LOSS: readonly Exemption<Settling>[] = [
  // `if (done) return resolve(); const timer = setInterval(poll);`
  {
    name: 'settles-before-start',
    because: 'the promise settles before it is started',
    applies: ({ wait: { resource, executor }, settle }) => {
      const started = resource.usage.effects.find((effect) => effect.type === 'start')?.at ?? resource.call;
      const block = ancestor(started, (at) => listOf(at) !== undefined) ?? executor;
      return enclosingFunction(settle) === executor && !(settle.pos > started.pos && contains(block, settle));
    },
  },
  // `child.on('message', resolve); signal.addEventListener('abort', () => child.kill());`
  {
    name: 'outlives-wait',
    because: 'nothing shows that it should end when the promise settles',
    applies: ({ wait, settle }) =>
      !wait.isTied && !(wait.isForResource && wait.isTriggered(settle, (event) => GIVES_UP.has(event))),
  },
  // `child.on('message', resolve); setTimeout(() => { child.kill(); reject(); }, 100);`
  {
    name: 'ends-after-success',
    because: 'after a success it is left to end in its own time',
    applies: ({ wait, isSuccess }) =>
      isSuccess &&
      (wait.releases.some((release) => wait.isTriggered(release, (event) => FINAL_EVENT.has(event))) ||
        (wait.resource.kind.traits.lifetime === 'self-ending' &&
          !wait.resolves.some((other) => wait.releasesAt(other)))),
  },
];

const MOST_CALLERS_UP = 2;

function outcomesOf(settling: Settling, depth: number): (Loss | Silence)[] {
  const { wait, settle } = settling;
  const lettingGo = firstThatApplies(LETS_GO, settling);
  const callers = !lettingGo && depth < MOST_CALLERS_UP && usesOfEnclosing(settle, wait.executor);
  if (callers) return callers.flatMap((caller) => outcomesOf({ ...settling, settle: caller }, depth + 1));
  const reason = lettingGo ?? firstThatApplies(IS_NO_LOSS, settling);
  return [reason ? { reason, at: settle } : { how: 'settle', node: callOf(settle) ?? settle }];
}

/** The first way to settle that loses the resource, rejections first; else why none does. */
export function onSettling(
  resource: Followed,
  executor: FunctionLikeDeclaration,
  releases: readonly Node[],
): (Leak | Silence)[] {
  const wait = new Wait(resource, executor, releases);
  const outcomes = [
    ...wait.rejects.flatMap((settle) => outcomesOf({ wait, settle, isSuccess: false }, 0)),
    ...wait.resolves.flatMap((settle) => outcomesOf({ wait, settle, isSuccess: true }, 0)),
  ];
  const loss = outcomes.find((outcome) => 'how' in outcome);
  return loss ? [exitLeak(loss)] : outcomes.filter((outcome) => 'reason' in outcome);
}
