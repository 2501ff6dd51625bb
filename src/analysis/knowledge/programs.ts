// How a program begins and ends.
import { exactly, matching, type NameSet } from './nameSet.ts';

/** A function that its host or its own module calls once, even where no call of it is in sight. */
export const RUNS_PROGRAM: NameSet = exactly('main', 'activate', 'bootstrap');

/** Calls that run their callback once at most, each time that they are made. */
export const CONTINUES: NameSet = matching(
  /^(then|catch|finally|whenReady|setTimeout|setImmediate|nextTick|requestIdleCallback|once)$/,
);

/** Commander and cac: `program.command('build').action(build)`. */
export const TAKES_COMMAND: NameSet = exactly('action');
/** The text of the chain before that call. Chat bots have an `action` too, which runs for each click. */
export const DESCRIBES_COMMAND: NameSet = matching(/\.(command|option|arguments?|description)\(|^program$/);

/** yargs and citty: the property that runs a command, and those that stand beside it. */
export const RUNS_COMMAND: NameSet = exactly('handler', 'run');
export const PART_OF_COMMAND: NameSet = exactly('builder', 'describe', 'subCommands', 'meta');

/** The text of a statement after which the process is on its way out. */
export const LEAVES_PROCESS: NameSet = matching(/^(return )?(process|Deno)\.(exit\(|exitCode = [^0])/);
/** Of those, the ones that wait for nothing that is still open. */
export const LEAVES_AT_ONCE: NameSet = matching(/^(return )?(process|Deno)\.exit\(/);
