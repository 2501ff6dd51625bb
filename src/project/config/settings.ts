import type { CatalogEntry } from '../../analysis/knowledge/catalogEntry.ts';
import type { RuleId, Severity } from '../../analysis/ruleIds.ts';
import type { StyleChoice } from '../../codeActions/style.ts';

/** What the analysed code runs on. Each field overrides what is otherwise read from the project. */
export interface Runtime {
  /** The oldest Node version: `20`, `22.4` or a range such as `>=20.5`. */
  readonly node?: string | undefined;
  /** Whether `Symbol.dispose` and `Symbol.asyncDispose` exist, natively or by a polyfill. */
  readonly disposeSymbols?: boolean | undefined;
  /** Whether `DisposableStack` and `AsyncDisposableStack` exist, natively or by a polyfill. */
  readonly disposableStack?: boolean | undefined;
  /** Whether `using` declarations are run natively or compiled away. */
  readonly usingSyntax?: boolean | undefined;
}

/** What the compiler may spend on one file. */
export interface Limits {
  readonly seconds: number;
  readonly megabytes: number;
}

export const DEFAULT_LIMITS: Limits = { seconds: 20, megabytes: 2048 };

/** The unleak.json that governs a file, with defaults filled in. */
export interface Settings {
  /** Undefined when there is none. */
  readonly file: string | undefined;
  readonly rules: Readonly<Partial<Record<RuleId, Severity | 'off'>>>;
  /** Patterns in .gitignore syntax, relative to the folder of `file`. */
  readonly ignore: readonly string[];
  readonly resources: readonly CatalogEntry[];
  readonly style: StyleChoice;
  readonly runtime: Runtime;
  readonly limits: Partial<Limits>;
}

export const DEFAULT_SETTINGS: Settings = {
  file: undefined,
  rules: {},
  ignore: [],
  resources: [],
  style: 'auto',
  runtime: {},
  limits: {},
};
