// Each finding has a mark on its line: `// warning`, or `// hint: STEP` and `// info: STEP` where a step lowers it.
import assert from 'node:assert/strict';
import { demotionOf, reportFinding } from '../../src/project/reporting.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject, textsIn } from '../support/projects.ts';

const files = textsIn('test/analysis/ranking/fixtures');

describe('ranking', () => {
  const workspace = new Workspace();
  const project = tempProject(files, { compilerOptions: { lib: ['esnext', 'dom'], allowImportingTsExtensions: true } });
  after(() => workspace.close());

  for (const [name, text] of Object.entries(files)) {
    it(`is as marked in ${name}`, () => {
      assert.deepEqual(workspace.compilerErrors(project.path(name)), []);
      const { findings, settings } = workspace.analyze(project.path(name));
      const ranks = findings.map((finding) => {
        const rank = [reportFinding(finding, settings)!.severity, demotionOf(finding, settings)?.name];
        return `${text.slice(0, finding.start).split('\n').length} ${rank.filter(Boolean).join(': ')}`;
      });
      const marks = text.split('\n').flatMap((line, index) => {
        const mark = /\/\/ (warning|(?:hint|info): [\w-]+)$/.exec(line);
        return mark ? `${index + 1} ${mark[1]}` : [];
      });
      assert.deepEqual(ranks, marks);
    });
  }

  it('names the likely failure, and not the first', () => {
    const { findings } = workspace.check(project.path('library.ts'));
    assert.match(
      findings.find(({ within }) => within === 'labelledAndRead')!.message,
      /if `file\.readFile\(\)` rejects/,
    );
  });
});
