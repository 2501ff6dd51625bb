// this.locale.current.subscribe(show);   ->   this.locale.current.pipe(takeUntil(this.destroy$)).subscribe(show);
// The class's own way comes first. An Angular component that has none gets `takeUntilDestroyed`.
import {
  SyntaxKind,
  isCallExpression,
  isNewExpression,
  isPropertyDeclaration,
  type CallExpression,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { ENDS_ON_NOTIFIER } from '../../analysis/knowledge/subscriptions.ts';
import { remembered } from '../../analysis/maps.ts';
import { callTaking, calledName, methodCallOn, receiverOf } from '../../analysis/syntax/calls.ts';
import { decoratorsOf, functionOf, indexOfClass, reachedFrom, teardownsOf } from '../../analysis/syntax/classes.ts';
import { declaredName, fieldName } from '../../analysis/syntax/names.ts';
import { classOfThis, contains, enclosingFunction } from '../../analysis/syntax/nodes.ts';
import { bodyOf, hasAwait, isInside, within } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { ANGULAR, addField, addToTeardown, freeMember } from '../ends/object.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { collectorOf } from '../resources/collectors.ts';
import { droppedBy } from '../resources/dropped.ts';
import { doubtOfUnsubscribing } from '../safety/requests.ts';

const UNTIL_DESTROYED = 'takeUntilDestroyed';
/** The first Angular that has it. */
const SINCE = 16;
const CAUTION = 'it has outlived its object so far, and its stream now completes as that ends';

export function takeUntilEnd(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const dropped = droppedBy(fileContext, finding);
  const call = dropped?.acquisition;
  const source = call && isCallExpression(call) && calledName(call) === 'subscribe' ? receiverOf(call) : undefined;
  if (
    !dropped ||
    !call ||
    !source ||
    !fileContext.facts.checker.getTypeAtLocation(source).getNonNullableType().getProperty('pipe')
  )
    return undefined;
  const { owner } = dropped;
  const notifiers = notifiersOf(owner);
  const idle = notifiers.find((one) => contains(source, one) && !firesAtEnd(owner, one));
  if (idle) return fireNotifier(owner, idle);
  const habit = notifiers.find((one) => firesAtEnd(owner, one));
  const isAngular = decoratorsOf(owner).some((text) => /^@(Component|Directive|Pipe)\(/.test(text));
  const hasOperator =
    fileContext.file.text.includes(UNTIL_DESTROYED) || (fileContext.target.majorOf(ANGULAR) ?? 0) >= SINCE;
  if (!habit && !(isAngular && hasOperator && !collectorOf(fileContext, dropped))) return undefined;
  if (mayComeAfterEnd(call)) return undefined;
  return {
    title: `End the subscription with \`${habit ? calledName(habit) : UNTIL_DESTROYED}\``,
    plain: true,
    write(context) {
      const { arguments: handlers } = call as CallExpression;
      if (handlers.length > 2 || /^\{[^]*\bcomplete\b/.test(handlers[0]?.getText() ?? ''))
        refuse('its handler for completion would run as the object ends');
      if (/^\s*\?\./.test(context.file.text.slice(source.end, call.end))) refuse('its stream may be missing');
      context.review.doubts(doubtOfUnsubscribing(owner, call));
      addOperator(context, call as CallExpression, source, habit?.getText() ?? untilDestroyed(context, owner, call));
      return unsafe(CAUTION);
    },
  };
}

/** By then a notifier has fired, and a `DestroyRef` throws. A `Subscription` that has ended ends what is added to it. */
function mayComeAfterEnd(call: Node): boolean {
  const fn = enclosingFunction(call);
  const taker = fn && callTaking(fn);
  if (taker && /^(then|setTimeout)$/.test(calledName(taker) ?? '')) return true;
  return hasAwait(fn?.body ? bodyOf(fn.body).filter(({ end }) => end <= call.pos) : []);
}

/** Each `takeUntil(this.field)` of a class. */
const notifiersOf = remembered((owner: ClassLikeDeclaration): CallExpression[] =>
  within([owner], isCallExpression).filter(
    (call) =>
      ENDS_ON_NOTIFIER.has(calledName(call)) &&
      fieldName(call.arguments[0] ?? call) !== undefined &&
      classOfThis(call) === owner,
  ),
);

function firesAtEnd(owner: ClassLikeDeclaration, operator: CallExpression): boolean {
  const name = fieldName(operator.arguments[0] ?? operator) ?? '';
  const { declarations, accesses } = indexOfClass(owner);
  const field = declarations.get(name);
  // What is inherited or injected is fired out of sight, so its name must say when.
  if (!field || !isPropertyDeclaration(field) || !field.initializer || !isNewExpression(field.initializer))
    return /destroy|unsubscribe|dispose/i.test(name) && (accesses.get(name) ?? []).every((use) => callTaking(use));
  const ends = teardownsOf(owner).flatMap((end) => [...reachedFrom(owner, end)]);
  const fired = (accesses.get(name) ?? []).filter((use) => {
    const call = methodCallOn(use);
    return !!call && calledName(call) === 'next';
  });
  return (
    fired.length > 0 &&
    fired.every(
      (use) =>
        teardownsOf(owner).some((end) => contains(end, use)) || (isInside(ends, use) && isOnlyCalledAtEnd(owner, use)),
    )
  );
}

function isOnlyCalledAtEnd(owner: ClassLikeDeclaration, use: Node): boolean {
  const calls = indexOfClass(owner).accesses.get(declaredName(enclosingFunction(use) ?? use) ?? '') ?? [];
  return calls.every((call) => isInside(teardownsOf(owner), call));
}

/** `takeUntil(this.destroy$)` waits for a value, which `complete()` does not give. */
function fireNotifier(owner: ClassLikeDeclaration, operator: CallExpression): Proposal {
  const notifier = operator.arguments[0] ?? operator;
  return {
    title: `Fire \`${notifier.getText()}\` as the object ends`,
    plain: true,
    write(context) {
      const { edit, facts } = context;
      const type = facts.checker.typeToString(facts.checker.getTypeAtLocation(notifier));
      const value = type.endsWith('<boolean>') ? 'true' : type.endsWith('<void>') ? '' : 'undefined';
      addToTeardown(context, owner, teardownsOf(owner), edit.statement(`${notifier.getText()}.next(${value})`));
      return unsafe(CAUTION);
    },
  };
}

/** Only a constructor can do without a `DestroyRef`. */
function untilDestroyed(context: ActionContext, owner: ClassLikeDeclaration, call: Node): string {
  const { edit } = context;
  const operator = edit.imports.name(`${ANGULAR}/rxjs-interop`, UNTIL_DESTROYED, call);
  if (enclosingFunction(call)?.kind === SyntaxKind.Constructor) return `${operator}()`;
  const holdsRef = (member: Node): boolean => /(:\s*|\binject\()DestroyRef\b/.test(member.getText());
  const known = [...indexOfClass(owner).declarations].find(
    ([, member]) => !functionOf(member) && member.kind !== SyntaxKind.Constructor && holdsRef(member),
  );
  const name = known?.[0] ?? freeMember(context, owner, ['destroyRef']);
  if (!known) {
    const [inject, token] = ['inject', 'DestroyRef'].map((one) => edit.imports.name(ANGULAR, one, call));
    addField(context, owner, 'private readonly', `${name} = ${inject}(${token})`);
  }
  return `${operator}(this.${name})`;
}

/** It goes last, or an operator after it could subscribe to something else. */
function addOperator({ edit, file }: ActionContext, subscribe: CallExpression, source: Node, operator: string): void {
  const last = isCallExpression(source) && calledName(source) === 'pipe' ? source.arguments.at(-1) : undefined;
  if (last)
    return edit.replace(
      last,
      () => `${edit.code(last)},${edit.source.startsLine(last.getStart()) ? '\n' : ' '}${operator}`,
    );
  const dot = file.text.lastIndexOf('.', subscribe.expression.end - 1);
  edit.replace({ start: dot, end: dot + 1 }, () => `.pipe(${operator})${edit.source.startsLine(dot) ? '\n' : ''}.`);
}
