// The JSON schema of unleak.json. The build writes it to dist/unleak.schema.json.
import catalogEntry from '../../analysis/knowledge/catalogEntry.schema.json' with { type: 'json' };
import { RULE_IDS, RULES, SEVERITIES } from '../../analysis/ruleIds.ts';
import { STYLES } from '../../codeActions/style.ts';
import { DEFAULT_LIMITS } from './settings.ts';

const { $schema: _dialect, $id: _id, definitions, ...resource } = catalogEntry as Record<string, unknown>;

const ruleProperties = RULE_IDS.map((id) => {
  const { summary, severity } = RULES[id];
  return [id, { description: summary, enum: ['off', ...SEVERITIES], default: severity }] as const;
});

export const SETTINGS_SCHEMA = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'Unleak project settings',
  type: 'object',
  // VS Code reads these two, and then accepts what Unleak accepts.
  allowComments: true,
  allowTrailingCommas: true,
  additionalProperties: false,
  definitions,
  properties: {
    $schema: { type: 'string', description: 'Where an editor finds this schema.' },
    version: { enum: [1], description: 'The version of this file format.' },
    rules: {
      type: 'object',
      description: 'The severity of each rule, or "off". Warnings and errors make the CLI exit with 1.',
      additionalProperties: false,
      properties: Object.fromEntries(ruleProperties),
    },
    ignore: {
      type: 'array',
      description: 'Paths to leave out, in .gitignore syntax, relative to this file. A leading ! takes a path back in.',
      items: { type: 'string' },
    },
    resources: { type: 'array', description: "The project's own kinds of resource.", items: resource },
    style: {
      description: 'How fixes are written. "auto" picks the plainest style that the project can compile and run.',
      enum: ['auto', ...STYLES],
      default: 'auto',
    },
    runtime: {
      type: 'object',
      description: 'What the code runs on. Each field overrides what is read from package.json, .nvmrc and tsconfig.',
      additionalProperties: false,
      properties: {
        node: {
          type: 'string',
          description: 'The oldest Node version that runs the code, such as "20", "22.4" or ">=20.5".',
          pattern: '^\\s*(>=?|[=^~])?\\s*v?\\d+(\\.(\\d+|[x*])){0,2}(\\s.*)?$',
        },
        disposeSymbols: {
          type: 'boolean',
          description: 'Whether Symbol.dispose and Symbol.asyncDispose exist, natively or by a polyfill.',
        },
        disposableStack: {
          type: 'boolean',
          description: 'Whether DisposableStack and AsyncDisposableStack exist, natively or by a polyfill.',
        },
        usingSyntax: { type: 'boolean', description: 'Whether using declarations run natively or are compiled away.' },
      },
    },
    limits: {
      type: 'object',
      description: 'What the compiler may spend on one file. A file that needs more is listed as skipped.',
      additionalProperties: false,
      properties: {
        seconds: {
          type: 'integer',
          description: 'Seconds of work. Time spent waiting for a processor does not count.',
          minimum: 1,
          default: DEFAULT_LIMITS.seconds,
        },
        megabytes: {
          type: 'integer',
          description: 'Memory, on top of what the compiler held before.',
          minimum: 1,
          default: DEFAULT_LIMITS.megabytes,
        },
      },
    },
  },
};
