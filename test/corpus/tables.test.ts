import assert from 'node:assert/strict';
import path from 'node:path';
import { readFixedLeaks, readHeldOutLeaks, readLabels, readRepositories } from '../../corpus/tables.ts';
import { REPO } from '../support/projects.ts';

describe("the project's corpus tables", () => {
  const tables = path.join(REPO, 'corpus');

  it('label only what is pinned', () => {
    const pinned = new Map(readRepositories(tables).map(({ repo, commit }) => [repo, commit]));
    const labels = [...readLabels(tables).values()];
    assert.ok(labels.length > 0);
    assert.deepEqual(
      labels.filter(({ repo, commit }) => pinned.get(repo) !== commit),
      [],
    );
  });

  it('hold out whole repositories, and none that is read for precision', () => {
    const tuning = [...readFixedLeaks(tables), ...readRepositories(tables)].map(({ repo }) => repo);
    const heldOut = readHeldOutLeaks(tables).map(({ repo }) => repo);
    assert.ok(tuning.length > 0 && heldOut.length > 0);
    assert.deepEqual(
      heldOut.filter((repo) => tuning.includes(repo)),
      [],
    );
  });

  it('count each fix once', () => {
    const fixes = [...readFixedLeaks(tables), ...readHeldOutLeaks(tables)].map(({ fix }) => fix);
    assert.deepEqual(
      fixes.filter((fix, index) => fixes.indexOf(fix) !== index),
      [],
    );
  });
});
