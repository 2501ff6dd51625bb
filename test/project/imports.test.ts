import assert from 'node:assert/strict';
import { checkAll, lockLeak } from '../support/leaks.ts';
import { bareProject, type Files } from '../support/projects.ts';

describe('imports without types', () => {
  const cases: [string, string, Files, RegExp][] = [
    [
      'is not installed',
      'pg',
      { 'package.json': { dependencies: { pg: '8' } } },
      /Cannot find `pg`.*dependencies \(`npm install`\)/,
    ],
    ['is not declared', '@acme/db/pool', {}, /Cannot find `@acme\/db\/pool`.*No package\.json lists it/],
    [
      'has no types',
      '@acme/db',
      { 'node_modules/@acme/db/index.js': "require('net');", 'node_modules/@acme/db/package.json': {} },
      /`@acme\/db` has no types.*`@types\/acme__db`/,
    ],
    [
      'lacks the entry point',
      'pg/x',
      { 'node_modules/pg/package.json': { name: 'pg' } },
      /installed package has no such entry/,
    ],
    ['is a missing file', './generated/client', {}, /Cannot find `\.\/generated\/client`.*Correct the path/],
    ['is an unknown alias', '@/db', {}, /Cannot find `@\/db`.*add it to `paths`/],
    ["is behind Plug'n'Play", 'pg', { '.pnp.cjs': '' }, /nodeLinker: node-modules/],
  ];
  for (const [cause, specifier, files, message] of cases) {
    it(`gives the remedy when the module ${cause}`, () => {
      const lines = checkAll(bareProject({ ...files, 'a.ts': lockLeak(specifier) }));
      assert.match(lines.join('\n'), new RegExp(`^a\\.ts problem: .*${message.source}.*$`));
    });
  }

  it('sees `require` in JavaScript', () => {
    const lines = checkAll(bareProject({ 'a.js': "const { Pool } = require('pg');" }));
    assert.match(lines.join('\n'), /^a\.js problem: Cannot find `pg`/);
  });

  it('is silent on assets, side effects, ambient modules and files that export nothing', () => {
    const project = bareProject({
      'tsconfig.json': { compilerOptions: { jsx: 'react-jsx', importHelpers: true } },
      'modules.d.ts': "declare module 'virtual:*' { const value: string; export default value; }",
      'plain.mjs': 'console.log(1);',
      'a.tsx': `import 'polyfill'; import logo from './logo.svg'; import text from './a?raw';
        import id from 'virtual:id'; import * as plain from './plain.mjs'; export const view = <b />;`,
    });
    assert.deepEqual(checkAll(project), []);
  });
});
