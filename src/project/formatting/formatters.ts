// The formatters that a project uses on a file, each as the options with which Prettier comes closest to it.
import { createRequire } from 'node:module';
import path from 'node:path';
import ignore from 'ignore';
import { isJsonObject, type JsonObject } from '../config/json.ts';
import { readOptionalText } from '../files/encoding.ts';
import { installedPackage, manifestIn } from '../layout/packages.ts';
import { toPosix } from '../paths.ts';
import { configsIn, declaredRange, listOf, objectOf, readConfig, selects, stringsOf } from './configFiles.ts';
import type { Config, Folder } from './configFiles.ts';
import type { EslintConfig } from './eslint.ts';
import type { Options } from './libraries.ts';
import { INCOMPLETE } from './literals.ts';
import { validOptions } from './options.ts';

export interface Surroundings {
  readonly file: string;
  readonly folders: readonly Folder[];
  readonly editorconfig: Options;
  readonly eslint: EslintConfig;
  /** Stands in for options that cannot be read. */
  readonly guess: () => Options;
}

/** `ignored`: the project has this formatter, and keeps it away from the file. */
type Reading = Options | 'ignored' | undefined;

export function formattersOf(surroundings: Surroundings): Exclude<Reading, undefined>[] {
  const readings = [prettier, oxfmt, biome, dprint, deno].map((read) => read(surroundings));
  // A package that is merely installed says less than a config.
  return [...readings, readings[0] ? undefined : bareFormatter(surroundings)].filter((one) => one !== undefined);
}

function prettier(surroundings: Surroundings): Reading {
  const { file, folders, editorconfig, eslint, guess } = surroundings;
  const [own] = configsIn(folders, /^(\.prettierrc(\.\w+)?|prettier\.config\.[cm]?[jt]s)$/, 'prettier');
  const [inRule] = eslint.rule('prettier/prettier') || [];
  if (!own && !inRule) return undefined;
  if (isPrettierIgnored(surroundings)) return 'ignored';
  const value = own ? sharedConfig(own) : {};
  const isKnown = isJsonObject(value) && !(INCOMPLETE in value);
  return {
    ...prettierDefaults(surroundings),
    ...(isKnown ? {} : guess()),
    ...editorconfig,
    ...(own && withOverrides({ file: own.file, value }, file)),
    ...validOptions(objectOf(inRule)),
  };
}

/** A config may be just the name of another. Resolving that name runs nothing. */
function sharedConfig({ file, value }: Config): unknown {
  try {
    return typeof value === 'string' ? readConfig(createRequire(file).resolve(value)).value : value;
  } catch {
    return undefined;
  }
}

function prettierDefaults({ file, folders }: Surroundings): Options {
  const installed = installedPackage(path.dirname(file), 'prettier');
  const [version] = stringsOf((installed && manifestIn(installed)?.version) ?? declaredRange(folders, 'prettier'));
  const major = /^\D?(\d+)/.exec(version ?? '')?.[1];
  if (major === '1') return { printWidth: 80, trailingComma: 'none', arrowParens: 'avoid' };
  return { printWidth: 80, trailingComma: major === '2' ? 'es5' : 'all' };
}

function isPrettierIgnored({ file, folders }: Surroundings): boolean {
  return folders
    .filter(({ names }) => names.includes('.prettierignore'))
    .some(({ path: folder }) =>
      ignore()
        .add(readOptionalText(path.join(folder, '.prettierignore')) ?? '')
        .ignores(toPosix(path.relative(folder, file))),
    );
}

function withOverrides({ file: config, value }: Config, file: string): Options {
  const overrides = listOf(objectOf(value).overrides)
    .map(objectOf)
    .filter(({ files, excludeFiles }) => selects(config, files, file) && !selects(config, excludeFiles, file));
  return validOptions(merged([value, ...overrides.map(({ options }) => options)]));
}

function bareFormatter(surroundings: Surroundings): Reading {
  const { folders, editorconfig, guess } = surroundings;
  const isOxfmt = declaredRange(folders, 'oxfmt') !== undefined;
  if (!isOxfmt && declaredRange(folders, 'prettier') === undefined) return undefined;
  if (isPrettierIgnored(surroundings)) return 'ignored';
  const scripts = folders.flatMap(({ manifest }) => stringsOf(Object.values(objectOf(manifest.scripts))));
  const hasFlags = scripts.some((script) =>
    /prettier [^&|;]*--(config|single|no-semi|print|tab|use|trail)/.test(script),
  );
  const defaults = isOxfmt ? { printWidth: 100 } : prettierDefaults(surroundings);
  // A file with single quotes was not formatted by the defaults, and a new string must not stand out in it.
  const habits = guess();
  return { ...defaults, ...(hasFlags || habits.singleQuote ? habits : {}), ...editorconfig };
}

