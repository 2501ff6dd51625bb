// The fixes for components, proved in the frameworks themselves: as much is set up as before, and nothing is left.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { tempProject, textsIn } from '../support/projects.ts';
import { fixProject } from './support/fixing.ts';

describe('fixed components', () => {
  for (const [name, text] of Object.entries(textsIn('test/codeActions/fixtures/mounted'))) {
    const framework = path.parse(name).name;

    it(`leave nothing behind in ${framework}`, () => {
      const project = tempProject(
        { [name]: text, 'package.json': { dependencies: { vue: '^3.5.0' } } },
        { compilerOptions: { lib: ['es2023', 'dom'], jsx: 'react-jsx' } },
      );
      const counts = (): Record<string, { mounted: number; unmounted: number }> => {
        const outfile = project.path('bundle.cjs');
        buildSync({ entryPoints: [project.path(name)], outfile, format: 'cjs', jsx: 'automatic' });
        const script = path.join(import.meta.dirname, 'support/mount.mjs');
        return JSON.parse(
          execFileSync(process.execPath, [script, framework, outfile], { encoding: 'utf8', stdio: 'pipe' }),
        );
      };
      const { texts, refused } = fixProject(project, { unsafe: true });
      assert.deepEqual(refused, []);
      const before = Object.entries(counts());
      assert.ok(before.length > 2);
      for (const [component, { unmounted }] of before) assert.ok(unmounted > 0, `${component} does not leak`);
      if (framework === 'vue') assert.equal(texts[name].split('StartedTwice')[1].match(/onUnmounted/g)?.length, 1);
      project.write(texts);
      const wanted = before.map(([component, { mounted }]) => [component, { mounted, unmounted: 0 }]);
      assert.deepEqual(counts(), Object.fromEntries(wanted));
    });
  }
});
