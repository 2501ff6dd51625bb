// Whose the result of a call is when its code is out of sight, and only names are left to go by.
import {
  BARE_DISPOSABLE,
  CHAINS,
  HANDLE_OF_REGISTRATION,
  LOOKS_UP,
  MAKES,
  MAY_CHECK_OUT,
  ONLY_BUILDS,
  REGISTERS_PLUG_IN,
  VERB_PHRASE,
} from '../../knowledge/conventions.ts';
import type { Kind } from '../../knowledge/kind.ts';
import { LOADS, isGpuKind } from '../../knowledge/libraryObjects.ts';
import { REGISTERS_DISPOSABLE } from '../../knowledge/registrations.ts';
import { firstThatApplies, type Exemption, type Reason } from '../../reasons.ts';
import { calledName, receiverOf, type Invocation } from '../../syntax/calls.ts';
import type { Callee } from '../../types/callees.ts';
import type { Model } from '../model.ts';
import { RELEASE_BY_NAME_ONLY, SAME_OBJECT, doubted, fresh, type Origin } from './origin.ts';

interface Unseen {
  readonly model: Model;
  readonly callee: Callee;
  readonly kind: Kind;
  readonly name: string;
  readonly isMethod: boolean;
  /** It is a method of a resource of the kind that it gives. */
  readonly isOnSameKind: boolean;
  readonly isPromised: boolean;
}

interface Guess extends Exemption<Unseen> {
  readonly type: 'self' | 'borrowed' | 'maybe';
}

/** Each holds whatever the verb is. */
const WHATEVER_THE_VERB: readonly Guess[] = [
  // `cursor.limit(10)`
  {
    type: 'self',
    name: 'chained',
    because: 'it is taken to give its own object again, for chaining',
    applies: ({ kind, name, isOnSameKind, isPromised }) =>
      isOnSameKind &&
      (CHAINS.has(name) || kind.traits.startedBy?.includes(name) || (kind.source === 'catalog' && !isPromised)),
  },
  // `await source.getConnection()`
  {
    type: 'maybe',
    name: 'may-be-look-up',
    because: 'its name may mean a look-up as well as a check-out',
    applies: ({ callee, name, isPromised }) => callee.home !== 'platform' && isPromised && MAY_CHECK_OUT.has(name),
  },
  // `page.browser()`
  {
    type: 'borrowed',
    name: 'not-in-catalog',
    because: 'it is borrowed: the catalog covers its package, and does not list this call',
    applies: ({ model, callee }) => callee.home === 'platform' || model.catalog.isCompleteFor(callee.modules),
  },
  // `registry.getLock()`
  {
    type: 'borrowed',
    name: 'look-up',
    because: 'it is borrowed: its name says that it looks something up',
    applies: ({ name }) => LOOKS_UP.has(name),
  },
  // `this._register(part)`
  {
    type: 'borrowed',
    name: 'registered-with-base',
    because: "it is what was given to its object's base class, which releases it",
    applies: ({ name }) => REGISTERS_DISPOSABLE.has(name),
  },
  // `app.register(plugIn)`
  {
    type: 'maybe',
    name: 'plug-in-host',
    because: 'it may give back the object that the plug-in is registered with',
    applies: ({ kind, name, isMethod }) =>
      REGISTERS_PLUG_IN.has(name) && isMethod && kind.source === 'type' && !HANDLE_OF_REGISTRATION.has(kind.label),
  },
];

// `const lock = theLock()`
const NAME_TELLS_NOTHING: Reason = {
  name: 'name-tells-nothing',
  because: 'its code is out of sight, and its name does not say that it makes something new',
};

// `editor.cursor()`
const PART_OF_OBJECT: Reason = {
  name: 'part-of-object',
  because: 'it may be a part of the object that gives it',
};

export function guessedOrigin(model: Model, call: Invocation, callee: Callee, kind: Kind): Origin {
  const name = calledName(call) ?? '';
  const receiver = receiverOf(call);
  const isMethod = receiver !== undefined;
  // A bare disposable has no methods to chain.
  const isOnSameKind =
    isMethod && !BARE_DISPOSABLE.has(kind.label) && model.types.at(receiver).kind?.label === kind.label;
  const isPromised = model.types.at(call).promise === true;
  const guess = firstThatApplies(WHATEVER_THE_VERB, { model, callee, kind, name, isMethod, isOnSameKind, isPromised });
  if (guess) return guess.type === 'maybe' ? doubted(fresh(kind), guess) : { ...guess, type: guess.type };

  // Only a new value is worth waiting for when a verb asks for it.
  const isMade =
    MAKES.has(name) ||
    (isGpuKind(kind) && LOADS.has(name)) ||
    (isPromised && kind.source === 'type' && kind.evidence === 'declared' && VERB_PHRASE.has(name));
  if (isMade && kind.evidence !== 'named') return fresh(kind);
  if (isMade) return doubted(fresh(kind, !isPromised && ONLY_BUILDS.has(name)), RELEASE_BY_NAME_ONLY);
  if (isPromised || !isMethod) return doubted(fresh(kind), NAME_TELLS_NOTHING);
  return isOnSameKind ? SAME_OBJECT : doubted(fresh(kind, true), PART_OF_OBJECT);
}
