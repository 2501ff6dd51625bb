// What the server and the VS Code extension say to each other beyond standard LSP. The extension bundles this file,
// so it imports only types.
import type { Range } from 'vscode-languageserver';
import type { RuleId, Severity } from '../analysis/ruleIds.ts';

export interface InitializationOptions {
  /** The client listens to the `unleak/` notifications. */
  readonly extendedProtocol?: boolean;
}

export interface FindingResult {
  readonly rule: RuleId;
  readonly severity: Severity;
  readonly message: string;
  readonly range: Range;
  /** The whole of a tower. */
  readonly extent?: Range | undefined;
  /** The kind of resource. */
  readonly resource?: string | undefined;
}

export interface FileResult {
  readonly uri: string;
  /** The version of the open document that was checked. */
  readonly version?: number | undefined;
  /** `ignored`: left out by the project's settings. `skipped`: it could not be analysed. */
  readonly state: 'checked' | 'skipped' | 'ignored';
  readonly findings: readonly FindingResult[];
  /** Why the file, or a part of it, was not analysed. */
  readonly skipped: readonly string[];
  /** Causes of missing findings, each with its likely remedy. */
  readonly problems: readonly string[];
  /** How fixes are written here. Only for open documents. */
  readonly style?: { readonly style: string; readonly why: string } | undefined;
}

export interface ServerStatus {
  readonly busy: boolean;
  /** Why analysis has stopped until the server is restarted. */
  readonly failure?: string | undefined;
}

export interface ScanParams {
  /** Comes back in each `ScanProgress`. */
  readonly id: number;
  /** Folders or files. Without them: all workspace folders, and untitled documents. */
  readonly uris?: readonly string[] | undefined;
  /** Check only the files that the changes since the last scan can affect, and repeat its results for the others. */
  readonly reuse?: boolean;
}

export interface ScanResult {
  /** How many files were checked anew. */
  readonly checked: number;
}

export interface ScanProgress {
  readonly id: number;
  readonly total: number;
  /** Those that are new since the last notification. */
  readonly files: readonly FileResult[];
}

export interface FixParams {
  readonly uri: string;
  readonly finding: Pick<FindingResult, 'rule' | 'range'>;
}

export interface FixAllParams {
  readonly uris: readonly string[];
  /** Let the user review the edits before they are applied. */
  readonly preview: boolean;
}

export interface FixAllResult {
  /** How many fixes were sent to the editor. */
  readonly fixes: number;
  /** How many were held back because they change behaviour. */
  readonly unsafe: number;
  /** Why others could not be made. */
  readonly refusals: readonly string[];
}

/** Request: `ScanParams` to `ScanResult`, answered when the scan is over. It can be cancelled. */
export const SCAN = 'unleak/scan';
/** Request: `FixParams`. The server applies the finding's preferred fix, or answers with the reason why not. */
export const FIX = 'unleak/fix';
/** Request: `FixAllParams` to `FixAllResult`. The server applies every safe fix. */
export const FIX_ALL = 'unleak/fixAll';
/** Notification: `ScanProgress`. */
export const SCAN_PROGRESS = 'unleak/scanProgress';
/** Notification: the `FileResult` of an open document. */
export const CHECKED = 'unleak/checked';
/** Notification: results for files that are not open may be out of date. */
export const INVALIDATED = 'unleak/invalidated';
/** Notification: `ServerStatus`. */
export const STATUS = 'unleak/status';
