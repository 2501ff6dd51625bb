import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { bareProject, REPO } from './support/projects.ts';

const LAYERS = ['extension', 'cli', 'server', 'project', 'codeActions', 'analysis', 'closer'];
const PURE = ['codeActions', 'analysis', 'closer'];

/** The folders of src/analysis, each of which uses only those after it. */
const ROOMS = [
  'rules',
  'registrations',
  'verdict',
  'lifetimes',
  'paths',
  'cleanup',
  'summaries',
  'types',
  'edits',
  'flow',
  'syntax',
  'knowledge',
];
/** Its files that stand above all rooms. The others are vocabulary that any room may use. */
const ENTRANCES = ['analyzer.ts', 'explain.ts', 'suppressions.ts'];

const source = path.join(REPO, 'src');
const imports = fs
  .readdirSync(source, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...fs.readFileSync(path.join(source, file), 'utf8').matchAll(/^(?:import|export|\}) .*?from '([^']+)'/gm)].map(
      ([, target]) => ({ file, target }),
    ),
  );
const layerOf = (file: string) => file.split(path.sep)[0];

describe('layers', () => {
  it('import downwards only', () => {
    assert.ok(imports.some(({ file }) => layerOf(file) === 'analysis'));
    const upward = imports.filter(
      ({ file, target }) =>
        target.startsWith('.') &&
        !/package\.json$|\/node_modules\//.test(target) &&
        LAYERS.indexOf(layerOf(path.join(path.dirname(file), target))) < LAYERS.indexOf(layerOf(file)),
    );
    assert.deepEqual(upward, []);
  });

  it('keep the analysis and the rewrites free of the editor and the file system', () => {
    assert.deepEqual(
      imports.filter(({ file, target }) => PURE.includes(layerOf(file)) && /^(vscode|node:)/.test(target)),
      [],
    );
  });
});

describe('rooms of the analysis', () => {
  const analysis = path.join(source, 'analysis');
  const roomOf = (file: string) => file.split(path.sep)[1];
  const inside = imports
    .filter(({ file }) => layerOf(file) === 'analysis')
    .map(({ file, target }) => ({
      file,
      from: roomOf(file),
      to: target.startsWith('.') ? roomOf(path.join(path.dirname(file), target)) : target,
    }));

  it('are all in the order, and in the architecture page in that order', () => {
    const folders = fs.readdirSync(analysis).filter((name) => !name.endsWith('.ts'));
    assert.deepEqual(folders.toSorted(), ROOMS.toSorted());
    const page = fs.readFileSync(path.join(REPO, 'docs/architecture.md'), 'utf8');
    assert.deepEqual(page.match(/(?<=^\| `)\w+(?=\/`)/gm), ROOMS);
  });

  it('import downwards only', () => {
    const among = inside.filter(({ from, to }) => ROOMS.includes(from) && ROOMS.includes(to));
    assert.ok(among.some(({ from, to }) => from === 'rules' && to === 'verdict'));
    assert.deepEqual(
      among.filter(({ from, to }) => ROOMS.indexOf(to) < ROOMS.indexOf(from)),
      [],
    );
    assert.deepEqual(
      inside.filter(({ from, to }) => !ENTRANCES.includes(from) && ENTRANCES.includes(to)),
      [],
    );
  });

  it('share a vocabulary that leads into no room but the last', () => {
    const shared = inside.filter(({ from }) => !ROOMS.includes(from) && !ENTRANCES.includes(from));
    assert.deepEqual(
      shared.filter(({ to }) => ROOMS.includes(to) && to !== 'knowledge'),
      [],
    );
  });

  it('keep knowledge free of the syntax tree, and the checker out of syntax and flow', () => {
    assert.deepEqual(
      inside.filter(({ from, to }) => from === 'knowledge' && to.startsWith('typescript')),
      [],
    );
    assert.deepEqual(
      inside.filter(({ from, to }) => ['syntax', 'flow'].includes(from) && to === 'typescript/sync'),
      [],
    );
  });
});

describe('import circles', () => {
  /** The files in which the project's own lint configuration finds one. */
  function circlesIn(folder: string) {
    const linter = path.join(REPO, 'node_modules/oxlint/bin/oxlint');
    const args = [linter, '--config', path.join(REPO, '.oxlintrc.json'), '--format', 'json', '.'];
    const { stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
    const { diagnostics } = JSON.parse(stdout) as { diagnostics: { code: string; filename: string }[] };
    return diagnostics.filter(({ code }) => code === 'import(no-cycle)').map(({ filename }) => path.basename(filename));
  }

  it('are found by the linter, even through an import of a type', () => {
    const { root } = bareProject({
      'a.ts': `import { b } from './b.ts';\nexport type A = number;\nexport const a = b;\n`,
      'b.ts': `import type { A } from './a.ts';\nexport const b: A = 1;\n`,
    });
    assert.deepEqual(circlesIn(root).toSorted(), ['a.ts', 'b.ts']);
  });

  it('do not occur in the sources', () => {
    assert.deepEqual(circlesIn(source), []);
  });
});
