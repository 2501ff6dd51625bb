// The members of a class, and which of them name which.
import {
  ModifierFlags,
  SyntaxKind,
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionWithTypeArguments,
  isFunctionLikeDeclaration,
  isParameterDeclaration,
  type ClassLikeDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { isDisposalSymbol } from '../knowledge/kind.ts';
import { STARTS_INTERVAL } from '../knowledge/platform.ts';
import { COMPONENT_BASE, DISPOSABLE_BASE, MAY_ONLY_TIDY, REGISTERS_DISPOSABLE } from '../knowledge/registrations.ts';
import { COMPONENT_DECORATOR, ENDING_HOOKS, ENDS_OBJECT, ENDS_OPTIONS, STARTING_HOOK } from '../knowledge/roles.ts';
import { append, cached, remembered } from '../maps.ts';
import { declaredName, fieldName, objectOf, pathOf } from './names.ts';
import { ancestor, classOfThis, closureAround, hasModifier, isInlineFunction, unwrap } from './nodes.ts';
import { nodesOfKind } from './table.ts';

/** The function that a declaration is, or is initialised with. */
export function functionOf(declaration: Node): FunctionLikeDeclaration | undefined {
  if (isFunctionLikeDeclaration(declaration)) {
    return declaration.body && declaration.kind !== SyntaxKind.GetAccessor ? declaration : undefined;
  }
  const { initializer, right } = declaration as { initializer?: Node; right?: Node };
  const value = isParameterDeclaration(declaration) ? undefined : (initializer ?? right);
  const inner = value && unwrap(value);
  return inner && isInlineFunction(inner) ? inner : undefined;
}

export function constructorOf(owner: ClassLikeDeclaration): FunctionLikeDeclaration | undefined {
  const member = owner.members.find((other) => other.kind === SyntaxKind.Constructor && functionOf(other));
  return member && functionOf(member);
}

/** The methods of a class's instances that it has the code of, by name. */
export const methodsOf = remembered((owner: ClassLikeDeclaration): ReadonlyMap<string, FunctionLikeDeclaration> => {
  const entryOf = (member: Node): [string, FunctionLikeDeclaration][] => {
    const [name, body] = [declaredName(member), functionOf(member)];
    return name && body && !hasModifier(member, ModifierFlags.Static) ? [[name, body]] : [];
  };
  return new Map([...owner.members].flatMap(entryOf));
});

export interface ClassIndex {
  readonly methods: ReadonlyMap<string, FunctionLikeDeclaration>;
  /** Every `this.name`, by name, in source order. */
  readonly accesses: ReadonlyMap<string, readonly Node[]>;
  /** The members of `this` that each method names. */
  readonly mentions: ReadonlyMap<Node, readonly string[]>;
  /** Its members and parameter properties, by name. */
  readonly declarations: ReadonlyMap<string, Node>;
  /** Every `this` that is a value of its own: passed on, stored or destructured. */
  readonly escapes: readonly Node[];
}

export const indexOfClass = remembered((owner: ClassLikeDeclaration): ClassIndex => {
  const methods = methodsOf(owner);
  const declarations = new Map<string, Node>();
  const parameters = (constructorOf(owner)?.parameters ?? []).filter((parameter) =>
    hasModifier(parameter, ModifierFlags.ParameterPropertyModifier),
  );
  for (const member of [...owner.members, ...parameters]) {
    const name = declaredName(member);
    if (name) declarations.set(name, member);
  }
  const accesses = new Map<string, Node[]>();
  const mentions = new Map<Node, string[]>();
  const escapes: Node[] = [];
  for (const self of nodesOfKind(owner, [SyntaxKind.ThisKeyword])) {
    if (classOfThis(self) !== owner) continue;
    const name = objectOf(self.parent) === self ? fieldName(self.parent) : undefined;
    if (name === undefined) escapes.push(self);
    else {
      append(accesses, name, self.parent);
      append(mentions, closureAround(self, owner) ?? owner, name);
    }
  }
  return { methods, accesses, mentions, declarations, escapes };
});

const reached = new WeakMap<Node, ReadonlySet<Node>>();

/** A method and every method of its class that it names, directly or not. */
export function reachedFrom(owner: ClassLikeDeclaration, start: Node): ReadonlySet<Node> {
  return cached(reached, start, () => {
    const { methods, mentions } = indexOfClass(owner);
    const all = new Set([start]);
    for (const code of all) for (const name of mentions.get(code) ?? []) all.add(methods.get(name) ?? start);
    return all;
  });
}

/** A constructor, or the class that stands for its field initializers when it has none. */
export function isConstruction(scope: Node): boolean {
  return scope.kind === SyntaxKind.Constructor || isClassLikeDeclaration(scope);
}

/** `cleanup(client)`, or a `cleanup()` that an interval of its own class calls. */
export function isChore(method: FunctionLikeDeclaration): boolean {
  const [name, owner] = [declaredName(method), classOfThis(method.body ?? method)];
  if (!MAY_ONLY_TIDY.has(name)) return false;
  const isInInterval = (use: Node): boolean =>
    ancestor(use, (at) => isCallExpression(at) && STARTS_INTERVAL.has(pathOf(at.expression)), owner) !== undefined;
  const uses = (owner && indexOfClass(owner).accesses.get(name as string)) ?? [];
  return (
    method.parameters.some(({ questionToken, initializer }) => !questionToken && !initializer) ||
    uses.some(isInInterval)
  );
}

/** A component that is written as a class has the hooks of one that is written as options. */
export function endsObject(self: Node, method: string): boolean {
  return ENDS_OBJECT.has(method) || (ENDS_OPTIONS.has(method) && isClassLikeDeclaration(self) && !!baseOf(self));
}

/** The methods that are meant to release all that an object holds: its disposal symbols, else those named so. */
export const teardownsOf = remembered((owner: ClassLikeDeclaration): readonly FunctionLikeDeclaration[] => {
  const methods = [...methodsOf(owner)].filter(([name, method]) => endsObject(owner, name) && !isChore(method));
  const symbols = methods.filter(([name]) => isDisposalSymbol(name));
  return (symbols.length > 0 ? symbols : methods).map(([, method]) => method);
});

/** The text of each. */
export function decoratorsOf(owner: ClassLikeDeclaration): string[] {
  return (owner.modifiers ?? []).filter(({ kind }) => kind === SyntaxKind.Decorator).map((node) => node.getText());
}

/** What a class extends. */
export function baseOf({ heritageClauses }: ClassLikeDeclaration): Node | undefined {
  const [clause] = heritageClauses?.find(({ token }) => token === SyntaxKind.ExtendsKeyword)?.types ?? [];
  return clause && isExpressionWithTypeArguments(clause) ? clause.expression : undefined;
}

export function baseName(owner: ClassLikeDeclaration): string | undefined {
  const base = baseOf(owner);
  return base && pathOf(base)?.split('.').at(-1);
}

/** Whether its base class has a teardown, which releases what is registered with it. */
export function inheritsTeardown(owner: ClassLikeDeclaration): boolean {
  if (!baseOf(owner)) return false;
  const { accesses, declarations } = indexOfClass(owner);
  return (
    DISPOSABLE_BASE.has(baseName(owner)) ||
    [...accesses.keys()].some((name) => REGISTERS_DISPOSABLE.has(name) && !declarations.has(name))
  );
}

/** Whether a framework makes and ends the objects of a class, going by its base, hooks and decorators. */
export const isManagedByFramework = remembered(
  (owner: ClassLikeDeclaration): boolean =>
    COMPONENT_BASE.has(baseName(owner)) ||
    [...methodsOf(owner).keys()].some((name) => STARTING_HOOK.has(name) || ENDING_HOOKS.includes(name)) ||
    decoratorsOf(owner).some((text) => COMPONENT_DECORATOR.has(text)),
);

/** The class of `this` at a node, if its objects are known to end. */
export function endingClassAround(node: Node): ClassLikeDeclaration | undefined {
  const owner = classOfThis(node);
  return owner && (teardownsOf(owner).length > 0 || isManagedByFramework(owner) || inheritsTeardown(owner))
    ? owner
    : undefined;
}
