// What a plain `unleak fix` does where it has neither `using` nor the helper. A case in fixtures/plainFix.txt is
// `=== title`, the source, and `---` with the options that the fix needs and its result, or with the refusal.
// UNLEAK_UPDATE=1 rewrites the expectations, to be read in the diff.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { fixesFor } from '../../src/project/fixing/index.ts';
import { tempProject } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';
import { fixProject } from './support/fixing.ts';
import { FIXTURES } from './support/rewriting.ts';

const HEADER = `import { mkdtemp, open, rm, rmdir } from 'node:fs/promises'; import type { Knex } from 'knex'; import type { Pool } from 'pg'; import { interval } from 'rxjs'; import { DataSource, type DataSourceOptions } from 'typeorm'; type Work = (text: string) => Promise<boolean>;\n`;
const FILE = path.join(FIXTURES, 'plainFix.txt');

describe('a plain fix', () => {
  const cases = fs
    .readFileSync(FILE, 'utf8')
    .split(/^=== /m)
    .slice(1)
    .map((text, index) => {
      const [, title, source, expected] = /^(.*)\n([^]*?)^--- ?([^]*)/m.exec(text)!;
      return { name: `case${index}.ts`, title, source, expected: expected.trim(), actual: '' };
    });

  before(() => {
    const files = Object.fromEntries(cases.map(({ name, source }) => [name, HEADER + source]));
    // A severity that is set holds in tests too.
    const settings = { rules: { 'leak-on-throw': 'warning' } };
    const project = tempProject({ ...files, 'unleak.json': settings }, { node: '>=18' });
    const [plain, all] = [fixProject(project, { minSeverity: 'info' }), fixProject(project, { unsafe: true })];
    withWorkspace((workspace) => {
      for (const one of cases) {
        const file = project.path(one.name);
        const [finding] = workspace.check(file, {
          fixes: fixesFor.bind(undefined, workspace),
          minSeverity: 'info',
        }).findings;
        assert.ok(finding, `no finding in "${one.title}"`);
        const options = finding.suggestion?.options.join(' ');
        assert.equal(one.name in plain.texts, options === '', `check and fix disagree on "${one.title}"`);
        const text = (plain.texts[one.name] ?? all.texts[one.name])?.slice(HEADER.length) ?? '';
        const refusal = plain.refused.find((other) => other.file === file)?.reason;
        one.actual = (refusal ? `refused: ${refusal}` : `${options || 'plain'}\n${text}`).trim();
      }
    });
    const updated = cases.map(({ title, source, actual }) => `=== ${title}\n${source}--- ${actual}\n`);
    if (process.env.UNLEAK_UPDATE) fs.writeFileSync(FILE, updated.join('\n'));
  });

  for (const one of cases) it(one.title, () => assert.equal(one.actual, one.expected));
});
