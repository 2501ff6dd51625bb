// Subscriptions of any library, typed or not, whose way out an effect, component or object never takes.
import {
  ModifierFlags,
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionStatement,
  isIdentifier,
  isVariableDeclaration,
  type CallExpression,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { MENTIONS_BOUND, NAMES_UNSUBSCRIBER } from '../knowledge/registrations.ts';
import {
  DROPS_SUBSCRIBERS,
  ENDS_WITH_COMPONENT,
  NAMES_EVENTS,
  NAMES_STREAM,
  SAME_STREAM,
  STREAM_OF_EVENTS,
  SUBSCRIBES_TO_STORE,
  TICKS,
} from '../knowledge/subscriptions.ts';
import { waitsInVain } from '../summaries/origins/notifiers.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { decoratorsOf, indexOfClass } from '../syntax/classes.ts';
import { isNamedInMarkup } from '../syntax/components.ts';
import { memberName, nameOf, objectOf, pathOf } from '../syntax/names.ts';
import { hasModifier, isAssignment, wrapped } from '../syntax/nodes.ts';
import { placeOf, type Place } from '../syntax/places.ts';
import { isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { isFrameworks } from './handles.ts';
import { isOwnersPlace } from './keeping.ts';
import { mayNeverEnd, ownerOf, type Owner } from './owners.ts';
import { readsIn } from './reach.ts';
import { lifeOfValue } from './targets.ts';

export interface ForgottenHandle {
  readonly call: CallExpression;
  readonly owner: Owner;
  /** Where it is kept, under a name which says that it must be called. Absent if it is dropped. */
  readonly holder: Node | undefined;
}

function holderOf(call: CallExpression): Node | undefined {
  const { parent } = wrapped(call);
  if (isVariableDeclaration(parent)) return isIdentifier(parent.name) ? parent.name : undefined;
  return isAssignment(parent) && isExpressionStatement(parent.parent) ? parent.left : undefined;
}

function isNeverRead(place: Place, owner: Owner): boolean {
  const { root, scope } = owner;
  const declaration =
    place.isSelf && isClassLikeDeclaration(root) && indexOfClass(root).declarations.get(place.members[0] ?? '');
  if (declaration && hasModifier(declaration, ModifierFlags.Protected)) return false;
  const isRead = ({ node, place: read }: { node: Node; place: Place }): boolean =>
    read.key === place.key && node !== place.root;
  return isOwnersPlace(place, owner) && !readsIn(scope).some(isRead);
}

/** `this.route.params` in `this.route.params.pipe(map(toId))`. */
function streamOf(receiver: Node): Node {
  const inner = isCallExpression(receiver) && SAME_STREAM.has(calledName(receiver)) && receiverOf(receiver);
  return inner ? streamOf(inner) : receiver;
}

/** A request would be a call, so a store or a member that tells of events goes on for as long as its object. */
function goesOn(call: CallExpression, { root, scope }: Owner): boolean {
  const receiver = receiverOf(call);
  const source = receiver && streamOf(receiver);
  if (!source || !placeOf(source) || MENTIONS_BOUND.has(receiver.getText())) return false;
  const life = lifeOfValue(source);
  if (life !== 'lasting' && life !== 'given') return false;
  const isUndone = (nodesOfKind(scope, [SyntaxKind.CallExpression]) as CallExpression[]).some(
    (other) =>
      DROPS_SUBSCRIBERS.has(calledName(other)) && placeOf(receiverOf(other) ?? other)?.key === placeOf(source)?.key,
  );
  if (isUndone || !isClassLikeDeclaration(root) || decoratorsOf(root).length === 0) return !isUndone;
  return NAMES_EVENTS.has(memberName(source)) && !ENDS_WITH_COMPONENT.has(pathOf(objectOf(source) ?? source));
}

/** Whether only its author's attempt to end a subscription suggests that its stream goes on. */
export function mayComplete(call: Node, isTyped: boolean): boolean {
  const receiver = isCallExpression(call) && calledName(call) === SUBSCRIBES_TO_STORE ? receiverOf(call) : undefined;
  const source = receiver && streamOf(receiver);
  if (!source) return false;
  // `getOnce$()` is named as any stream is.
  if (isCallExpression(source) && NAMES_STREAM.has(calledName(source))) return true;
  if (isTyped && !(isCallExpression(receiver) && receiver.arguments.some(waitsInVain))) return false;
  if (!isCallExpression(source)) return lifeOfValue(source) === 'passed';
  const name = calledName(source);
  return ![TICKS, STREAM_OF_EVENTS, NAMES_EVENTS].some((names) => names.has(name));
}

function forgottenIn(call: CallExpression): ForgottenHandle | undefined {
  const holder = holderOf(call);
  const isNamed = !!holder && NAMES_UNSUBSCRIBER.has(isIdentifier(holder) ? nameOf(holder) : memberName(holder));
  const isSubscribing = calledName(call) === SUBSCRIBES_TO_STORE && call.arguments.length === 1;
  if (!isNamed && !(isSubscribing && isExpressionStatement(call.parent))) return undefined;
  const owner = isInTest(call) ? undefined : ownerOf(call);
  const endsForSure = !!owner && (owner.sort !== 'object' || !!owner.isManaged) && !mayNeverEnd(owner);
  if (!owner || !endsForSure) return undefined;
  if (!holder) return goesOn(call, owner) ? { call, owner, holder } : undefined;
  const place = placeOf(holder);
  const isLeft = !!place && isNeverRead(place, owner) && !isNamedInMarkup(call.getSourceFile(), holder.getText());
  return isLeft && !isFrameworks(call) && !MENTIONS_BOUND.has(call.getText()) ? { call, owner, holder } : undefined;
}

export function findForgottenHandles(file: SourceFile): ForgottenHandle[] {
  return (nodesOfKind(file, [SyntaxKind.CallExpression]) as CallExpression[]).flatMap(
    (call) => forgottenIn(call) ?? [],
  );
}
