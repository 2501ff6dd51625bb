// The entries of a catalog list that are more than a method's name: `on:data`, `for-await`, `*`.
import type { ResourceKind } from '../facts.ts';
import type { Traits } from './catalogEntry.ts';
import { LISTENS } from './platform.ts';
import { STREAM_OF_RESOURCE } from './streams.ts';

export function isConsumedByEvent({ consumedBy = [] }: Traits, event: string | undefined): boolean {
  return consumedBy.includes(`on:${event}`);
}

/** `ondata` counts as the event does. */
export function isConsumedByProperty({ consumedBy = [] }: Traits, name: string): boolean {
  return consumedBy.includes(name.replace(/^on/, 'on:'));
}

export function isConsumedByLoop({ consumedBy = [] }: Traits): boolean {
  return consumedBy.includes('for-await');
}

export function isStartedByMethod({ startedBy = [] }: Traits, name: string): boolean {
  return startedBy.includes(name) || (startedBy.includes('*') && !LISTENS.has(name));
}

/** A loop that is left early leaves it open. */
export function isDrainedByLoop({ drainedBy = [] }: Traits): boolean {
  return drainedBy.includes('for-await');
}

/** The name under `acquire` for a listener that is handed a resource. */
export function listenerName(event: string): string {
  return `on:${event}`;
}

/** Whether an option leaves the end to something else. `truth` is that of its value, where that is known. */
export function isManagedByOption({ managedBy = [] }: Traits, name: string, truth: boolean | undefined): boolean {
  return (managedBy.includes(name) && truth !== false) || (managedBy.includes(`${name}:false`) && truth !== true);
}

/** A property that takes the resource along. On a type with no entry, that is one of its web streams. */
export function isCarriedBy({ source, traits }: ResourceKind, name: string | undefined): boolean {
  return source === 'type' ? STREAM_OF_RESOURCE.has(name) : (traits.carriedBy?.includes(name ?? '') ?? false);
}
