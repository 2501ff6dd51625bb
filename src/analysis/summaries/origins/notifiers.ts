// A `takeUntil` bounds a stream only if something fires its notifier. Completing that does not.
import {
  ModifierFlags,
  isCallExpression,
  isExpressionStatement,
  isNewExpression,
  isPropertyDeclaration,
  type CallExpression,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { MENTIONS_BOUND } from '../../knowledge/registrations.ts';
import {
  BOUNDS_BY_OWNER,
  ENDS_ON_NOTIFIER,
  ENDS_SUBJECT,
  FLATTENS,
  PLAIN_SUBJECT,
  TICKS,
  TICKS_WITH_PERIOD,
} from '../../knowledge/subscriptions.ts';
import {
  argumentsOf,
  callTaking,
  callbackOf,
  calledName,
  methodCallOn,
  receiverOf,
  type Invocation,
} from '../../syntax/calls.ts';
import { baseOf, indexOfClass, teardownsOf } from '../../syntax/classes.ts';
import { fieldName } from '../../syntax/names.ts';
import { classOfThis, hasModifier, returnedExpressions } from '../../syntax/nodes.ts';

/** Whether a class has a teardown of its own, and no base class or subclass that could fire a subject for it. */
function endsAlone(owner: ClassLikeDeclaration): boolean {
  return teardownsOf(owner).length > 0 && !baseOf(owner) && !hasModifier(owner, ModifierFlags.Abstract);
}

/** `takeUntil(this.ended)`, where that is a subject that its class never fires or passes on. */
export function waitsInVain(operator: Node): boolean {
  const [notifier] = isCallExpression(operator) && ENDS_ON_NOTIFIER.has(calledName(operator)) ? operator.arguments : [];
  const [name, owner] = notifier ? [fieldName(notifier), classOfThis(notifier)] : [];
  if (name === undefined || !owner) return false;
  const { declarations, accesses } = indexOfClass(owner);
  const field = declarations.get(name);
  if (!field || !isPropertyDeclaration(field) || !field.initializer || !isNewExpression(field.initializer))
    return false;
  const isIdle = (access: Node): boolean => {
    const [taker, method] = [callTaking(access), methodCallOn(access)];
    return taker ? ENDS_ON_NOTIFIER.has(calledName(taker)) : !!method && ENDS_SUBJECT.has(calledName(method));
  };
  return (
    (name.startsWith('#') || hasModifier(field, ModifierFlags.Private) || endsAlone(owner)) &&
    PLAIN_SUBJECT.has(calledName(field.initializer)) &&
    (accesses.get(name) ?? []).every(isIdle)
  );
}

/** `pipe(takeUntil(end), switchMap(() => interval(1000)))`: the bound ends the outer stream, and not the inner. */
export function outlivesBound({ arguments: steps }: CallExpression): boolean {
  const last = [...steps].findLast(
    (step) => isCallExpression(step) && (FLATTENS.has(calledName(step)) || MENTIONS_BOUND.has(step.getText())),
  );
  const inner = last && isCallExpression(last) && FLATTENS.has(calledName(last)) ? callbackOf(last) : undefined;
  const ticks = (value: Node): boolean => {
    const name = isCallExpression(value) ? calledName(value) : undefined;
    return TICKS.has(name) || (TICKS_WITH_PERIOD.has(name) && argumentsOf(value as Invocation).length > 1);
  };
  const isBounded = steps.some((step) => isCallExpression(step) && BOUNDS_BY_OWNER.has(calledName(step)));
  return isBounded && !!inner && returnedExpressions(inner).some(ticks);
}

/** Whether a dropped subscription's last `pipe` has such an operator. */
export function isBoundedInVain(call: Invocation): boolean {
  const source = isExpressionStatement(call.parent) ? receiverOf(call) : undefined;
  return (
    source !== undefined && isCallExpression(source) && (argumentsOf(source).some(waitsInVain) || outlivesBound(source))
  );
}
