// Returns and callbacks that let a resource, or something that needs it, outlive its release.
import {
  SyntaxKind,
  isAwaitExpression,
  isBlock,
  isExpressionStatement,
  isIdentifier,
  isTryStatement,
  type CallExpression,
  type Identifier,
  type Node,
} from 'typescript/ast';
import type { Release } from '../facts.ts';
import { atomsOf, guardsAround } from '../flow/conditions.ts';
import type { Traits } from '../knowledge/catalogEntry.ts';
import { isReleaseName } from '../knowledge/kind.ts';
import { DROPS_RESULTS, EMPTIES_STACK } from '../knowledge/language.ts';
import { STARTS_ONE_SHOT_TIMER } from '../knowledge/platform.ts';
import type { Exemption, IsExempt } from '../reasons.ts';
import { referencesOf, scopeOf } from '../syntax/bindings.ts';
import { callTaking, calledName, methodCallOn } from '../syntax/calls.ts';
import { memberName, nameOf } from '../syntax/names.ts';
import {
  ancestor,
  awaited,
  closureAround,
  contains,
  descendants,
  enclosingFunction,
  isAsync,
  returnsIn,
} from '../syntax/nodes.ts';
import { endsAbruptly, isWrite, listOf } from '../syntax/statements.ts';
import type { Followed } from './followed.ts';
import { Views, type View } from './views.ts';

export interface Escape {
  /** A `return`, or a use in a callback that runs late. */
  readonly node: Node;
  readonly variable: Identifier;
  readonly view: View | 'callback';
  readonly release: Node;
  readonly isAwaitEnough: boolean;
}

/** Code that a release is sure to follow or, with `isEarlier`, to precede. */
interface Doomed {
  readonly release: Node;
  readonly region: Node;
  readonly includes: (node: Node) => boolean;
  readonly isEarlier: boolean;
}

/** The code that runs only after the release has: the rest of its block, and of those that it always reaches. */
export function regionAfter(call: CallExpression): Node | undefined {
  const statement = awaited(call).parent;
  if (statement.kind !== SyntaxKind.ExpressionStatement) return undefined;
  let region = statement.parent;
  for (;;) {
    const { parent } = region;
    if (!isBlock(region) || endsAbruptly(listOf(region) ?? [])) return region;
    if (isBlock(parent)) region = parent;
    else if (isTryStatement(parent) && parent.finallyBlock === region) region = parent.parent;
    else return region;
  }
}

function doomedBy(release: Release, { scope }: Followed, variable: Identifier): Doomed[] {
  const { call } = release;
  if (enclosingFunction(call) !== scope) return [];
  const owner = ancestor(
    call,
    (at) => isTryStatement(at) && at.finallyBlock !== undefined && contains(at.finallyBlock, call),
    scope,
  );
  if (!owner) {
    const region = regionAfter(call);
    return region ? [{ release: call, region, includes: ({ pos }) => pos >= call.end, isEarlier: true }] : [];
  }
  const isSure = guardsAround(call, owner).every(({ condition }) =>
    atomsOf(condition).every(({ key }) => key === nameOf(variable)),
  );
  return isSure ? [{ release: call, region: owner, includes: ({ end }) => end < call.pos, isEarlier: false }] : [];
}

/** A method call in a callback that nothing waits for: an async one of `forEach`, or that of a timer that is not kept. */
function lateWork(use: Node, scope: Node): Node | undefined {
  const work = methodCallOn(use);
  const callback = closureAround(use, scope);
  const taker = callback && callTaking(callback);
  if (!work || !taker || isReleaseName(calledName(work)) || !isExpressionStatement(taker.parent)) return undefined;
  const name = calledName(taker);
  return (DROPS_RESULTS.has(name) && isAsync(callback)) || STARTS_ONE_SHOT_TIMER.has(name) ? work : undefined;
}

