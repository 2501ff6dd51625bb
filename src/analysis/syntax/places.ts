// Where a value is kept, spelt so that two expressions for one place compare equal.
import {
  NodeFlags,
  SyntaxKind,
  isBindingElement,
  isFunctionDeclaration,
  isIdentifier,
  isObjectBindingPattern,
  isParameterDeclaration,
  isPropertyDeclaration,
  isVariableDeclaration,
  type Identifier,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { GLOBAL_OBJECT, THE_GLOBAL_OBJECT } from '../knowledge/registrations.ts';
import { append, remembered } from '../maps.ts';
import { declarationOf, referencesOf, valuesOf, writtenValue } from './bindings.ts';
import { keyOf, memberName, nameOf, objectOf } from './names.ts';
import { assignmentsIn, classOfThis, unwrap } from './nodes.ts';
import { methodsOfSelf, selfAt } from './selves.ts';
import { nodesOfKind, rememberedByRow } from './table.ts';

export interface Place {
  /** A declared name, what `selfAt` gives, or the name of a global. */
  readonly root: Node | string;
  readonly isSelf: boolean;
  readonly members: readonly string[];
  readonly key: string;
}

export function placeAt(root: Node | string, isSelf: boolean, members: readonly string[]): Place {
  const head = typeof root === 'string' ? root : `${isSelf ? 'this' : ''}@${root.pos}`;
  return { root, isSelf, members, key: members.length === 0 ? head : [head, ...members].join('.') };
}

function memberOf({ root, isSelf, members, key }: Place, name: string): Place {
  if (root === THE_GLOBAL_OBJECT) return placeAt(name, false, []);
  return { root, isSelf, members: [...members, name], key: `${key}.${name}` };
}

const MOST_ALIASES = 8;

/** What a name that is never assigned again was copied from: `const self = this`, `const { body } = document`. */
function aliasOf(name: Identifier, depth: number): Place | undefined {
  const { parent } = name;
  const isPart = isBindingElement(parent) && isObjectBindingPattern(parent.parent) && !parent.dotDotDotToken;
  const declaration = isPart ? parent.parent.parent : parent;
  if (!isVariableDeclaration(declaration) || !declaration.initializer || depth > MOST_ALIASES) return undefined;
  if (!(declaration.parent.flags & NodeFlags.Const) && referencesOf(name).some(writtenValue)) return undefined;
  const source = placeBehind(declaration.initializer, depth + 1);
  const member = isPart ? keyOf(parent.propertyName ?? name) : undefined;
  return isPart ? source && (member === undefined ? undefined : memberOf(source, member)) : source;
}

const placeOfVariable = (name: Identifier, depth: number): Place => aliasOf(name, depth) ?? placeAt(name, false, []);
const knownPlaceOfVariable = remembered((name: Identifier): Place => placeOfVariable(name, 0));

/** Undefined for anything but a name, `this` and their members. */
export const placeOf = rememberedByRow((node: Node): Place | undefined => placeBehind(node, 0));

/** `depth`: how many aliases have led here. */
function placeBehind(node: Node, depth: number): Place | undefined {
  const inner = unwrap(node);
  if (isIdentifier(inner)) {
    const declaration = declarationOf(inner);
    if (declaration) return depth === 0 ? knownPlaceOfVariable(declaration) : placeOfVariable(declaration, depth);
    return placeAt(GLOBAL_OBJECT.has(nameOf(inner)) ? THE_GLOBAL_OBJECT : nameOf(inner), false, []);
  }
  if (inner.kind === SyntaxKind.ThisKeyword) return placeAt(selfAt(inner) ?? inner.getSourceFile(), true, []);
  const [object, name] = [objectOf(inner), memberName(inner)];
  if (!object || name === undefined) return undefined;
  const outer = depth === 0 ? placeOf(object) : placeBehind(object, depth);
  return outer && memberOf(outer, name);
}

/** A parameter, or a member of one. */
export function isOfParameter(node: Node | undefined): boolean {
  const place = node && placeOf(node);
  return typeof place?.root === 'object' && !place.isSelf && isParameterDeclaration(place.root.parent);
}

/** The place of a field, as its declaration names it. */
export function placeOfField(field: Node): Place | undefined {
  const owner = isPropertyDeclaration(field) ? classOfThis(field.name) : undefined;
  const name = owner && keyOf((field as Node & { name: Node }).name);
  return name ? placeAt(owner, true, [name]) : undefined;
}

/** Equal for two expressions that name one place, or else are spelt alike. */
export function identityOf(node: Node): string {
  return (
    placeOf(node)?.key ??
    unwrap(node)
      .getText()
      .replace(/\s+|\?(?=\.)/g, '')
  );
}

const storedIn = remembered((file: SourceFile): ReadonlyMap<string, readonly Node[]> => {
  const values = new Map<string, Node[]>();
  for (const { left, right } of assignmentsIn(file)) {
    const target = objectOf(unwrap(left)) && placeOf(left);
    if (target) append(values, target.key, right);
  }
  for (const field of nodesOfKind(file, [SyntaxKind.PropertyDeclaration])) {
    const [target, { initializer }] = [placeOfField(field), field as { initializer?: Node }];
    if (target && initializer) append(values, target.key, initializer);
  }
  return values;
});

/** All that this file puts in a place: initializers, assigned values, and a function or method of that name. */
export function valuesAt({ root, isSelf, members, key }: Place, file: SourceFile): readonly Node[] {
  if (typeof root !== 'string' && !isSelf && members.length === 0)
    return isFunctionDeclaration(root.parent) ? [root.parent] : valuesOf(root as Identifier);
  const method = isSelf && members.length === 1 ? methodsOfSelf(root as Node).get(members[0] as string) : undefined;
  return [...new Set([...(method ? [method] : []), ...(storedIn(file).get(key) ?? [])])];
}
