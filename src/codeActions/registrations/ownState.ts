// Whether all that a callback does is seen to concern its owner alone, so that nobody misses it once that has gone.
import {
  SyntaxKind,
  isArrayBindingPattern,
  isCallExpression,
  isCallOrNewExpression,
  isExpressionStatement,
  isFunctionLikeDeclaration,
  isIdentifier,
  isNewExpression,
  isObjectLiteralExpression,
  isParameterDeclaration,
  isVariableDeclaration,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { CANCELS_TIMER, KEEPS_FUNCTION } from '../../analysis/knowledge/registrations.ts';
import type { Owner } from '../../analysis/registrations/owners.ts';
import { timerOf } from '../../analysis/registrations/timers.ts';
import { rootDeclaration } from '../../analysis/syntax/bindings.ts';
import { argumentsOf, calledName, isLogging, receiverOf, type Invocation } from '../../analysis/syntax/calls.ts';
import { memberName, objectOf, pathOf, valueOfProperty } from '../../analysis/syntax/names.ts';
import {
  awaited,
  contains,
  isInlineFunction,
  isLogical,
  isNullish,
  unwrap,
  unwrapAwait,
} from '../../analysis/syntax/nodes.ts';
import { isOfParameter, placeAt, placeOf, valuesAt, type Place } from '../../analysis/syntax/places.ts';
import { isWrite, within } from '../../analysis/syntax/statements.ts';

type Bounds = Pick<Owner, 'scope'>;

export const ONLY_READS =
  /^[#_$]*(re)?(get|fetch|load|search|query|find|list|read|check|poll|fresh|render|draw|tick|nextTick|sleep|delay|wait)/i;
/** What only changes how something looks, which goes with the owner. */
const ONLY_SHOWS =
  /^[#_$]*(focus|blur|select$|scroll|resize|fit|measure|layout|(re)?paint|animate|detectChanges|markForCheck|forceUpdate|requestUpdate|invalidateSize|setSelectionRange)/;
/** These do what the functions that they are given do. */
const ONLY_PASSES_ON = /^(then|catch|finally|forEach|map|filter|some|every|run|runOutsideAngular|startTransition)$/;
const CHANGES_RECEIVER = /^(set|update|add|delete|clear|push|pop|shift|unshift|splice|sort)$/;
const CHANGES_ELEMENT = /^(add|remove|toggle|(set|remove)(Attribute|Property))$/;
/** What makes state that no other code has. */
const MAKES_STATE = /^(\$state|use(Ref|State|Reducer|TemplateRef)|(shallow)?(ref|reactive)|signal|createSignal)$/i;
/** What gives a component something of another's. */
const SHARES = /^(use[A-Z]\w*|inject|getContext|storeToRefs|toRefs?|computed|define(Model|Props)|\$props|model)$/;
const ELEMENT_MEMBER = /^(style|classList|dataset|nativeElement|\$refs|\$el)$/;

function sourceOf(name: Node): Node | undefined {
  const declaration = rootDeclaration(name as Identifier);
  return isVariableDeclaration(declaration) && declaration.initializer
    ? unwrapAwait(declaration.initializer)
    : undefined;
}

const makerOf = (value: Node | undefined): string =>
  (value && isCallExpression(value) ? calledName(value) : undefined) ?? '';

/** Whether the owner has made what a place holds, and has not been given it. */
function holdsOwn(place: Place, { scope }: Bounds): boolean {
  const { root, isSelf, members } = place;
  if (typeof root === 'string' || !(isSelf || contains(scope, root))) return false;
  if (members.some((member) => ELEMENT_MEMBER.test(member))) return true;
  const values = isSelf
    ? valuesAt(placeAt(root, true, members.slice(0, 1)), root.getSourceFile())
    : [sourceOf(root) ?? []].flat();
  const isMade = (value: Node): boolean =>
    MAKES_STATE.test(makerOf(value)) ||
    isNewExpression(value) ||
    value.kind === SyntaxKind.ArrayLiteralExpression ||
    value.kind === SyntaxKind.ObjectLiteralExpression;
  return values.map(unwrap).some(isMade);
}

function isOwnTarget(target: Node, owner: Bounds): boolean {
  const [place, object] = [placeOf(target), objectOf(target)];
  if (!object) {
    if (isVariableDeclaration(target.parent)) return true;
    const root = place?.root;
    return typeof root === 'object' && contains(owner.scope, root) && !SHARES.test(makerOf(sourceOf(root)));
  }
  if (object.kind === SyntaxKind.ThisKeyword || (place?.isSelf && place.members.length === 1)) return true;
  return /^scroll(Top|Left)$/.test(memberName(target) ?? '') || isOwnMember(object, owner);
}

/** Whether an object is the owner's own, or part of one that is: `state.tabs[index]`. */
function isOwnMember(object: Node, owner: Bounds): boolean {
  const [place, outer] = [placeOf(object), objectOf(unwrap(object))];
  return place ? holdsOwn(place, owner) : !!outer && isOwnMember(outer, owner);
}

/** `setOpen` of `const [open, setOpen] = useState()`. */
function isSetter(callee: Node, owner: Bounds): boolean {
  const { root, members = [] } = placeOf(callee) ?? {};
  if (typeof root !== 'object' || members.length > 0) return pathOf(callee) === 'this.setState';
  return isArrayBindingPattern(root.parent.parent) && holdsOwn(placeOf(callee) as Place, owner);
}

/** The functions of this file that a name stands for, if it stands for nothing else. */
function functionsAt(callee: Node): readonly Node[] | undefined {
  const inner = unwrap(callee);
  if (isFunctionLikeDeclaration(inner)) return [inner];
  if (isCallExpression(inner)) {
    const isKept = KEEPS_FUNCTION.has(calledName(inner)) || timerOf(inner)?.sort === 'debounce';
    const kept = calledName(inner) === 'bind' ? receiverOf(inner) : isKept ? inner.arguments[0] : undefined;
    return kept && [kept];
  }
  const place = placeOf(inner);
  if (!place || (typeof place.root === 'object' && !place.isSelf && isParameterDeclaration(place.root.parent)))
    return undefined;
  const values = valuesAt(place, inner.getSourceFile()).filter((value) => !isNullish(value));
  return values.length > 0 ? values : undefined;
}

/** A call whose value is used is taken to be there for that value, unless it is waited for. */
function isForEffect(call: Invocation): boolean {
  let at: Node = awaited(call);
  if (at !== call && at.kind === SyntaxKind.AwaitExpression) return true;
  while (isLogical(at.parent) || at.parent.kind === SyntaxKind.ConditionalExpression) at = at.parent;
  const { parent } = at;
  return (
    isExpressionStatement(parent) ||
    isFunctionLikeDeclaration(parent) ||
    parent.kind === SyntaxKind.VoidExpression ||
    parent.kind === SyntaxKind.ReturnStatement ||
    /^(then|catch|finally|subscribe)$/.test(memberName(parent) ?? '')
  );
}

/** The first step of a callback that may reach beyond its owner. What cannot be read counts as such. */
export function stepBeyond(callback: Node, owner: Bounds): Node | undefined {
  const seen = new Set<Node>();

  function inCallee(callee: Node): Node | undefined {
    if (seen.has(callee)) return undefined;
    seen.add(callee);
    if (isFunctionLikeDeclaration(callee)) return callee.body ? inBody(callee.body) : callee;
    if (isSetter(callee, owner)) return undefined;
    if (isObjectLiteralExpression(callee))
      return callee.properties.map((one) => inCallee(unwrap(valueOfProperty(one) ?? one))).find(Boolean);
    const functions = functionsAt(callee);
    if (functions) return functions.map((one) => inCallee(unwrap(one))).find(Boolean);
    const name = memberName(callee) ?? (isIdentifier(callee) ? callee.text : '');
    // What is imported may hide something of the whole page, which would then stay.
    const isLook = isOfParameter(callee) && /^(hide|show)/.test(name);
    return isLook || !!pathOf(callee)?.startsWith('console.') || ONLY_READS.test(name) || ONLY_SHOWS.test(name)
      ? undefined
      : callee;
  }

  function inCall(call: Invocation): Node | undefined {
    const [name = '', receiver] = [calledName(call), receiverOf(call)];
    const timer = isCallExpression(call) ? timerOf(call) : undefined;
    if (timer) return inCallee(timer.callback);
    if (isNewExpression(call) || isLogging(call) || CANCELS_TIMER.has(name)) return undefined;
    const given = argumentsOf(call).map(unwrap);
    if (ONLY_PASSES_ON.test(name) && receiver && isForEffect(call))
      return given.map((one) => inCallee(one)).find(Boolean);
    const changed = pathOf(call.expression) === 'Object.assign' ? given[0] : undefined;
    if (changed) return isOwnMember(changed, owner) ? undefined : call;
    const holder = receiver && placeOf(receiver);
    const isOwnChange =
      !!holder &&
      (CHANGES_RECEIVER.test(name) || CHANGES_ELEMENT.test(name)) &&
      !functionsAt(call.expression) &&
      holdsOwn(holder, owner);
    if (isOwnChange || isSetter(call.expression, owner) || !isForEffect(call)) return undefined;
    if (name === 'fetch' && /\b(method|body)\b/.test(given[1]?.getText() ?? '')) return call;
    return inCallee(unwrap(call.expression)) ?? given.filter(isInlineFunction).map(inCallee).find(Boolean);
  }

  function inBody(body: Node): Node | undefined {
    const isStep = (node: Node): boolean =>
      isCallOrNewExpression(node) || ((isIdentifier(node) || !!objectOf(node)) && isWrite(node));
    for (const step of within([body], isStep, 'own')) {
      const beyond = isCallOrNewExpression(step) ? inCall(step) : isOwnTarget(step, owner) ? undefined : step;
      if (beyond) return beyond;
    }
    return undefined;
  }

  return inCallee(callback);
}
