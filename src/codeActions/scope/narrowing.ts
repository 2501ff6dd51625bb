// The compiler forgets, inside a callback, what it had learnt about variables that can change and about properties.
import { isIdentifier, isPropertyAccessExpression, type Node } from 'typescript/ast';
import { TypeFlags, type Type } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.ts';
import { remembered } from '../../analysis/maps.ts';
import { declarationOf, isReference, rootDeclaration } from '../../analysis/syntax/bindings.ts';
import { callTaking } from '../../analysis/syntax/calls.ts';
import { nameOf, pathOf } from '../../analysis/syntax/names.ts';
import { enclosingFunction, isJavaScript } from '../../analysis/syntax/nodes.ts';
import { quote } from '../../analysis/syntax/quoting.ts';
import { declarationKeyword, isInside, isWrite, within, writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { typeText } from '../edit/typeText.ts';
import { refuse } from '../refusal.ts';

export interface Narrowed {
  readonly node: Node;
  readonly declared: Type;
  readonly actual: Type;
}

/** The expressions in some code whose type rests on a test or an assignment above that code. */
export function narrowedFromOutside({ checker }: Facts, roots: readonly Node[]): Narrowed[] {
  const [first] = roots;
  if (!first) return [];
  const scope = enclosingFunction(first) ?? first.getSourceFile();
  const mentions = firstMentions(scope);
  const isMentionedAbove = (node: Node): boolean => (mentions.get(pathOf(node) ?? '') ?? Infinity) <= first.pos;
  const nodes = within(roots, isPath, 'own').filter(
    (node) => isMentionedAbove(node) && !isWrite(node) && canChange(node, roots),
  );
  if (nodes.length === 0) return [];
  const types = checker.getTypeAtLocation(nodes);
  return checker.getSymbolAtLocation(nodes).flatMap((symbol, index) => {
    const [node, actual, declared] = [nodes[index], types[index], symbol && checker.getTypeOfSymbol(symbol)];
    return node && actual && declared && declared.id !== actual.id ? { node, declared, actual } : [];
  });
}

/** Keeps clean-up code compiling in a callback: `x!` where it relied on a null check, and a type for `let x;`. */
export function keepNarrowing({ file, facts, edit }: ActionContext, statements: readonly Node[]): void {
  if (isJavaScript(file)) return;
  const isPlainUse = (use: Node): boolean =>
    !!callTaking(use) || (isPropertyAccessExpression(use.parent) && !use.parent.questionDotToken);
  for (const { node, declared, actual } of narrowedFromOutside(facts, statements)) {
    const [firstUse = node] = within(statements, (other) => pathOf(other) === pathOf(node));
    const variable = isIdentifier(node) && declared.flags & TypeFlags.Any ? declarationOf(node) : undefined;
    if (variable && node === firstUse) {
      const type =
        typeText(facts.checker, node) ?? refuse(`${quote(node)} needs a type annotation before a callback can use it`);
      edit.replace(variable, () => `${nameOf(variable)}: ${type}`);
    } else if (isPlainUse(firstUse) && isPlainUse(node) && declared.getNonNullableType().id === actual.id) {
      edit.replace(node, () => `${edit.code(node)}!`);
    }
  }
}

function isPath(node: Node): boolean {
  return isIdentifier(node) || isPropertyAccessExpression(node);
}

/** For each `a` and `a.b` in a function, where its first mention ends. */
const firstMentions = remembered(
  (scope: Node) =>
    new Map(
      within([scope], isPath)
        .reverse()
        .map((node) => [pathOf(node), node.end]),
    ),
);

function canChange(node: Node, roots: readonly Node[]): boolean {
  if (!isIdentifier(node)) return true;
  const declaration = isReference(node) ? declarationOf(node) : undefined;
  if (!declaration || isInside(roots, declaration)) return false;
  const keyword = declarationKeyword(rootDeclaration(declaration));
  return keyword === 'let' || keyword === 'var' || writesTo(declaration).length > 0;
}
