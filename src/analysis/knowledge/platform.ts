// What Node and the web do, beyond the kinds in the catalog.
import type { Kind } from './kind.ts';
import { exactly, matching, type NameSet } from './nameSet.ts';

// Modules, by id

export const FILE_MODULE: NameSet = matching(/^node:fs/);
export const PATH_MODULE: NameSet = exactly('node:path');
export const PATH_OR_URL_MODULE: NameSet = exactly('node:path', 'node:url');
export const PROMISED_TIMERS_MODULE: NameSet = exactly('node:timers/promises');
/** Its functions call their last argument exactly once, but for those that watch. */
export const FILE_CALLBACK_MODULE: NameSet = exactly('node:fs');
export const WATCHES_FILES: NameSet = matching(/^watch/);
export const LOADS_MODULE: NameSet = exactly('require');
export const PROMISIFIES: NameSet = exactly('promisify');

// Files and paths

export const THROWING_SYNC_CALL: NameSet = matching(/^(?!(exists|spawn)Sync$).*Sync$/);
/** A callee's name, or its whole path. */
export const GIVES_SAME_PATH: NameSet = matching(/^realpath|\brealpath(Sync)?\.native$/);
export const REMOVES_PATH: NameSet = matching(/^(unlink|rm|rmdir|remove|rimraf|rename|move)(Sync)?$/);
export const GIVES_FOLDER: NameSet = exactly('dirname');
export const GIVES_PATH_INSIDE: NameSet = exactly('join', 'resolve');
/** A callee's whole path. */
export const READS_INPUT: NameSet = matching(/Sync$|^JSON\.parse$/);
export const WRITES_FILE: NameSet = matching(/^(writeFile|appendFile|mkdir|mkdtemp|chmod)(Sync)?$/);
export const SAFE_ON_NEW_FOLDER: NameSet = matching(/^(realpath|mkdir|chmod)(Sync)?$/);
/** The text of a path to a folder that the program has not made for itself. */
export const SHARED_FOLDER: NameSet = matching(/^((os\.)?tmpdir\(\)|['"].*['"])$/);
/** The option by which a stream is given a descriptor, which it then closes. */
export const DESCRIPTOR_OPTION: string = 'fd';
/** Calls whose result reads or writes later. */
export const GIVES_LAZY_STREAM: NameSet = exactly('createReadStream', 'createWriteStream', 'createInterface');
/** The event by which readline hands out what it wraps. */
export const WRAPPER_DATA_EVENT: NameSet = exactly('line');

// Events and timers

export const LISTENS: NameSet = exactly('on', 'once', 'addListener', 'prependListener', 'addEventListener');
export const LISTENS_IN_PAGE: NameSet = exactly('addEventListener');
/** `once(emitter, event, options)`. */
export const WAITS_FOR_EVENT: NameSet = exactly('once');
export const REJECTS_ON_ERROR_EVENT: NameSet = exactly('once', 'finished');
export const ERROR_EVENT: string = 'error';
export const ABORT_EVENT: string = 'abort';
/** The text of code, as is the next. */
export const MENTIONS_ERROR_EVENT: NameSet = matching(/\berror['"`]|\.onerror\b/);
export const MENTIONS_SIGNAL: NameSet = matching(/\bsignal\b/);
/** Calls that let go of something, although they release no kind. */
export const UNHOOKS: NameSet = matching(
  /^(clear(Interval|Timeout)|remove(Event)?Listener|off|abort|revokeObjectURL|cancelAnimationFrame)$/,
);
export const STARTS_ONE_SHOT_TIMER: NameSet = exactly('setTimeout', 'setImmediate');
export const CLEARS_ONE_SHOT_TIMER: NameSet = exactly('clearTimeout');
/** The type of timeouts and intervals alike, so that only the call tells which it is. */
export const TIMER_TYPE: NameSet = exactly('Timeout');
export const STARTS_INTERVAL: NameSet = exactly('setInterval');
export const OBSERVES: NameSet = exactly('observe');
/** Its result holds what is put in it, as a new object does. */
export const MAKES_ELEMENT: NameSet = exactly('createElement');

// The process

/** A whole path, as is the next. */
export const EXITS_PROCESS: NameSet = exactly('process.exit');
export const PROCESS_STREAM: NameSet = exactly('process.stdout', 'process.stderr');
/** The text of code. */
export const MENTIONS_EXIT: NameSet = matching(/process\.exit\(/);

/** A folder or a child is still there when the process has gone. */
export function outlastsProcess({ traits, packages }: Kind): boolean {
  return traits.path ?? packages.includes('node:child_process');
}

/** An element plays the stream in this property, and never stops it. */
export const PLAYS_STREAM: NameSet = exactly('srcObject');
/** The text of code that may get such a stream back to stop it. */
export const MENTIONS_TRACKS: NameSet = matching(/\bget(Audio|Video)?Tracks\b|\bstop\w*\(.*srcObject/);
