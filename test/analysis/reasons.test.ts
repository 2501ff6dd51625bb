// `// why: NAME` marks a line about which the analysis must stay silent for that reason.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { explain } from '../../src/analysis/explain.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { REPO, tempProject, textsIn } from '../support/projects.ts';
import { assertAsAnnotated } from './annotated.ts';

const aliases = Array.from({ length: 24 }, (_, n) => `const a${n} = x === ${n} ? timer : undefined;`).join('\n');
const files: Record<string, string> = {
  ...textsIn('test/analysis/reasons/fixtures'),
  'page/chart.ts': `import { Chart } from 'chart.js';\nexport function draw() {\nnew Chart('a'); // why: stays-with-page\n}`,
  'wide.ts': `export function wide(x: number) {\nconst timer = setInterval(() => {}); // why: too-many-paths\n${aliases}\n}`,
};
const CHARTS = {
  'page/node_modules/chart.js/index.d.ts': 'export class Chart { constructor(id: string); destroy(): void }',
};
const marksOf = (line: string) => /\/\/ why: ([\w, -]+)/.exec(line)?.[1].trim().split(', ') ?? [];

describe('reasons to stay silent', () => {
  const workspace = new Workspace();
  const project = tempProject(
    { ...files, ...CHARTS },
    { compilerOptions: { lib: ['esnext', 'dom'], experimentalDecorators: true } },
  );
  after(() => workspace.close());

  for (const [name, text] of Object.entries(files)) {
    it(`are given in ${name}`, () => {
      assert.deepEqual(workspace.compilerErrors(project.path(name)), []);
      assertAsAnnotated({ ...workspace.check(project.path(name)), skipped: [] }, ['finally-tower', 'prefer-using']);
      const { decisions, file } = workspace.analyze(project.path(name));
      const wrong = text.split('\n').flatMap((line, index) => {
        const start = file.getLineStarts()[index];
        const given = () =>
          explain(decisions, { start, end: start + line.length }).unreported.flatMap(({ silences }) =>
            silences.map(({ reason }) => reason.name),
          );
        return marksOf(line)
          .filter((mark) => !given().includes(mark))
          .map((mark) => `${index + 1}: ${given().join(', ')}, not ${mark}`);
      });
      assert.deepEqual(wrong, []);
    });
  }

  const root = path.join(REPO, 'src/analysis');
  const sources = fs
    .readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => fs.readFileSync(path.join(root, file), 'utf8'))
    .join('\n');
  const declared = [...sources.matchAll(/^(.*)\n.*\{\s+(?:type: '\w+',\s+)?name: '([\w-]+)',\s+because:/gm)];

  it('each have a name of their own, and an example on the line above', () => {
    assert.equal(declared.length, sources.match(/\bbecause:\s+['"]/g)!.length);
    assert.equal(new Set(declared.map(([, , name]) => name)).size, declared.length);
    assert.deepEqual(
      declared.filter(([, above]) => !/^\s*\/\/ `.+`/.test(above)).map(([, , name]) => name),
      [],
    );
  });

  it('each have a marked line', () => {
    const marked = new Set(Object.values(files).flatMap((text) => text.split('\n').flatMap(marksOf)));
    // The steps that only lower a finding have marks of their own.
    for (const text of Object.values(textsIn('test/analysis/ranking/fixtures')))
      for (const [, name] of text.matchAll(/\/\/ (?:hint|info): ([\w-]+)/g)) marked.add(name);
    assert.deepEqual(
      declared.map(([, , name]) => name).filter((name) => !marked.has(name)),
      [],
    );
  });
});
