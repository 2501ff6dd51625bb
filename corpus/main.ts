// The entry of `npm run corpus`. See docs/corpus.md.
import { agree } from './agree.ts';
import { parseCommand, USAGE, type Command } from './arguments.ts';
import { Build } from './build.ts';
import { Cache } from './cache.ts';
import { openCheckout, warnOfOtherTypes } from './checkouts.ts';
import { diff } from './diff.ts';
import { InputError } from './errors.ts';
import { listUnread } from './labels.ts';
import { printLost, printPrecision } from './precision.ts';
import { readingsOf, sample } from './readings.ts';
import { replay } from './replay.ts';
import { isAtLeast } from './report.ts';
import { choose, readFixedLeaks, readHeldOutLeaks, readLabels, readRepositories } from './tables.ts';

/** Says whether there is something to read: a difference, or a finding without a label. */
async function run(command: Command): Promise<boolean> {
  const { checkouts, tables, repos, context } = command;
  const cache = new Cache(checkouts);
  const build = new Build(command.build, cache);
  warnOfOtherTypes(checkouts, tables);
  if (command.name === 'replay') {
    const { isHeldOut } = command;
    const leaks = isHeldOut ? readHeldOutLeaks(tables) : readFixedLeaks(tables);
    replay(choose(leaks, repos), build, { checkouts, cache, context, isHeldOut });
    return false;
  }

  const trees = choose(readRepositories(tables), repos).map((row) => openCheckout(checkouts, row));
  if (command.name === 'diff') return diff(trees, new Build(command.base, cache), build, command);
  if (command.name === 'agree') return agree(trees, build, command.sampleSize, command.seed);

  const labels = readLabels(tables);
  const readings = readingsOf(trees, build, labels).filter(({ finding }) => isAtLeast(finding, command.minSeverity));
  const drawn = sample(readings, command.sampleSize, command.seed);
  if (command.name === 'labels') return listUnread(drawn, context);
  printPrecision(drawn);
  printLost(readings, labels.values(), trees);
  return false;
}

try {
  const args = process.argv.slice(2);
  if (args.includes('--help')) console.log(USAGE);
  else process.exitCode = (await run(parseCommand(args))) ? 1 : 0;
} catch (error) {
  console.error(error instanceof InputError ? error.message : error);
  process.exitCode = 2;
}