function oxfmt(surroundings: Surroundings): Reading {
  const { file, folders, editorconfig } = surroundings;
  const [config] = configsIn(folders, /^(\.oxfmtrc\.jsonc?|oxfmt\.config\.[cm]?[jt]s)$/);
  if (!config) return undefined;
  if (selects(config.file, objectOf(config.value).ignorePatterns, file) || isPrettierIgnored(surroundings))
    return 'ignored';
  return { printWidth: 100, ...editorconfig, ...withOverrides(config, file) };
}

function biome({ file, folders, editorconfig }: Surroundings): Reading {
  const [nearest, ...outer] = configsIn(folders, /^\.?biome\.jsonc?$/);
  if (!nearest) return undefined;
  const has = (globs: unknown): boolean => selects(nearest.file, globs, file);
  const covers = ({ includes, include, ignore: left }: JsonObject): boolean =>
    (!(includes ?? include) || has(includes ?? include)) && !has(left);
  const own = objectOf(nearest.value);
  const bases = stringsOf(own.extends).map((name) =>
    name === '//'
      ? outer.at(-1)?.value
      : sharedConfig({ file: nearest.file, value: name.replace(/^(?=biome\.)/, './') }),
  );
  const layers = [...bases.map(objectOf), own, ...listOf(own.overrides).map(objectOf).filter(covers)];
  const values = merged(layers.flatMap((layer) => [layer.formatter, objectOf(layer.javascript).formatter]));
  if (values.enabled === false) return undefined;
  if (!covers(objectOf(own.files)) || !covers(objectOf(own.formatter))) return 'ignored';
  const stated = validOptions({
    printWidth: values.lineWidth,
    tabWidth: values.indentWidth ?? values.indentSize,
    useTabs: values.indentStyle && values.indentStyle === 'tab',
    semi: values.semicolons !== 'asNeeded',
    singleQuote: values.quoteStyle === 'single',
    jsxSingleQuote: values.jsxQuoteStyle === 'single',
    quoteProps: values.quoteProperties,
    trailingComma: values.trailingCommas ?? values.trailingComma,
    arrowParens: values.arrowParentheses === 'asNeeded' ? 'avoid' : 'always',
    bracketSpacing: values.bracketSpacing,
    bracketSameLine: values.bracketSameLine,
    experimentalOperatorPosition: values.operatorLinebreak === 'before' ? 'start' : 'end',
  });
  return { printWidth: 80, useTabs: true, ...(values.useEditorconfig === false ? {} : editorconfig), ...stated };
}

function dprint({ file, folders, guess }: Surroundings): Reading {
  const [config] = configsIn(folders, /^\.?dprint\.jsonc?$/);
  if (!config) return undefined;
  const values = merged([config.value, objectOf(config.value).typescript]);
  if (selects(config.file, values.excludes, file)) return 'ignored';
  const stated = validOptions({ printWidth: values.lineWidth, tabWidth: values.indentWidth, useTabs: values.useTabs });
  const trailingComma = values.trailingCommas === 'never' ? 'none' : 'all';
  return { ...guess(), printWidth: 120, experimentalOperatorPosition: 'start', trailingComma, ...stated };
}

function deno({ file, folders }: Surroundings): Reading {
  const configs = configsIn(folders, /^deno\.jsonc?$/).reverse();
  if (configs.length === 0) return undefined;
  const sections = configs.map(({ value }) => objectOf(objectOf(value).fmt));
  if (configs.some((config, index) => selects(config.file, sections[index]?.exclude, file))) return 'ignored';
  const values = merged(sections.flatMap((section) => [section.options, section]));
  const { lineWidth: printWidth, indentWidth: tabWidth, useTabs, semiColons: semi, singleQuote } = values;
  return {
    printWidth: 80,
    quoteProps: 'preserve',
    ...validOptions({ printWidth, tabWidth, useTabs, semi, singleQuote }),
  };
}

function merged(layers: readonly unknown[]): JsonObject {
  return Object.fromEntries(layers.flatMap((layer) => Object.entries(objectOf(layer))));
}
