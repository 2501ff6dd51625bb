// Whatever is not checked is said, and nothing else is.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { trackedFiles } from '../../src/project/files/tracked.ts';
import { unleak } from '../support/cli.ts';
import { checkAll, FILE_LEAK, leakIn, LOCK, lockLeak } from '../support/leaks.ts';
import { bareProject, type Files } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';

const said = (files: Files, paths?: string[]) => checkAll(bareProject({ '.git/HEAD': '', ...files }), paths);
const TIMER_LEAK = 'export function poll() {\n\n  setInterval(() => {}, 100);\n}';
const PG = { 'package.json': { dependencies: { pg: '8' } } };
const NO_PG = "Cannot find `pg`, so its resources are not checked. Install the project's dependencies (`npm install`).";
const use = (from: string) =>
  `import { connect } from '${from}';\nexport async function run() {\n  const client = await connect();\n  await client.query();\n}`;

describe('what once passed in silence', () => {
  it('names a `types` entry that is missing, unless it holds no resources, and still knows timers', () => {
    const compilerOptions = { lib: ['esnext'], types: ['bun-types', 'jest', 'vitest/globals', 'node'] };
    assert.deepEqual(said({ 'tsconfig.json': { compilerOptions }, 'a.ts': TIMER_LEAK }), [
      leakIn('a.ts'),
      'tsconfig.json problem: Cannot find `bun-types`, so its resources are not checked. Install or generate it, or take it out of `types`.',
    ]);
    const installed = { 'node_modules/@types/own/index.d.ts': '', 'a.ts': TIMER_LEAK };
    const config = { compilerOptions: { lib: ['esnext'], types: ['own'] } };
    assert.deepEqual(said({ 'tsconfig.json': config, ...installed }), [leakIn('a.ts')]);
  });

  for (const specifier of ['./lock', '@/lock', './folder']) {
    it(`follows the import '${specifier}' under NodeNext`, () => {
      const files = {
        'package.json': { type: 'module' },
        'tsconfig.json': { compilerOptions: { module: 'nodenext', paths: { '@/*': ['./*'] } } },
        'lock.ts': LOCK,
        'folder/index.ts': LOCK,
        'a.ts': lockLeak(specifier),
      };
      assert.deepEqual(said(files), [leakIn('a.ts')]);
    });
  }

  it("names an import that Node's rules reject, where those stay in force", () => {
    const files = { 'tsconfig.json': { compilerOptions: { module: 'nodenext' } }, 'lock.ts': LOCK };
    assert.match(
      said({ ...files, 'a.ts': "const { lock } = await import('./lock');" }).join(),
      /^a\.ts problem: Cannot find `\.\/lock`/,
    );
  });

  describe('a dependency that is missing further on', () => {
    const db =
      "import { Pool } from 'pg';\nexport async function connect() { return new Pool().connect(); }\nexport const id = () => 1;";
    const files = { ...PG, 'db.ts': db, 'index.ts': "export * from './db';", 'a.ts': use('./index') };

    it('is named where a call loses its type by it', () => {
      assert.deepEqual(said(files, ['a.ts']), [`a.ts problem: ${NO_PG}`]);
      const annotated = "import type { Client } from 'pg';\nexport declare function connect(): Promise<Client>;";
      const wrapper = { ...PG, 'node_modules/db/index.d.ts': annotated, 'a.ts': use('db') };
      assert.deepEqual(said(wrapper), [`a.ts problem: ${NO_PG}`]);
    });

    it('is named behind a field, and behind a base class', () => {
      const service = {
        ...PG,
        'db.ts': "import { Pool } from 'pg';\nexport class Db extends Pool { get() { return this.connect(); } }",
        'a.ts':
          "import { Db } from './db';\nclass A { constructor(private db: Db) {} async f() { const c = await this.db.get(); c.release(); } }",
        'b.ts': "import { Db } from './db';\nconst db = new Db();\nawait db.end();",
      };
      assert.deepEqual(said(service, ['a.ts', 'b.ts']), [`a.ts problem: ${NO_PG}`, `b.ts problem: ${NO_PG}`]);
    });

    it('is named behind an inherited field', () => {
      const heirs = {
        ...PG,
        'db.ts': "import { Pool } from 'pg';\nexport class Base { pool = new Pool(); }",
        'a.ts': `import { Base } from './db'; class Middle extends Base {}
          export class A extends Middle { async f() { const c = await this.pool.connect(); await c.query(); } }`,
      };
      assert.deepEqual(said(heirs, ['a.ts']), [`a.ts problem: ${NO_PG}`]);
    });

    it('is named once in a check of the whole, and not where it does no harm', () => {
      assert.deepEqual(said(files), [`db.ts problem: ${NO_PG}`]);
      assert.deepEqual(said({ ...files, 'a.ts': "import { id } from './db';\nconst one = id();" }, ['a.ts']), []);
    });
  });

  const unknown: [string, string, RegExp][] = [
    ["Deno's globals", 'export const f = async () => { const file = await Deno.open("a"); };', /`Deno`.*deno types/],
    ["Deno's globals, taken apart", 'const { open: get } = Deno; await get("a");', /`Deno`.*deno types/],
    ["Deno's globals on `globalThis`", 'await globalThis.Deno.open("a");', /`Deno`.*deno types/],
    ["Bun's globals", 'Bun.serve({});', /`Bun`.*@types\/bun/],
    ["a runtime's module", 'import { connect } from "cloudflare:sockets";', /`cloudflare:sockets`.*wrangler types/],
    ['a URL', 'import { Client } from "https://example.com/db.ts?v=1";', /`https:.*downloads nothing/],
    ['an undeclared global', 'function f() { const db = openDb(); db.get(); db.close(); }', /`openDb`.*Import it/],
    [
      '`require` in TypeScript',
      'const fs = require("fs"); function f() { const fd = fs.openSync("a"); }',
      /`fs` is loaded by `require`/,
    ],
  ];
  for (const [what, code, note] of unknown) {
    it(`names ${what}`, () => {
      const lines = said({ 'a.ts': code });
      assert.equal(lines.length, 1);
      assert.match(lines[0], note);
    });
  }

  it('names an import that its module does not export', () => {
    assert.deepEqual(said({ 'db.ts': 'export const other = 1;', 'a.ts': use('./db') }), [
      'a.ts problem: `connect` is not exported by `./db`, so its resources are not checked. Correct the import, or update the module.',
    ]);
    assert.deepEqual(said({ ...PG, 'db.ts': "export * from 'pg';", 'a.ts': use('./db') }), [`db.ts problem: ${NO_PG}`]);
  });

  it("names Deno's globals behind a helper", () => {
    const files = { 'db.ts': 'export const connect = () => Deno.connect({});', 'a.ts': use('./db') };
    assert.match(said(files, ['a.ts']).join(), /^a\.ts problem: Cannot find `Deno`/);
  });

  it("checks Deno's resources once it has the types", () => {
    const types =
      'declare namespace Deno { class FsFile { close(): void; [Symbol.dispose](): void; sync(): void } function open(path: string): Promise<FsFile> }';
    const code = 'export async function f() {\n\n  const file = await Deno.open("a");\n  file.sync();\n}';
    assert.deepEqual(said({ 'deno.d.ts': types, 'a.ts': code }), [leakIn('a.ts')]);
  });

  it('has no note for what plainly holds no resources', () => {
    const files = {
      'node_modules/pad/package.json': {},
      'node_modules/pad/index.js': 'module.exports = (text) => ` ${text}`;',
      'a.ts': `import pad from 'pad'; import _ from 'lodash/fp'; import chalk from 'npm:chalk@5';
        import { join } from 'https://deno.land/std@0.200.0/path/mod.ts';
        const [home, sum] = [Deno.env.get('HOME'), require('os')]; const count = ref(0); const cpus = sum.cpus();`,
    };
    assert.deepEqual(said(files), []);
  });

  it('names an untyped package that loads one with resources, without listing it', () => {
    const files = {
      'node_modules/pool/package.json': {},
      'node_modules/pool/index.js': "module.exports = require('pg');",
      'node_modules/pad/package.json': {},
      'node_modules/pad/index.js': "// require('example')\nrequire('path'); module.exports = require('lodash/pad');",
      'a.ts': `import pad from 'pad';\n${use('pool')}`,
    };
    assert.deepEqual(
      said(files).map((line) => line.split(',')[0]),
      ['a.ts problem: `pool` has no types'],
    );
  });

  it('lists the files that it cannot read, if they may hold something', () => {
    const script = '<script>setInterval(tick, 1)</script>';
    const files = {
      'a.astro': script,
      'b.html': script,
      'plain.html': '<script src="a.js"></script><p>Call close() now</p>',
      'bin/tool': '#!/usr/bin/env node\nsetInterval(tick, 1)',
      'bin/shell': '#!/bin/sh\nclose()',
      'out/c.html': script,
      '.gitignore': 'out',
    };
    assert.deepEqual(said(files), [
      'a.astro skipped: the code in .astro files is not read',
      'b.html skipped: the code in .html files is not read',
      'bin/tool skipped: scripts with no file extension are not read',
    ]);
  });

  it('says why a script that is named is not read', () => {
    assert.deepEqual(said({ run: '#!/usr/bin/env node' }, ['run']), [
      'run skipped: scripts with no file extension are not read',
    ]);
  });

  it('checks JavaScript in `outDir` that has no source', () => {
    const files = {
      'tsconfig.json': { compilerOptions: { outDir: 'lib' }, include: ['src'] },
      'src/deep/a.ts': '',
      'lib/deep/a.js': FILE_LEAK,
      'lib/cjs/deep/a.js': FILE_LEAK,
      'lib/stale.js': `${FILE_LEAK}//# sourceMappingURL=stale.js.map`,
      'lib/own.js': FILE_LEAK,
    };
    assert.deepEqual(said(files), [leakIn('lib/own.js')]);
  });

  it('checks JavaScript beside a TypeScript file that it cannot come from', () => {
    const files = {
      'built.ts': FILE_LEAK,
      'built.js': FILE_LEAK,
      'own.ts': 'export const x = 1;',
      'own.js': FILE_LEAK,
    };
    assert.deepEqual(said({ ...files, 'tsconfig.json': {} }).sort(), ['built.ts', 'own.js'].map(leakIn));
    const noEmit = { 'tsconfig.json': { compilerOptions: { noEmit: true } }, 'own.js.map': '' };
    assert.deepEqual(said({ ...files, ...noEmit }).sort(), ['built.js', 'built.ts'].map(leakIn));
  });

  describe('files that git tracks although .gitignore matches them', () => {
    const tracked = ['.gitignore', 'a.gen.ts', `lib/${'long-'.repeat(40)}/b.ts`, 'lib/é.ts'];
    const repository = (...options: string[]) => {
      const sources = [...tracked, 'lib/built.ts', 'b.gen.ts'].map((name) => [name, FILE_LEAK]);
      const project = bareProject({ ...Object.fromEntries(sources), '.gitignore': 'lib/\n*.gen.ts' });
      const git = (...args: string[]) => execFileSync('git', args, { cwd: project.root });
      git('init', '-q', ...options);
      git('add', '-f', ...tracked);
      return { project, git };
    };

    it('are checked, in the editor too, and their untracked neighbours are not', () => {
      const { project } = repository();
      assert.deepEqual(checkAll(project), tracked.slice(1).map(leakIn));
      const names = ['lib/é.ts', 'lib/built.ts', 'a.gen.ts', 'b.gen.ts'];
      const ignored = withWorkspace((workspace) => names.filter((name) => workspace.isIgnored(project.path(name))));
      assert.deepEqual(ignored, ['lib/built.ts', 'b.gen.ts']);
    });

    it('are read from each form of the index', () => {
      const { project, git } = repository('--object-format=sha256');
      for (const change of [['--skip-worktree', 'a.gen.ts'], ['--index-version', '4'], ['--split-index']]) {
        git('update-index', ...change);
        assert.deepEqual(trackedFiles(project.root).filter(Boolean), tracked);
      }
      const damaged = bareProject({ '.git/index': 'DIRC\0\0\0\x02\x7f\0\0\0' });
      assert.deepEqual(trackedFiles(damaged.root), []);
    });
  });

  it('follows a resource through any number of wrappers, and a release too', () => {
    const chain = (link: (level: number) => string) => Array.from({ length: 150 }, (_, level) => link(level)).join(' ');
    const code = `import { open, type FileHandle } from 'node:fs/promises';
      const get0 = () => open('a'); ${chain((n) => `function get${n + 1}() { return get${n}(); }`)}
      export async function leaks() { const file = await get150(); return file.fd; }
      const end0 = (file: FileHandle) => file.close(); ${chain((n) => `function end${n + 1}(file: FileHandle) { return end${n}(file); }`)}
      export async function closes() { const file = await open('a'); await end150(file); }
      ${chain((n) => `function loop${n}(): Promise<FileHandle> { return loop${(n + 1) % 150}(); }`)} export const x = loop0();`;
    assert.deepEqual(said({ 'a.ts': code }), [leakIn('a.ts')]);
  });

  it('follows a resource that is a number through wrappers', () => {
    const wrappers = [1, 2, 3].map((n) => `function get${n}() { return get${n - 1}(); }`).join(' ');
    const code = `const get0 = () => window.setInterval(() => {}, 1);\n${wrappers}\nexport function f() { get3(); }`;
    assert.deepEqual(said({ 'a.ts': code }), [leakIn('a.ts')]);
  });

  it('takes a file beside the packages of a workspace for none of them', () => {
    const files = { 'package.json': { workspaces: ['packages/*/plugins/*'] }, 'packages/README.md': '' };
    assert.deepEqual(said({ ...files, 'a.ts': FILE_LEAK }), [leakIn('a.ts')]);
  });
});

