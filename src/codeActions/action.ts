import type { Node, SourceFile } from 'typescript/ast';
import type { Facts } from '../analysis/facts.ts';
import type { Finding, TrackedResource } from '../analysis/findings.ts';
import type { EditBuilder } from './edit/editBuilder.ts';
import type { Grade } from './grade.ts';
import { Review } from './review.ts';
import type { Style } from './style.ts';

/** What the code around a rewrite can rely on. */
export interface Target {
  /** Whether every supported Node has what came with these versions, one for each release line. False when unknown. */
  hasNode(since: readonly string[]): boolean;
  /** The oldest major version of a package that the project allows. */
  majorOf(name: string): number | undefined;
  /** Whether `Symbol.dispose` both compiles and runs. */
  hasSymbols(): boolean;
  /** Whether esbuild, or a tool that is built on it, may compile the code. */
  hasEsbuild(): boolean;
  /** Whether the project enters an asynchronous context somewhere. One that a callback enters ends with the callback. */
  setsContext(): boolean;
  /** Whether the compiler wants a function that returns a value on one path to do so on all. */
  wantsEveryReturn(): boolean;
  /** How this file imports the closer-scope helper. */
  helperSpecifier(): string;
}

export interface FileContext {
  readonly file: SourceFile;
  readonly facts: Facts;
  readonly findings: readonly Finding[];
  readonly resources: readonly TrackedResource[];
  readonly target: Target;
}

export interface ActionContext extends FileContext {
  readonly style: Style;
  readonly edit: EditBuilder;
  readonly review: Review;
}

export interface Proposal {
  readonly title: string;
  /** The edit is the same in every style. */
  readonly plain?: boolean;
  /** It writes plain code, which other actions then make robust. */
  readonly continues?: boolean | undefined;
  /** It writes a try statement, where a style would write a scope. */
  readonly fallback?: boolean;
  /** It mends nothing, and is worth it only if the code gets shorter or flatter. */
  readonly restyles?: boolean;
  /** Code in which it may mend other findings too, whose fixes must wait to see that. */
  readonly reach?: Node | undefined;
  /** Equal for the proposals of one action that write the same edit, which is then worked out once. It may refuse. */
  editKey?(): string | undefined;
  /** Checks the guards, which throw a Refusal, and describes the edit to `context.edit`. */
  write(context: ActionContext): Grade;
}

/** Decides cheaply whether it has anything to say about a finding. */
export type Action = (context: FileContext, finding: Finding) => Proposal | undefined;

/** A rewrite that the user can ask for at a place, with or without a finding. */
export type Assist = (context: FileContext, around: readonly Node[]) => Proposal | undefined;
