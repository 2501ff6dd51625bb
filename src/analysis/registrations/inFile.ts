import { SyntaxKind, type CallExpression, type Node, type SourceFile } from 'typescript/ast';
import { CANCELLERS, mayRegister } from '../knowledge/registrations.ts';
import { remembered } from '../maps.ts';
import { calledName } from '../syntax/calls.ts';
import { nodesOfKind } from '../syntax/table.ts';
import {
  impliedListenerOf,
  listenerOf,
  promisedListenerOf,
  removalOf,
  type Listener,
  type ListenerCall,
} from './listeners.ts';
import { cancelOf, timerOf, type Cancel, type Timer } from './timers.ts';

export type Registration = Listener | Timer;

/** All that one file sets up and takes down, in source order. */
export interface Registrations {
  readonly listeners: readonly Listener[];
  readonly removals: readonly ListenerCall[];
  readonly timers: readonly Timer[];
  readonly cancels: readonly Cancel[];
}

export const registrationsOf = remembered((file: SourceFile): Registrations => {
  // Any call whose result is assigned may be a timer's wrapper.
  const calls = (nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]).filter(
    (call) => mayRegister(calledName(call) ?? '') || call.parent.kind === SyntaxKind.BinaryExpression,
  );
  return {
    listeners: calls.flatMap((call) => promisedListenerOf(call) ?? listenerOf(call) ?? impliedListenerOf(call) ?? []),
    removals: calls.flatMap((call) => removalOf(call) ?? []),
    timers: calls.flatMap((call) => timerOf(call) ?? []),
    cancels: calls.flatMap((call) => cancelOf(call) ?? []),
  };
});

export function cancelsOf({ cancels }: Registrations, { handle, sort }: Timer): Cancel[] {
  return cancels.filter(
    ({ place, method }) =>
      !!handle && place?.key === handle.place.key && (sort === 'debounce') === (method === CANCELLERS.debounce),
  );
}

export function callbackOfRegistration(registration: Registration): Node {
  return registration.sort === 'listener' ? registration.handler : registration.callback;
}
