// Carries one obligation along every path of the flow graph, and notes where it is lost.
import {
  SyntaxKind,
  isBinaryExpression,
  isCatchClause,
  isPropertyDeclaration,
  type BinaryExpression,
  type Node,
  type PropertyDeclaration,
  type VariableDeclaration,
} from 'typescript/ast';
import type { Loss } from '../findings.ts';
import { afterAssignment, consequences, evaluate, type Atom } from '../flow/conditions.ts';
import type { Step } from '../flow/graph.ts';
import { cached, remembered } from '../maps.ts';
import type { Reason, Silence } from '../reasons.ts';
import { likelihoodOf } from '../summaries/likelihood.ts';
import { neverReturns } from '../summaries/throws.ts';
import { discharges, isCollection, type Effect } from '../summaries/usage/effects.ts';
import { scopeOf, variableOf } from '../syntax/bindings.ts';
import type { Invocation } from '../syntax/calls.ts';
import { fieldName, keyOf } from '../syntax/names.ts';
import { ancestor, contains, isLoop, unwrap } from '../syntax/nodes.ts';
import type { Budget } from './budget.ts';
import { THROW_ENDS_PROCESS, isContinuation, whyNoThrow } from './exits.ts';
import type { Followed } from './followed.ts';
import { guardsOf, type Guards } from './guards.ts';
import { Holdings, type Holder } from './holders.ts';
import { Obligation, RELEASED, STORED, isLate, type State } from './obligation.ts';

/** How far a path is followed after the last mention of the resource, to find the exit that loses it. */
const MOST_IDLE_STEPS = 150;

// `library.attach(socket)`
const LENT: Reason = {
  name: 'lent',
  because: 'it is given to code that may keep it, and nothing later shows that this was a loan',
};

// `const client = new Client(); if (!needed) return;`
const NOT_STARTED: Reason = { name: 'not-started', because: 'it holds nothing until it is started' };

// `if (ownsClient) client.release()`
const TRUSTED_CONDITION: Reason = { name: 'trusted-condition', because: 'a condition decides its release on purpose' };

// `if (socket.destroyed) return`
const EXCUSED_EXIT: Reason = {
  name: 'excused-exit',
  because: "that exit is taken only when it is gone, or is someone else's",
};

// `for (let i = 0; i < files.length; i++) files[i].close()`
const EMPTIED_BY_LOOP: Reason = { name: 'emptied-by-loop', because: 'a loop lets go of the members of its collection' };

// `process.exit(1)`
const NEVER_RETURNS: Reason = { name: 'never-returns', because: 'control does not come back from a call' };

export interface Paths {
  readonly losses: readonly Loss[];
  /** Why the other paths lose nothing. */
  readonly silences: readonly Silence[];
}

export const pathsOf = remembered((resource: Followed): Paths => new Walk(resource).run());

function placeOf(node: Node): Holder['place'] | undefined {
  return variableOf(node) ?? fieldName(node);
}

const isField = ({ place }: Holder): boolean => typeof place === 'string';

class Walk {
  private readonly budget: Budget;
  private readonly guards: Guards;
  private readonly holdings: Holdings;
  private readonly obligation: Obligation;
  private readonly queue: [Step, State][] = [];
  private readonly ids = new Map<unknown, number>();
  /** The states that have been visited, each with its loan. */
  private readonly seen = new Map<string, Node | undefined>();
  private readonly losses: { loss: Loss; loan: Node | undefined }[] = [];
  /** Loops that release a collection member by member. That one may run no times does not count as a leak. */
  private readonly emptyingLoops: readonly Node[];
  private readonly lastMention: number;
  /** The first place at which each reason has ended a path. */
  private readonly stops = new Map<Reason, Node | undefined>();
  /** The same for the throws that were not followed. */
  private readonly unfollowed = new Map<Reason, Node>();

  constructor(private readonly resource: Followed) {
    const { model, graphs, kind, call, scope, usage } = resource;
    this.budget = graphs.budgetOf(scope);
    this.guards = guardsOf(resource, usage);
    this.holdings = new Holdings(model, kind, scope);
    this.obligation = new Obligation(resource, this.holdings, (reason, at) => this.stop(reason, at));
    const loopAround = (node: Node): Node | undefined =>
      ancestor(node, (at) => isLoop(at) && !contains(at, call), scope);
    this.emptyingLoops = usage.effects.filter(discharges).flatMap((effect) => loopAround(effect.at) ?? []);
    this.lastMention = usage.effects.reduce((end, { at }) => Math.max(end, at.end), call.end);
  }

