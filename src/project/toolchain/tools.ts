// The tools that read sources, and what each does with `using`. A version is the oldest that was seen to work.
import {
  byNode,
  byTarget,
  byTsc,
  byTsconfig,
  doubt,
  ignores,
  lowers,
  mayKeep,
  mentions,
  parses,
  untried,
  type Treatment,
  type Use,
} from './handling.ts';
import { lockedVersion } from './lockFiles.ts';
import { optionOf } from './scripts.ts';
import { nearestConfig } from './tsconfigs.ts';
import { allowsSome, alwaysHas } from './versions.ts';

export interface Tool {
  readonly name: string;
  /** What `builds` takes the sources, and what `tests` the tests too. What `runs` takes any file. `checks` cannot break a program. */
  readonly role: 'builds' | 'tests' | 'runs' | 'checks';
  /** A project has the tool if it depends on one of these or starts one of `commands`. With no packages, a `config` or a `field` shows it too. */
  readonly packages?: readonly string[];
  readonly commands?: readonly string[];
  readonly config?: RegExp;
  readonly field?: string;
  /** Its configuration may be in a build script, which then holds this. */
  readonly api?: RegExp;
  /** The first version of its package that reads `using`. */
  readonly since?: string;
  /** A package that parses for it, and the version that is needed. It counts where it is installed. */
  readonly parser?: readonly [name: string, since: string];
  /** Plug-ins that compile TypeScript by the tsconfig before the tool sees it. */
  readonly behind?: readonly string[];
  readonly typescript: Treatment;
  readonly javascript: Treatment;
  /** Whether it runs code in a context of its own, which has only the symbols of the JavaScript engine. */
  readonly hidesSymbols?: (use: Use) => boolean;
  /** Whether what it makes may be for something else than Node. */
  readonly leavesNode?: (use: Use) => boolean;
}

const both = (treatment: Treatment): Pick<Tool, 'typescript' | 'javascript'> => ({
  typescript: treatment,
  javascript: treatment,
});
const isAtLeast = ({ site }: Use, name: string, since: string): boolean =>
  alwaysHas(site.versionOf(name) ?? '*', [since]);
const namesBrowser = (use: Use): boolean =>
  mentions(use, /platform\W+(?:browser|neutral)|format\b[^\n}]{0,30}\b(?:iife|umd)\b/);
const isViteStarted = ({ site, commands }: Use): boolean => commands.length > 0 || !site.declares('vitest');

const OXC_HELPERS = '@oxc-project/runtime';

/** Vite 8 lowers `using` to an import of a package that it does not always install. */
const byVitest: Treatment = (use) => {
  const { site } = use;
  const vite = site.versionOf('vite') ?? lockedVersion(site, 'vite');
  const mayHaveOxc = vite ? allowsSome(vite, '>=8') : allowsSome(site.versionOf('vitest') ?? '*', '>=4.1');
  if (mayHaveOxc && !site.declares(OXC_HELPERS) && !site.versionOf(OXC_HELPERS))
    return doubt(`Vitest on Vite 8 needs the package ${OXC_HELPERS} for \`using\``);
  if (mentions(use, /\bswc\b|\bbabel\b/)) return doubt('a plug-in of Vitest compiles the sources');
  const isChanged = mentions(use, /\b(?:esbuild|oxc)\s*:|viteModuleRunner/);
  return isAtLeast(use, 'vitest', '2.0.0') && !isChanged ? lowers(use) : mayKeep(use);
};

const byBabel: Treatment = (use) => {
  if (mentions(use, /(?:transform|proposal)-explicit-resource-management/)) return lowers(use);
  if (!isAtLeast(use, '@babel/core', '7.28.0')) return doubt('Babel reads `using` from @babel/core 7.28 on');
  const hasEnv = mentions(use, /@babel\/(?:preset-)?env/) && isAtLeast(use, '@babel/preset-env', '7.28.0');
  // The preset lowers only what its targets lack.
  return hasEnv && !mentions(use, /node\W+(?:current|true|2[4-9]|[3-9]\d)/) ? lowers(use) : mayKeep(use);
};

const byEslintForTypeScript: Treatment = (use) => {
  const parser = ['typescript-eslint', '@typescript-eslint/parser'].find((name) => use.site.versionOf(name));
  // No older parser works with ESLint 9.
  const isNew = parser ? isAtLeast(use, parser, '6.5.0') : isAtLeast(use, 'eslint', '9.0.0');
  if (mentions(use, /babel/)) return doubt('ESLint parses with Babel');
  return isNew ? parses(use) : doubt('ESLint reads `using` from typescript-eslint 6.5 on');
};

const byEslintForJavaScript: Treatment = (use) => {
  if (!isAtLeast(use, 'eslint', '9.29.0')) return doubt('ESLint reads `using` in JavaScript from version 9.29 on');
  const mayBeOld = mentions(
    use,
    /ecmaVersion\W+(?!\W|latest|202[6-9])|eslint-config(?!-prettier)|neostandard|FlatCompat|babel|"extends"|flat\/recommended/,
  );
  return mayBeOld ? doubt('the ecmaVersion of ESLint may be older than 2026') : parses(use);
};

