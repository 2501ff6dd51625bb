// Calls that take hold of something and give no handle, each with the call that undoes it.
import { exactly, matching, type NameSet } from './nameSet.ts';
import { LISTENS_ONCE, REMOVES_LISTENER, removerOf } from './registrations.ts';

export interface PairKind {
  /** A noun for messages. */
  readonly label: string;
  /** `key`: the same object and first argument. `path`: the same path. `saved`: what was read before the change.
   * `arguments`: the same object and all the same arguments. */
  readonly identity: 'key' | 'path' | 'saved' | 'arguments';
  readonly releases: NameSet;
  acquires(name: string, release: string): boolean;
}

/** The verbs that each releasing verb undoes. */
const UNDOES: Readonly<Record<string, RegExp>> = {
  release: /^(acquire|obtain|take|claim|reserve|retain|lock|lease|borrow|checkout)$/,
  unlock: /^(lock|acquire)$/,
};

/** `tryAcquireLockSync` gives `acquire` and `lock`. */
function wordsOf(name: string): [verb: string, noun: string] {
  const bare = name.replace(/^[#_]*(try(?=[A-Z]))?|(Sync|Async)$/g, '');
  const [verb = '', ...rest] = bare.split(/(?=[A-Z])/).map((word) => word.toLowerCase());
  return [verb, rest.join('')];
}

export const PAIR_KINDS: readonly PairKind[] = [
  {
    label: 'hold',
    identity: 'key',
    releases: matching(/^[#_]*(release|unlock)(?![a-z])/),
    acquires(name, release) {
      const [[verb, noun], [undoing, undone]] = [wordsOf(name), wordsOf(release)];
      return (noun === undone && UNDOES[undoing]?.test(verb) === true) || (verb === undone && noun === '');
    },
  },
  {
    label: 'file watcher',
    identity: 'key',
    releases: exactly('unwatchFile'),
    acquires: (name) => name === 'watchFile',
  },
  {
    label: 'listener',
    identity: 'arguments',
    releases: REMOVES_LISTENER,
    acquires: (name) => removerOf(name) !== undefined && !LISTENS_ONCE.has(name),
  },
  {
    label: 'scratch file',
    identity: 'path',
    releases: matching(/^(unlink|rm|remove)(Sync)?$/),
    acquires: (name) => /^(write(Text)?File|outputFile|writeJson|copyFile)(Sync)?$/.test(name),
  },
  {
    label: 'change of directory',
    identity: 'saved',
    releases: exactly('chdir'),
    acquires: (name) => name === 'chdir',
  },
];

/** Its second argument is the file that it makes. */
export const COPIES_FILE: NameSet = matching(/^copyFile/);
export const READS_DIRECTORY: NameSet = exactly('cwd');
/** A module's id. */
export const FILE_LIBRARY: NameSet = matching(/^(node:fs|fs-extra|graceful-fs|deno\/)/);
/** The text of a call. */
export const MENTIONS_LOCK: NameSet = matching(/lock|mutex/i);
export const LOCK_LABEL: string = 'lock';
/** A member of what an attempt to lock gives. */
export const TELLS_SUCCESS: NameSet = exactly('success', 'ok', 'acquired');
