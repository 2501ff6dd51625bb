// Ending a subscription cancels the request behind it, and drops what was to follow the answer.
import { SyntaxKind, isCallExpression, type ClassLikeDeclaration, type Node } from 'typescript/ast';
import { STARTING_HOOK } from '../../analysis/knowledge/roles.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import { unwrap } from '../../analysis/syntax/nodes.ts';
import { quote } from '../../analysis/syntax/quoting.ts';
import { ONLY_READS, stepBeyond } from '../registrations/ownState.ts';

const ONLY_WATCHES =
  /^(select|watch|observe|listen|on[A-Z]|from(Event)?|interval|timer|combineLatest|merge|asObservable)/;
const CHANGES = /^(add|create|update|delete|remove|save|post|put|patch|send|submit|upload)(?![a-z])/;

/** The call that gives a stream, behind its operators. Undefined for one that is only named. */
function makerOf(stream: Node | undefined): Node | undefined {
  const inner = stream && unwrap(stream);
  if (!inner || !isCallExpression(inner)) return undefined;
  return calledName(inner) === 'pipe' ? makerOf(receiverOf(inner)) : inner;
}

/** Why a subscription may have to go on after its object's end. What an object watches from its start does not. */
export function doubtOfUnsubscribing(owner: ClassLikeDeclaration, call: Node): string | undefined {
  if (!isCallExpression(call) || calledName(call) !== 'subscribe') return undefined;
  const maker = makerOf(receiverOf(call));
  if (!maker || !isCallExpression(maker)) return undefined;
  const name = calledName(maker) ?? '';
  if (ONLY_WATCHES.test(name)) return undefined;
  const isFromStart = owner.members.some(
    (member) =>
      (member.kind === SyntaxKind.Constructor || STARTING_HOOK.has(declaredName(member))) && reachOf(member).has(call),
  );
  if (CHANGES.test(name) || !(isFromStart || ONLY_READS.test(name)))
    return `it would cancel ${quote(maker.expression)}, and nothing shows that this only reads`;
  const [step] = isFromStart ? [] : call.arguments.flatMap((one) => stepBeyond(unwrap(one), { scope: owner }) ?? []);
  return step && `its answer has yet to reach ${quote(step)}, and nothing shows that this may be left undone`;
}
