import { isIdentifier, isVariableStatement, type Identifier, type Node } from 'typescript/ast';
import { declarationOf, isReference } from '../../analysis/syntax/bindings.ts';
import { declarationKeyword, isInside, within } from '../../analysis/syntax/statements.ts';

/** The names that statements declare in the block that holds them. `var` belongs to the function and is left out. */
export function declaredBy(statements: readonly Node[]): Identifier[] {
  return statements.flatMap((node): Identifier[] => {
    if (isVariableStatement(node)) {
      return declarationKeyword(node) === 'var' ? [] : declaredBy(Array.from(node.declarationList.declarations));
    }
    const { name } = node as { name?: Node & { elements?: readonly Node[] } };
    if (!name) return [];
    return isIdentifier(name) ? [name] : declaredBy(Array.from(name.elements ?? []));
  });
}

/** The references in some code to names that it does not declare itself. */
export function freeReferences(roots: readonly Node[]): Identifier[] {
  return within(roots, isIdentifier).filter((name) => {
    if (!isReference(name)) return false;
    const declaration = declarationOf(name);
    return !declaration || !isInside(roots, declaration);
  });
}

export function declaresVar(roots: readonly Node[]): boolean {
  return within(roots, (node) => declarationKeyword(node) === 'var', 'own').length > 0;
}
