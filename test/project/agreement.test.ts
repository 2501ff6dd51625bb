// A file has the same findings in a check of the whole project, in a check of itself, and in the editor.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Lines } from '../../src/project/lines.ts';
import { Client } from '../server/client.ts';
import { LOCK, lockLeak, relativeTo } from '../support/leaks.ts';
import { bareProject, tempProject, textsIn, type Files, type TempProject } from '../support/projects.ts';
import { withWorkspace } from '../support/workspace.ts';

/** The findings in each file that these paths lead to. */
function checked(project: TempProject, path: string): Record<string, string[]> {
  return withWorkspace((workspace) => {
    const reports = workspace.listFiles([project.path(path)]).files.map((file) => workspace.check(file));
    const entries = reports.map(({ file, text, findings }) => [
      relativeTo(project, file),
      findings.map(({ start, rule, message }) => `${new Lines(text).positionAt(start).line} ${rule} ${message}`),
    ]);
    return Object.fromEntries(entries);
  });
}

async function assertAgreement(project: TempProject, whole: Record<string, string[]>, names: string[]) {
  const client = await Client.start(project);
  for (const name of names) {
    await client.open(name);
    const shown = (await client.pull(name))
      .filter(({ code }) => code)
      .map(({ range, code, message }) => `${range.start.line + 1} ${code} ${message as string}`);
    await client.close(name);
    assert.deepEqual(
      { name, alone: checked(project, name)[name], shown },
      { name, alone: whole[name], shown: whole[name] },
    );
  }
}

const OPENER = "import { open } from 'node:fs/promises';\nexport const take = () => open('a');";
const user = (head: string) =>
  `${head}\nexport async function run() {\n  const taken = await take();\n  return taken.fd;\n}`;
const importing = (specifier: string) => user(`import { take } from '${specifier}';`);

/** In each, app/a.ts has one finding, which only the other files show. */
const HELPERS: Record<string, Files> = {
  'a helper that uses Node': { 'app/lib.ts': OPENER, 'app/a.ts': importing('./lib') },
  'a helper two imports away': {
    'shared/lib.ts': OPENER,
    'app/index.ts': "export * from '../shared/lib';",
    'app/a.ts': importing('./index'),
  },
  'a pnpm workspace': {
    'pnpm-workspace.yaml': 'packages:\n  - app\n  - lib',
    'lib/package.json': { name: 'lib', main: 'dist/index.js' },
    'lib/tsconfig.json': {},
    'lib/src/index.ts': OPENER,
    'app/a.ts': importing('lib'),
  },
  "a package's declarations": {
    'node_modules/lib/index.d.ts':
      "import type { FileHandle } from 'fs/promises';\nexport function take(): Promise<FileHandle>;",
    'app/a.ts': importing('lib').replace('{ take }', '{ take as openIt }').replace('take()', 'openIt()'),
  },
  'a global that nothing imports': {
    'app/globals.ts': `${LOCK}declare global { const GlobalLock: typeof Lock }`,
    'app/a.ts': lockLeak('')
      .replace(/import.*/, '')
      .replace('new Lock', 'new GlobalLock'),
  },
  "a component's export": {
    'app/Lib.svelte': `<script module lang="ts">${OPENER}</script>`,
    'app/a.ts': importing('./Lib.svelte'),
  },
};

const CONFIGS: Files[] = [
  {},
  { 'app/tsconfig.json': {} },
  { 'tsconfig.json': { compilerOptions: { types: [] }, include: ['app'] } },
  { 'tsconfig.json': { files: ['other.ts'] }, 'other.ts': '' },
];

describe('the same findings, however a file is reached', () => {
  afterEach(() => Client.stopAll());

  for (const [index, [name, files]] of Object.entries(HELPERS).entries()) {
    it(`through ${name}`, async () => {
      const marker = fc.constantFrom<Files>({ '.git/HEAD': '' }, { 'package.json': {} });
      const property = fc.asyncProperty(fc.constantFrom(...CONFIGS), marker, async (config, root) => {
        const project = bareProject({ ...root, ...config, ...files });
        const whole = checked(project, '.');
        assert.equal(whole['app/a.ts'].length, 1);
        await assertAgreement(project, whole, ['app/a.ts']);
      });
      await fc.assert(property, { seed: index, examples: [[{}, { '.git/HEAD': '' }]], numRuns: 2, endOnFailure: true });
    });
  }

  it('through a helper, in a folder that is no project', async () => {
    const project = bareProject(HELPERS['a helper two imports away']);
    const whole = checked(project, '.');
    assert.equal(whole['app/a.ts'].length, 1);
    await assertAgreement(project, whole, ['app/a.ts']);
  });

  it('when an edit to a helper first brings Node in', () => {
    const project = bareProject({
      'tsconfig.json': {},
      'lib.ts': 'export const take = () => ({ fd: 1 });',
      'a.ts': importing('./lib'),
    });
    withWorkspace((workspace) => {
      assert.equal(workspace.check(project.path('a.ts')).findings.length, 0);
      workspace.setText(project.path('lib.ts'), OPENER);
      assert.equal(workspace.check(project.path('a.ts')).findings.length, 1);
    });
  });

  it("in the analysis's fixtures, in any order, with no config", async () => {
    const fixtures = textsIn('test/analysis/fixtures');
    const project = tempProject({ ...fixtures, 'tsconfig.json': null });
    const whole = checked(project, '.');
    const reported = Object.keys(fixtures).filter((name) => whole[name].length > 0);
    const orders = fc.shuffledSubarray(reported, { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(orders, (names) => assertAgreement(project, whole, names));
    await fc.assert(property, { seed: 1, numRuns: 1, endOnFailure: true });
  });
});
