// Listeners and timers that last for one press or drag.
import type { CallExpression } from 'typescript/ast';
import { ENDS_GESTURE, FOLLOWS_GESTURE } from '../knowledge/registrations.ts';
import { enclosingFunction } from '../syntax/nodes.ts';
import { cancelsOf, registrationsOf, type Registrations } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { eventName, isOnce, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { isHandedOn } from './ownedListeners.ts';
import { reachOf } from './reach.ts';
import { lifeOfTarget } from './targets.ts';

/** Whether the event that ends a gesture takes down what this call sets up. */
export function endsWithGesture(call: CallExpression): boolean {
  const all = registrationsOf(call.getSourceFile());
  const one = [...all.listeners, ...all.timers].find((other) => other.call === call);
  if (!one) return false;
  const undoings =
    one.sort === 'listener' ? all.removals.filter((removal) => mayRemove(removal, one)) : cancelsOf(all, one);
  return all.listeners
    .filter((other) => ENDS_GESTURE.has(eventName(other)))
    .some(
      (other) =>
        (other === one && isOnce(other)) || undoings.some((undoing) => reachOf(other.handler).has(undoing.call)),
    );
}

/** The `mousemove` of a drag, where the `mouseup` that is added with it takes only itself off. */
export function dragLeftOf({ listeners, removals }: Registrations, listener: Listener): Leftover | undefined {
  const fn = enclosingFunction(listener.call);
  if (!fn || !FOLLOWS_GESTURE.has(eventName(listener)) || lifeOfTarget(listener) !== 'lasting') return undefined;
  if (removals.some((removal) => mayRemove(removal, listener)) || isHandedOn(listener, fn)) return undefined;
  const end = listeners.find((one) => enclosingFunction(one.call) === fn && ENDS_GESTURE.has(eventName(one)));
  const sibling = end && removals.find((removal) => mayRemove(removal, end) && reachOf(end.handler).has(removal.call));
  return sibling && { registration: listener, how: 'forgotten', sibling };
}
