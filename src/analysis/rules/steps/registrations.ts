// Listeners and timers that go soon, or with their target.
import { isCallExpression } from 'typescript/ast';
import { mayComplete } from '../../registrations/forgottenHandles.ts';
import { endsWithGesture } from '../../registrations/gestures.ts';
import {
  isAddedOnlyOnce,
  isOnPassingSignal,
  isRepeatedOnCondition,
  mayEndWithTarget,
  mayEndWithWait,
  missesOnEndingTarget,
  stopsItself,
  waitsForShutdown,
} from '../../registrations/occasions.ts';
import { repeats } from '../../registrations/ownedTimers.ts';
import { delayOf, timerOf } from '../../registrations/timers.ts';
import { clearsItself } from '../circumstances.ts';
import type { Step } from './step.ts';

/** Up to this many milliseconds, a timer is gone before many of its sort can gather. */
const SOON = 60_000;

export const SOON_GONE: readonly Step[] = [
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
  // `mounted() { addEventListener('beforeunload', askFirst); }`, where `askFirst` is the module's
  {
    name: 'same-handler',
    because: 'each owner adds the same function, so there is never more than one',
    to: 'info',
    applies: ({ leftover }) => isAddedOnlyOnce(leftover),
  },
  // `dispose() { this.player.off('ended', this.next.bind(this)); this.player.destroy(); }`
  {
    name: 'target-ends-too',
    because: 'its target ends at the same time, and takes the listener along',
    to: 'info',
    applies: ({ leftover }) => missesOnEndingTarget(leftover),
  },
  // `app.on('activate', () => { if (!window) createWindow(); })`
  {
    name: 'repeats-on-condition',
    because: 'its function is called again only under a condition, which may never hold',
    to: 'info',
    applies: ({ leftover }) => isRepeatedOnCondition(leftover),
  },
  // `start() { setInterval(poll, 1000); } stop() { this.isActive = false; }`
  {
    name: 'may-be-stopped-elsewhere',
    because: 'only names show that its work ends there, and other code may stop it',
    to: 'info',
    applies: ({ leftover }) => leftover?.how === 'unended',
  },
  // `this.http.get(url).pipe(takeUntil(this.neverFired)).subscribe(show)`
  {
    name: 'may-complete',
    because: 'its stream is not seen to go on, and may complete by itself as a request does',
    to: 'info',
    applies: ({ node, resource }) => mayComplete(node, !!resource),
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
];
