import assert from 'node:assert/strict';
import { abilitiesOf } from '../../src/project/toolchain/abilities.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { bareProject, type Files } from '../support/projects.ts';

const SOURCE = "import { open } from 'node:fs/promises';\nexport const file = await open('a');\n";
const USE = 'export function f(a) {\n  using b = a;\n}\n';
const [TS, JS] = ['src/a.ts', 'src/a.js'];

const tsconfig = (options: object = {}, more: object = {}) => ({
  compilerOptions: { target: 'es2022', module: 'nodenext', types: [], outDir: 'dist', ...options },
  include: ['src'],
  ...more,
});
/** A project for a range of Node versions, with these scripts and tools. */
const on = (node: string | undefined, scripts: object = {}, tools: object = {}, more: object = {}): Files => ({
  'package.json': { engines: { node }, scripts, devDependencies: { typescript: '5.9.3', ...tools }, ...more },
  'tsconfig.json': tsconfig({ noEmit: true }),
});
/** The same, built by tsc. */
const built = (node: string | undefined, scripts: object = {}, tools: object = {}, more: object = {}): Files => ({
  ...on(node, { build: 'tsc', ...scripts }, tools, more),
  'tsconfig.json': tsconfig(),
});
const esbuild = (node: string, flags: string) =>
  on(node, { build: `esbuild src/a.ts ${flags}` }, { esbuild: '^0.25.0' });
const buildScript = (options: string): Files => ({
  ...on('>=22', { build: 'node scripts/make.mjs' }, { esbuild: '^0.25.0' }),
  'scripts/make.mjs': `import { build } from 'esbuild';\nawait build({ entryPoints: ['src/a.ts'], ${options} });\n`,
});
const editor = (vscode: string, more: object = {}) => built(undefined, {}, {}, { engines: { vscode }, ...more });
const member = (root: object, own: object): Files => ({
  'package.json': { private: true, workspaces: ['packages/*'], ...root },
  'packages/p/package.json': { name: 'p', ...own },
});
const MEMBER = 'packages/p/src/a.js';

/** The answer for `using`, a part of its reason, the project, and the file that is asked about. */
type Case = [has: string, why: string, files: Files, file?: string];

