import type { Node } from 'typescript/ast';
import { SymbolFlags, TypeFlags, type Checker, type Type } from 'typescript/sync';

const NAMELESS =
  TypeFlags.StringLike | TypeFlags.NumberLike | TypeFlags.BooleanLike | TypeFlags.Undefined | TypeFlags.Null;

/** The type of a node, widened, as an annotation. Undefined where it is intricate or has no name in this file. */
export function typeText(checker: Checker, node: Node): string | undefined {
  const isNameable = (type: Type): boolean => {
    if (type.flags & NAMELESS && !(type.flags & TypeFlags.EnumLike)) return true;
    if (type.isUnionType() && !type.getAliasSymbol()) return type.getTypes().every(isNameable);
    const symbol = type.getAliasSymbol() ?? type.getSymbol();
    const found = symbol && checker.resolveName(symbol.name, SymbolFlags.Type, node);
    // The same name may mean another type here.
    if (!found || (found.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found).id !== symbol.id)
      return false;
    const parts = type.isTypeReference() ? checker.getTypeArguments(type) : type.getAliasTypeArguments();
    return parts.every((part) => part.id === type.id || part.isTypeParameter() || isNameable(part));
  };
  const type = checker.getBaseTypeOfLiteralType(checker.getTypeAtLocation(node));
  const text = checker.typeToString(type);
  // That argument is the default, and older compilers know of none.
  if (/^[\w$<>[\],| ]+$/.test(text) && isNameable(type)) return text.replaceAll('<ArrayBufferLike>', '');
  // `Electron.IpcMainEvent`, `NodeJS.Signals`
  const qualified = /^[\w$]+$/.test(text) ? checker.typeToString(type, node) : '';
  const namespace = /^([\w$]+)\.[\w$]+$/.exec(qualified)?.[1];
  return namespace && checker.resolveName(namespace, SymbolFlags.Namespace, node) ? qualified : undefined;
}
