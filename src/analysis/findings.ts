import type {
  CallExpression,
  ClassLikeDeclaration,
  Node,
  ReturnStatement,
  Statement,
  TryStatement,
} from 'typescript/ast';
import type { Release, ResourceKind } from './facts.ts';
import type { PairKind } from './knowledge/pairs.ts';
import type { Reason } from './reasons.ts';
import type { RuleId } from './ruleIds.ts';

/** UTF-16 offsets into the text as the compiler holds it, which has no byte-order mark. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A place in the same file that explains a finding. */
export interface Related extends Span {
  readonly message: string;
}

/** One way in which a resource is lost. */
export interface Loss {
  readonly how: 'end' | 'return' | 'jump' | 'overwrite' | 'unnamed' | 'settle' | 'throw' | 'yield';
  /** The statement or expression at which it happens. For `end`, the block or function that ends. */
  readonly node: Node;
}

/** A place where a resource gets another owner. */
export interface HandOver {
  readonly how: 'returned' | 'yielded' | 'stored' | 'passed' | 'captured' | 'registered';
  readonly node: Node;
}

/** One acquisition, and all that becomes of it in the function that makes it. */
export interface TrackedResource {
  readonly kind: ResourceKind;
  /** The call or `new`, without the `await` around it. */
  readonly acquisition: Node;
  /** The function, or the source file for top-level code. */
  readonly scope: Node;
  /** The first thing that holds it, as written: `file`, `this.left`, `sockets`. */
  readonly name: string | undefined;
  /** `collection`: pushed onto a local array, set or map. `field`: assigned to a field of `this`. */
  readonly holder: 'variable' | 'using' | 'field' | 'collection' | 'none';
  readonly releases: readonly Release[];
  readonly handOvers: readonly HandOver[];
  readonly losses: readonly Loss[];
}

/** What a finding is about, in the terms that a code action needs. */
export type Subject =
  | { readonly type: 'resource'; readonly resource: TrackedResource }
  | {
      readonly type: 'field';
      readonly owner: ClassLikeDeclaration;
      readonly kind: ResourceKind;
      readonly acquisition: Node;
      /** `socket` or `#socket`. Absent when the class drops the result. */
      readonly field: string | undefined;
      /** `never`: no method releases it. `missed`: its disposal does not. `overwritten`: a second call loses it. */
      readonly problem: 'never' | 'missed' | 'overwritten';
      /** The class's own release method, if it has one. */
      readonly disposal: Node | undefined;
    }
  /** An un-awaited promise leaves the scope that releases its resource. */
  | { readonly type: 'returned-promise'; readonly statement: ReturnStatement }
  /** A listener or a timer. */
  | { readonly type: 'registration'; readonly call: CallExpression }
  /** A call with no handle, such as a lock by its key, and the call that undoes it on the main path. */
  | { readonly type: 'pair'; readonly kind: PairKind; readonly call: CallExpression; readonly release: CallExpression }
  /** `field`: the field of `this` that holds what is lost at this node. */
  | { readonly type: 'use'; readonly node: Node; readonly field?: string }
  /** `skippedBy` is the release whose failure skips this one; in a loop it is the same release. */
  | { readonly type: 'release'; readonly release: Release; readonly skippedBy?: Release; readonly loop?: Statement }
  | { readonly type: 'try'; readonly statement: TryStatement }
  | { readonly type: 'statement'; readonly statement: Statement };

/** `script`: a tool, an example or a benchmark, which is not what the project ships. */
export type FilePurpose = 'product' | 'test' | 'script';

export type PurposeOf = (fileName: string) => FilePurpose;

/** Why a finding that is true matters less than others of its rule. */
export interface Demotion extends Reason {
  readonly to: 'info' | 'hint';
}

export interface Finding extends Span {
  readonly rule: RuleId;
  /** Plain text. Code is quoted with backticks. */
  readonly message: string;
  readonly related: readonly Related[];
  /** The label of the kind of resource, where the finding is about one. */
  readonly resource?: string | undefined;
  readonly subject: Subject;
  /** The exits that lose something which is no tracked resource. */
  readonly losses?: readonly Loss[];
  /** Every finding that leaves the analysis has this. */
  readonly demotion?: (purposeOf: PurposeOf) => Demotion | undefined;
}

/** Something that the user should know although it is no finding. */
export interface Notice extends Span {
  /** `limit`: a function was skipped. `comment`: an `unleak-ignore` comment names no known rule. */
  readonly type: 'limit' | 'comment';
  readonly message: string;
}