const CASES: Record<string, Record<string, Case>> = {
  Node: {
    '24': ['yes', 'Node 24.4 (engines.node) has', on('>=24.4'), JS],
    '22': ['no', 'JavaScript runs as it is, and Node 22 (engines.node) lacks `using`', on('>=22'), JS],
    'no version': ['unknown', 'names the runtime', on(undefined), JS],
    'any version': ['unknown', 'names the runtime', on('*'), JS],
    '18.18 alone': ['yes', 'has Symbol.dispose', built('^18.18 || >=20.4')],
    '18.18 and the 19 after it': ['unknown', 'allows a later Node', built('>=18.18')],
    '20.0': ['no', 'Node 20 (engines.node) lacks Symbol.dispose', built('>=20')],
    'a pin for an application': ['yes', '.nvmrc', { ...on(undefined), '.nvmrc': '# ours\nlts/krypton\n' }, JS],
    'a pin of a bare major': ['yes', 'Node 20 (.nvmrc)', { ...built(undefined), '.nvmrc': 'v20\n' }],
    'a pin below engines': [
      'unknown',
      'Node 22 (Dockerfile)',
      { ...on('>=24'), Dockerfile: 'FROM node:22-slim\n' },
      JS,
    ],
    'a pin for a library': ['unknown', 'its users', on(undefined, {}, {}, { main: JS, volta: { node: '24.1.0' } }), JS],
    "a pin for a library's test": [
      'yes',
      '.nvmrc',
      { ...on(undefined, {}, {}, { main: JS }), '.nvmrc': '24' },
      'test/a.js',
    ],
    'a pin and no sign of Node': [
      'unknown',
      'only for the build',
      { ...on(undefined), '.nvmrc': '24', [JS]: 'export {};' },
      JS,
    ],
    'stripping on 24': ['yes', 'Node 24', on('>=24', { start: 'node src/a.ts' })],
    'stripping on 22': ['no', 'the script "start"', on('>=22.18', { start: 'node --watch src/a.ts' })],
    'stripping beside a build': ['unknown', 'the script "dev"', built('>=22.18', { dev: 'node src/a.ts' })],
    'stripping in tests': ['unknown', 'the script "test"', built('>=22.18', { test: 'node --test' })],
    'stripping in tests by a glob': ['unknown', '"test"', built('>=22.18', { test: 'node --test "test/**/*.ts"' })],
    'stripping through an import': [
      'unknown',
      '"start"',
      { ...built('>=22.18', { start: 'node go.js' }), 'go.js': "import './src/a.ts';" },
    ],
    'stripping of a script only': [
      'yes',
      'Node 22',
      { ...built('>=22.18', { x: 'node scripts/x.ts' }), 'scripts/x.ts': '' },
    ],
    'options for stripping': [
      'unknown',
      'erasableSyntaxOnly',
      { ...built('>=22'), 'tsconfig.json': tsconfig({ erasableSyntaxOnly: true }) },
    ],
    'tests of the output': ['yes', 'Node 22', built('>=22', { test: 'c8 node --test dist/', start: 'node .' })],
    'stripping in a container': [
      'unknown',
      'Dockerfile',
      { ...on('>=22.18', { test: 'vitest' }, { vitest: '3' }), Dockerfile: 'CMD ["node", "src/a.ts"]' },
    ],
    'imports that name TypeScript': [
      'unknown',
      'allowImportingTsExtensions',
      {
        ...on('>=22.18', { test: 'vitest' }, { vitest: '3' }),
        'tsconfig.json': tsconfig({ noEmit: true, allowImportingTsExtensions: true }),
      },
    ],
    'code in a script': ['yes', 'Node 22', built('>=22', { clean: `node -e "require('fs').rmSync('./dist')"` })],
    'a package of only sources': ['unknown', 'publishes its TypeScript', on('>=24', {}, {}, { files: ['src'] })],
    'no reader': ['unknown', 'no script in package.json compiles', on('>=22', { check: 'tsc' })],
    'published TypeScript': ['unknown', 'publishes its TypeScript', on('>=24', {}, {}, { exports: './src/a.ts' })],
  },
  tsc: {
    'a low target': ['yes', 'Node 22', built('>=22', { start: 'node dist/a.js', clean: 'rimraf dist' })],
    'esnext on 24': ['yes', 'Node 24', { ...built('>=24'), 'tsconfig.json': tsconfig({ target: 'ESNext' }) }],
    'esnext on 22': [
      'no',
      'has the target esnext',
      { ...built('>=22'), 'tsconfig.json': tsconfig({ target: 'ESNext' }) },
    ],
    'an implied esnext': ['no', 'implies', { ...built('>=22'), 'tsconfig.json': tsconfig({ target: undefined }) }],
    'version 6, which implies none': [
      'yes',
      'Node 22',
      { ...built('>=22', {}, { typescript: '^6.0.0' }), 'tsconfig.json': tsconfig({ target: undefined }) },
    ],
    'a target by flag': ['no', 'esnext', built('>=22', { build: 'tsc -t esnext' })],
    'a sibling in a script': [
      'unknown',
      'tsconfig.esm.json',
      {
        ...built('>=22', { esm: 'tsc -p tsconfig.esm.json' }),
        'tsconfig.esm.json': { extends: './tsconfig', compilerOptions: { target: 'esnext' } },
      },
    ],
    'a sibling in no script': [
      'unknown',
      'tsconfig.esm.json',
      { ...built('>=22'), 'tsconfig.esm.json': tsconfig({ target: 'esnext' }) },
    ],
    'a sibling for other files': [
      'yes',
      'Node 22',
      { ...built('>=22'), 'tsconfig.x.json': tsconfig({ target: 'esnext' }, { include: ['x/**/*.ts'] }) },
    ],
    'a sibling that alone emits': [
      'yes',
      'Node 22',
      {
        ...on('>=22', { build: 'tsc --project tsconfig.build.json' }),
        'tsconfig.json': tsconfig({ target: 'esnext', noEmit: true }),
        'tsconfig.build.json': { extends: './tsconfig.json', compilerOptions: { target: 'es2022', noEmit: false } },
      },
    ],
    references: [
      'no',
      'tsconfig.lib.json',
      {
        ...on('>=22', { build: 'tsc -b' }),
        'tsconfig.json': { files: [], references: [{ path: './tsconfig.lib.json' }] },
        'tsconfig.lib.json': tsconfig({ target: 'esnext', composite: true }),
      },
    ],
    'a missing base': [
      'unknown',
      'not installed',
      { ...built('>=22'), 'tsconfig.json': tsconfig({ target: undefined }, { extends: '@tsconfig/node22' }) },
    ],
    'a sibling that extends itself': [
      'unknown',
      'tsconfig.x.json',
      { ...built('>=22'), 'tsconfig.x.json': tsconfig({ target: undefined }, { extends: './tsconfig.x.json' }) },
    ],
    'a script that it leaves out': ['unknown', 'no script', built('>=22'), 'scripts/a.ts'],
    'a source that it leaves out': ['unknown', 'no script', built('>=22'), 'other/a.ts'],
    'a build script that starts it': [
      'unknown',
      'esnext',
      {
        ...on('>=22', { build: 'node build.js' }, { vitest: '3' }),
        'build.js': "run('tsc');",
        'tsconfig.json': tsconfig({ target: 'esnext', outDir: undefined }),
      },
    ],
    'an old tslib': [
      'unknown',
      'tslib 2.6',
      { ...built('>=22', {}, { tslib: '^2.3.0' }), 'tsconfig.json': tsconfig({ importHelpers: true }) },
    ],
    'version 5.1': ['no', 'TypeScript 5.1 cannot', built('>=24', {}, { typescript: '~5.1.6' })],
    'a range from 5.0': ['unknown', 'may be 5,', built('>=24', {}, { typescript: '^5.0.0' })],
    'what is installed': [
      'yes',
      'Node 24',
      {
        ...built('>=24', {}, { typescript: 'catalog:' }),
        'node_modules/typescript/package.json': { version: '5.8.0-beta' },
      },
    ],
  },
  'other compilers': {
    tsx: ['yes', 'Node 22', on('>=22', { start: 'tsx watch src/a.ts' }, { tsx: '^4.19.0' })],
    'tsx as a loader': [
      'yes',
      'Node 22',
      on('>=22', { test: 'cross-env A=1 node --import=tsx --test src/*.ts' }, { tsx: '^4.19.0' }),
    ],
    'tsx for Mocha': [
      'yes',
      'Node 22',
      {
        ...on('>=22', { test: 'mocha' }, { tsx: '^4.19.0', mocha: '11' }),
        '.mocharc.json': { require: 'tsx', spec: 'test/*.ts' },
      },
    ],
    'Mocha with no loader': ['unknown', '"test"', built('>=22', { test: 'mocha test/*.ts' }, { mocha: '11' })],
    'tsx and JavaScript': ['no', 'Node 22', on('>=22', { start: 'tsx src/a.js' }, { tsx: '^4.19.0' }), JS],
    'ts-node': ['yes', 'Node 22', on('>=22', { start: 'ts-node src/a.ts' }, { 'ts-node': '^10.9.2' })],
    'esbuild with a low target': ['yes', 'Node 22', esbuild('>=22', '--bundle --platform=node --target=node22')],
    'esbuild with no target': ['no', 'esbuild has no target', esbuild('>=22', '--bundle --platform=node')],
    'esbuild with no target on 24': ['yes', 'Node 24', esbuild('>=24', '--bundle --platform=node')],
    'esbuild for a browser': ['unknown', 'a browser', esbuild('>=24', '--bundle --target=es2020')],
    'esbuild and JavaScript': [
      'yes',
      'Node 22',
      on('>=22', { build: 'esbuild src/a.js --target=es2022', start: 'node dist/a.js' }, { esbuild: '0.25.0' }),
      JS,
    ],
    'a build script with a target': [
      'yes',
      'Node 22',
      buildScript("bundle: true, platform: 'node', target: ['node20']"),
    ],
    'a build script with a target in a comment': ['no', 'no target', buildScript("\n// target: 'node20'\n")],
    'a build script with a computed target': [
      'unknown',
      'the target of esbuild',
      buildScript("target: old ? 'node20' : 'esnext'"),
    ],
    tsup: ['yes', 'Node 22', on('>=22', { build: 'tsup src/a.ts --format esm' }, { tsup: '^8.0.0' })],
    'tsup under esnext': [
      'unknown',
      'tsup may leave',
      {
        ...on('>=22', { build: 'tsup' }, { tsup: '^8.0.0' }),
        'tsconfig.json': tsconfig({ target: 'esnext', noEmit: true }),
      },
    ],
    tsdown: ['yes', 'Node 22', on('>=22', { build: 'tsdown' }, { tsdown: '^0.15.0' })],
    'Rollup 3': ['unknown', 'Rollup may be 3.29', on('>=24', { build: 'rollup -c' }, { rollup: '^3.29.0' }), JS],
    'webpack behind ts-loader': [
      'yes',
      'Node 22',
      {
        ...on('>=22', { build: 'webpack' }, { webpack: '^5.80.0', 'ts-loader': '9' }),
        'webpack.config.js': "module.exports = { target: 'node' };",
      },
    ],
    'Babel that only strips': [
      'unknown',
      'Babel may leave',
      { ...built('>=22', {}, { '@babel/core': '^7.28.0' }), '.babelrc': { presets: ['@babel/preset-typescript'] } },
    ],
    'an old Babel': [
      'unknown',
      '7.28',
      { ...built('>=24', {}, { '@babel/core': '^7.20.0' }), 'babel.config.json': {} },
    ],
    'Babel with the plug-in': [
      'yes',
      'Node 22',
      {
        ...on('>=22', { build: 'babel src -d dist' }),
        '.babelrc': { plugins: ['@babel/plugin-transform-explicit-resource-management'] },
      },
    ],
    SWC: ['yes', 'Node 22', on('>=22', { build: 'swc src -d dist' }, { '@swc/core': '^1.11.0' })],
    'SWC and JavaScript': ['unknown', 'SWC', on('>=24', { build: 'swc src -d dist' }, { '@swc/core': '^1.11.0' }), JS],
    'an unknown builder': [
      'unknown',
      'forge, in the script "build"',
      built('>=24', { build: 'tsc && npx -y forge@2' }),
    ],
    'an unknown command on the sources': ['unknown', 'scan', built('>=24', { x: 'concurrently "scan src" "tsc -w"' })],
    'an unknown command on other things': ['yes', 'Node 24', built('>=24', { db: 'psql -f db/a.sql 2>&1' })],
    'an untried package': ['unknown', 'terser', built('>=24', {}, { terser: '5' })],
  },
  'test runners and parsers': {
    'Jest 29': ['unknown', 'hides Symbol.dispose', built('>=22', { test: 'jest' }, { jest: '^29.7.0' })],
    'Jest 29 on 24': ['yes', 'Node 24', built('>=24', { test: 'jest' }, { jest: '^29.7.0', 'ts-jest': '29' })],
    'Jest 30': [
      'yes',
      'Node 22',
      built(
        '>=22',
        { test: 'jest' },
        { jest: '^30.0.0', 'ts-jest': '29' },
        { jest: { testEnvironment: 'node', preset: 'ts-jest' } },
      ),
    ],
    'Jest 30 with jsdom': [
      'unknown',
      'hides',
      built('>=22', {}, { jest: '^30.0.0' }, { jest: { testEnvironment: 'jsdom' } }),
    ],
    'Jest 30 and JavaScript': ['yes', 'Node 24', on('>=24', { test: 'jest' }, { jest: '^30.0.0' }), JS],
    'Jest 29 and JavaScript': ['unknown', 'version 30', on('>=24', { test: 'jest' }, { jest: '^29.0.0' }), JS],
    'Vitest 1': ['unknown', 'Vitest may leave', built('>=22', { test: 'vitest' }, { vitest: '^1.6.0' })],
    'Vitest 3': ['yes', 'Node 22', built('>=22', { test: 'vitest run' }, { vitest: '^3.2.0', vite: '^7.0.0' })],
    'Vitest in a VM': [
      'unknown',
      'hides',
      {
        ...built('>=22', {}, { vitest: '^3.2.0' }),
        'vitest.config.ts': "export default { test: { pool: 'vmThreads' } };",
      },
    ],
    'Vitest on Vite 8': ['unknown', '@oxc-project/runtime', built('>=24', {}, { vitest: '^4.1.0' })],
    ...Object.fromEntries(
      Object.entries({
        'package-lock.json': (version: string) => `{"packages":{"node_modules/vite": {\n"version": "${version}"}}}`,
        'pnpm-lock.yaml': (version: string) => `packages:\n\n  vite@${version}:\n  vite-node@8.0.0:\n`,
        'yarn.lock': (version: string) => `"vite@^7.0.0 || ^8.0.0":\n  version "${version}"\n`,
        'bun.lock': (version: string) => `{ "packages": { "vite": ["vite@${version}", ""] } }`,
      }).flatMap(([file, lock]) => {
        const locked = (version: string) => ({ ...built('>=24', {}, { vitest: '^4.0.0' }), [file]: lock(version) });
        return [
          [`Vitest 4 on the Vite 7 of ${file}`, ['yes', 'Node 24', locked('7.3.1')]],
          [`Vitest 4 on the Vite 8 of ${file}`, ['unknown', '@oxc-project/runtime', locked('8.0.2')]],
        ];
      }),
    ),
    'Vitest on Vite 8 with its helpers': [
      'yes',
      'Node 24',
      built('>=24', {}, { vitest: '^4.1.0', '@oxc-project/runtime': '*' }),
    ],
    'Prettier 2': ['unknown', 'needs 3.0.3', built('>=24', {}, { prettier: '^2.8.8' })],
    'new parsers': [
      'yes',
      'Node 22',
      built(
        '>=22',
        { lint: 'eslint . && biome check && prettier -c .' },
        { prettier: '^3.3.0', eslint: '^8.57.0', '@typescript-eslint/parser': '^7.0.0' },
      ),
    ],
    'typescript-eslint 5': [
      'unknown',
      '6.5',
      built('>=24', {}, { eslint: '^8.0.0', '@typescript-eslint/parser': '^5.62.0' }),
    ],
    'ESLint 8 and JavaScript': ['unknown', '9.29', on('>=24', {}, { eslint: '^8.57.0' }), JS],
    'ESLint 9.29': [
      'yes',
      'Node 24',
      {
        ...on('>=24', {}, { eslint: '^9.29.0' }),
        'eslint.config.js': "export default [{ languageOptions: { ecmaVersion: 'latest' } }];",
      },
      JS,
    ],
    'an old ecmaVersion': [
      'unknown',
      'ecmaVersion',
      {
        ...on('>=24', {}, { eslint: '^9.29.0' }),
        'eslint.config.js': 'export default [{ languageOptions: { ecmaVersion: 2024 } }];',
      },
      JS,
    ],
  },
  'other runtimes': {
    browserslist: ['unknown', 'a browser', built('>=24', {}, {}, { browserslist: ['defaults'] })],
    'a browser export': [
      'unknown',
      'a browser',
      built('>=24', {}, {}, { exports: { '.': { browser: './dist/a.js' } } }),
    ],
    'a peer of React': ['unknown', 'react-dom', built('>=24', {}, {}, { peerDependencies: { 'react-dom': '*' } })],
    Vite: ['unknown', 'Vite', on('>=24', { dev: 'vite' }, { vite: '^7.0.0' })],
    'the DOM library': [
      'unknown',
      '`lib`',
      { ...built('>=24'), 'tsconfig.json': tsconfig({ lib: ['esnext', 'DOM'] }) },
    ],
    "a server's page": ['unknown', 'its folder', on('>=24'), 'public/a.js'],
    'use of the DOM': ['unknown', 'the DOM', { ...on('>=24'), [JS]: 'document.body.remove();' }, JS],
    Electron: ['unknown', 'Electron', { ...on(undefined, {}, { electron: '^33' }), '.nvmrc': '24' }, JS],
    'React Native': ['unknown', 'React Native', built('>=24', {}, { expo: '52' })],
    'a worker': ['unknown', 'wrangler.toml', { ...built('>=24'), 'wrangler.toml': '' }],
    Deno: ['unknown', 'deno.json', { ...built('>=24'), 'deno.json': {} }],
    'Bun as a runtime': ['unknown', 'Bun', built('>=24', { test: 'bun test' })],
    'Bun with a version': [
      'yes',
      'Bun 1.2',
      on(undefined, { start: 'bun src/a.ts' }, {}, { engines: { bun: '>=1.2' } }),
    ],
    'Bun as a package manager': ['yes', 'Node 24', built('>=24', { prepare: 'bun run build' })],
    'VS Code': ['yes', 'Node 20.19 (engines.vscode)', editor('^1.100.0')],
    'an old VS Code': ['no', 'engines.vscode', editor('^1.80.0')],
    'an extension that is built on an old Node': ['unknown', '.nvmrc', { ...editor('^1.100.0'), '.nvmrc': '16' }],
    'a web extension': ['unknown', 'a browser', editor('^1.100.0', { browser: 'dist/a.js' })],
  },
  workspaces: {
    "the root's Node for an application": [
      'yes',
      'Node 24',
      member({ engines: { node: '>=24' } }, { private: true }),
      MEMBER,
    ],
    "the root's Node for a library": [
      'unknown',
      'its users',
      member({ engines: { node: '>=24' } }, { private: true, main: 'src/a.js' }),
      MEMBER,
    ],
    "a package's own Node": [
      'no',
      'Node 20',
      member({ engines: { node: '>=24' } }, { engines: { node: '>=20.5' } }),
      MEMBER,
    ],
    "the root's tools": [
      'unknown',
      'Prettier',
      member({ devDependencies: { prettier: '2' } }, { engines: { node: '>=24' } }),
      MEMBER,
    ],
  },
  'signs and settings': {
    'use in the sources': ['yes', 'already uses', { ...on(undefined), 'src/b.js': USE }, JS],
    'use in a test': ['unknown', 'names the runtime', { ...on(undefined), 'src/b.test.js': USE }, JS],
    'use in a script': ['unknown', 'names the runtime', { ...on(undefined), 'scripts/b.js': USE }, JS],
    'use in a template': [
      'unknown',
      'names the runtime',
      { ...on(undefined), 'src/b.js': `export const text = \`\n${USE}\`;` },
      JS,
    ],
    'a polyfill in the entry': [
      'yes',
      'polyfill',
      { ...built('>=16'), 'src/index.ts': "import 'disposablestack/auto';" },
    ],
    'a polyfill that tests skip': [
      'unknown',
      'src/index.ts',
      { ...built('>=16', { test: 'mocha dist' }), 'src/index.ts': "import 'disposablestack/auto';" },
    ],
    'a polyfill in a test': [
      'unknown',
      'may not be loaded',
      { ...built('>=16'), 'src/b.test.ts': "import 'disposablestack/auto';" },
    ],
    'a Node in unleak.json': [
      'yes',
      'unleak.json',
      { ...on('>=16', {}, { electron: '40' }), 'unleak.json': { runtime: { node: '24' } } },
      JS,
    ],
    'a promise in unleak.json': [
      'yes',
      'unleak.json',
      {
        ...on('>=16', { build: 'make' }, { jest: '29' }),
        'unleak.json': { runtime: { usingSyntax: true, disposeSymbols: true } },
      },
    ],
    'a denial in unleak.json': [
      'no',
      'usingSyntax',
      { ...built('>=24'), 'unleak.json': { runtime: { usingSyntax: false } } },
    ],
    'a package.json of nonsense': [
      'unknown',
      'names the runtime',
      { 'package.json': { engines: 3, scripts: { a: 1, b: '"' }, dependencies: [] } },
      JS,
    ],
  },
};

