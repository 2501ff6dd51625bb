// Whose a listener or timer is, and the code that runs as that owner ends.
import {
  ModifierFlags,
  SyntaxKind,
  isArrayLiteralExpression,
  isCallExpression,
  isClassLikeDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  isSourceFile,
  isStringLiteralLikeNode,
  type ClassLikeDeclaration,
  type FunctionLikeDeclaration,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { HANDLER_PROPERTY, eventOfProperty } from '../knowledge/conventions.ts';
import {
  ENDS_NOTHING,
  FEEDS_TEMPLATE,
  LAST_EVENT,
  MAY_ONLY_HIDE,
  NAMES_CLEAN_UP,
  NAMES_REF,
  PLAIN_BASE,
  REF_ATTRIBUTE,
  ROOT_COMPONENT,
  SHOWS_OBJECT,
  STOPS_OBJECT,
  TAKES_CLEAN_UP,
  isOppositeOf,
} from '../knowledge/registrations.ts';
import { BEGINS_OPTIONS, ENDS_OBJECT, ENDS_OPTIONS } from '../knowledge/roles.ts';
import { isSingleton } from '../lifetimes/process.ts';
import { remembered } from '../maps.ts';
import { scopeOf } from '../syntax/bindings.ts';
import { INVOCATIONS, argumentsOf, callTaking, calledName, receiverOf, type Invocation } from '../syntax/calls.ts';
import {
  baseName,
  baseOf,
  functionOf,
  indexOfClass,
  inheritsTeardown,
  isChore,
  isManagedByFramework,
  reachedFrom,
} from '../syntax/classes.ts';
import { cleanUpsOf, componentAround, componentCallTaking, effectAround } from '../syntax/componentRoles.ts';
import { componentScriptOf } from '../syntax/components.ts';
import { declaredName, fieldName, memberName, valueOfProperty } from '../syntax/names.ts';
import {
  assignmentsIn,
  contains,
  enclosingFunction,
  hasModifier,
  isAsync,
  isInlineFunction,
  returnedExpressions,
  unwrap,
} from '../syntax/nodes.ts';
import type { Place } from '../syntax/places.ts';
import { methodsOfSelf, selfAt } from '../syntax/selves.ts';
import { FUNCTIONS, nodesOfKind } from '../syntax/table.ts';
import { eventName, listenerOf } from './listeners.ts';
import { Reach, reachOf } from './reach.ts';

export interface Owner {
  /** `options`: a component that is written as an object of options. */
  readonly sort: 'effect' | 'component' | 'options' | 'object';
  /** The effect's callback, the component's function or script, or what `selfAt` gives. */
  readonly root: Node;
  /** All the code in which what it holds can be named. */
  readonly scope: Node;
  /** The methods and clean-ups that are meant to let go of everything. */
  readonly ends: readonly Node[];
  /** Methods that may be an object's last, such as `stop`. */
  readonly stops: readonly Node[];
  /** What may run as it ends, by these or in any other way. */
  readonly atEnd: Reach;
  /** Its end goes on in a base class or a subclass, out of sight. */
  readonly isOpen?: boolean;
  /** A framework or a base class ends it, whether or not it has code for that. */
  readonly isManaged?: boolean;
  /** An effect that is no framework's: a function that returns its own clean-up. */
  readonly isFactory?: boolean;
}

function mayBeCleanUp(name: string | undefined): boolean {
  return name === undefined || ENDS_OBJECT.has(name) || NAMES_CLEAN_UP.has(name);
}

/** What a function gives to its caller, who may call that in the end. No one calls what an async effect gives. */
function givenBy(fn: FunctionLikeDeclaration): Node[] {
  const hook = componentCallTaking(fn);
  if (FEEDS_TEMPLATE.has(declaredName(fn)) && componentAround(fn.body ?? fn)?.root === fn) return [];
  if (hook && (hook.role === 'effect' ? isAsync(fn) : !!hook.of.modules)) return [];
  const mayHoldFunction = (value: Node): boolean =>
    isInlineFunction(value) ||
    isIdentifier(value) ||
    isObjectLiteralExpression(value) ||
    isArrayLiteralExpression(value);
  // Members such as `onBlur` and `toggle` are no part of an end.
  const partsOf = (value: Node): readonly Node[] =>
    isObjectLiteralExpression(value)
      ? value.properties.filter((one) => mayBeCleanUp(declaredName(one)))
      : isArrayLiteralExpression(value)
        ? value.elements.filter((one) => !isCallExpression(one))
        : [value];
  return returnedExpressions(fn).map(unwrap).filter(mayHoldFunction).flatMap(partsOf);
}

function takenBy(call: Invocation): readonly Node[] {
  const listener = isCallExpression(call) ? listenerOf(call) : undefined;
  if (listener) return LAST_EVENT.has(eventName(listener)) ? [listener.handler] : [];
  const given = TAKES_CLEAN_UP.has(calledName(call)) ? argumentsOf(call).map(unwrap) : [];
  // `events.add('click', show)` adds a listener.
  return given.some(isStringLiteralLikeNode) ? [] : given.filter((one) => !isCallExpression(one));
}

/** `<div ref={measure} />`: it is called with `null` as its element goes. */
export function isRefCallback(fn: Node | undefined): boolean {
  if (!fn || !isFunctionLikeDeclaration(fn) || fn.parameters.length !== 1) return false;
  const value = componentCallTaking(fn)?.call ?? fn;
  const name = declaredName(fn) ?? declaredName(value.parent);
  const isIn = (attribute: Node): boolean => contains(attribute, fn) || (!!name && attribute.getText().includes(name));
  return NAMES_REF.has(name) || refAttributesIn(fn.getSourceFile()).some(isIn);
}

const refAttributesIn = remembered((file: Node): readonly Node[] =>
  nodesOfKind(file, [SyntaxKind.JsxAttribute]).filter(
    (one) => (one as Node & { name: Node }).name.getText() === REF_ATTRIBUTE,
  ),
);

/** The functions in some code that are handed to someone who may run them at an end. */
const handedOnIn = remembered((scope: Node): readonly Node[] => {
  const isEndHandler = (name: string = ''): boolean =>
    HANDLER_PROPERTY.has(name) && LAST_EVENT.has(eventOfProperty(name));
  const functions = [scope, ...nodesOfKind(scope, FUNCTIONS)].filter(isFunctionLikeDeclaration);
  const properties = nodesOfKind(scope, [SyntaxKind.PropertyAssignment, SyntaxKind.ShorthandPropertyAssignment]);
  return [
    ...functions.flatMap(givenBy),
    ...(nodesOfKind(scope, INVOCATIONS) as Invocation[]).flatMap(takenBy),
    ...properties.flatMap((one) => (TAKES_CLEAN_UP.has(declaredName(one)) && valueOfProperty(one)) || []),
    ...assignmentsIn(scope).flatMap(({ left, right }) =>
      isEndHandler(memberName(left)) || ENDS_OBJECT.has(memberName(left)) ? right : [],
    ),
    ...functions.filter(isRefCallback),
  ];
});

const SHARED: ModifierFlags = ModifierFlags.Protected | ModifierFlags.Override;

function callsUnseenMethod(owner: ClassLikeDeclaration, end: Node): boolean {
  const isUnseen = (call: Invocation): boolean => {
    const name = fieldName(unwrap(call.expression));
    const declaration = name ? indexOfClass(owner).declarations.get(name) : undefined;
    if (name) return declaration ? hasModifier(declaration, ModifierFlags.Abstract) : !ENDS_NOTHING.has(name);
    return receiverOf(call)?.kind === SyntaxKind.SuperKeyword;
  };
  return [...reachedFrom(owner, end)].some((fn) => (nodesOfKind(fn, INVOCATIONS) as Invocation[]).some(isUnseen));
}

const objectOwner = remembered((root: Node): Owner => {
  const methods = [...methodsOfSelf(root)];
  const named = (test: (name: string) => boolean): Node[] => methods.flatMap(([name, fn]) => (test(name) ? fn : []));
  const isOptions = isObjectLiteralExpression(root) && named((name) => BEGINS_OPTIONS.has(name)).length > 0;
  const onlyHides = (name: string): boolean =>
    MAY_ONLY_HIDE.has(name) && methods.some(([other]) => SHOWS_OBJECT.has(other));
  const ends = named((name) => (isOptions ? ENDS_OPTIONS.has(name) : ENDS_OBJECT.has(name) && !onlyHides(name))).filter(
    (end) => !isChore(end as FunctionLikeDeclaration),
  );
  const stops = isOptions ? [] : named((name) => STOPS_OBJECT.has(name)).filter((fn) => !ends.includes(fn));
  const scope = isClassLikeDeclaration(root) || isObjectLiteralExpression(root) ? root : root.getSourceFile();
  const starts = (): Node[] => [
    ...ends,
    ...stops,
    ...handedOnIn(scope),
    ...(isOptions ? named((name) => TAKES_CLEAN_UP.has(name)) : []),
  ];
  const isClass = isClassLikeDeclaration(root);
  const isManaged = isClass && (isManagedByFramework(root) || inheritsTeardown(root));
  const isOpen =
    isClass &&
    !PLAIN_BASE.has(baseName(root)) &&
    (ends.length > 0 ? ends.some((end) => callsUnseenMethod(root, end)) : !!baseOf(root));
  // What a base class or a subclass does in the end may come back to any method that they can see.
  const shared = isOpen ? methods.flatMap(([, fn]) => (hasModifier(fn, SHARED) ? fn : [])) : [];
  const atEnd = new Reach(() => [...starts(), ...shared]);
  return { sort: isOptions ? 'options' : 'object', root, scope, ends, stops, atEnd, isOpen, isManaged };
});

const componentOwner = remembered((root: Node): Owner => {
  const [inside = root] = nodesOfKind(root, INVOCATIONS, 'own');
  const ends = componentAround(inside)?.ends ?? [];
  return {
    sort: 'component',
    root,
    scope: root,
    ends,
    stops: [],
    atEnd: new Reach(() => [...ends, ...handedOnIn(root)]),
  };
});

const effectOwner = remembered((root: FunctionLikeDeclaration): Owner => {
  const component = componentAround(root);
  const { scope, atEnd } = componentOwner(component?.root ?? root);
  return { sort: 'effect', root, scope, ends: cleanUpsOf(root), stops: [], atEnd };
});

/** Whether some code takes down a listener or timer, or calls a release. */
function undoesSomething(code: Node): boolean {
  return (nodesOfKind(code, INVOCATIONS) as Invocation[]).some((call) => NAMES_CLEAN_UP.has(calledName(call)));
}

/** What a function returns for its caller to call in the end: `() => {}`, or the method in `{ destroy() {} }`. */
function endsGivenBy(fn: FunctionLikeDeclaration): Node[] {
  return returnedExpressions(fn)
    .map(unwrap)
    .flatMap((value): Node[] => {
      if (isObjectLiteralExpression(value))
        return value.properties.flatMap(
          (one) => (ENDS_OBJECT.has(declaredName(one)) && (functionOf(one) ?? one)) || [],
        );
      return isInlineFunction(value) && value.parameters.length === 0 && undoesSomething(value) ? [value] : [];
    });
}

const factoryOwner = remembered((root: FunctionLikeDeclaration): Owner | undefined => {
  const ends = endsGivenBy(root);
  if (ends.length === 0) return undefined;
  const atEnd = new Reach(() => [...ends, ...handedOnIn(root)]);
  return { sort: 'effect', root, scope: root, ends, stops: [], atEnd, isFactory: true };
});

/** The function that sets this up itself, and returns its own clean-up. */
export function factoryOf(node: Node): Owner | undefined {
  const fn = enclosingFunction(node);
  return fn && factoryOwner(fn);
}

/** The innermost effect, component or object that a node is part of. */
export function ownerOf(node: Node): Owner | undefined {
  const [effect, component, self] = [effectAround(node), componentAround(node), selfAt(node)];
  const object = self && objectOwner(self);
  // A literal in a component, such as the argument of a hook, is no owner of its own.
  const isObjects = object && (!component || (isClassLikeDeclaration(self) && contains(component.root, self)));
  if (isObjects && !effect) return object;
  return effect ? effectOwner(effect) : component && componentOwner(component.root);
}

export function isKnownToEnd({ sort, ends, isManaged }: Owner): boolean {
  return sort !== 'object' || ends.length > 0 || isManaged === true;
}

/** Whether a place is a field, ref or variable that only its owner can name. */
export function isOwnersPlace(place: Place, owner: Owner): boolean {
  const { root, isSelf, members } = place;
  if (typeof root === 'string') return false;
  if (isSelf) return root === owner.root && members.length === 1 && !isSharedField(place, owner);
  const isLocal = isSourceFile(owner.scope)
    ? owner.sort !== 'object'
    : contains(owner.scope, scopeOf(root as Identifier));
  return (
    isLocal &&
    root.parent.kind === SyntaxKind.VariableDeclaration &&
    members.length <= (owner.sort !== 'object' && isKeptBy(owner, place) ? 1 : 0)
  );
}

/** Whether some code may run as the owner ends. One that only makes way for `start` does so only if an end calls it. */
export function runsAtEnd(code: Node, start: Node, { ends, stops, atEnd }: Owner): boolean {
  const makesWay = code.end <= start.pos && enclosingFunction(code) === enclosingFunction(start);
  return makesWay && !isRefCallback(enclosingFunction(code))
    ? [...ends, ...stops].some((end) => reachOf(end).has(code))
    : atEnd.has(code);
}

/** Whether a place belongs to the owner itself, and not to one call of a function in it. */
export function isKeptBy({ root, scope }: Owner, place: Place | undefined): boolean {
  if (!place || place.isSelf) return !!place;
  const home = enclosingFunction(place.root as Node);
  return !home || home === root || home === scope;
}

/** Whether it may well live as long as the page or process: a singleton, a page's root, or a mixin for one. */
export function mayNeverEnd({ sort, root, ends }: Owner): boolean {
  if (isClassLikeDeclaration(root)) return isSingleton(root) || ROOT_COMPONENT.has(declaredName(root));
  return sort === 'options' && ends.length === 0 && !componentScriptOf(root) && !callTaking(root);
}

/** Whether a call stands in a method whose opposite its object has: in `start`, where there is a `stop`. */
export function isUndoneByStop(call: Node, { root, stops }: Owner): boolean {
  return [...methodsOfSelf(root)].some(
    ([name, fn]) => contains(fn, call) && stops.some((stop) => isOppositeOf(name, declaredName(stop))),
  );
}

/** Whether the part of an object's end that is out of sight can name a place. */
export function isSharedField(place: Place | undefined, { root, isOpen }: Owner): boolean {
  const [name] = place?.isSelf ? place.members : [];
  if (!isOpen || !name || name.startsWith('#') || !isClassLikeDeclaration(root)) return false;
  const declaration = indexOfClass(root).declarations.get(name);
  return !declaration || hasModifier(declaration, SHARED);
}
