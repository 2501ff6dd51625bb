import type { CallExpression, Expression, Node } from 'typescript/ast';
import type { Checker, Type } from 'typescript/sync';
import type { ReleaseEffect, Traits } from './knowledge/catalogEntry.ts';

type ReleaseCall =
  /** `resource.name(extraArguments)`. The name may be `[Symbol.dispose]` or `[Symbol.asyncDispose]`. */
  | { readonly via: 'method'; readonly name: string }
  /** `name(resource, extraArguments)`, exported by `module` or else a global such as `URL.revokeObjectURL`. */
  | { readonly via: 'function'; readonly name: string; readonly module?: string | undefined }
  /** The resource is itself the function to call, as a mutex's releaser is. */
  | { readonly via: 'call' };

/** One way to release a resource. */
export type ReleaseForm = ReleaseCall & {
  readonly async: boolean;
  /** Absent where the catalog does not say. */
  readonly effect?: ReleaseEffect | undefined;
  /** False where the catalog says that it neither throws nor rejects. */
  readonly canFail?: boolean | undefined;
  readonly extraArguments?: string | undefined;
};

export interface ResourceKind {
  /** A noun for messages: `file handle`, or the name of the type. */
  readonly label: string;
  /** `catalog`: described by an entry. `type`: known by its disposal symbol or release method alone. */
  readonly source: 'catalog' | 'type';
  /** The usual one comes first. */
  readonly releases: readonly ReleaseForm[];
  /** The releases that abandon the work, for a path that has failed. The best comes first. */
  readonly onFailure?: readonly ReleaseForm[] | undefined;
  /** For catalog kinds whose symbol disposal is exactly `sameAs()`. `since`: the first Node of each line to have it. */
  readonly disposal?: { readonly sameAs: string; readonly since?: readonly string[] | undefined } | undefined;
  readonly traits: Traits;
}

/** A call that lets go of something. */
export interface Release {
  readonly call: CallExpression;
  /** What is released: `file` in `file.close()`, `fd` in `closeSync(fd)`. */
  readonly target: Expression;
  readonly form: ReleaseForm;
}

/** What the analysis knows about a program. Answers are cached, and hold until its text changes. */
export interface Facts {
  readonly checker: Checker;
  /** The checker's answer, which has often been asked for already. */
  typeAt(node: Node): Type;
  /** The kind of resource that a value of this expression's type is, whoever owns it. Looks through promises. */
  kindOf(expression: Node): ResourceKind | undefined;
  /** The release that this call is, by the catalog, a disposal symbol or a conventional name. */
  releaseOf(call: CallExpression): Release | undefined;
  /**
   * Whether this call, `new` or `await` is likely enough to throw that a warning is due. It is optimistic about
   * logging and built-ins, so a rewrite must not take `false` for a proof.
   */
  mayThrow(node: Node): boolean;
  /** Whether the value is a promise or other thenable; undefined when its type is unknown. */
  isPromise(expression: Node): boolean | undefined;
  /** Every mention of a member or class in the program. It is slow, unless syntax alone rules out all that `isWanted` takes. */
  referencesInProject(name: Node, isWanted?: (mention: Node) => boolean): readonly Node[];
}
