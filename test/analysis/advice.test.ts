import assert from 'node:assert/strict';
import libraries from '../../src/analysis/knowledge/catalog/libraries.json' with { type: 'json' };
import node from '../../src/analysis/knowledge/catalog/node.json' with { type: 'json' };
import { harmOf } from '../../src/analysis/rules/consequences.ts';
import { Workspace } from '../../src/project/workspace.ts';
import { tempProject } from '../support/projects.ts';

const SOURCE = `import type { FileHandle } from 'node:fs/promises';
import { Pool } from 'pg';
export function query() {
  const pool = new Pool();
  void pool.query('a');
}
export function finish(file: FileHandle, work: () => void) {
  try { work(); } finally { file.close(); }
}
export class Log {
  readonly pool = new Pool();
  write() { return this.pool.query('a').then(() => {}); }
  close() {}
}
export async function count(pool: Pool) {
  const client = await pool.connect();
  await client.query('a');
  client.release();
}`;

describe('a message', () => {
  const workspace = new Workspace();
  const project = tempProject({ 'a.ts': SOURCE });
  after(() => workspace.close());
  const messageIn = (name: string) =>
    workspace.check(project.path('a.ts')).findings.find(({ within }) => within === name)!.message;

  it('advises no `await` where the function is synchronous', () => {
    assert.match(messageIn('query'), /Release it with `pool\.end\(\)`\.$/);
    assert.match(messageIn('Log'), /Release it there with `this\.pool\.end\(\)`\.$/);
    assert.match(messageIn('finish'), /Its function cannot wait, so handle a failure with `\.catch\(\)`\.$/);
  });

  it('says what the leak does', () => {
    assert.match(messageIn('count'), / It then never goes back to its pool, which runs dry\. /);
  });

  it('can say so for all but a few kinds of Node and its libraries', () => {
    const names = new Set([...node, ...libraries].map(({ name }) => name));
    assert.deepEqual([...names].filter((name) => harmOf(name) === '').sort(), [
      'AMQP channel',
      'DevTools session',
      'MongoDB session',
      'cursor',
      'request context',
      'syntax tree',
      'timeout',
      'tree-sitter object',
    ]);
  });
});