/** What Jest does with TypeScript is up to a transformer, which is a tool of its own. */
const byJestForTypeScript: Treatment = (use) =>
  mentions(use, /(?<![\w/-])(?!ts-|babel-|eslint-)\w+-jest\b|jest-(?:esbuild|preset)/)
    ? doubt('Jest has an unknown transformer')
    : [];

export const TOOLS: readonly Tool[] = [
  {
    name: 'TypeScript',
    role: 'builds',
    commands: ['tsc', 'tsgo', 'tsc-watch', 'tspc'],
    config: /^tsconfig.*\.json$/,
    api: /\btsc\b/,
    ...both(byTsc),
  },
  { name: 'Node', role: 'runs', commands: ['node', 'nodemon', 'tap', 'borp', 'tape', 'uvu'], ...both(byNode) },
  {
    name: 'Mocha',
    role: 'tests',
    packages: ['mocha'],
    commands: ['mocha', '_mocha'],
    config: /^\.mocharc/,
    field: 'mocha',
    ...both(byNode),
  },
  {
    name: 'AVA',
    role: 'tests',
    packages: ['ava'],
    commands: ['ava'],
    config: /^ava\.config\./,
    field: 'ava',
    ...both(byNode),
  },
  {
    name: 'tsx',
    role: 'runs',
    packages: ['tsx'],
    commands: ['tsx'],
    since: '3.14.0',
    typescript: lowers,
    javascript: mayKeep,
  },
  {
    name: 'ts-node',
    role: 'runs',
    packages: ['ts-node', 'ts-node-dev'],
    commands: ['ts-node', 'ts-node-esm', 'ts-node-dev', 'ts-mocha'],
    typescript: byTsconfig,
    javascript: ignores,
  },
  {
    name: 'Nest',
    role: 'builds',
    packages: ['@nestjs/cli'],
    commands: ['nest'],
    typescript: byTsconfig,
    javascript: ignores,
  },
  {
    name: 'esbuild',
    role: 'builds',
    packages: ['esbuild'],
    commands: ['esbuild'],
    config: /^\.?esbuild.*\.[cm]?[jt]s$/,
    api: /['"]esbuild['"]/,
    since: '0.18.7',
    ...both(
      byTarget(({ name }) => [{ effect: 'keeps', why: `${name} has no target, and so leaves \`using\` as it is` }]),
    ),
    // A bundle is for browsers unless it says otherwise.
    leavesNode: (use) =>
      namesBrowser(use) ||
      use.commands.some(
        (command) => optionOf(command, '--bundle') !== undefined && optionOf(command, '--platform') !== 'node',
      ) ||
      use.configs.some((text) => /bundle\W+true/.test(text) && !/platform\W+node/.test(text)),
  },
  {
    name: 'tsup',
    role: 'builds',
    packages: ['tsup'],
    commands: ['tsup', 'tsup-node'],
    config: /^tsup\.config\./,
    field: 'tsup',
    since: '8.0.0',
    ...both(
      byTarget((use) => {
        const config = nearestConfig(use.site);
        const target = config?.options.target ?? (config?.isWhole === false ? 'esnext' : 'node16');
        return typeof target === 'string' && !/esnext/i.test(target) ? lowers(use) : mayKeep(use);
      }),
    ),
    leavesNode: namesBrowser,
  },
  {
    name: 'tsdown',
    role: 'builds',
    packages: ['tsdown'],
    commands: ['tsdown'],
    config: /^tsdown\.config\./,
    field: 'tsdown',
    since: '0.15.0',
    // Its target is engines.node, so it lowers whatever the runtime lacks.
    ...both(byTarget((use) => (use.site.home.field('engines', 'node') ? lowers(use) : mayKeep(use)))),
    leavesNode: namesBrowser,
  },
  {
    name: 'Rollup',
    role: 'builds',
    packages: ['rollup'],
    commands: ['rollup'],
    config: /^rollup\.config\./,
    since: '4.20.0',
    behind: ['@rollup/plugin-typescript', 'rollup-plugin-typescript2'],
    ...both(mayKeep),
    leavesNode: namesBrowser,
  },
  {
    name: 'webpack',
    role: 'builds',
    packages: ['webpack'],
    commands: ['webpack', 'webpack-cli'],
    config: /^webpack\..*\.?[cm]?[jt]s$/,
    since: '5.100.0',
    behind: ['ts-loader'],
    ...both(mayKeep),
    leavesNode: (use) =>
      !mentions(use, /target\W+(?:async-)?node/) || mentions(use, /target\W+(?:web|electron|browserslist)/),
  },
  {
    name: 'Vite',
    role: 'builds',
    packages: ['vite'],
    commands: ['vite', 'vite-node'],
    // Beside Vitest, and never started, it is only a part of that.
    ...both((use) => (isViteStarted(use) ? untried(use) : [])),
    leavesNode: isViteStarted,
  },
  {
    name: 'Vitest',
    role: 'tests',
    packages: ['vitest'],
    commands: ['vitest'],
    config: /^vite(?:st)?\..*(?:config|workspace)\b/,
    since: '1.6.0',
    parser: ['rollup', '4.20.0'],
    typescript: byVitest,
    javascript: mayKeep,
    hidesSymbols: (use) => mentions(use, /\bvm(?:Threads|Forks)/),
  },
  {
    name: 'Jest',
    role: 'tests',
    packages: ['jest', 'jest-cli'],
    commands: ['jest'],
    config: /^jest\..*(?:js|ts|json)$/,
    field: 'jest',
    typescript: byJestForTypeScript,
    javascript: (use) =>
      isAtLeast(use, 'jest', '30.0.0') ? mayKeep(use) : doubt('Jest may not parse `using` before version 30'),
    parser: ['@babel/parser', '7.28.0'],
    hidesSymbols: (use) =>
      !isAtLeast(use, 'jest', '30.0.0') ||
      use.site.declares('jest-environment-jsdom') ||
      mentions(use, /(?:testEnvironment|--env)\W+(?!\W|node\b)/),
  },
  {
    name: 'ts-jest',
    role: 'tests',
    packages: ['ts-jest'],
    config: /^jest\..*(?:js|ts|json)$/,
    field: 'jest',
    typescript: byTsconfig,
    javascript: ignores,
  },
  {
    name: 'Babel',
    role: 'builds',
    commands: ['babel', 'babel-node'],
    config: /^\.babelrc|^babel\.config\./,
    field: 'babel',
    ...both(byBabel),
  },
  {
    name: 'SWC',
    role: 'builds',
    packages: ['@swc/core', '@swc/cli', '@swc/jest', '@swc-node/register'],
    commands: ['swc'],
    config: /^\.swcrc$/,
    since: '1.3.107',
    typescript: lowers,
    javascript: () => doubt('SWC reads `using` in JavaScript only with an option of its parser'),
  },
  {
    name: 'nyc',
    role: 'tests',
    packages: ['nyc'],
    commands: ['nyc'],
    since: '17.0.0',
    parser: ['@babel/parser', '7.28.0'],
    ...both(parses),
  },
  {
    name: 'Prettier',
    role: 'checks',
    packages: ['prettier'],
    commands: ['prettier'],
    since: '3.0.3',
    ...both(parses),
  },
  {
    name: 'ESLint',
    role: 'checks',
    packages: ['eslint'],
    commands: ['eslint'],
    config: /^eslint\.config\.|^\.eslintrc/,
    field: 'eslintConfig',
    typescript: byEslintForTypeScript,
    javascript: byEslintForJavaScript,
  },
  { name: 'Biome', role: 'checks', packages: ['@biomejs/biome'], commands: ['biome'], ...both(parses) },
  { name: 'Oxc', role: 'checks', commands: ['oxlint', 'oxfmt'], ...both(parses) },
  // As runtimes they are in hosts.ts.
  { name: 'Deno or Bun', role: 'runs', commands: ['deno', 'bun'], ...both(ignores) },
];

/** Packages that parse or compile sources, and that nobody has tried. They count even where no script names them. */
export const UNTRIED_PACKAGES =
  /^(?:parcel|browserify|rolldown|unbuild|microbundle|bunchee|pkgroll|tsdx|tshy|sucrase|jiti|esno|esbuild-register|terser|uglify-js|pkg|nexe|gulp|grunt|karma|nx|serverless|aws-cdk|standard|ts-standard|xo|jshint|tslint|jsdoc|dprint|istanbul|flow-bin|rewire|babel-(?:core|loader|eslint)|@(?:vercel\/ncc|yao-pkg\/pkg|rspack\/core|rsbuild\/core|rslib\/core|stryker-mutator\/core|rollup\/plugin-(?:babel|terser|sucrase|swc)|hapi\/lab))$/;

/** Commands that never parse the sources, or only through a tool above. */
export const HARMLESS_COMMANDS: ReadonlySet<string> = new Set(
  `[ cat cd chmod cp echo exit export false find git grep ln ls mkdir mv printf pwd rm rmdir sed set sleep tar test touch true zip
   c8 conc concurrently copyfiles cpx cpy cross-env-shell del del-cli dotenv dotenvx env-cmd mkdirp ncp npm-run-all npm-run-all2 premove
   rimraf run-p run-s shx wait-on xvfb-maybe xvfb-run lerna turbo
   changeset commitlint husky is-ci lefthook lint-staged np patch-package release-it semantic-release simple-git-hooks
   api-extractor attw cspell knip markdownlint markdownlint-cli2 pino-pretty prisma publint sort-package-json stylelint tsc-alias tsd typedoc unleak
   docker docker-compose ovsx vsce vscode-test`.split(/\s+/),
);
