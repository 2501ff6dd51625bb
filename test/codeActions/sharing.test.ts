// Many findings often have one fix. Working it out for each would take cubic time.
import assert from 'node:assert/strict';
import { Fixer, isFix } from '../../src/project/fixing/fixer.ts';
import { tempProject } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';

const each = (line: (n: number) => string) => [1, 2, 3, 4].map(line).join('\n');
const IMPORTS = "import { open, type FileHandle } from 'node:fs/promises';\n";
const FIELDS = each((n) => `f${n}?: FileHandle; async o${n}() { this.f${n} ??= await open('a'); }`);

const CASES = {
  'the fields of a class': (name: string) => `export class ${name} {\n${FIELDS}\nasync close() {}\n}\n`,
  'the leaks of a block': (name: string) =>
    `export async function ${name}() {\n${each((n) => `const f${n} = await open('a'); await f${n}.read();`)}\n}\n`,
  'a run of releases': (name: string) =>
    `export class ${name} {\n${FIELDS}\nasync close() {\n${each((n) => `await this.f${n}?.close();`)}\n}\n}\n`,
};

describe('one edit for many findings', () => {
  for (const [title, code] of Object.entries(CASES)) {
    it(`is worked out once for ${title}, and again for the next`, () => {
      const project = tempProject({ 'a.ts': IMPORTS + code('A') + code('B') });
      withWorkspace((workspace) => {
        const fixer = new Fixer(workspace, workspace.analyze(project.path('a.ts')));
        const edits = fixer.analyzed.findings
          .map((finding) => fixer.outcome(fixer.candidates(finding)[0], 'stack'))
          .filter(isFix)
          .map((fix) => fix.edits);
        assert.ok(edits.length >= 6, `only ${edits.length} fixes`);
        assert.equal(new Set(edits).size, 2);
      });
    });
  }
});