describe('what a toolchain can take', () => {
  const workspace = new Workspace();
  after(() => workspace.close());

  const lay = (files: Files, file = TS) => {
    const project = bareProject({ '.git/HEAD': '', [file]: SOURCE, ...files });
    const ask = () => {
      workspace.listFiles([project.root]);
      return abilitiesOf(workspace.analyze(project.path(file)));
    };
    return { project, ask };
  };

  for (const [group, cases] of Object.entries(CASES)) {
    for (const [name, [has, why, files, file]] of Object.entries(cases)) {
      it(`${group}: says ${has} to \`using\` for ${name}`, () => {
        const { using } = lay(files, file).ask();
        assert.equal(using.has, has, using.why);
        assert.ok(using.why.includes(why), using.why);
      });
    }
  }

  it('gives a stack only to Node 24, whatever compiles the syntax', () => {
    const projects = [built('>=24'), built('>=22'), editor('^1.123.0'), built('>=24', {}, { vue: '3' })];
    assert.deepEqual(
      projects.map((files) => lay(files).ask().stack.has),
      ['yes', 'no', 'yes', 'unknown'],
    );
  });

  const WORKER = ['22.18.0', '24.2.0'];
  for (const [name, files, expected] of [
    ['>=22.18', built('>=22.18'), false],
    ['^22.18 || >=24', built('^22.18 || >=24'), false],
    ['^22.18 || >=24.2', built('^22.18 || >=24.2'), true],
    ['^20.19 || >=24.2', built('^20.19 || >=24.2'), false],
    ['22', built('22'), false],
    ['>=25', built('>=25'), true],
    ['a pin of 22', { ...built(undefined), '.nvmrc': '22' }, true],
    [
      '22.18 as the oldest in unleak.json',
      { ...built(undefined), 'unleak.json': { runtime: { node: '22.18' } } },
      false,
    ],
    ['VS Code 1.104', editor('^1.104.0'), true],
    ['VS Code 1.103', editor('^1.103.0'), false],
    ['an unknown runtime', built(undefined), false],
    ['Node beside Bun', built(undefined, {}, {}, { engines: { node: '>=25', bun: '>=1.3' } }), false],
  ] as const) {
    it(`${expected ? 'finds' : 'does not find'} what came with Node 22.18 and 24.2 in ${name}`, () => {
      assert.equal(lay(files).ask().hasNode(WORKER), expected);
    });
  }

  for (const [file, text, type] of [
    ['scripts/make.mjs', "import { build } from 'esbuild';\nawait build({});\n", 'changed'],
    ['.babelrc', '{}', 'created'],
    ['.tool-versions', 'nodejs 16.20.0\n', 'created'],
    ['index.html', '', 'created'],
  ] as const) {
    it(`sees that ${file} was ${type}`, () => {
      const { project, ask } = lay(buildScript("target: 'node20'"));
      assert.equal(ask().using.has, 'yes');
      project.write({ [file]: text });
      workspace.diskChanged([{ file: project.path(file), type }]);
      assert.notEqual(ask().using.has, 'yes');
    });
  }
});
