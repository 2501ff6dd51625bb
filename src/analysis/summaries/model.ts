// The one interface through which summaries ask for each other. They are recursive, as the code that they sum up is.
import type { CallExpression, FunctionLikeDeclaration, Node } from 'typescript/ast';
import type { Asking } from '../asking.ts';
import type { Facts, Release } from '../facts.ts';
import { Catalog } from '../knowledge/catalog.ts';
import type { Kind } from '../knowledge/kind.ts';
import type { Invocation } from '../syntax/calls.ts';
import { Callees } from '../types/callees.ts';
import { Types } from '../types/types.ts';
import type { Origin } from './origins/origin.ts';
import type { Nesting, Usage } from './usage/effects.ts';

/** `unclear`: the code is out of sight, and nothing in its name says that it throws. */
export type Risk = 'never' | 'unclear' | 'likely';

/** The project's files as they are written, markup included. */
export interface ProjectTexts {
  /** Those of the program, by their own names. */
  files(): readonly string[];
  textOf(file: string): string | undefined;
}

/** What is known of one program. Each answer is worked out once, and a question that depends on itself ends. */
export interface Model extends Facts {
  readonly catalog: Catalog;
  readonly callees: Callees;
  readonly types: Types;
  readonly texts: ProjectTexts;
  /** The functions whose code has had a say in whether a type is a resource. */
  readonly readForKinds: Set<Node>;
  /** Sends the questions to the compiler now, and waits for the answers. */
  ask(asking: Asking): void;
  /** Whose the result of a call is. */
  originOf(call: Invocation): Origin;
  /** Whose the values are that a function of the project returns. */
  resultOf(fn: FunctionLikeDeclaration): Origin;
  /** All that is done with a value that is bound to a name or a pattern. */
  usageOf(kind: Kind, name: Node, nesting: Nesting): Usage;
  /** The risk that this code throws, `depth` calls down. With `waited`, the promise that it returns counts too. */
  riskInside(code: Node, waited: boolean, depth: number): Risk;
  /** With `of`, a function counts only if it releases that kind. */
  releaseOf(call: CallExpression, of?: Kind): Release | undefined;
}
