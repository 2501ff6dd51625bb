// Work that one function begins and other code ends, where no framework or teardown says so.
import {
  SyntaxKind,
  isCallExpression,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { isOppositeOf } from '../knowledge/opposites.ts';
import { MAKES_ELEMENT } from '../knowledge/platform.ts';
import { ENDS_CONNECTION, REMOVES_ELEMENT, RUNS_AT_ONCE, STOPS_OBJECT } from '../knowledge/registrations.ts';
import { ENDS_OBJECT } from '../knowledge/roles.ts';
import { remembered } from '../maps.ts';
import { valuesOf, variableOf } from '../syntax/bindings.ts';
import { callOf, callTaking, calledName, receiverOf } from '../syntax/calls.ts';
import { functionOf } from '../syntax/classes.ts';
import { componentAround, componentCallTaking } from '../syntax/componentRoles.ts';
import { declaredName, valueOfProperty } from '../syntax/names.ts';
import { ancestor, contains, enclosingFunction, returnedExpressions, unwrap } from '../syntax/nodes.ts';
import { placeOf, valuesAt } from '../syntax/places.ts';
import { methodsOfSelf, selfAt } from '../syntax/selves.ts';
import { only } from '../syntax/statements.ts';
import { FUNCTIONS, nodesOfKind } from '../syntax/table.ts';
import { undoesSomething } from './endings.ts';
import { registrationsOf } from './inFile.ts';
import { eventName } from './listeners.ts';
import { readsIn } from './reach.ts';
import { lifeOfTarget } from './targets.ts';

export interface Span {
  /**
   * `opposite`: `start()` has a `stop()`. `closure`: the function returns an object that has a teardown. `occasion`: it
   * serves one connection or shows one element, and has code for when that is gone.
   */
  readonly sort: 'opposite' | 'closure' | 'occasion';
  readonly begin: FunctionLikeDeclaration;
  readonly ends: readonly [Node, ...Node[]];
}

function spanIn(sort: Span['sort'], begin: FunctionLikeDeclaration, [first, ...others]: Node[]): Span | undefined {
  return first && { sort, begin, ends: [first, ...others] };
}

/** The function that runs a node as part of its own call: past `forEach` and the like. */
function runnerOf(node: Node): FunctionLikeDeclaration | undefined {
  const fn = enclosingFunction(node);
  const taker = fn && callTaking(fn);
  return taker && RUNS_AT_ONCE.has(calledName(taker)) ? runnerOf(taker) : fn;
}

/** The methods of its object, or the functions that are declared beside it. */
function neighboursOf(fn: FunctionLikeDeclaration): FunctionLikeDeclaration[] {
  const self = selfAt(fn.body ?? fn);
  const methods = self ? [...methodsOfSelf(self).values()] : [];
  if (methods.includes(fn)) return methods;
  return functionsIn(enclosingFunction(fn) ?? fn.getSourceFile());
}

const functionsIn = remembered((scope: Node): FunctionLikeDeclaration[] =>
  (nodesOfKind(scope, FUNCTIONS, 'own') as FunctionLikeDeclaration[]).filter((fn) => fn.body && declaredName(fn)),
);

function oppositesOf(fn: FunctionLikeDeclaration): Span | undefined {
  const name = declaredName(fn);
  const ends = name ? neighboursOf(fn).filter((other) => isOppositeOf(name, declaredName(other))) : [];
  // `onMaximize()` and `onUnmaximize()` only listen for opposite events.
  const { listeners } = registrationsOf(fn.getSourceFile());
  const onlyListens = (end: Node): boolean =>
    listeners.some(({ call }) => contains(end, call)) && !undoesSomething(end);
  return ends.some(onlyListens) ? undefined : spanIn('opposite', fn, ends);
}

/** The one function that calls a helper, if nothing else uses it. */
function soleCallerOf(fn: FunctionLikeDeclaration): FunctionLikeDeclaration | undefined {
  const file = fn.getSourceFile();
  const name = declaredName(fn);
  const uses = (name ? neighboursOf(fn) : [])
    .filter((other) => other.getFullText().includes(name as string))
    .flatMap((other) => readsIn(other))
    .filter(({ node, place }) => node.getText().endsWith(name as string) && valuesAt(place, file).includes(fn));
  const call = uses.length === 1 ? callOf(uses[0]?.node as Node) : undefined;
  return call && runnerOf(call);
}

const oppositeSpan = remembered((fn: FunctionLikeDeclaration): Span | undefined => {
  const own = oppositesOf(fn);
  const caller = own ? undefined : soleCallerOf(fn);
  return own ?? (caller && oppositesOf(caller));
});

/** What a name that is assigned once stands for. */
function resolved(value: Node): Node {
  const place = isIdentifier(value) ? placeOf(value) : undefined;
  return unwrap((place && only(valuesAt(place, value.getSourceFile()))) ?? value);
}

const closureSpan = remembered((fn: FunctionLikeDeclaration): Span | undefined => {
  // A component and its effects are owners, and one effect may cancel what another starts.
  if (componentAround(fn.body ?? fn)?.root === fn || componentCallTaking(fn)?.role === 'effect') return undefined;
  const isEnd = (name: string | undefined): boolean => ENDS_OBJECT.has(name) || STOPS_OBJECT.has(name);
  const ends = returnedExpressions(fn)
    .map((value) => resolved(unwrap(value)))
    .flatMap((value): Node[] => {
      if (!isObjectLiteralExpression(value))
        return isFunctionLikeDeclaration(value) && value.parameters.length === 0 && undoesSomething(value)
          ? [value]
          : [];
      return value.properties
        .filter((one) => isEnd(declaredName(one)))
        .map((one) => functionOf(one) ?? resolved(valueOfProperty(one) ?? one));
    });
  // One that is not written here may do anything.
  const isOwn = (end: Node): boolean => isFunctionLikeDeclaration(end) && contains(fn, end);
  return ends.every(isOwn) ? spanIn('closure', fn, ends) : undefined;
});

/** `() => dialog.remove()`, where the function around it has made `dialog`. */
function removersOfElement(fn: FunctionLikeDeclaration): Node[] {
  const isMadeHere = (element: Node | undefined): boolean => {
    const variable = variableOf(element);
    const value = variable && enclosingFunction(variable) === fn ? only(valuesOf(variable)) : undefined;
    return !!value && isCallExpression(value) && MAKES_ELEMENT.has(calledName(value));
  };
  return (nodesOfKind(fn, [SyntaxKind.CallExpression]) as CallExpression[])
    .filter((call) => REMOVES_ELEMENT.has(calledName(call)) && isMadeHere(call.arguments[0] ?? receiverOf(call)))
    .flatMap((call) => enclosingFunction(call) ?? [])
    .filter((remover) => remover !== fn);
}

const occasionSpan = remembered((fn: FunctionLikeDeclaration): Span | undefined => {
  const endings = registrationsOf(fn.getSourceFile()).listeners.filter((one) => {
    const root = one.target && placeOf(one.target)?.root;
    const isLocal = typeof root === 'object' && contains(fn, root) && lifeOfTarget(one) !== 'lasting';
    return isLocal && ENDS_CONNECTION.has(eventName(one)) && enclosingFunction(one.call) === fn;
  });
  return spanIn('occasion', fn, [...endings.map(({ handler }) => handler), ...removersOfElement(fn)]);
});

/** Those that a call is part of, the closest first. */
export function spansOf(call: Node): Span[] {
  const fn = runnerOf(call);
  if (!fn) return [];
  const maker = ancestor(
    call,
    (at): at is FunctionLikeDeclaration => isFunctionLikeDeclaration(at) && !!closureSpan(at),
  );
  return [occasionSpan(fn), oppositeSpan(fn), maker && closureSpan(maker)].flatMap((span) => span ?? []);
}