  run(): Paths {
    const { graphs, after, scope, effects, origin } = this.resource;
    const graph = graphs.of(scope);
    const first: State = {
      holders: [],
      pending: [],
      known: this.guards.initial,
      resume: [],
      unstarted: origin.unstarted,
      idle: 0,
    };
    this.go(after ? graph.calls.get(after)?.next : graph.entry, this.obligation.schedule(first, effects, after));
    for (const [step, state] of this.queue) this.visit(step, state);
    const proved = this.obligation.provedLoans();
    const losses: Loss[] = [];
    for (const { loss, loan } of this.losses) {
      if (loan && !proved.has(loan)) this.stop(LENT, loan);
      else losses.push(loss);
    }
    return { losses, silences: [...this.stops, ...this.unfollowed].map(([reason, at]) => ({ reason, at })) };
  }

  private go(step: Step | undefined, state: State | undefined): void {
    if (!step || !state) return;
    const id = (thing: unknown): number => cached(this.ids, thing, () => this.ids.size);
    const key = [
      id(step),
      state.holders.map(({ place, nesting }) => `${id(place)}${nesting.join('')}`).join(),
      state.pending.map(({ type, at }) => `${type}${id(at)}`).join(),
      [...state.known].map(String).sort().join(),
      state.resume.map(id).join(),
      state.unstarted,
      // A far-fetched failure that comes first must not hide a likely one.
      state.failure && likelihoodOf(this.resource.model, state.failure.node),
      state.loan !== undefined,
    ].join(' ');
    // Paths that differ only in their loan have the same future, so what proves one loan proves the other.
    if (this.seen.has(key)) return this.obligation.noteEarlierLoan(state.loan, this.seen.get(key));
    this.seen.set(key, state.loan);
    this.budget.spend(1);
    this.queue.push([step, state]);
  }

  private lose(state: State, fallback: Loss): undefined {
    const loss = state.failure ?? state.leaving ?? fallback;
    if (state.unstarted) return this.stop(NOT_STARTED);
    const excused = [loss, state.leaving].find((exit) => exit && this.guards.excuses(exit.node));
    if (excused) return this.stop(EXCUSED_EXIT, excused.node);
    this.losses.push({ loss, loan: state.loan });
  }

  private stop(reason: Reason, at?: Node): undefined {
    cached(this.stops, reason, () => at);
  }

  private visit(step: Step, arrived: State): void {
    const { node, op } = step;
    if (op === 'exitByThrow' && THROW_ENDS_PROCESS.applies({ resource: this.resource, fn: node }))
      return this.stop(THROW_ENDS_PROCESS);
    const state = this.enter(step, arrived);
    if (!state) return;
    switch (op) {
      case 'exit':
      case 'exitByThrow':
        return op === 'exit' && state.holders.some(isField)
          ? this.stop(STORED)
          : this.lose(state, { how: 'end', node });
      case 'read':
        return this.go(step.next, this.read(state, node));
      case 'closure':
        return this.capture(step, state);
      case 'branch':
        return this.branch(step, state);
      case 'enterFinally':
        return this.go(step.next, { ...state, resume: [...state.resume, step.other] });
      case 'leaveFinally':
        return this.go(state.resume.at(-1), { ...state, resume: state.resume.slice(0, -1) });
      case 'assign':
        return this.go(step.next, this.obligation.finish(this.assign(state, node as Assignment), node, false));
      default:
        return this.perform(step, state);
    }
  }

  /** Drops what does not survive the move to this step, and notes the loss if that was everything. */
  private enter(step: Step, state: State): State | undefined {
    const { node, op } = step;
    const { call, scope } = this.resource;
    const isLanding = op === 'land' && !isCatchClause(node);
    const isBreak = isLanding && state.leaving?.node.kind === SyntaxKind.BreakStatement;
    const holders = state.holders.filter(({ place }) => typeof place === 'string' || contains(scopeOf(place), node));
    const pending = state.pending.filter(({ at }) => contains(at, node) && !(isBreak && at === node));
    if (holders.length === 0 && pending.length === 0) {
      const place = state.holders[0]?.place;
      return this.lose(
        state,
        typeof place === 'object' ? { how: 'end', node: scopeOf(place) } : { how: 'unnamed', node: call },
      );
    }
    if (
      holders.some(({ nesting }) => isCollection(nesting[0])) &&
      this.emptyingLoops.some((loop) => contains(loop, node))
    )
      return this.stop(EMPTIED_BY_LOOP, node);
    if (state.idle > MOST_IDLE_STEPS && !ancestor(node, isLoop, scope))
      return this.lose(state, { how: 'end', node: scope });

    const isIdle = node.pos > this.lastMention && state.resume.length === 0 && !holders.some(isField);
    const hasArrived = isLanding || (state.leaving?.how === 'overwrite' && holders.length > 0);
    const resume = state.resume.slice(0, step.finallyDepth);
    return {
      ...state,
      holders,
      pending,
      resume,
      leaving: hasArrived ? undefined : state.leaving,
      idle: isIdle ? state.idle + 1 : 0,
    };
  }

