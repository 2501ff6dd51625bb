// Facts about single libraries for which a catalog entry has no field.
import { exactly, matching, type NameSet } from './nameSet.ts';

/** With those of VS Code and Bluebird. */
export const PROMISE_TYPE: NameSet = exactly('Promise', 'PromiseLike', 'Thenable', 'Bluebird');

/** rxjs: the method whose arguments are the operators that `boundedBy` names. */
export const APPLIES_OPERATORS: NameSet = exactly('pipe');

/** ioredis: with this option, a client connects when it is first used. */
export const LAZY_OPTION: string = 'lazyConnect';

/** SQLite: the text of a file name, with its quotes, that opens no file. */
export const IN_MEMORY: NameSet = matching(/^.:memory:.$/);

/** VS Code: `Owner.method` of the dialogs, which resolve even when they are dismissed. */
export const DIALOG: NameSet = matching(/^window\.show/);

/** The releases that Emscripten and wasm-bindgen give their objects. */
export const FREES_MEMORY: readonly string[] = ['delete', 'free'];

/** Names that are a release only after a call of this sort, by the text of its callee. All of a row end the same thing. */
export const RELEASES_AFTER: readonly (readonly [maker: NameSet, releases: readonly string[]])[] = [
  [matching(/connect|pool|client/i), ['end']],
  [matching(/connect|client/i), ['quit']],
  [matching(/transaction$/i), ['rollback', 'commit']],
  [matching(/^(cv|Module|\w*[wW]asm\w*)\./), FREES_MEMORY],
  [matching(/^tmp\./), ['removeCallback']],
];
