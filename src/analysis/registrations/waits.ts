// The three ways to write a wait that ends once: a promise's executor, `Promise.withResolvers()`, and a callback.
import {
  SyntaxKind,
  isIdentifier,
  isNewExpression,
  isObjectBindingPattern,
  isVariableDeclaration,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { GIVES_RESOLVERS, NAMES_CALLBACK, NAMES_FAILURE, RESOLVERS } from '../knowledge/registrations.ts';
import { settlersOf } from '../lifetimes/settling.ts';
import { remembered } from '../maps.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { callOf, calledName, isExecutor } from '../syntax/calls.ts';
import { keyOf, nameOf } from '../syntax/names.ts';
import { isNullish } from '../syntax/nodes.ts';
import { only } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';

export interface Wait {
  /** Every mention of a function that ends it. */
  readonly settlers: readonly Node[];
  /** Of those, the mentions of `reject`. */
  readonly rejects: readonly Node[];
}

function isError(value: Node | undefined): boolean {
  if (value && isNewExpression(value)) return NAMES_FAILURE.has(calledName(value));
  return !!value && isIdentifier(value) && NAMES_FAILURE.has(nameOf(value));
}

/** `reject`, or `done(error)` */
export function isFailing({ rejects }: Wait, settler: Node): boolean {
  return rejects.includes(settler) || isError(callOf(settler)?.arguments[0]);
}

function resolversIn(fn: FunctionLikeDeclaration): Wait | undefined {
  const calls = nodesOfKind(fn, [SyntaxKind.CallExpression], 'own') as CallExpression[];
  const declaration = only(calls.filter((call) => GIVES_RESOLVERS.has(calledName(call))))?.parent;
  if (!declaration || !isVariableDeclaration(declaration) || !isObjectBindingPattern(declaration.name))
    return undefined;
  const { elements } = declaration.name;
  const mentionsOf = (member: string): readonly Node[] => {
    const { name } = elements.find((one) => keyOf((one.propertyName ?? one.name) as Node) === member) ?? {};
    return name && isIdentifier(name) ? referencesOf(name) : [];
  };
  const rejects = mentionsOf(RESOLVERS.reject);
  return { settlers: [...mentionsOf(RESOLVERS.resolve), ...rejects], rejects };
}

/** Only a callback that takes an error first is sure to be called once. Any other may be a subscriber. */
function callbackOf(fn: FunctionLikeDeclaration): Wait | undefined {
  const name = fn.parameters.at(-1)?.name;
  const settlers = name && isIdentifier(name) && NAMES_CALLBACK.has(nameOf(name)) ? referencesOf(name) : [];
  const takesError = settlers.some((settler) => {
    const [first] = callOf(settler)?.arguments ?? [];
    // `e` is as often an event.
    return !!first && (isNullish(first) || (isError(first) && first.getText().length > 1));
  });
  // `if (!callback) return;` only tests it.
  const isUse = (settler: Node): boolean => !!callOf(settler) || settler.parent.kind === SyntaxKind.CallExpression;
  return takesError ? { settlers: settlers.filter(isUse), rejects: [] } : undefined;
}

export const waitOf = remembered((fn: FunctionLikeDeclaration): Wait | undefined => {
  if (!isExecutor(fn)) return resolversIn(fn) ?? callbackOf(fn);
  const rejects = settlersOf(fn, 1);
  return { settlers: [...settlersOf(fn, 0), ...rejects], rejects };
});
