// Whose a listener or timer is, and the code that runs as that owner ends.
import {
  ModifierFlags,
  SyntaxKind,
  isClassLikeDeclaration,
  isNewExpression,
  isObjectLiteralExpression,
  type ClassLikeDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { isOppositeOf } from '../knowledge/opposites.ts';
import {
  ENDS_NOTHING,
  MAY_ONLY_HIDE,
  PLAIN_BASE,
  LIKELY_ROOT,
  SHOWS_OBJECT,
  STOPS_OBJECT,
  TAKES_CLEAN_UP,
} from '../knowledge/registrations.ts';
import { BEGINS_OPTIONS, ENDS_OPTIONS } from '../knowledge/roles.ts';
import { MAKES_OBSERVABLE, MENTIONS_TEARDOWN } from '../knowledge/subscriptions.ts';
import { isSingleton } from '../lifetimes/process.ts';
import { remembered } from '../maps.ts';
import { INVOCATIONS, callTaking, calledName, receiverOf, type Invocation } from '../syntax/calls.ts';
import {
  baseName,
  baseOf,
  endsObject,
  indexOfClass,
  inheritsTeardown,
  isChore,
  isManagedByFramework,
  reachedFrom,
} from '../syntax/classes.ts';
import { cleanUpsOf, componentAround, effectAround } from '../syntax/componentRoles.ts';
import { componentScriptOf } from '../syntax/components.ts';
import { declaredName, fieldName } from '../syntax/names.ts';
import { contains, enclosingFunction, hasModifier, returnedExpressions, unwrap } from '../syntax/nodes.ts';
import { methodsOfSelf, selfAt } from '../syntax/selves.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { endsGivenBy, handedOnIn, isRefCallback } from './endings.ts';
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

/** The members that a base class or a subclass can see. */
export const SHARED: ModifierFlags = ModifierFlags.Protected | ModifierFlags.Override;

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
  const isOptions =
    isObjectLiteralExpression(root) &&
    named((name) => BEGINS_OPTIONS.has(name) || (!!componentScriptOf(root) && ENDS_OPTIONS.has(name))).length > 0;
  const onlyHides = (name: string): boolean =>
    MAY_ONLY_HIDE.has(name) && methods.some(([other]) => SHOWS_OBJECT.has(other));
  const ends = named((name) =>
    isOptions ? ENDS_OPTIONS.has(name) : endsObject(root, name) && !onlyHides(name),
  ).filter((end) => !isChore(end as FunctionLikeDeclaration));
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

/** The function of `new Observable()` runs for each subscriber, and has to return its clean-up. */
function isProducer(fn: FunctionLikeDeclaration): boolean {
  const maker = callTaking(fn);
  const givesNothing = returnedExpressions(fn).length === 0 && !MENTIONS_TEARDOWN.has(fn.getText());
  return !!maker && isNewExpression(maker) && MAKES_OBSERVABLE.has(calledName(maker)) && givesNothing;
}

const factoryOwner = remembered((root: FunctionLikeDeclaration): Owner | undefined => {
  const ends = endsGivenBy(root);
  if (ends.length === 0 && !isProducer(root)) return undefined;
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

/** Whether some code may run as the owner ends. One that only makes way for `start` does so only if an end calls it. */
export function runsAtEnd(code: Node, start: Node, { ends, stops, atEnd }: Owner): boolean {
  const makesWay = code.end <= start.pos && enclosingFunction(code) === enclosingFunction(start);
  return makesWay && !isRefCallback(enclosingFunction(code))
    ? [...ends, ...stops].some((end) => reachOf(end).has(code))
    : atEnd.has(code);
}

/** Whether it may well live as long as the page or process: a singleton, a page's root, or a mixin for one. */
export function mayNeverEnd({ sort, root, ends }: Owner): boolean {
  if (isClassLikeDeclaration(root)) return isSingleton(root) || LIKELY_ROOT.has(declaredName(root));
  return sort === 'options' && ends.length === 0 && !componentScriptOf(root) && !callTaking(root);
}

/** Whether a call stands in a method whose opposite its object has: in `start`, where there is a `stop`. */
export function isUndoneByStop(call: Node, { root, stops }: Owner): boolean {
  return [...methodsOfSelf(root)].some(
    ([name, fn]) => contains(fn, call) && stops.some((stop) => isOppositeOf(name, declaredName(stop))),
  );
}
