import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { InputError } from './errors.ts';
import { SEVERITIES, type Severity } from './report.ts';

export const USAGE = `Usage: npm run -s corpus -- COMMAND [--checkouts FOLDER] [--tables FOLDER] [--repo NAME,NAME]

  diff BASE [BUILD] [--findings-only] [--context LINES] [-- FIX_FLAGS]
  replay    [BUILD] [--context LINES | --held-out]
  labels    [BUILD] [--min-severity LEVEL] [--sample SIZE] [--seed TEXT] [--context LINES]
  precision [BUILD] [--min-severity LEVEL] [--sample SIZE] [--seed TEXT]
  agree     [BUILD] [--sample SIZE] [--seed TEXT]

A build is a dist/cli.cjs or its project's folder, and BUILD defaults to this project's. See docs/corpus.md.`;

const OPTIONS = {
  checkouts: { type: 'string' },
  tables: { type: 'string' },
  repo: { type: 'string', multiple: true },
  context: { type: 'string' },
  'findings-only': { type: 'boolean' },
  'held-out': { type: 'boolean' },
  'min-severity': { type: 'string' },
  sample: { type: 'string' },
  seed: { type: 'string' },
} as const;

const SHARED = ['checkouts', 'tables', 'repo'];
const COMMANDS = {
  diff: [...SHARED, 'context', 'findings-only'],
  replay: [...SHARED, 'context', 'held-out'],
  labels: [...SHARED, 'context', 'min-severity', 'sample', 'seed'],
  precision: [...SHARED, 'min-severity', 'sample', 'seed'],
  agree: [...SHARED, 'sample', 'seed'],
};

interface Settings {
  readonly build: string;
  readonly checkouts: string;
  readonly tables: string;
  readonly repos: readonly string[];
  readonly context: number;
  readonly minSeverity: Severity;
  readonly sampleSize: number;
  readonly seed: string;
}

export type Command = Settings &
  (
    | { readonly name: 'diff'; readonly base: string; readonly fixFlags: readonly string[] | undefined }
    | { readonly name: 'replay'; readonly isHeldOut: boolean }
    | { readonly name: 'labels' | 'precision' | 'agree' }
  );

export function parseCommand([first = '', ...rest]: readonly string[]): Command {
  if (!Object.hasOwn(COMMANDS, first)) throw new InputError(`${first && `Unknown command "${first}".\n`}${USAGE}`);
  const name = first as keyof typeof COMMANDS;
  const end = rest.includes('--') ? rest.indexOf('--') : rest.length;
  const { values, positionals } = readOptions(rest.slice(0, end));
  const foreign = Object.keys(values).find((option) => !COMMANDS[name].includes(option));
  if (foreign) throw new InputError(`"${name}" takes no --${foreign}.`);
  if (values['held-out'] && values.context !== undefined)
    throw new InputError('--held-out shows no code, so it takes no --context.');
  const fixFlags = rest.slice(end + 1);
  if (fixFlags.length > 0 && (name !== 'diff' || values['findings-only']))
    throw new InputError('What follows -- is for "unleak fix", which this command does not run.');

  const base = name === 'diff' ? positionals.shift() : '';
  if (base === undefined) throw new InputError('"diff" needs the build to compare with.');
  const [build = path.dirname(import.meta.dirname), extra] = positionals;
  if (extra !== undefined) throw new InputError(`"${extra}" is one build too many. Choose repositories with --repo.`);
  const minSeverity = SEVERITIES.find((level) => level === (values['min-severity'] ?? 'warning'));
  if (!minSeverity) throw new InputError(`--min-severity must be one of ${SEVERITIES.join(', ')}.`);

  const settings: Settings = {
    build,
    checkouts: checkoutsFolder(values.checkouts ?? process.env.UNLEAK_CORPUS),
    tables: path.resolve(values.tables ?? import.meta.dirname),
    repos: values.repo?.flatMap((list) => list.split(',')) ?? [],
    context: wholeNumber('context', values.context) ?? (name === 'labels' ? 15 : 3),
    minSeverity,
    sampleSize: wholeNumber('sample', values.sample) ?? Infinity,
    seed: values.seed ?? '1',
  };
  if (name === 'replay') return { ...settings, name, isHeldOut: values['held-out'] ?? false };
  if (name !== 'diff') return { ...settings, name };
  return { ...settings, name, base, fixFlags: values['findings-only'] ? undefined : fixFlags };
}

function readOptions(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // The rest of Node's message advises a `--`, which has another use here.
    throw new InputError(`${(error as Error).message.split(/\.\s/)[0]}.\n${USAGE}`);
  }
}

function checkoutsFolder(folder: string | undefined): string {
  if (!folder) throw new InputError('Name the folder of checkouts with --checkouts or UNLEAK_CORPUS.');
  if (!fs.existsSync(folder)) throw new InputError(`The folder of checkouts, ${folder}, does not exist.`);
  return path.resolve(folder);
}

function wholeNumber(option: string, value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (!/^\d+$/.test(value)) throw new InputError(`--${option} must be a whole number, not "${value}".`);
  return Number(value);
}
