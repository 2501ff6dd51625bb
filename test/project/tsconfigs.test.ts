import assert from 'node:assert/strict';
import { checkAll, FILE_LEAK, leakIn, LOCK, LOCK_TYPES, lockLeak } from '../support/leaks.ts';
import { bareProject, tempProject, TOOLS } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';

describe('tsconfigs of any age', () => {
  const sources = { 'src/a.ts': FILE_LEAK, 'src/util/lock.ts': LOCK, 'src/b.ts': lockLeak('util/lock') };
  const eras = {
    'TypeScript 4, ES5': { target: 'es5', module: 'commonjs', moduleResolution: 'node', baseUrl: 'src', lib: ['es5'] },
    'TypeScript 4, with options since removed': {
      target: 'es3',
      module: 'amd',
      outFile: 'out.js',
      baseUrl: 'src',
      importsNotUsedAsValues: 'error',
      suppressImplicitAnyIndexErrors: true,
      charset: 'utf8',
    },
    'TypeScript 5, paths below baseUrl': {
      moduleResolution: 'node10',
      baseUrl: 'src',
      paths: { 'util/*': ['util/*'] },
    },
    'TypeScript 6': { module: 'nodenext', types: ['node'], paths: { '*': ['./src/*'] }, ignoreDeprecations: '6.0' },
    'TypeScript 7, with no types': { module: 'preserve', types: [], paths: { '*': ['./src/*'] } },
  };
  for (const [era, compilerOptions] of Object.entries(eras)) {
    it(`gives the same findings for ${era}`, () => {
      const project = tempProject({ ...sources, 'tsconfig.json': { compilerOptions, include: ['src'] } });
      assert.deepEqual(checkAll(project), [leakIn('src/a.ts'), leakIn('src/b.ts')]);
    });
  }

  it('takes syntax that TypeScript 7 has retired for no error', () => {
    const project = bareProject({ 'a.ts': "import data from './data.json' assert { type: 'json' };\nmodule Old {}" });
    assert.deepEqual(
      withWorkspace((workspace) => workspace.analyze(project.path('a.ts')).syntaxErrors),
      [],
    );
  });

  it('loads every @types package when `types` is absent', () => {
    const project = bareProject({
      'tsconfig.json': {},
      'node_modules/@types/locks/index.d.ts': LOCK_TYPES.replace('export ', '').replace('Lock', 'Latch'),
      'a.ts': lockLeak('').replace(/.*/, '').replace('Lock', 'Latch'),
    });
    assert.deepEqual(checkAll(project), [leakIn('a.ts')]);
  });

  it('lets `moduleResolution: node` import what "exports" forbids', () => {
    const project = bareProject({
      'tsconfig.json': { compilerOptions: { moduleResolution: 'node' } },
      'node_modules/locks/package.json': { name: 'locks', exports: './index.js' },
      'node_modules/locks/lib/lock.d.ts': LOCK_TYPES,
      'a.ts': lockLeak('locks/lib/lock'),
    });
    assert.deepEqual(checkAll(project), [leakIn('a.ts')]);
  });

  it('follows `extends` through packages and files, with comments and trailing commas', () => {
    const project = bareProject({
      'tsconfig.json': '// app\n{ "extends": ["@acme/tsconfig/base.json", "./config/paths",], /* last */ }',
      'node_modules/@acme/tsconfig/base.json': { compilerOptions: { target: 'es5' } },
      'config/paths.json': '{ "extends": "./root.json", "compilerOptions": { "paths": { "@/*": ["util/*"], }, }, }',
      'config/root.json': { compilerOptions: { baseUrl: '../src' } },
      'src/util/lock.ts': LOCK,
      'src/a.ts': lockLeak('@/lock'),
    });
    assert.deepEqual(checkAll(project), [leakIn('src/a.ts')]);
  });

  it('reads jsconfig.json', () => {
    const project = bareProject({
      'jsconfig.json': { compilerOptions: { baseUrl: '.', paths: { '~/*': ['lib/*'] } } },
      'lib/lock.d.ts': LOCK_TYPES,
      'a.js': lockLeak('~/lock'),
    });
    assert.deepEqual(checkAll(project), [leakIn('a.js')]);
  });

  it('checks files outside `include` with the paths and ambient modules of the nearest config', () => {
    const project = bareProject({
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } }, include: ['src'] },
      'src/lock.ts': LOCK,
      'src/modules.d.ts': `declare module 'locks' { ${LOCK_TYPES.replace('declare ', '')} }`,
      'scripts/a.ts': lockLeak('@/lock'),
      'scripts/b.mjs': lockLeak('locks'),
    });
    assert.deepEqual(checkAll(project), [leakIn('scripts/a.ts'), leakIn('scripts/b.mjs')]);
  });

  it('finds Node leaks in every kind of file, with no config and no node_modules', () => {
    const modules = ['a.ts', 'b.tsx', 'c.mts', 'd.cts', 'e.js', 'f.jsx', 'g.mjs'];
    const project = bareProject({
      ...Object.fromEntries(modules.map((name) => [name, FILE_LEAK + (name.endsWith('x') ? '<b>{size}</b>;' : '')])),
      'h.cjs': FILE_LEAK.replace(/.*\nexport /, "const { open } = require('fs/promises');\n"),
    });
    assert.deepEqual(checkAll(project), [...modules, 'h.cjs'].map(leakIn));
  });

  it('uses the bundled Node types when the tsconfig names ones that are not installed', () => {
    const project = bareProject({ 'tsconfig.json': { compilerOptions: { types: ['node'] } }, 'a.ts': FILE_LEAK });
    assert.deepEqual(checkAll(project), [leakIn('a.ts')]);
  });

  it("knows Node's globals when `lib` names no host and no types are installed", () => {
    const project = bareProject({
      'tsconfig.json': { compilerOptions: { lib: ['es2022'] } },
      'a.ts':
        'export function poll(done: boolean) {\n\n  const timer = setInterval(poll, 1);\n  if (done) return;\n  clearInterval(timer);\n}',
    });
    assert.deepEqual(checkAll(project), [leakIn('a.ts')]);
  });

  it('loads Node types once when node_modules is a link', () => {
    const project = tempProject({ 'a.ts': FILE_LEAK });
    const names = withWorkspace((workspace) => workspace.analyze(project.path('a.ts')).program.getSourceFileNames());
    assert.deepEqual(
      names.filter((name) => name.endsWith('/node/fs.d.ts')),
      [`${TOOLS}/node_modules/@types/node/fs.d.ts`],
    );
  });

  it("gives compiler errors by the project's own lib, and options as they were written", () => {
    const project = bareProject({
      'tsconfig.json': {},
      'a.ts': 'export const make = (untyped) => new DisposableStack();',
    });
    withWorkspace((workspace) => {
      const file = project.path('a.ts');
      const messages = () => workspace.compilerErrors(file).map(({ message }) => message.split('.')[0]);
      assert.deepEqual(messages(), ["Cannot find name 'DisposableStack'"]);
      const trial = '{ "compilerOptions": { "lib": ["esnext"] } }';
      assert.deepEqual(workspace.withTexts([[project.path('tsconfig.json'), trial]], messages), []);
      assert.deepEqual(messages(), ["Cannot find name 'DisposableStack'"]);
      assert.equal(workspace.analyze(file).userOptions.lib, undefined);
    });
  });
});

