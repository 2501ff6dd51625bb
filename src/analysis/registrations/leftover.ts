import type { ClassLikeDeclaration, Node } from 'typescript/ast';
import type { IsExempt } from '../reasons.ts';
import type { Registration, Registrations } from './inFile.ts';
import type { ListenerCall } from './listeners.ts';
import type { Owner } from './owners.ts';
import type { Span } from './spans.ts';

/** Why a removal cannot undo the registration that it is meant for. */
export type Difference =
  | 'new-function'
  | 'made-anew'
  | 'capture'
  | 'event'
  | 'target'
  | 'no-event'
  | 'adds-again'
  | 'canceller';

/** A listener or timer that is still there when it should be gone. */
export type Leftover = {
  readonly registration: Registration;
  /** Its target may or may not go at the same time. */
  readonly isUnsure?: boolean;
} & (
  | { readonly how: 'mismatched'; readonly difference: Difference; readonly removal: ListenerCall }
  /** `elsewhere`: a place that does take it down. `exit`: the teardown's return that skips that place. */
  | {
      readonly how: 'outlives';
      readonly owner: Owner;
      readonly elsewhere: Node | undefined;
      readonly exit?: Node | undefined;
    }
  | { readonly how: 'unended'; readonly span: Span }
  /** The work that it limits can be over at `done`, or else in code that is out of sight. */
  | { readonly how: 'deadline'; readonly done: Node | undefined }
  /** The listeners that are added with it are removed, as by `sibling`. */
  | { readonly how: 'forgotten'; readonly sibling: ListenerCall }
  /** Each call of `fn` adds one more. `caller` repeats it, or `end` is where it cleans up other things. */
  | { readonly how: 'piles-up'; readonly fn: Node; readonly caller?: Node; readonly end?: Node }
  /** The wait ends at `winner`, or with its failure if `onlyOnFailure`. */
  | { readonly how: 'loses'; readonly winner: Node; readonly race?: Node | undefined; readonly onlyOnFailure?: boolean }
);

export type Instances = 'one' | 'many' | 'unknown';

export interface Search {
  readonly all: Registrations;
  readonly isExempt: IsExempt;
  /** How many objects of a class the whole project makes. It is dear, so it is asked last. */
  readonly instancesOf: (owner: ClassLikeDeclaration) => Instances;
}
