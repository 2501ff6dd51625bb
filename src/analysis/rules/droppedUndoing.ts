// A call in a component whose way back is never taken, where only the callee's code or type shows that there is one.
import {
  SyntaxKind,
  isExpressionStatement,
  isFunctionLikeDeclaration,
  isIdentifier,
  isSourceFile,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { likelyRemoverOf } from '../knowledge/registrations.ts';
import { SUBSCRIPTION_LABEL } from '../knowledge/subscriptions.ts';
import { endsGivenBy } from '../registrations/endings.ts';
import { cancelsOf, registrationsOf } from '../registrations/inFile.ts';
import { isOnce, isPlainFunction } from '../registrations/listeners.ts';
import { mayRemove } from '../registrations/mismatches.ts';
import { repeats } from '../registrations/ownedTimers.ts';
import { isKnownToEnd, mayNeverEnd, ownerOf, type Owner } from '../registrations/owners.ts';
import { lifeOfTarget, lifeOfValue } from '../registrations/targets.ts';
import type { Model } from '../summaries/model.ts';
import { scopeOf, variableOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { componentCallOf } from '../syntax/componentRoles.ts';
import { memberName } from '../syntax/names.ts';
import { contains, enclosingFunction } from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

/** `guardUnload();`, which listens on the window and returns the removal. */
function dropsCleanUp(model: Model, call: CallExpression, { sort, root }: Owner): boolean {
  const name = isIdentifier(call.expression) ? variableOf(call.expression) : undefined;
  const isOuter = !!name && isSourceFile(scopeOf(name));
  if (sort !== 'effect' || enclosingFunction(call) !== root || !isOuter || componentCallOf(call)) return false;
  const { body } = model.callees.of(call);
  const ends = body ? endsGivenBy(body).filter(isFunctionLikeDeclaration) : [];
  if (!body || ends.length === 0) return false;
  const all = registrationsOf(body.getSourceFile());
  const isInEnd = ({ call: undoing }: { call: Node }): boolean => ends.some((end) => contains(end, undoing));
  const isOwn = ({ call: start }: { call: Node }): boolean => enclosingFunction(start) === body;
  return (
    all.timers.some((one) => isOwn(one) && repeats(one) && cancelsOf(all, one).some(isInEnd)) ||
    all.listeners.some(
      (one) =>
        isOwn(one) &&
        !isOnce(one) &&
        lifeOfTarget(one) === 'lasting' &&
        all.removals.some((removal) => isInEnd(removal) && mayRemove(removal, one)),
    )
  );
}

/** `unobserve` for `text.observe(recount);`, if the type has that and the file never uses it. */
function unusedRemover(model: Model, call: CallExpression): string | undefined {
  const [remover, receiver, handler] = [
    likelyRemoverOf(calledName(call) ?? ''),
    receiverOf(call),
    call.arguments.at(-1),
  ];
  if (!remover || !receiver || !handler || !isPlainFunction(handler)) return undefined;
  const life = lifeOfValue(receiver);
  if (life !== 'lasting' && life !== 'given') return undefined;
  const accesses = nodesOfKind(call.getSourceFile(), [SyntaxKind.PropertyAccessExpression]);
  if (accesses.some((access) => memberName(access) === remover)) return undefined;
  return model.types.isVoid(call) && model.types.hasMember(receiver, remover) ? remover : undefined;
}

export function droppedUndoing({ file, model, resources }: RuleContext): Finding[] {
  const calls = nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[];
  const mayMatter = (call: CallExpression): boolean =>
    isExpressionStatement(call.parent) && (isIdentifier(call.expression) || !!likelyRemoverOf(calledName(call) ?? ''));
  return calls.filter(mayMatter).flatMap((call): Finding[] => {
    const owner = ownerOf(call);
    if (!owner || !isKnownToEnd(owner) || mayNeverEnd(owner) || isInTest(call)) return [];
    if (owner.sort === 'object' && !owner.isManaged) return [];
    if (resources.some(({ acquisition, leaks }) => acquisition === call && leaks.length > 0)) return [];
    const noun = owner.sort === 'effect' ? 'effect' : 'component';
    const remover = unusedRemover(model, call);
    if (!remover && !dropsCleanUp(model, call, owner)) return [];
    return [
      {
        ...headOf(call),
        rule: owner.sort === 'object' ? 'unreleased-field' : 'unreleased-resource',
        resource: SUBSCRIPTION_LABEL,
        message: remover
          ? `The listener that ${quote(call)} adds outlives its ${noun}. Remove it with \`${remover}()\` as the ${noun} ends.`
          : `What ${quote(call)} sets up outlives its effect, as the clean-up that it gives is dropped. Return that from the effect.`,
        related: [],
        subject: { type: 'use', node: call },
      },
    ];
  });
}
