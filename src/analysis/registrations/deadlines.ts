// A timeout that gives up on some work, and that nothing cancels when the work is done in time.
import {
  SyntaxKind,
  isCallExpression,
  isNewExpression,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { MENTIONS_EXIT } from '../knowledge/platform.ts';
import { ABORTS, KILLS, LAST_EVENT, MAKES_CONTROLLER, MENTIONS_TIME_LIMIT } from '../knowledge/registrations.ts';
import { runsAtStartUp } from '../lifetimes/process.ts';
import { valuesOf, variableOf } from '../syntax/bindings.ts';
import { callOf, calledName, isLogging, receiverOf } from '../syntax/calls.ts';
import { contains, enclosingFunction, unwrap } from '../syntax/nodes.ts';
import { identityOf } from '../syntax/places.ts';
import { only } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { cancelsOf, type Registrations } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { eventName, targetKey } from './listeners.ts';
import { isIdHandedOn } from './ownedTimers.ts';
import { isRunAfter } from './reach.ts';
import { isNoticeable, type Timer } from './timers.ts';
import { isFailing, waitOf } from './waits.ts';

/** `await fetch(url, { signal })`, after a timer that aborts a controller of the same function. */
function endOfRequest(step: CallExpression, timer: Timer, fn: FunctionLikeDeclaration): Node | undefined {
  const variable = ABORTS.has(calledName(step)) ? variableOf(receiverOf(step)) : undefined;
  const value = variable && enclosingFunction(variable) === fn ? only(valuesOf(variable)) : undefined;
  const made = value && unwrap(value);
  if (!made || !isNewExpression(made) || !MAKES_CONTROLLER.has(calledName(made))) return undefined;
  return nodesOfKind(fn, [SyntaxKind.AwaitExpression], 'own').find((wait) => isRunAfter(timer.call, wait));
}

/** `child.on('exit', done)`, beside a timer that kills that child. */
function endOfChild({ listeners }: Registrations, step: CallExpression, fn: Node): Node | undefined {
  const child = KILLS.has(calledName(step)) ? receiverOf(step) : undefined;
  return listeners.find(
    (one) =>
      !!child &&
      targetKey(one) === identityOf(child) &&
      LAST_EVENT.has(eventName(one)) &&
      enclosingFunction(one.call) === fn,
  )?.call;
}

/** The other way to settle a wait that this timer fails. */
function endOfWait({ callback }: Timer, fn: FunctionLikeDeclaration): Node | undefined {
  const wait = waitOf(fn);
  const fails = wait?.settlers.some((settler) => contains(callback, settler) && isFailing(wait, settler));
  // One that its own function settles at once was never under way.
  const isLater = (settler: Node): boolean => enclosingFunction(settler) !== fn || !callOf(settler);
  return fails
    ? wait?.settlers.find((settler) => !contains(callback, settler) && isLater(settler) && !isFailing(wait, settler))
    : undefined;
}

/** `command.reject(new Error('Timed out'))`, on work that other code settles. */
function givesUp(step: CallExpression): boolean {
  const [reason] = step.arguments;
  return (
    !!reason &&
    !!receiverOf(step) &&
    !isLogging(step) &&
    isNewExpression(reason) &&
    MENTIONS_TIME_LIMIT.has(reason.getText())
  );
}

export function deadlineOf(all: Registrations, timer: Timer): Leftover | undefined {
  const { call, callback, sort } = timer;
  const fn = enclosingFunction(call);
  if (!fn || sort !== 'timeout' || !isNoticeable(timer) || isIdHandedOn(timer, call.getSourceFile())) return undefined;
  const root = timer.handle?.place.root;
  const isLocal =
    !timer.handle || (typeof root === 'object' && contains(fn, root) && !timer.handle.place.members.length);
  if (!isLocal || cancelsOf(all, timer).some((cancel) => !contains(callback, cancel.call))) return undefined;
  const steps = nodesOfKind(callback, [SyntaxKind.CallExpression], 'own').filter(isCallExpression);
  const done =
    steps.flatMap((step) => endOfRequest(step, timer, fn) ?? endOfChild(all, step, fn) ?? [])[0] ??
    endOfWait(timer, fn);
  const matters =
    (!!done || steps.some(givesUp)) &&
    !runsAtStartUp(fn) &&
    !MENTIONS_EXIT.has((enclosingFunction(fn) ?? fn).getText());
  return matters ? { registration: timer, how: 'deadline', done } : undefined;
}
