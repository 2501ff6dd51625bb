// Findings that do no harm where they stand.
import { isNewExpression } from 'typescript/ast';
import { releasesNothing } from '../../summaries/classes.ts';
import { happensOnce } from '../../verdict/runs.ts';
import { failsOnce, failsOnlyBy, isCutShortByExit, staysOnDisk } from '../circumstances.ts';
import { keepsProcessAlive } from '../consequences.ts';
import type { Step } from './step.ts';

const LONGEST_LINE = 480;

export const HINTS: readonly Step[] = [
  // `it('reads', async () => { const file = await open(path); await check(file); await file.close(); })`
  {
    name: 'in-test',
    because: 'it is in test code, and a run that passes leaves nothing of it behind',
    to: 'hint',
    applies: ({ purpose, needsFailure, isOnDisk }) => purpose === 'test' && (needsFailure || !isOnDisk),
  },
  // `it('reads', () => { read(mkdtempSync(prefix)); })`, after another test that does the same
  {
    name: 'same-habit',
    because: 'an earlier test in this file leaves its files behind too, and has the warning for both',
    to: 'hint',
    applies: ({ purpose, resources, resource }) =>
      purpose === 'test' && !!resource && resources.find(staysOnDisk) !== resource,
  },
  // `!function(e){var u=new Worker(e);u.postMessage(e)}(self)`, and much more on that line
  {
    name: 'in-packed-line',
    because: 'it stands in a line too long to have been written by hand',
    to: 'hint',
    applies: ({ node }) => {
      const { text } = node.getSourceFile();
      const end = text.indexOf('\n', node.getStart());
      return (end < 0 ? text.length : end) - text.lastIndexOf('\n', node.getStart()) > LONGEST_LINE;
    },
  },
  // `const file = await open(path); await work(); await file.close();`, in scripts/release.ts
  {
    name: 'failed-script',
    because: 'it takes a failure of a script or an example, which then ends anyway',
    to: 'hint',
    applies: ({ purpose, needsFailure }) => purpose === 'script' && needsFailure,
  },
  // `class Cache { [Symbol.dispose]() { this.entries.clear(); } }`
  {
    name: 'holds-only-memory',
    because: 'its release lets go of nothing that the garbage collector would not',
    to: 'hint',
    applies: ({ model, resource }) =>
      resource?.kind.source === 'type' &&
      isNewExpression(resource.acquisition) &&
      releasesNothing(model, model.callees.of(resource.acquisition).class, resource.kind),
  },
  // `const file = await open(path); label(user); await file.close();`, where `label` calls something that checks
  {
    name: 'hardly-throws',
    because: 'nothing that runs while it is held is likely to throw',
    to: 'hint',
    applies: (subject) => failsOnlyBy(subject, ['remote']),
  },
  // `const client = await pool.connect(); await report(client); process.exit(0);`
  {
    name: 'exit-follows',
    because: 'the process exits right after it',
    to: 'hint',
    applies: (subject) => !subject.isOnDisk && !subject.needsFailure && isCutShortByExit(subject),
  },
  // `async function main() { const client = await pool.connect(); await migrate(client); client.release(); }`
  {
    name: 'failed-start',
    because: 'it takes a failure of start-up code or of a command, which happens once in a process at most',
    to: 'hint',
    applies: (subject) => subject.needsFailure && !subject.isOnDisk && failsOnce(subject),
  },
  // `async function main() { const file = await open(path); show(await file.stat()); }`
  {
    name: 'runs-once',
    because: 'this code runs once, and the process frees it as it ends',
    to: 'hint',
    applies: ({ model, purposeOf, node, resource, losses, isOnDisk }) =>
      !!resource &&
      losses.length > 0 &&
      !isOnDisk &&
      !keepsProcessAlive(resource.kind) &&
      happensOnce(model, purposeOf, node, false),
  },
];