describe('notes on the command line', () => {
  it('give one line to each cause, while the JSON lists everything', () => {
    const names = ['one', 'two', 'three', 'four', 'five', 'six', 'seven'];
    const { root } = bareProject({
      'package.json': { dependencies: Object.fromEntries(names.map((name) => [name, '1'])) },
      'a.ts': [...names, './gone'].map((name, index) => `import x${index} from '${name}';\n`).join(''),
      'a.min.js': '',
      'b.min.js': '',
    });
    const { stdout, stderr } = unleak(root, ['check', '--format', 'json']);
    assert.deepEqual(stderr.trimEnd().split('\n'), [
      "note: a.ts:1:16: Cannot find `one`, `two`, `three`, `four`, `five` and 2 more, so their resources are not checked. Install the project's dependencies (`npm install`).",
      'note: a.ts:8:16: Cannot find `./gone`, so its resources are not checked. Correct the path, or run the step that generates the file.',
      'skipped: a.min.js: it is minified (also b.min.js)',
    ]);
    assert.equal(JSON.parse(stdout).skipped.length, 10);
  });

  it('exit with 2 when faults leave nothing checked, and not when files are left out by design', () => {
    const fault = `const fs = require('node:fs'), { readdirSync } = fs;
      fs.readdirSync = (folder, ...rest) => { if (/dist.lib$/.test(folder)) throw new Error('broken'); return readdirSync(folder, ...rest); };`;
    const { root } = bareProject({ 'src/a.ts': '', 'b.min.js': '', 'fault.cjs': fault });
    const { status, stderr } = unleak(root, ['check', 'src'], { NODE_OPTIONS: '--require ./fault.cjs' });
    assert.deepEqual(
      [status, stderr],
      [2, 'skipped: src/a.ts: internal error: broken\nunleak: No file could be checked.\n'],
    );
    assert.equal(unleak(bareProject({ 'b.min.js': '' }).root, ['check']).status, 0);
  });

  it('keep a pattern for the whole disk to its own folder', () => {
    const project = bareProject({ 'a.ts': FILE_LEAK, 'tsconfig.json': { include: ['/**/*.ts'] } });
    const { stdout, stderr } = unleak(project.root, ['check']);
    assert.match(stdout, /^a\.ts/);
    assert.match(stderr, /^note: tsconfig\.json:1:1: Its `include` pattern `\/\*\*\/\*\.ts` takes in the whole disk/);
  });

  it('are not needed for a folder that a tsconfig includes through a link', () => {
    const project = bareProject({
      'app/tsconfig.json': { compilerOptions: { paths: { '@/*': ['./shared/*'] } } },
      'shared/lock.ts': LOCK,
      'shared/a.ts': lockLeak('@/lock'),
    });
    fs.symlinkSync(project.path('shared'), project.path('app/shared'), 'junction');
    const { files, findings, skipped } = JSON.parse(unleak(project.root, ['check', '--format=json']).stdout);
    assert.deepEqual([files, findings.map(({ file }) => file), skipped], [2, ['shared/a.ts'], []]);
  });

  it('say what is ignored when nothing else is there', () => {
    const { root } = bareProject({
      'unleak.json': { ignore: ['gen/'] },
      '.gitignore': 'b.ts',
      'gen/a.ts': '',
      'b.ts': '',
    });
    assert.equal(
      unleak(root, ['check']).stderr,
      'skipped: b.ts: git ignores it\nskipped: gen: unleak.json ignores it\n',
    );
  });

  it('let `fix` go on past a faulty config', () => {
    const project = bareProject({
      'good/a.ts': FILE_LEAK,
      'bad/a.ts': FILE_LEAK,
      'bad/tsconfig.json': '{',
      'orphan/a.ts': FILE_LEAK,
      'orphan/tsconfig.json': { extends: '../gone.json' },
    });
    const { status, stdout, stderr } = unleak(project.root, ['fix', '--unsafe']);
    assert.match(stdout, /^fixed good\/a\.ts/);
    assert.match(project.read('good/a.ts'), /finally/);
    assert.match(project.read('orphan/a.ts'), /finally/);
    assert.equal(project.read('bad/a.ts'), FILE_LEAK);
    assert.match(stderr, /^note: orphan\/tsconfig\.json:1:1: It extends `\.\.\/gone\.json`, which is missing/);
    assert.match(stderr, /\nunleak: bad\/tsconfig\.json.* \(1 file not checked\)\n$/);
    assert.equal(status, 2);
  });
});
