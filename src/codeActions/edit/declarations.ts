import { isIdentifier, type Identifier, type Node } from 'typescript/ast';
import { declarationOf, isReference } from '../../analysis/syntax/bindings.ts';
import { declarationKeyword, isInside, within } from '../../analysis/syntax/statements.ts';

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
