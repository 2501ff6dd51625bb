// Listeners and timers that last for one press or drag.
import type { CallExpression } from 'typescript/ast';
import { ENDS_GESTURE } from '../knowledge/registrations.ts';
import { cancelsOf, registrationsOf } from './inFile.ts';
import { eventName, isOnce } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { reachOf } from './reach.ts';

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
