// How long the target of a listener lives. A listener leaks only where its target outlives its owner.
import {
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isConditionalExpression,
  isIdentifier,
  isImportDeclaration,
  isNewExpression,
  isParameterDeclaration,
  isSourceFile,
  isStringLiteralLikeNode,
  type CallExpression,
  type Identifier,
  type Node,
} from 'typescript/ast';
import {
  FINDS_ELEMENT,
  GIVES_FIELD,
  GIVES_LASTING_TARGET,
  GIVES_SHARED,
  GIVES_SURROUNDINGS,
  GLOBAL_OBJECT,
  HAS_CAPTURE_FLAG,
  HOLDS_OPTIONS,
  LASTING_GLOBAL,
  MAY_GIVE_SURROUNDINGS,
  NAMES_WINDOW,
  PART_OF_FRAME,
  PART_OF_PAGE,
  PASSING_MEMBER,
  PROVIDED_FIELD,
} from '../knowledge/registrations.ts';
import { BEGINS_OPTIONS } from '../knowledge/roles.ts';
import { GIVEN_FIELD } from '../knowledge/subscriptions.ts';
import { memberName, nameOf, objectOf, pathOf } from '../syntax/names.ts';
import { only } from '../syntax/statements.ts';
import { rootDeclaration, scopeOf, variableOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { indexOfClass, isConstruction } from '../syntax/classes.ts';
import { componentAround, componentCallOf } from '../syntax/componentRoles.ts';
import { scriptBlocksOf } from '../syntax/components.ts';
import { methodsOfSelf } from '../syntax/selves.ts';
import { ancestor, isLogical, isNullish, unwrap, unwrapAwait } from '../syntax/nodes.ts';
import { placeAt, placeOf, valuesAt } from '../syntax/places.ts';
import type { ListenerCall } from './listeners.ts';

/**
 * `lasting`: as long as the page or process. `given`: to an object or component as it is made. `passed`: to one call of
 * some other function. `own`: made by the code itself.
 */
export type Life = 'lasting' | 'given' | 'passed' | 'own' | 'unknown';

const MOST_STEPS = 3;

function lifeOfValues(values: readonly Node[], depth: number): Life {
  const [first = 'unknown', ...others] = values
    .filter((one) => !isNullish(unwrap(one)))
    .map((one) => lifeOf(one, depth + 1));
  return others.every((other) => other === first) ? first : 'unknown';
}

function lifeOfName(name: Identifier, depth: number): Life {
  const declaration = rootDeclaration(name);
  if (isParameterDeclaration(declaration)) {
    const { parent: fn } = declaration;
    return isConstruction(fn) || componentAround(name)?.root === fn ? 'given' : 'passed';
  }
  if (ancestor(name, isImportDeclaration)) return 'lasting';
  const { initializer } = declaration as { initializer?: Node };
  const values = name.parent === declaration ? valuesAt(placeAt(name, false, []), name.getSourceFile()) : [initializer];
  const life = lifeOfValues(
    values.flatMap((value) => value ?? []),
    depth,
  );
  const isMadeAtLoad =
    !!initializer && !isNullish(initializer) && isSourceFile(scopeOf(name)) && !componentAround(name);
  return isMadeAtLoad && life === 'own' ? 'lasting' : life;
}

function isFilledFromOutside(field: Node): boolean {
  const { modifiers = [] } = field as { modifiers?: readonly Node[] };
  return isParameterDeclaration(field) || modifiers.some((modifier) => GIVES_FIELD.has(modifier.getText()));
}

function isVueComponent(self: Node): boolean {
  return [...methodsOfSelf(self).keys()].some((name) => BEGINS_OPTIONS.has(name));
}

/** `document.querySelector('#app')`, in a file that has no such element of its own. */
function findsOthersElement(call: CallExpression): boolean {
  const [selector, page] = [only(call.arguments), receiverOf(call)];
  if (!FINDS_ELEMENT.has(calledName(call)) || !page || !isNamedAsPage(page)) return false;
  const name = selector && isStringLiteralLikeNode(selector) ? /^[#.]?([\w-]+)$/.exec(selector.text)?.[1] : undefined;
  const file = call.getSourceFile();
  const isSelector = (at: number): boolean => /\(['"`][#.]?$/.test(file.text.slice(at - 3, at));
  const mentions = name ? [...file.text.matchAll(new RegExp(`(?<![\\w-])${name}(?![\\w-])`, 'g'))] : [];
  return !!name && !scriptBlocksOf(file) && mentions.every(({ index }) => isSelector(index));
}

function isBareHook(call: CallExpression): boolean {
  return MAY_GIVE_SURROUNDINGS.has(calledName(call)) && call.arguments.length === 0 && !componentCallOf(call);
}

/** Whether a target counts as given only because a hook returns it, which may as well have made it. */
export function isFromAnyHook(target: Node): boolean {
  const root = placeOf(target)?.root;
  const declaration = typeof root === 'object' && isIdentifier(root) ? rootDeclaration(root) : undefined;
  const { initializer } = (declaration ?? {}) as { initializer?: Node };
  const value = initializer && unwrap(initializer);
  return !!value && isCallExpression(value) && isBareHook(value) && !GIVES_SURROUNDINGS.has(calledName(value));
}

function lifeOfField(owner: Node, field: string | undefined, depth: number): Life {
  if (field === undefined) return 'own';
  const declaration = isClassLikeDeclaration(owner) && indexOfClass(owner).declarations.get(field);
  if (GIVEN_FIELD.has(field) || HOLDS_OPTIONS.has(field) || (declaration && isFilledFromOutside(declaration)))
    return 'given';
  const values = valuesAt(placeAt(owner, true, [field]), owner.getSourceFile());
  return values.length === 0 && !declaration && PROVIDED_FIELD.has(field) && isVueComponent(owner)
    ? 'lasting'
    : lifeOfValues(values, depth);
}

/** `this.document`, `node.ownerDocument.body` */
function isNamedAsPage(value: Node): boolean {
  const name = isIdentifier(value) ? nameOf(value) : memberName(value);
  const object = objectOf(value);
  return NAMES_WINDOW.has(name) || (!!object && PART_OF_PAGE.has(name) && isNamedAsPage(unwrap(object)));
}

/** `const win = frame.contentWindow`, `let doc = docs[index]`, or a parameter that is given such a one. */
function mayBeOfFrame(value: Node): boolean {
  const variable = variableOf(value);
  const { initializer } = (variable?.parent ?? {}) as { initializer?: Node };
  const isOneOfMany = initializer
    ? unwrap(initializer).kind === SyntaxKind.ElementAccessExpression
    : !!variable && isParameterDeclaration(variable.parent) && !isConstruction(variable.parent.parent);
  return isOneOfMany || PART_OF_FRAME.has(placeOf(value)?.members.at(-1));
}

function lifeOf(node: Node, depth: number): Life {
  const value = unwrapAwait(node);
  if (depth > MOST_STEPS) return 'unknown';
  if (isNewExpression(value)) return 'own';
  if (isConditionalExpression(value)) return lifeOfValues([value.whenTrue, value.whenFalse], depth);
  if (isLogical(value)) return lifeOfValues([value.left, value.right], depth);
  if (isCallExpression(value)) {
    const [name, receiver] = [calledName(value), receiverOf(value)];
    if (receiver && GIVES_SHARED.has(name) && value.arguments.length === 0) return lifeOf(receiver, depth + 1);
    // `$(window)`
    const wrapped = receiver ? undefined : only(value.arguments);
    if (wrapped && LASTING_GLOBAL.has(placeOf(wrapped)?.key)) return 'lasting';
    if (GIVES_LASTING_TARGET.has(name)) return 'lasting';
    return GIVES_SURROUNDINGS.has(name) || isBareHook(value) || findsOthersElement(value) ? 'given' : 'unknown';
  }
  if (isNamedAsPage(value)) return mayBeOfFrame(value) ? 'unknown' : 'lasting';
  const place = placeOf(value);
  if (!place || place.members.some((member) => PASSING_MEMBER.has(member))) return 'unknown';
  const { root, isSelf } = place;
  // A name that is declared nowhere may be one that a script forgot to declare, but a member of `window` is the page's.
  if (typeof root === 'string') return LASTING_GLOBAL.has(root) || isOfWindow(value) ? 'lasting' : 'unknown';
  const life = isSelf ? lifeOfField(root, place.members[0], depth) : lifeOfName(root as Identifier, depth);
  // What lies deep inside an object may be replaced while the object lasts.
  return place.members.length <= (isSelf ? 2 : 1) ? life : life === 'own' || life === 'unknown' ? 'unknown' : 'passed';
}

function isOfWindow(value: Node): boolean {
  const object = objectOf(value);
  return !!object && (GLOBAL_OBJECT.has(pathOf(unwrap(object))) || isOfWindow(unwrap(object)));
}

export function lifeOfValue(value: Node): Life {
  return lifeOf(value, 0);
}

export function isFromOutside(life: Life): boolean {
  return life === 'given' || life === 'passed';
}

export function lifeOfTarget({ target, method }: ListenerCall): Life {
  if (!target) return 'lasting';
  const life = lifeOf(target, 0);
  // Only the page's own events tell its `document` from an editor's, and its `window` from Electron's.
  return life === 'lasting' &&
    isNamedAsPage(target) &&
    !HAS_CAPTURE_FLAG.has(method) &&
    !LASTING_GLOBAL.has(placeOf(target)?.key)
    ? 'unknown'
    : life;
}
