// A warning says that a maintainer would take the fix. A finding that is true and does less harm is ranked lower here.
import { isCallExpression, isNewExpression, isThrowStatement } from 'typescript/ast';
import type { Demotion, Finding } from '../findings.ts';
import { FREED_BY_COLLECTOR, MOSTLY_FINISHES } from '../knowledge/consequences.ts';
import { runsOften } from '../lifetimes/instances.ts';
import { isSingleton } from '../lifetimes/process.ts';
import { firstThatApplies, type Exemption } from '../reasons.ts';
import { endsWithGesture } from '../registrations/gestures.ts';
import { listenerOf } from '../registrations/listeners.ts';
import {
  isAddedOnlyOnce,
  isOnPassingSignal,
  mayEndWithTarget,
  mayEndWithWait,
  mayHaveOneOwner,
  missesOnEndingTarget,
  stopsItself,
  waitsForShutdown,
} from '../registrations/occasions.ts';
import { repeats } from '../registrations/ownedTimers.ts';
import { delayOf, timerOf } from '../registrations/timers.ts';
import { releasesNothing } from '../summaries/classes.ts';
import { isUntyped } from '../summaries/origins/untyped.ts';
import { argumentsOf, receiverOf } from '../syntax/calls.ts';
import { fieldName } from '../syntax/names.ts';
import { classOfThis, isInFinally } from '../syntax/nodes.ts';
import { happensOnce } from '../verdict/runs.ts';
import {
  caseOf,
  clearsItself,
  failsOnce,
  failsOnlyBy,
  failsOnlyIfBroken,
  feedsReadline,
  isAtOwnersEnd,
  isCutShortByExit,
  isKeptOnSuccess,
  isReleasedByOtherMethod,
  isShown,
  needsSecondCall,
  observesPassingElement,
  runsOnUnstopped,
  seldomFails,
  staysOnDisk,
  waitsForMember,
  type Case,
} from './circumstances.ts';
import { keepsProcessAlive } from './consequences.ts';
import type { RuleContext } from './rule.ts';

/** Up to this many milliseconds, a timer is gone before many of its sort can gather. */
const SOON = 60_000;

