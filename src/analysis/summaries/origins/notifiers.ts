// A `takeUntil` bounds a stream only if something fires its notifier. Completing that does not.
import {
  ModifierFlags,
  isCallExpression,
  isExpressionStatement,
  isNewExpression,
  isPropertyDeclaration,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { ENDS_ON_NOTIFIER, ENDS_SUBJECT, PLAIN_SUBJECT } from '../../knowledge/subscriptions.ts';
import { argumentsOf, callTaking, calledName, methodCallOn, receiverOf, type Invocation } from '../../syntax/calls.ts';
import { baseOf, indexOfClass, teardownsOf } from '../../syntax/classes.ts';
import { fieldName } from '../../syntax/names.ts';
import { classOfThis, hasModifier } from '../../syntax/nodes.ts';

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

/** Whether a dropped subscription's last `pipe` has such an operator. */
export function isBoundedInVain(call: Invocation): boolean {
  const source = isExpressionStatement(call.parent) ? receiverOf(call) : undefined;
  return source !== undefined && isCallExpression(source) && argumentsOf(source).some(waitsInVain);
}
