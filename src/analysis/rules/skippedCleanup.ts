import {
  SyntaxKind,
  isBlock,
  isCallExpression,
  isCatchClause,
  isIfStatement,
  isTryStatement,
  type BinaryExpression,
  type CallExpression,
  type Node,
  type Statement,
} from 'typescript/ast';
import type { Release } from '../facts.ts';
import type { Finding } from '../findings.ts';
import { guardsAround } from '../flow/conditions.ts';
import { DROPS_RESULTS, TAKEN_OUT_MEMBER, TAKES_OUT_MEMBER } from '../knowledge/language.ts';
import { append } from '../maps.ts';
import type { Exemption } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { canFail } from '../summaries/releases.ts';
import { referencesOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName } from '../syntax/calls.ts';
import { objectOf } from '../syntax/names.ts';
import {
  ancestor,
  assignmentsIn,
  awaited,
  contains,
  descendants,
  enclosingFunction,
  isAwaited,
  isInFinally,
  isLoop,
  unwrap,
  unwrapAwait,
} from '../syntax/nodes.ts';
import { lineOf, quote } from '../syntax/quoting.ts';
import { isInTeardown, isInTest } from '../syntax/roles.ts';
import { endsAbruptly, isWrite, listOf } from '../syntax/statements.ts';
import type { Resource } from '../verdict/resource.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

/** The statement that does nothing but this release, with its guards and the loop that repeats it. */
function statementOf(call: CallExpression): Node | undefined {
  let node = awaited(call).parent;
  if (node.kind !== SyntaxKind.ExpressionStatement) return undefined;
  for (;;) {
    const outer = isBlock(node.parent) && node.parent.statements.length <= 2 ? node.parent.parent : node.parent;
    if (endsAbruptly(listOf(node.parent) ?? []) || !((isIfStatement(outer) && !outer.elseStatement) || isLoop(outer)))
      return node;
    node = outer;
  }
}

/** Whether a catch or finally around `first` releases the later one all the same. */
function isRescued(first: Node, later: Release, calls: readonly CallExpression[], model: Model): boolean {
  const target = later.target.getText();
  const isAgain = (call: CallExpression): boolean =>
    call !== later.call && model.releaseOf(call)?.target.getText() === target;
  const rescues = (at: Node): boolean =>
    isTryStatement(at) &&
    contains(at.tryBlock, first) &&
    calls.some((call) => contains(at, call) && !contains(at.tryBlock, call) && isAgain(call));
  return ancestor(first, rescues, enclosingFunction(first)) !== undefined;
}

/** Where the thing that a release lets go of comes to be held: its declaration, or the last write before it. */
function heldSince({ call, target }: Release, fieldWrites: readonly BinaryExpression[]): number {
  // `closeSync(openSync(path))` makes its own.
  if (isCallExpression(unwrapAwait(target))) return call.pos;
  const variable = variableOf(target);
  const writes = variable
    ? [variable, ...referencesOf(variable).filter(isWrite)]
    : fieldWrites.filter(({ left }) => left.getText() === target.getText());
  return writes.findLast((write) => write.end <= call.pos)?.pos ?? 0;
}

interface Sequence {
  readonly context: RuleContext;
  readonly release: Release;
  readonly skippedBy: Release;
  readonly resource: Resource | undefined;
  /** The releases stand in a `finally`, a `catch` or a teardown. */
  readonly isCleanUp: boolean;
  readonly fieldWrites: readonly BinaryExpression[];
}

const NOT_SKIPPED: readonly Exemption<Sequence>[] = [
  // `await work(); await first.close(); await second.close();`
  {
    name: 'reported-as-leak',
    because: 'the resource has a finding for its leak already',
    applies: ({ resource }) => resource !== undefined && resource.losses.length > 0,
  },
  // `async function swap(a, b) { await a.close(); await b.close(); }`
  {
    name: 'not-clean-up',
    because: 'this is no clean-up code, and nothing shows that the release must run after a failure',
    applies: ({ isCleanUp, resource, release }) =>
      !isCleanUp && (!resource || resource.holder === 'using' || isInTest(release.call)),
  },
  // `await first.close(); const second = await open(path); await second.close();`
  {
    name: 'acquired-after-failure',
    because: 'it is not held yet when the earlier release fails',
    applies: ({ release, skippedBy, fieldWrites }) => heldSince(release, fieldWrites) >= skippedBy.call.end,
  },
  // `try { await first.close(); await second.close(); } catch { await second.close(); }`
  {
    name: 'rescued',
    because: 'a `catch` or `finally` releases it all the same',
    applies: ({ context, release, skippedBy }) =>
      isRescued(skippedBy.call, release, context.releaseCalls, context.model),
  },
];