  /** Calls, awaits, yields, loop steps and the statements that leave. */
  private perform(step: Step, before: State): void {
    const { node, op } = step;
    // When the wait is for the acquisition itself, or for the resource's own data, a failure leaves nothing to release.
    const isUnsettled = before.holders.every(({ nesting }) => nesting.length > 0);
    const isOwnWait = before.pending.some(
      (effect) => effect.at === node && (effect.type === 'settle' ? isUnsettled : isLate(effect) && isLoop(node)),
    );
    const state = this.obligation.finish(before, node, false);
    if (!state) return;
    const fail = (failure: Loss, target: Step | undefined): void =>
      this.go(target, { ...state, pending: state.pending.filter(({ at }) => isLoop(at)), leaving: undefined, failure });
    if (op === 'throw') return fail(state.failure ?? { how: 'throw', node }, step.next);
    if (op === 'return' || op === 'jump') return this.go(step.next, { ...state, leaving: { how: op, node } });
    if (op === 'yield') fail({ how: 'yield', node }, step.other);
    if (op === 'fork') this.go(step.other, state);
    // `find().limit(1)` only sets up what it has just been given.
    const isSetUp =
      op === 'call' && before.holders.length === 0 && this.resource.model.originOf(node as Invocation).type === 'self';
    const canFail = (op === 'call' || op === 'await') && !isOwnWait && !isSetUp;
    if (canFail && this.canThrow(step, state)) fail({ how: 'throw', node }, step.onThrow);
    if (op === 'call' && neverReturns(this.resource.model, node as Invocation)) return this.stop(NEVER_RETURNS, node);
    this.go(step.next, !isLoop(node) || op === 'exhausted' ? this.obligation.finish(state, node, true) : state);
  }

  private canThrow(step: Step, { loan }: State): boolean {
    const reason = whyNoThrow(this.resource, step);
    // Inside a try, or on loan, the throw might have lost nothing anyway.
    if (reason && !loan && step.onThrow?.op === 'exitByThrow') cached(this.unfollowed, reason, () => step.node);
    return !reason;
  }

  private read(state: State, node: Node): State | undefined {
    const place = placeOf(node);
    const effects: Effect[] = [];
    for (const holder of state.holders) {
      if (holder.place === place) effects.push(...this.holdings.ofRead(holder, node));
      else if (typeof place === 'string' && this.holdings.isReleasingMethod(holder, place))
        return this.stop(RELEASED, node);
    }
    return this.obligation.schedule(state, effects, node);
  }

  private capture({ node, next }: Step, state: State): void {
    const effects = state.holders.flatMap((holder) => this.holdings.ofClosure(holder, node));
    const goesOnInside = effects.some((effect) => effect.type === 'handOver') && isContinuation(this.resource, node);
    if (goesOnInside)
      this.go(this.resource.graphs.of(node).entry, { ...state, pending: [], resume: [], known: new Map() });
    else this.go(next, this.obligation.schedule(state, effects, node));
  }

  private branch(step: Step, state: State): void {
    const truthOf = ({ key, node }: Atom): boolean | undefined =>
      state.holders.some(({ place }) => place === placeOf(node)) || state.known.get(key);
    const value = evaluate(step.node, truthOf);
    if (value === undefined && this.guards.trusted.has(step.node)) return this.stop(TRUSTED_CONDITION, step.node);
    for (const outcome of value === undefined ? [true, false] : [value]) {
      const learnt = consequences(step.node, outcome).filter(([key]) => this.guards.remembered.has(key));
      this.go(outcome ? step.next : step.other, { ...state, known: new Map([...state.known, ...learnt]) });
    }
  }

  private assign(state: State, node: Assignment): State {
    const [target, value] = isBinaryExpression(node) ? [unwrap(node.left), node.right] : [node.name, node.initializer];
    const place = isPropertyDeclaration(node) ? keyOf(target) : placeOf(target);
    const holders = state.holders.filter((holder) => holder.place !== place);
    const leaving =
      state.leaving ?? (holders.length < state.holders.length ? { how: 'overwrite' as const, node } : undefined);
    return { ...state, holders, leaving, known: afterAssignment(state.known, target, value, this.guards.remembered) };
  }
}

type Assignment = BinaryExpression | VariableDeclaration | PropertyDeclaration;
