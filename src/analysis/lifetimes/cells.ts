// Follows a value through the places in which a component keeps it: its variables, refs, state and memos.
import {
  SyntaxKind,
  isArrayBindingPattern,
  isCallExpression,
  isCallOrNewExpression,
  isIdentifier,
  isReturnStatement,
  isVariableDeclaration,
  type ArrayBindingPattern,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { GETS_VALUE } from '../knowledge/registrations.ts';
import { CELLS } from '../knowledge/roles.ts';
import { cached } from '../maps.ts';
import type { Followed } from '../paths/followed.ts';
import type { Effect, Layer, Nesting } from '../summaries/usage/effects.ts';
import { effectsOf } from '../summaries/usage/follow.ts';
import { referencesOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { calledName, importedName, receiverOf } from '../syntax/calls.ts';
import { componentCallOf, initialisedBy } from '../syntax/componentRoles.ts';
import { memberName, objectOf } from '../syntax/names.ts';
import { contains, enclosingFunction, isAssignment, isInlineFunction, unwrap, unwrapAwait } from '../syntax/nodes.ts';
import { only } from '../syntax/statements.ts';

/** How the result of `useRef()`, `useState()` or `ref()` holds its value. */
function layersOf(call: Node | undefined): Nesting | undefined {
  const place = call && isCallExpression(call) ? CELLS.get(importedName(call)) : undefined;
  return place === undefined ? undefined : place === '' ? [] : [place as Layer];
}

/** `box` in `box.current`, where that is a ref. */
export function cellOf(access: Node): Identifier | undefined {
  const variable = variableOf(objectOf(access));
  const [value] = variable ? valuesOf(variable) : [];
  return value && layersOf(unwrap(value))?.[0] === `.${memberName(access)}` ? variable : undefined;
}

/** `x` or `setX` in `const [x, setX] = useState()`. */
export function isState(variable: Identifier): boolean {
  const pattern = variable.parent.parent;
  return (
    isArrayBindingPattern(pattern) && isVariableDeclaration(pattern.parent) && !!layersOf(pattern.parent.initializer)
  );
}

/** For `setX(value)`, the pattern `[x, setX]`'s first name. */
function stateSetBy(call: Node): Identifier | undefined {
  const setter = isCallExpression(call) ? variableOf(call.expression) : undefined;
  const name = setter && isState(setter) ? (setter.parent.parent as ArrayBindingPattern).elements[0]?.name : undefined;
  return name && isIdentifier(name) ? name : undefined;
}

function isPlain(value: Node | undefined): boolean {
  const node = value && unwrapAwait(value);
  return node !== undefined && (isIdentifier(node) || isCallOrNewExpression(node));
}

/** `stream` in `promise.then((stream) => {})`. */
function valueParameterOf(call: Node): Identifier | undefined {
  const [callback] = isCallExpression(call) && GETS_VALUE.has(calledName(call)) ? call.arguments : [];
  const name = callback && isInlineFunction(callback) ? callback.parameters[0]?.name : undefined;
  return name && isIdentifier(name) ? name : undefined;
}

/** `useEffect(draw, [chart])` only compares what it is given. */
function hasDependencies(call: Node): boolean {
  return (componentCallOf(call)?.call.arguments.length ?? 0) > 1;
}

export interface Keeping {
  /** What becomes of it, past every cell. A `bind` that is left goes to a variable outside the component. */
  readonly effects: readonly Effect[];
  /** It is in a cell, or in a variable of the component that outlasts the function that makes it. */
  readonly isKept: boolean;
}

export function keepingIn(root: Node, { model, kind, scope, call, effects: first, origin }: Followed): Keeping {
  const queue = first.map((effect): [Effect, Nesting] => [effect, origin.nesting]);
  const from = (node: Node, nesting: Nesting): void => {
    for (const effect of effectsOf(model, kind, node, nesting)) queue.push([effect, nesting]);
  };
  const seen = new Map<Node, Set<string>>();
  let isKept = false;
  const bind = (variable: Identifier, nesting: Nesting): void => {
    const nestings = cached(seen, variable, () => new Set<string>());
    if (nestings.has(nesting.join())) return;
    nestings.add(nesting.join());
    isKept ||= !contains(scope, variable);
    for (const read of referencesOf(variable)) from(read, nesting);
  };

  const effects: Effect[] = [];
  for (const [effect, held] of queue) {
    const { at, type } = effect;
    const fn = isReturnStatement(at) || at.parent.kind === SyntaxKind.ArrowFunction ? enclosingFunction(at) : undefined;
    const hook = type === 'handOver' && effect.how === 'returned' && fn ? initialisedBy(fn) : undefined;
    const target = type === 'handOver' && isAssignment(at) ? unwrap(at.left) : undefined;
    const cell = target && cellOf(target);
    // A loan does not say how its value is nested, so it is followed only where that is the resource itself.
    const isBare = type === 'lend' && held.length === 0 && isCallExpression(at) && isPlain(at.arguments[0]);
    const [state, layers] = isBare ? [stateSetBy(at), layersOf(at)] : [];
    const isOfPromise =
      held.length > 0 ? only(held) === 'promise' : isCallExpression(at) && unwrap(receiverOf(at) ?? at) === call;
    const received = type === 'handOver' && isOfPromise ? valueParameterOf(at) : undefined;
    if (received) bind(received, []);
    else if (type === 'bind' && contains(root, effect.variable)) bind(effect.variable, effect.nesting);
    else if (type === 'handOver' && hook) from(hook, [...(layersOf(hook) ?? []), ...effect.nesting]);
    else if (type === 'handOver' && cell && contains(root, cell))
      bind(cell, [`.${memberName(target)}`, ...effect.nesting]);
    else if (state) bind(state, []);
    else if (layers) from(at, layers);
    else if (type !== 'lend' || !hasDependencies(at)) effects.push(effect);
    isKept ||= hook !== undefined || layers !== undefined;
  }
  return { effects, isKept };
}
