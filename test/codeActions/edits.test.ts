// The exact text that one click gives. A case in fixtures/edits is:
//   === title | style | file name (optional)
//   the source, whose first finding is the one to fix
//   --- safe, or --- unsafe: why, and then the result; or --- refused: why
// UNLEAK_UPDATE=1 rewrites the expectations, to be read in the diff.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { textAfter } from '../../src/project/files/writing.ts';
import { actionsAt, compilerObjection } from '../../src/project/fixing/index.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject } from '../support/projects.ts';
import { FIXTURES, WORLD } from './support/rewriting.ts';

const WORLD_NAMES = [
  'Engine',
  'Handle',
  'Lease',
  'Session',
  'Sink',
  'connect',
  'note',
  'openHandle',
  'slowStep',
  'step',
];

/** A case that imports nothing gets the names of world.ts, on a line that the expectation leaves out. */
const IMPORT = `import { ${WORLD_NAMES.join(', ')} } from './world';\n`;

/** The suites of code for a web page have a project of their own, with the DOM's types. */
const isForPage = (name: string) => /^src\/(components|angular)\d/.test(name);
const LIBRARIES = fs.readFileSync(path.join(FIXTURES, 'libraries.d.ts'), 'utf8');
const THREE = {
  'src/node_modules/three/package.json': { name: 'three' },
  'src/node_modules/three/index.d.ts': 'export class WebGLRenderTarget { constructor(size: number); dispose(): void }',
};

describe('one click', () => {
  const folder = path.join(FIXTURES, 'edits');
  const suites = fs.readdirSync(folder).map((suite) => {
    const cases = [
      ...fs
        .readFileSync(path.join(folder, suite), 'utf8')
        .matchAll(/^=== (.*)\n([^]*?)^--- ([^]*?)(?=\n^=== |$(?![^]))/gm),
    ];
    return {
      suite,
      cases: cases.map(([, header, source, expected], index) => {
        const [title, style, name = 'case.ts'] = header.split(' | ');
        const prefix = /\b(import|require)\b/.test(source) || !/\.tsx?$/.test(name) ? '' : IMPORT;
        return {
          header,
          title,
          style,
          source,
          expected,
          prefix,
          name: `src/${path.parse(suite).name}${index}-${name}`,
        };
      }),
    };
  });
  let projects: Record<'page' | 'node', ReturnType<typeof tempProject>>;
  let workspace: Workspace;

  before(() => {
    const sources = suites.flatMap(({ cases }) => cases.map(({ name, prefix, source }) => [name, prefix + source]));
    const filesFor = (page: boolean) => Object.fromEntries(sources.filter(([name]) => isForPage(name) === page));
    const dependencies = { '@angular/core': '^19.0.0', vue: '^3.5.0' };
    projects = {
      node: tempProject(
        { 'src/world.ts': WORLD, ...filesFor(false) },
        { compilerOptions: { jsx: 'react-jsx', moduleDetection: 'legacy' } },
      ),
      page: tempProject(
        { 'package.json': { dependencies }, 'src/libraries.d.ts': LIBRARIES, ...THREE, ...filesFor(true) },
        { compilerOptions: { jsx: 'react-jsx', lib: ['es2023', 'dom'], experimentalDecorators: true } },
      ),
    };
    workspace = new Workspace();
  });
  after(() => workspace.close());

  function click({ name, style, prefix }: (typeof suites)[number]['cases'][number]): string {
    const file = projects[isForPage(name) ? 'page' : 'node'].path(name);
    const { findings } = workspace.check(file);
    const [finding] = findings;
    if (!finding) return 'no finding\n';
    const offered = actionsAt(workspace, file, finding).filter(
      (action) => action.purpose === 'fix' && action.finding?.start === finding.start,
    );
    const action =
      offered.find((one) => one.style === style) ?? offered.find((one) => one.title.includes(style)) ?? offered[0];
    if (!action) return 'no fix\n';
    if (action.refusal) return `refused: ${action.refusal}\n`;
    assert.equal(compilerObjection(workspace, action.changes), undefined);
    const texts = new Map(action.changes.map((change) => [change.file, textAfter(change)]));
    const after = workspace.withTexts(texts, () => workspace.check(file).findings);
    const count = (all: typeof findings) => all.filter(({ rule }) => rule === finding.rule).length;
    assert.ok(count(after) < count(findings), 'the finding is still there');
    return `${action.safe ? 'safe' : `unsafe: ${action.caution}`}\n${texts.get(file)?.replace(prefix, '')}`;
  }

  for (const { suite, cases } of suites) {
    describe(path.parse(suite).name, () => {
      for (const one of cases) {
        it(one.title, () => {
          if (process.env.UNLEAK_UPDATE) one.expected = click(one);
          assert.equal(click(one), one.expected);
        });
      }
      after(() => {
        const text = cases.map(({ header, source, expected }) => `=== ${header}\n${source}--- ${expected}`).join('\n');
        if (process.env.UNLEAK_UPDATE) fs.writeFileSync(path.join(folder, suite), text);
      });
    });
  }
});
