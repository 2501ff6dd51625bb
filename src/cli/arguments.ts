import path from 'node:path';
import { parseArgs } from 'node:util';
import { RULE_IDS, SEVERITIES, type RuleId, type Severity } from '../analysis/ruleIds.ts';
import { STYLES } from '../codeActions/style.ts';
import { didYouMean } from '../project/config/nearest.ts';
import { UserError } from '../project/errors.ts';
import type { FixOptions } from '../project/results.ts';
import { expandGlobs, resolveArgument } from './globs.ts';

const FORMATS = ['text', 'json', 'sarif', 'github'] as const;
export type Format = (typeof FORMATS)[number];

export interface CheckCommand {
  readonly name: 'check';
  readonly paths: readonly string[];
  readonly format: Format;
  readonly minSeverity: Severity;
  readonly baseline: string | undefined;
  readonly writeBaseline: string | undefined;
}

export interface FixCommand extends FixOptions {
  readonly name: 'fix';
  readonly paths: readonly string[];
  readonly dryRun: boolean;
}

export interface WhyCommand {
  readonly name: 'why';
  readonly file: string;
  /** From 1. */
  readonly line: number;
}

export type Command =
  | CheckCommand
  | FixCommand
  | WhyCommand
  | { readonly name: 'lsp' | 'version' }
  | { readonly name: 'explain'; readonly rule: RuleId | undefined }
  | { readonly name: 'help'; readonly topic: CommandName | undefined };

type OptionTypes = Readonly<Record<string, 'string' | 'boolean'>>;

const OPTIONS = {
  check: { format: 'string', 'min-severity': 'string', baseline: 'string', 'write-baseline': 'string' },
  fix: { style: 'string', unsafe: 'boolean', 'dry-run': 'boolean', rule: 'string', 'min-severity': 'string' },
  explain: {},
  why: {},
  // Some clients add their process id, which the server reads for itself.
  lsp: { stdio: 'boolean', clientProcessId: 'string' },
} as const satisfies Record<string, OptionTypes>;

export type CommandName = keyof typeof OPTIONS;
const COMMAND_NAMES = Object.keys(OPTIONS) as CommandName[];

/** Throws UserError, with the nearest valid spelling where there is one. */
export function parseCommand([first, ...rest]: readonly string[]): Command {
  if (first === undefined) throw new UserError('No command given. Try "unleak check", or "unleak --help".');
  if (['--version', '-v', '-V'].includes(first)) return { name: 'version' };
  if (['help', '--help', '-h'].includes(first))
    return { name: 'help', topic: optional('command', rest[0], COMMAND_NAMES) };
  if (first.startsWith('-'))
    throw new UserError(`Unknown option ${first}. Options follow a command: see "unleak --help".`);
  const name = oneOf('command', first, COMMAND_NAMES);
  const { values, positionals } = readOptions(name, rest);
  if (values.has('help')) return { name: 'help', topic: name };

  const last = (option: string): string | undefined => values.get(option)?.at(-1);
  const file = (option: string): string | undefined => last(option) && path.resolve(last(option) ?? '');
  const paths = (): string[] => expandGlobs((positionals.length > 0 ? positionals : ['.']).map(resolveArgument));
  const minSeverity = optional('severity', last('min-severity'), SEVERITIES) ?? 'info';
  switch (name) {
    case 'check': {
      if (values.has('baseline') && values.has('write-baseline'))
        throw new UserError('Give either --baseline or --write-baseline.');
      const format = optional('format', last('format'), FORMATS) ?? 'text';
      return {
        name,
        paths: paths(),
        format,
        minSeverity,
        baseline: file('baseline'),
        writeBaseline: file('write-baseline'),
      };
    }
    case 'fix': {
      const rules = values.get('rule')?.flatMap((list) => list.split(',').map((rule) => oneOf('rule', rule, RULE_IDS)));
      const style = optional('style', last('style'), ['auto', ...STYLES] as const);
      return {
        name,
        paths: paths(),
        minSeverity,
        rules,
        style,
        unsafe: values.has('unsafe'),
        dryRun: values.has('dry-run'),
      };
    }
    case 'explain':
      if (positionals.length > 1) throw new UserError('"unleak explain" takes one rule.');
      return { name, rule: optional('rule', positionals[0], RULE_IDS) };
    case 'why':
      return { name, ...placeOf(positionals) };
    case 'lsp':
      if (!values.has('stdio') || positionals.length > 0)
        throw new UserError('Start the server with "unleak lsp --stdio".');
      return { name };
  }
}

/** A column after the line is allowed, so that a place can be pasted from a report. */
function placeOf(positionals: readonly string[]): { file: string; line: number } {
  const [, file, line] = /^(.+?):([1-9]\d*)(?::\d+)?$/s.exec(positionals[0] ?? '') ?? [];
  if (positionals.length !== 1 || file === undefined)
    throw new UserError('"unleak why" takes one place, as in "unleak why src/db.ts:12". Lines start at 1.');
  return { file: path.resolve(file), line: Number(line) };
}

function readOptions(command: CommandName, args: string[]): { values: Map<string, string[]>; positionals: string[] } {
  const types: OptionTypes = { ...OPTIONS[command], help: 'boolean' };
  const options = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));
  // Not strict, because its own errors offer no spelling.
  const { tokens, positionals } = parseArgs({
    args,
    options: { ...options, help: { type: 'boolean', short: 'h' } },
    strict: false,
    tokens: true,
  });
  const values = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(types, name)) throw unknownOption(command, rawName, Object.keys(types));
    const isMissing = !value || (!inlineValue && value.startsWith('--'));
    if (types[name] === 'string' && isMissing) throw new UserError(`${rawName} needs a value.`);
    if (types[name] === 'boolean' && value !== undefined) throw new UserError(`${rawName} takes no value.`);
    values.set(name, [...(values.get(name) ?? []), value ?? '']);
  }
  return { values, positionals };
}

function unknownOption(command: CommandName, option: string, valid: readonly string[]): UserError {
  const name = option.replace(/^--/, '');
  const other = name === 'fix' ? name : COMMAND_NAMES.find((candidate) => Object.hasOwn(OPTIONS[candidate], name));
  const hint = other
    ? `See "unleak ${other} --help".`
    : didYouMean(
        option,
        valid.map((flag) => `--${flag}`),
      );
  return new UserError(`Unknown option ${option} for "unleak ${command}". ${hint}`);
}

function oneOf<T extends string>(what: string, value: string, valid: readonly T[]): T {
  if (valid.includes(value as T)) return value as T;
  const choices = valid.length <= 5 ? ` The choices are ${valid.join(', ')}.` : '';
  throw new UserError(`Unknown ${what} ${JSON.stringify(value)}. ${didYouMean(value, valid)}${choices}`);
}

function optional<T extends string>(what: string, value: string | undefined, valid: readonly T[]): T | undefined {
  return value === undefined ? undefined : oneOf(what, value, valid);
}