function inSequences(context: RuleContext): Finding[] {
  const { model, releaseCalls, releasedBy, isExempt } = context;
  const lists = new Map<Node, CallExpression[]>();
  for (const call of releaseCalls) {
    const list = statementOf(call)?.parent;
    if (list) append(lists, list, call);
  }
  return [...lists].flatMap(([list, calls]) => {
    if (calls.length < 2 || !enclosingFunction(list)) return [];
    const fn = enclosingFunction(list);
    const isCleanUp =
      isInFinally(calls[0] as Node, fn) ||
      ancestor(calls[0] as Node, isCatchClause, fn) !== undefined ||
      (isInTeardown(calls[0] as Node) && !isInTest(list));
    const releases = calls.flatMap((call) => model.releaseOf(call) ?? []);
    const fieldWrites = assignmentsIn(list, 'own').filter(({ left }) => objectOf(left));
    // The latest release that can fail, as of each one.
    let failing: Release | undefined;
    return releases.flatMap((release): Finding[] => {
      const skippedBy = failing;
      if (canFail(model, release, isAwaited(release.call))) failing = release;
      const resource = releasedBy.get(release.call);
      if (!skippedBy || skippedBy.target.getText() === release.target.getText()) return [];
      if (isExempt(release.call, NOT_SKIPPED, { context, release, skippedBy, resource, isCleanUp, fieldWrites }))
        return [];
      return [
        {
          ...headOf(release.call),
          rule: 'skipped-cleanup',
          message: `${quote(release.call)} is skipped if ${quote(skippedBy.call)} fails on line ${lineOf(skippedBy.call)}. Give each release a \`finally\` of its own.`,
          related: [{ ...headOf(skippedBy.call), message: 'A failure here skips the release.' }],
          resource: resource?.kind.label ?? model.kindOf(release.target)?.label,
          subject: { type: 'release', release, skippedBy },
        },
      ];
    });
  });
}

/** The loop or `forEach` that releases one member of a collection in each turn. */
function loopOf({ call, target }: Release): Node | undefined {
  const fn = enclosingFunction(call);
  const visit = fn && callTaking(fn);
  const loop = ancestor(call, isLoop, fn) ?? (visit && DROPS_RESULTS.has(calledName(visit)) ? visit : undefined);
  if (
    !loop ||
    ancestor(call, isTryStatement, loop) ||
    awaited(call).parent.kind === SyntaxKind.PropertyAccessExpression
  )
    return undefined;
  let root: Node = target;
  while (root.kind === SyntaxKind.PropertyAccessExpression) root = objectOf(root) as Node;
  if (
    root.kind === SyntaxKind.ElementAccessExpression ||
    (isCallExpression(root) && TAKES_OUT_MEMBER.has(calledName(root)))
  )
    return loop;
  const variable = variableOf(root);
  if (!variable || !contains(loop, variable)) return undefined;
  const isMember = (value: Node): boolean =>
    value.kind === SyntaxKind.ElementAccessExpression || TAKEN_OUT_MEMBER.has(value.getText());
  return valuesOf(variable).map(unwrap).every(isMember) ? loop : undefined;
}

const SKIPS_NO_MEMBER: readonly Exemption<{ readonly model: Model; readonly release: Release; readonly loop: Node }>[] =
  [
    // `after(async () => { for (const file of files) await file.close(); })`
    {
      name: 'loop-in-test',
      because: 'a test run is spoilt anyway when one release in its loop fails',
      applies: ({ release }) => isInTest(release.call),
    },
    // `for (const socket of sockets) socket.destroy()`
    {
      name: 'release-cannot-fail',
      because: 'the release is not likely to fail and end its loop',
      applies: ({ model, release, loop }) => !canFail(model, release, isAwaited(release.call) && isLoop(loop)),
    },
    // `for (const file of files) if (file === old) { await file.close(); break; }`
    {
      name: 'loop-stops-at-match',
      because: 'the loop stops at the member that it was looking for',
      applies: ({ release: { call }, loop }) => {
        const arm = guardsAround(call, loop)[0] && ancestor(call, isBlock);
        const stops = ({ kind }: Node): boolean =>
          kind === SyntaxKind.BreakStatement || kind === SyntaxKind.ReturnStatement;
        return arm !== undefined && descendants(arm, stops, 'own').length > 0;
      },
    },
  ];

function inLoops({ model, releaseCalls, isExempt }: RuleContext): Finding[] {
  return releaseCalls.flatMap((call): Finding[] => {
    const release =
      ancestor(call, (at) => isLoop(at) || (isCallExpression(at) && DROPS_RESULTS.has(calledName(at)))) &&
      model.releaseOf(call);
    const loop = release && loopOf(release);
    if (!release || !loop || isExempt(call, SKIPS_NO_MEMBER, { model, release, loop })) return [];
    const statement = (
      isLoop(loop) ? loop : ancestor(loop, (at) => at.kind === SyntaxKind.ExpressionStatement)
    ) as Statement;
    return [
      {
        ...headOf(call),
        rule: 'skipped-cleanup',
        message: `If ${quote(call)} fails for one member, the rest are not released. Release them all, and report the failures afterwards.`,
        related: [{ ...headOf(loop), message: 'A failure ends this loop.' }],
        resource: model.kindOf(release.target)?.label,
        subject: { type: 'release', release, skippedBy: release, loop: statement },
      },
    ];
  });
}

export function skippedCleanup(context: RuleContext): Finding[] {
  const loops = inLoops(context);
  const reported = new Set(loops.map(({ start }) => start));
  return [...loops, ...inSequences(context).filter(({ start }) => !reported.has(start))];
}
