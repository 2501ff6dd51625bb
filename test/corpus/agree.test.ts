import assert from 'node:assert/strict';
import { CLI } from '../support/cli.ts';
import { LEAKY, standIn, tinyCorpus } from './support.ts';

describe('corpus agree', () => {
  const folder = tinyCorpus();
  before(() => folder.pin({ 'acme/app': { 'a.ts': LEAKY, 'b.ts': '' } }));

  it('finds that this build agrees with itself', () => {
    const { status, stdout } = folder.run('agree');
    assert.deepEqual([status, stdout], [0, 'Repositories: 1, files: 1, disagreements: 0\n']);
  });

  it('names each finding that one way has and another lacks', () => {
    // It reports `size` in a check of the whole only, and its server is the real one.
    const prelude = `if (command === 'lsp') return require(${JSON.stringify(CLI)});`;
    const { status, stdout } = folder.run('agree', standIn({ rules: { 'return size': 'warning' }, prelude }).root);
    assert.match(
      stdout,
      /^missed alone in acme\/app: a\.ts:6:1 warning return size: Lost\.\nmissed in the editor .*\n/,
    );
    assert.match(
      stdout,
      /\nonly in the editor in acme\/app: a\.ts:3:\d+ warning leak-on-throw: .*\n.*disagreements: 3\n$/,
    );
    assert.equal(status, 1);
  });
});