const STEPS: readonly (Exemption<Case> & Demotion)[] = [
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
  // `const dir = await mkdtemp(prefix); await build(dir); console.log(`The result is in ${dir}`);`
  {
    name: 'path-is-shown',
    because: 'its path is printed and nothing removes it, so it may be meant to stay',
    to: 'info',
    applies: ({ resource, isOnDisk }) => isOnDisk && !!resource && resource.releases.length === 0 && isShown(resource),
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
  // `const client = new Client(connection); client.greet();`, where the project's `Client` has a `close()`
  {
    name: 'may-end-otherwise',
    because: "it is an object of the project's own, which may end with what it was made from",
    to: 'info',
    applies: ({ resource, losses }) => {
      if (resource?.kind.source !== 'type' || losses.length === 0 || resource.releases.length > 0) return false;
      const { acquisition, kind } = resource;
      const isOfOwnPart = fieldName(receiverOf(acquisition) ?? acquisition) !== undefined;
      return (
        (isOfOwnPart && losses.every(({ how }) => how === 'unnamed')) ||
        (kind.evidence === 'seen' && (!isNewExpression(acquisition) || argumentsOf(acquisition).length > 0))
      );
    },
  },
  // `const file = await open(path); await job.result; await file.close();`
  {
    name: 'may-never-reject',
    because: 'it is lost only if a promise that is made elsewhere rejects, which it may never do',
    to: 'info',
    applies: ({ losses }) => losses.length > 0 && losses.every(waitsForMember),
  },
  // `for await (const line of createInterface({ input: createReadStream(path) })) return line;`
  {
    name: 'is-read-on',
    because: 'readline goes on reading it, which closes it unless the file is long',
    to: 'info',
    applies: ({ resource }) => !!resource && feedsReadline(resource),
  },
  // `mounted() { new ResizeObserver(fit).observe(this.$refs.box); }`
  {
    name: 'may-go-with-element',
    because: 'it observes a part of the page, and is collected with that if nothing else keeps it',
    to: 'info',
    applies: ({ resource, losses, finding: { subject } }) =>
      !!resource && (losses.length > 0 || subject.type === 'field') && observesPassingElement(resource),
  },
  // `const client = await connect(url); await client.query('SET TIME ZONE UTC'); return client;`
  {
    name: 'fails-only-if-broken',
    because: 'such a call fails only when the connection or stream is broken, and then there is little left to release',
    to: 'info',
    applies: ({ resource, losses }) => !!resource && failsOnlyIfBroken(resource, losses),
  },
  // `socket.on('addTab', async () => { await context.newPage(); })`
  {
    name: 'kept-by-parent',
    because: 'what made it keeps it, and takes it along when it ends',
    to: 'info',
    applies: ({ resource, losses }) => resource?.kind.traits.closedWithParent === true && losses[0]?.how === 'unnamed',
  },
  // `const [api] = useCarousel(); useEffect(() => { api.on('init', show); api.on('move', show); return () => api.off('move', show); }, [api]);`
  {
    name: 'may-go-with-target',
    because: 'its target is not seen to outlive its owner, and takes the listener along when it goes',
    to: 'info',
    applies: ({ leftover }) => !!leftover?.isUnsure || mayEndWithTarget(leftover) || mayEndWithWait(leftover),
  },
  // `new Promise((resolve, reject) => { signal.addEventListener('abort', reject); send(resolve); })`, with a signal for each request
  {
    name: 'may-go-with-signal',
    because: 'no caller is seen to use one signal for many waits, and the listener goes when its signal does',
    to: 'info',
    applies: ({ leftover, usesOf }) => isOnPassingSignal(leftover, usesOf),
  },
  // `start() { this.timer = setInterval(tick); }`, behind a button that is disabled once it is pressed
  {
    name: 'needs-second-call',
    because: 'it takes a second call with no release in between, which its callers may rule out',
    to: 'info',
    applies: needsSecondCall,
  },
  // `destroy() { this.child.kill(); } onExit() { clearInterval(this.timer); }`
  {
    name: 'released-by-other-method',
    because: 'another method releases it, which may run before the teardown or because of it',
    to: 'info',
    applies: ({ resource }) => !!resource && isReleasedByOtherMethod(resource),
  },
  // `const url = URL.createObjectURL(font); try { await install(`url(${url})`); } catch { URL.revokeObjectURL(url); }`
  {
    name: 'kept-on-success',
    because: 'only a `catch` releases it, so it may be meant to stay when all goes well',
    to: 'info',
    applies: ({ resource }) => !!resource && isKeptOnSuccess(resource),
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
  // `mounted() { addEventListener('beforeunload', askFirst); }`, where `askFirst` is the module's
  {
    name: 'same-handler',
    because: 'each owner adds the same function, so there is never more than one',
    to: 'info',
    applies: ({ leftover }) => isAddedOnlyOnce(leftover),
  },
  // `new Promise((resolve) => { const child = fork(job); child.on('message', resolve); setTimeout(() => child.kill(), 5000); })`
  {
    name: 'may-finish',
    because: 'a child process may well end by itself when its work is done',
    to: 'info',
    applies: ({ resource, losses }) =>
      MOSTLY_FINISHES.has(resource?.kind.label) &&
      losses.length > 0 &&
      losses.every(({ how, node }) => how === 'settle' || isThrowStatement(node)),
  },
  // `const bitmap = await createImageBitmap(file); canvas.drawImage(bitmap, 0, 0);`
  {
    name: 'freed-by-collector',
    because: 'the garbage collector frees it too, only later',
    to: 'info',
    applies: ({ resource, losses }) => losses.length > 0 && FREED_BY_COLLECTOR.has(resource?.kind.label),
  },
  // `dispose() { this.player.off('ended', this.next.bind(this)); this.player.destroy(); }`
  {
    name: 'target-ends-too',
    because: 'its target ends at the same time, and takes the listener along',
    to: 'info',
    applies: ({ leftover }) => missesOnEndingTarget(leftover),
  },
  // `const session = await untyped.begin(); await work(); session.close();`
  {
    name: 'type-missing',
    because: 'its type is unknown, so only the name of that method shows that it holds something',
    to: 'info',
    applies: ({ resource }) => !!resource && isUntyped(resource.kind),
  },
  // `const response = await fetch(url); return response.ok;`
  {
    name: 'answer-may-be-short',
    because: 'an unread body ties up its connection only if it is long, and only until it is collected',
    to: 'info',
    applies: ({ resource, losses }) => resource?.kind.traits.onServer === true && losses.length > 0,
  },
  // `function startClock() { setInterval(tick, 1000); }`, with one plain call of it
  {
    name: 'may-be-meant-to-last',
    because: 'nothing stops it and it is not seen to be started again, so it may be meant to last',
    to: 'info',
    applies: ({ usesOf, node, resource, losses }) =>
      !!resource && losses.length > 0 && runsOnUnstopped(resource) && !runsOften(node, usesOf),
  },
  // `useEffect(() => { timer.current = setTimeout(hide, 300); })`
  {
    name: 'fires-once',
    because: 'the timer fires once and is then gone',
    to: 'info',
    applies: ({ finding, node, needsFailure }) => {
      const timer = isCallExpression(node) && finding.rule !== 'mismatched-release' ? timerOf(node) : undefined;
      if (!timer || repeats(timer)) return false;
      return needsFailure || (delayOf(timer) ?? 0) <= SOON;
    },
  },
  // `addEventListener('mousemove', drag); addEventListener('mouseup', stopDragging);`
  {
    name: 'ends-with-gesture',
    because: 'it is removed when the button or key is let go, so it stays only until then',
    to: 'info',
    applies: ({ finding: { rule, subject } }) =>
      rule !== 'mismatched-release' && subject.type === 'registration' && endsWithGesture(subject.call),
  },
  // `useEffect(() => { const poll = setInterval(() => { if (isDone()) clearInterval(poll); }, 1000); }, [])`
  {
    name: 'stops-by-itself',
    because: 'its own callback takes it down once its work is done',
    to: 'info',
    applies: ({ leftover, resource, losses }) =>
      stopsItself(leftover) || (!!resource && losses[0]?.how === 'settle' && clearsItself(resource)),
  },
  // `new Promise((resolve) => { process.once('SIGINT', resolve); process.stdin.once('end', resolve); })`
  {
    name: 'waits-for-shutdown',
    because: 'the wait is for the signal to stop, so the process is likely to end with it',
    to: 'info',
    applies: ({ leftover }) => waitsForShutdown(leftover),
  },
  // `function App() { useEffect(() => { addEventListener('resize', layOut); }, []); }`
  {
    name: 'owner-may-last',
    because:
      'its object or component is not seen to be made more than once, and may last as long as the page or process',
    to: 'info',
    applies: (subject) => isAtOwnersEnd(subject) && mayHaveOneOwner(subject.node, subject.usesOf, subject.texts),
  },
  // `export const badge = new Badge();`, whose `dispose()` misses a listener
  {
    name: 'one-of-a-kind',
    because: 'its object is made only once, so nothing piles up',
    to: 'info',
    applies: ({ model, finding: { rule, subject }, node, resource }) => {
      const owner = rule === 'unreleased-field' ? classOfThis(node) : undefined;
      const isRefilled = subject.type === 'use' || (subject.type === 'field' && subject.problem === 'overwritten');
      return !!owner && !isRefilled && !(resource && keepsProcessAlive(resource.kind)) && isSingleton(owner, model);
    },
  },
];

/** The work is put off until someone asks, as only they know the project's folders and its settings. */
export function ranked(context: RuleContext, finding: Finding): Finding {
  let known: { readonly demotion: Demotion | undefined } | undefined;
  return {
    ...finding,
    demotion: (purposeOf) =>
      (known ??= { demotion: firstThatApplies(STEPS, caseOf(context, finding, purposeOf)) }).demotion,
  };
}
