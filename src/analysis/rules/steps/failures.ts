// Findings that take a failure which seldom comes, or which ends the program.
import { isCallExpression } from 'typescript/ast';
import { listenerOf } from '../../registrations/listeners.ts';
import { isInFinally } from '../../syntax/nodes.ts';
import { failsOnce, failsOnlyBy, failsOnlyIfBroken, seldomFails, waitsForMember } from '../circumstances.ts';
import type { Step } from './step.ts';

export const UNLIKELY_FAILURES: readonly Step[] = [
  // `async function main() { const dir = await mkdtemp(prefix); await build(dir); await rm(dir); }`
  {
    name: 'left-by-failed-command',
    because: 'it stays on disk only when start-up code or a command fails',
    to: 'info',
    applies: (subject) => subject.needsFailure && failsOnce(subject),
  },
  // `export function watchFolder() { watch(folder, rebuild); }`, in examples/watch.ts
  {
    name: 'in-script',
    because: 'it is in a script or an example, and not in what the project ships',
    to: 'info',
    applies: ({ purpose }) => purpose === 'script',
  },
  // `const file = await open(path); setLimit(limit); await file.close();`, where `setLimit` checks its argument
  {
    name: 'throws-on-misuse',
    because: 'only a check of arguments or state can throw while it is held',
    to: 'info',
    applies: (subject) => failsOnlyBy(subject, ['remote', 'refusal']),
  },
  // `try { await work(); } finally { await report(); await file.close(); }`
  {
    name: 'clean-up-fails',
    because: 'it is released in a `finally`, and lost only if an earlier step of that fails',
    to: 'info',
    applies: ({ resource, losses }) =>
      !!resource &&
      losses.length > 0 &&
      losses.every(({ how, node }) => how === 'throw' && isInFinally(node, resource.scope)) &&
      !isInFinally(resource.acquisition, resource.scope),
  },
  // `const dir = await mkdtemp(prefix); await writeFile(join(dir, 'a'), text); return dir;`
  {
    name: 'own-files-seldom-fail',
    because: 'only a write to a file of its own can fail while it is held',
    to: 'info',
    applies: (subject) => subject.isOnDisk && failsOnlyBy(subject, ['remote', 'refusal', 'write']),
  },
  // `const manager = new Manager(); await loadCache(); return manager;`
  {
    name: 'fails-before-hand-over',
    because: 'it is lost only on the way to its owner, and is not seen to hold much by then',
    to: 'info',
    applies: ({ resource, needsFailure }) => {
      if (!needsFailure || !resource || resource.followed.isMeantToBeReleased) return false;
      const { evidence, traits } = resource.kind;
      return evidence !== 'declared' || traits.closedWithParent === true || (!!traits.inMemory && !traits.guard);
    },
  },
  // `const file = await open(path); await job.result; await file.close();`
  {
    name: 'may-never-reject',
    because: 'it is lost only if a promise that is made elsewhere rejects, which it may never do',
    to: 'info',
    applies: ({ losses }) => losses.length > 0 && losses.every(waitsForMember),
  },
  // `const client = await connect(url); await client.query('SET TIME ZONE UTC'); return client;`
  {
    name: 'fails-only-if-broken',
    because: 'such a call fails only when the connection or stream is broken, and then there is little left to release',
    to: 'info',
    applies: ({ resource, losses }) => !!resource && failsOnlyIfBroken(resource, losses),
  },
  // `const stream = createReadStream(path); response.set('Content-Type', type); stream.pipe(response);`
  {
    name: 'seldom-fails',
    because: 'only loading a module, or a call of a library that does not wait, can fail while it is held',
    to: 'info',
    applies: ({ model, losses }) => losses.length > 0 && losses.every((loss) => seldomFails(model, loss)),
  },
  // `response.on('close', stop); await relay(stream); response.off('close', stop);`
  {
    name: 'listener-after-failure',
    because: 'it stays only after a failure, which often ends its target too',
    to: 'info',
    applies: ({ finding, node }) => finding.rule === 'leak-on-throw' && isCallExpression(node) && !!listenerOf(node),
  },
];
