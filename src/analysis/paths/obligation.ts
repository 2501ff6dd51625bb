// The duty to release one resource, as it stands on one path, and how each effect changes it.
import { SyntaxKind, isAwaitExpression, isSourceFile, type Node } from 'typescript/ast';
import type { HandOver, Loss } from '../findings.ts';
import type { Known } from '../flow/conditions.ts';
import type { Step } from '../flow/graph.ts';
import { ASKS_OR_CONFIGURES } from '../knowledge/conventions.ts';
import { isStartingName } from '../knowledge/kind.ts';
import { append } from '../maps.ts';
import type { Reason } from '../reasons.ts';
import { isWeak, type Effect } from '../summaries/usage/effects.ts';
import { scopeOf } from '../syntax/bindings.ts';
import { isConstruction } from '../syntax/classes.ts';
import { contains } from '../syntax/nodes.ts';
import type { Acquisition } from './acquisitions.ts';
import type { Holder, Holdings } from './holders.ts';

export interface State {
  readonly holders: readonly Holder[];
  /** Effects of a value that has been read, whose expression is not finished yet. */
  readonly pending: readonly Effect[];
  readonly known: Known;
  /** Where each finally block that is under way resumes. */
  readonly resume: readonly (Step | undefined)[];
  readonly unstarted: boolean;
  /** The return, jump or overwrite that is under way. */
  readonly leaving?: Loss | undefined;
  /** The latest throw or abandoned yield on this path. A rethrow leaves it as it is. */
  readonly failure?: Loss | undefined;
  /** The latest call that may have kept the resource. */
  readonly loan?: Node | undefined;
  /** Steps taken since the last mention of the resource. */
  readonly idle: number;
}

const HAS_STEP: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.CallExpression,
  SyntaxKind.NewExpression,
  SyntaxKind.AwaitExpression,
  SyntaxKind.YieldExpression,
  SyntaxKind.ReturnStatement,
  SyntaxKind.VariableDeclaration,
  SyntaxKind.PropertyDeclaration,
  SyntaxKind.BinaryExpression,
  SyntaxKind.ForOfStatement,
]);

// `await file.close()`
export const RELEASED: Reason = { name: 'released', because: 'it is released' };

// `return file`
export const RETURNED: Reason = { name: 'returned', because: 'it goes to the caller' };

// `this.file = file`
export const STORED: Reason = { name: 'stored', because: 'it is stored in something that outlives the function' };

// `process.on('exit', () => watcher.close())`
const LEFT_TO_CALLBACK: Reason = { name: 'left-to-callback', because: 'a callback releases it or passes it on' };

// `stack.use(file)`
const HANDED_OVER: Reason = { name: 'handed-over', because: 'it is handed to code that takes it over' };

const HAND_OVERS: Readonly<Record<HandOver['how'], Reason>> = {
  returned: RETURNED,
  yielded: RETURNED,
  stored: STORED,
  captured: LEFT_TO_CALLBACK,
  passed: HANDED_OVER,
  registered: HANDED_OVER,
};

/** Ends a path that does not lose the resource, and notes why. */
export type Stop = (reason: Reason, at?: Node) => undefined;

export function isLate(effect: Effect): boolean {
  return 'late' in effect && effect.late === true;
}

/** Each method gives the next state, or undefined once the obligation is met. */
export class Obligation {
  /** For each loan, the loans before it on some path. */
  private readonly earlierLoans = new Map<Node, Node[]>();
  private readonly lastLoans = new Set<Node>();

  constructor(
    private readonly acquisition: Acquisition,
    private readonly holdings: Holdings,
    private readonly stop: Stop,
  ) {}

  /** Effects wait for the step that causes them. Those with no step to come take place now. */
  schedule(state: State, effects: readonly Effect[], now: Node | undefined): State | undefined {
    if (effects.length === 0) return state;
    const waits = ({ at }: Effect): boolean => now !== undefined && at !== now && HAS_STEP.has(at.kind);
    return this.apply(
      { ...state, pending: [...state.pending, ...effects.filter(waits)] },
      effects.filter((effect) => !waits(effect)),
    );
  }

  /** Applies what waited for a node: before it can throw or, with `late`, after it has not. */
  finish(state: State, node: Node, late: boolean): State | undefined {
    const due = state.pending.filter((effect) => effect.at === node && isLate(effect) === late);
    return due.length === 0
      ? state
      : this.apply({ ...state, pending: state.pending.filter((effect) => !due.includes(effect)) }, due);
  }

  /** The calls after which the function went on to release or return the resource, so that they did not keep it. */
  provedLoans(): ReadonlySet<Node> {
    const proved = new Set(this.lastLoans);
    for (const loan of proved) for (const earlier of this.earlierLoans.get(loan) ?? []) proved.add(earlier);
    return proved;
  }

  noteEarlierLoan(earlier: Node | undefined, loan: Node | undefined): void {
    if (earlier && loan) append(this.earlierLoans, loan, earlier);
  }

  /** `now` is where the path is, for effects that come from code that it has passed. */
  private apply(before: State, effects: readonly Effect[], now?: Node): State | undefined {
    let state: State | undefined = before;
    for (const effect of effects) state &&= this.applyOne(state, effect, now ?? effect.at);
    return state;
  }

  private applyOne(state: State, effect: Effect, now: Node): State | undefined {
    const { scope, origin } = this.acquisition;
    const { at } = effect;
    switch (effect.type) {
      case 'bind': {
        const isLocal = contains(scope, effect.variable) && !isSourceFile(scopeOf(effect.variable));
        if (isLocal) return this.hold(state, { place: effect.variable, nesting: effect.nesting }, now);
        return isWeak(effect.nesting) ? this.lend(state, at) : this.stop(STORED, at);
      }
      case 'field':
        return isConstruction(scope)
          ? this.hold(state, { place: effect.field, nesting: effect.nesting }, now)
          : this.stop(STORED, at);
      case 'lend':
        return this.lend(state, at);
      case 'start':
        return { ...state, unstarted: false };
      case 'use': {
        // Whoever is given it may start it. An object of the project is started by its methods.
        const isIdle =
          effect.member !== undefined && (origin.kind.source === 'catalog' || ASKS_OR_CONFIGURES.has(effect.member));
        if (!state.unstarted || isIdle) return state;
        if (effect.member !== undefined && !isStartingName(effect.member)) return { ...state, unstarted: false };
        return {
          ...state,
          pending: [...state.pending, { type: 'start', at: isAwaitExpression(at.parent) ? at.parent : at, late: true }],
        };
      }
      case 'settle':
        return state;
      default: {
        const isProof = effect.type === 'release' || (effect.type === 'handOver' && effect.how === 'returned');
        if (isProof && state.loan && !state.failure) this.lastLoans.add(state.loan);
        return this.stop(effect.type === 'handOver' ? HAND_OVERS[effect.how] : RELEASED, at);
      }
    }
  }

  private hold(state: State, holder: Holder, now: Node): State | undefined {
    if (state.holders.some(({ place, nesting }) => place === holder.place && nesting.join() === holder.nesting.join()))
      return state;
    return this.apply({ ...state, holders: [...state.holders, holder] }, this.holdings.ofEarlierCode(holder, now), now);
  }

  private lend(state: State, loan: Node): State {
    this.noteEarlierLoan(state.loan, loan);
    return { ...state, loan };
  }
}