const ESCAPES_RELEASE: readonly Exemption<{ readonly call: Node; readonly variable: Identifier }>[] = [
  // `using stack = new DisposableStack(); return stack.move();`
  {
    name: 'taken-out',
    because: '`move()` or a later write takes it out of its `using` or `finally`',
    applies: ({ call, variable }) =>
      referencesOf(variable).some(
        (use) => EMPTIES_STACK.has(memberName(use.parent)) || (use.pos > call.end && isWrite(use)),
      ),
  },
];

const HARMLESS_RETURN: readonly Exemption<{
  readonly view: View;
  readonly traits: Traits;
  readonly isEarlier: boolean;
  /** The release waits for the work that is under way. */
  readonly finishes: boolean;
}>[] = [
  // `socket.destroy(); return socket;`
  {
    name: 'returned-for-its-state',
    because: 'a released value may be returned for its state, and a path for its name',
    applies: ({ view, traits, isEarlier }) => view === 'itself' && (isEarlier || traits.path === true),
  },
  // `const result = work(); unlock(); return result;`
  {
    name: 'unlocked-on-purpose',
    because: 'a lock that is released before the return is not meant to cover the rest of the work',
    applies: ({ view, traits, isEarlier }) => view !== 'itself' && isEarlier && traits.guard === true,
  },
  // `const rows = pool.query(sql); await pool.end(); return rows;`
  {
    name: 'release-lets-work-finish',
    because: 'its release lets the work that is under way finish',
    applies: ({ view, isEarlier, finishes }) => view === 'promise' && isEarlier && finishes,
  },
];

const HARMLESS_CALLBACK: readonly Exemption<{ readonly work: Node; readonly doomed: Doomed }>[] = [
  // `setTimeout(() => file.sync()); await sleep(10);`
  {
    name: 'given-time',
    because: 'a wait after the callback is set up may be what gives it time',
    applies: ({ work, doomed: { region, includes, release } }) =>
      descendants(region, isAwaitExpression, 'own').some(
        (wait) => wait.pos >= work.end && includes(wait) && !contains(wait, release),
      ),
  },
];

export function escapesOf(resource: Followed, isExempt: IsExempt): Escape[] {
  const { model, usage, kind, call, releases, scope } = resource;
  const { traits } = kind;
  const held = usage.effects.find(
    (effect) => effect.type === 'using' || (effect.type === 'bind' && effect.nesting.length === 0),
  );
  const variable = held && 'variable' in held && isIdentifier(held.variable) ? held.variable : undefined;
  if (!held || !variable || !usage.released || isExempt(call, ESCAPES_RELEASE, { call, variable })) return [];

  const stretches: Doomed[] =
    held.type === 'using'
      ? [{ release: held.at, region: scopeOf(variable), includes: ({ pos }) => pos >= held.at.end, isEarlier: false }]
      : releases.flatMap((release) => doomedBy(release, resource, variable));
  const views = new Views(model, kind, variable);
  return stretches.flatMap((doomed) => {
    const { release, region, includes, isEarlier } = doomed;
    const finishes = releases.some(({ call, form }) => call === release && form.effect === 'finish' && form.async);
    const returned = returnsIn(region)
      .filter(includes)
      .flatMap((node): Escape[] => {
        // After a plain release, only work that began before it is at fault here. A new call is a use of its own.
        const view =
          node.expression && (!isEarlier || isIdentifier(node.expression)) ? views.of(node.expression) : undefined;
        if (!view || isExempt(node, HARMLESS_RETURN, { view, traits, isEarlier, finishes })) return [];
        return [{ node, variable, view, release, isAwaitEnough: view === 'promise' && !isEarlier }];
      });
    const uses =
      isEarlier || traits.usableAfterRelease
        ? []
        : referencesOf(variable).filter((use) => contains(region, use) && includes(use));
    const late = uses
      .map((use) => lateWork(use, scope))
      .find((work) => work && !isExempt(work, HARMLESS_CALLBACK, { work, doomed }));
    return late ? [...returned, { node: late, variable, view: 'callback', release, isAwaitEnough: false }] : returned;
  });
}
