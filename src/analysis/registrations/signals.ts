// A listener that is given a signal is gone once someone aborts that.
import { isNewExpression, type Node } from 'typescript/ast';
import { LISTENER_OPTIONS, MAKES_CONTROLLER } from '../knowledge/registrations.ts';
import { calledName } from '../syntax/calls.ts';
import { memberName, objectOf } from '../syntax/names.ts';
import { isNullish, unwrap, wrapped } from '../syntax/nodes.ts';
import { placeAt, placeOf, valuesAt } from '../syntax/places.ts';
import { isOwnersPlace } from './keeping.ts';
import { signalOf, type Listener } from './listeners.ts';
import { ownerOf } from './owners.ts';
import { readsIn } from './reach.ts';

/** Whether it is the signal of a controller that its owner makes, and uses for nothing but its signal. */
function isNeverAborted(signal: Node): boolean {
  const [place, owner] = [placeOf(signal), ownerOf(signal)];
  if (!place || !owner || place.members.at(-1) !== LISTENER_OPTIONS.signal) return false;
  const controller = placeAt(place.root, place.isSelf, place.members.slice(0, -1));
  const values = valuesAt(controller, signal.getSourceFile())
    .map(unwrap)
    .filter((value) => !isNullish(value));
  const isMade = (value: Node): boolean => isNewExpression(value) && MAKES_CONTROLLER.has(calledName(value));
  const givesSignal = (read: Node): boolean => {
    const { parent } = wrapped(read);
    return !!objectOf(parent) && memberName(parent) === LISTENER_OPTIONS.signal;
  };
  return (
    values.length > 0 &&
    values.every(isMade) &&
    isOwnersPlace(controller, owner) &&
    readsIn(owner.scope).every(({ node, place: read }) => read.key !== controller.key || givesSignal(node))
  );
}

export function mayBeAborted(listener: Listener): boolean {
  const signal = signalOf(listener);
  return signal === 'unknown' || (!!signal && !isNeverAborted(signal));
}
