import assert from 'node:assert/strict';
import { tempProject } from '../support/projects.ts';
import { IMPORT_OPEN, fixProject } from './support/fixing.ts';

const BODIES = {
  'rethrows.ts': `const file = await open(name);
    await file.stat();
    try { await file.read(); } catch { throw new Error(name); }
    return file;`,
  'third.ts': `try {
      const file = await open(name);
      await file.stat();
      try { await file.read(); } catch { console.log(name); }
      await file.close();
    } catch { console.log(name); }`,
};

describe('a try statement around another that catches', () => {
  it('is written only when asked for', () => {
    const files = Object.entries(BODIES).map(([file, body]) => [
      file,
      `${IMPORT_OPEN}export async function run(name: string) {\n${body}\n}\n`,
    ]);
    const project = tempProject(Object.fromEntries(files), { node: '>=18' });
    const plain = fixProject(project, { minSeverity: 'info' });
    assert.deepEqual([plain.texts, plain.withheld], [{}, [['--rule'], ['--rule']]]);
    assert.deepEqual(Object.keys(fixProject(project, { rules: ['leak-on-throw'] }).texts), Object.keys(BODIES));
  });
});