describe('faulty tsconfigs', () => {
  const faults: [string, Record<string, string | object>, RegExp][] = [
    ['bad JSON', { 'tsconfig.json': '{\n  "include": ["src"\n}' }, /tsconfig\.json:3:1: not valid JSON/],
    ['an array', { 'tsconfig.json': '[]' }, /tsconfig\.json must hold a JSON object/],
    ['a folder', { 'tsconfig.json/x': '' }, /tsconfig\.json cannot be read: it is a folder/],
    ['a bad base', { 'tsconfig.json': { extends: './b.json' }, 'b.json': '{ "a" 1 }' }, /b\.json:1:7: not valid JSON/],
    ['a loop', { 'tsconfig.json': { extends: './b.json' }, 'b.json': { extends: './tsconfig.json' } }, /forms a loop/],
  ];
  for (const [fault, files, message] of faults) {
    it(`names the cause for ${fault}`, () => {
      assert.throws(() => checkAll(bareProject({ ...files, 'a.ts': FILE_LEAK })), message);
    });
  }

  it('goes on without a base that is not installed yet, and says so', () => {
    const project = bareProject({ 'tsconfig.json': { extends: '@tsconfig/node20/tsconfig.json' }, 'a.ts': FILE_LEAK });
    const [finding, problem] = checkAll(project);
    assert.equal(finding, leakIn('a.ts'));
    assert.match(problem, /^tsconfig\.json problem: It extends `@tsconfig\/node20\/tsconfig\.json`.*Install/);
  });
});
