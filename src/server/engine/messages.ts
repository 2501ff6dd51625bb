// What passes between the server and an engine process.
import type { DiskChange } from '../../project/workspace.ts';
import type { QUERIES } from './queries.ts';

export type QueryName = keyof typeof QUERIES;
export type QueryArguments<Name extends QueryName> =
  Parameters<(typeof QUERIES)[Name]> extends [unknown, ...infer Rest] ? Rest : never;
export type QueryResult<Name extends QueryName> = ReturnType<(typeof QUERIES)[Name]>;

/** A query, with all that has changed since the last one. */
export interface EngineRequest {
  readonly texts: readonly (readonly [file: string, text: string | undefined])[];
  readonly diskChanges: readonly DiskChange[];
  readonly query: QueryName;
  readonly args: readonly unknown[];
}

/** Sent in the middle of a query. */
export interface EngineProgress {
  readonly type: 'loading';
  readonly isLoading: boolean;
}

export type EngineReply =
  | { readonly type: 'result'; readonly value: unknown }
  | { readonly type: 'error'; readonly message: string }
  /** The compiler, or the engine process itself, has gone. */
  | { readonly type: 'died' };
