import assert from 'node:assert/strict';
import { UserError } from '../../src/project/errors.ts';
import { TOO_DEEP } from '../../src/project/files/limits.ts';
import { FILE_LEAK, leakIn, summarise } from '../support/leaks.ts';
import { bareProject, tempProject, textsIn, type TempProject } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';

function checkInTurn(project: TempProject, names: string[], ahead: number) {
  const files = names.map((name) => project.path(name));
  return withWorkspace((workspace) =>
    files.flatMap((file, index) => {
      try {
        return summarise(project, workspace.check(file, { upcoming: files.slice(index + 1, index + 1 + ahead) }));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return `${names[index]} failed`;
      }
    }),
  );
}

describe('reading ahead', () => {
  it('changes no finding', () => {
    const texts = textsIn('test/analysis/fixtures');
    const [project, names] = [tempProject(texts), Object.keys(texts)];
    const plain = checkInTurn(project, names, 0);
    assert.ok(plain.some((line) => line.endsWith('leak-on-throw')));
    assert.deepEqual(checkInTurn(project, names, names.length), plain);
  });

  it('copes with questions and answers that are larger than the pipe', () => {
    const bulk = `export function bulk() {\n${Array.from({ length: 6000 }, (_, n) => `const a${n} = Math.random();\n`).join('')}}`;
    const names = ['a.ts', 'b.ts', 'c.ts', 'd.ts', 'e.ts'];
    const project = bareProject({
      'tsconfig.json': {},
      ...Object.fromEntries(names.map((name) => [name, FILE_LEAK + bulk])),
    });
    assert.deepEqual(checkInTurn(project, names, 4), names.map(leakIn));
  });

  it('leaves a fault of a later file to that file', () => {
    const project = bareProject({
      'tsconfig.json': {},
      'a.ts': FILE_LEAK,
      'b.ts': FILE_LEAK,
      'deep.ts': `x${'.next()'.repeat(20_000)};`,
      'bad/unleak.json': '{ "rules": 1 }',
      'bad/c.ts': FILE_LEAK,
      'd.ts': FILE_LEAK,
    });
    assert.deepEqual(checkInTurn(project, ['a.ts', 'b.ts', 'deep.ts', 'bad/c.ts', 'd.ts'], 4), [
      leakIn('a.ts'),
      leakIn('b.ts'),
      `deep.ts skipped: ${TOO_DEEP}`,
      'bad/c.ts failed',
      leakIn('d.ts'),
    ]);
  });
});
