// Every resource has an owner, and every owner has an end. A leak is a resource that is still held at that end.
import type { ClassLikeDeclaration, Identifier, Node } from 'typescript/ast';
import type { Loss } from '../findings.ts';
import type { Followed } from '../paths/followed.ts';
import type { Silence } from '../reasons.ts';
import type { Effect, Nesting } from '../summaries/usage/effects.ts';

export interface Owner {
  readonly sort: 'block' | 'operation' | 'object' | 'component' | 'variable' | 'process';
  /** The code at which it ends. Empty: it has no end of its own. */
  readonly ends: readonly Node[];
  /** Each way in which it ends with the resource still held, and why its other ends are in order. */
  atEnd(): readonly (Leak | Silence)[];
}

/** Finds the owners of one sort that a resource has. It goes by syntax and usage: the work is done in `atEnd`. */
export type Lifetime = (resource: Followed) => readonly Owner[];

/** A fact about the code. Whether it is certain, and worth telling, is for the verdict to say. */
export type Leak = ExitLeak | FieldLeak | DroppedLeak | OutlivingLeak | VariableLeak;

/** Control leaves a block, or an operation settles. */
export interface ExitLeak {
  readonly type: 'exit';
  readonly loss: Loss;
}

export interface FieldLeak {
  readonly type: 'field';
  readonly field: Field;
  /** `never`: no method releases it. `missed`: the teardown does not. `overwritten`: a second call loses it. */
  readonly problem: 'never' | 'missed' | 'overwritten' | 'reset' | 'skipped';
  readonly teardown: Node | undefined;
  /** `reset`: the statement that empties the field. `skipped`: the teardown's early return. */
  readonly at?: Node;
}

/** A constructor keeps no handle, so the teardown cannot release it. */
export interface DroppedLeak {
  readonly type: 'dropped';
  readonly class: ClassLikeDeclaration;
  readonly teardown: Node;
}

/** Nothing releases it when the component or object that it was made for ends. */
export interface OutlivingLeak {
  readonly type: 'outlives';
  readonly owner: 'component' | 'object';
  /** The clean-up or teardown that misses it. */
  readonly end: Node | undefined;
  /** The framework's hook in which to release it. */
  readonly hook?: string | undefined;
  /** That hook is a mounting one, whose result is the clean-up. */
  readonly isReturnedByHook?: boolean;
}

/** A second call overwrites a variable outside the function. */
export interface VariableLeak {
  readonly type: 'variable';
  readonly variable: Identifier;
  readonly assignment: Node;
}

/** A field that holds a resource, with all that its class does to it. */
export interface Field {
  readonly class: ClassLikeDeclaration;
  readonly name: string;
  readonly nesting: Nesting;
  readonly assignment: Node;
  readonly reads: readonly Node[];
  /** Those of the class's methods, then those of the function that acquires it. */
  readonly effects: readonly Effect[];
  /** Of those, the ones that release it or hand it over. */
  readonly discharges: readonly Effect[];
}

export function exitLeak(loss: Loss): ExitLeak {
  return { type: 'exit', loss };
}
