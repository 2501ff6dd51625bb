import { isCatchClause, isIdentifier, isSourceFile, type Identifier, type Node } from 'typescript/ast';
import { remembered } from '../../analysis/maps.ts';
import { isReference } from '../../analysis/syntax/bindings.ts';
import { isNamedInMarkup } from '../../analysis/syntax/components.ts';
import { nameOf } from '../../analysis/syntax/names.ts';
import { ancestor, enclosingFunction } from '../../analysis/syntax/nodes.ts';
import { declaredBy, within } from '../../analysis/syntax/statements.ts';

const RESERVED = new Set(
  'await case class default delete export function import interface new package return static switch this'.split(' '),
);

/** Chooses names that collide with nothing and hide nothing. */
export class Names {
  readonly #chosen = new Set<string>();
  /** A name that it had to number. */
  numbered: string | undefined;

  /** The first of `wishes` that is free in the function around `place`, else the last with a number. */
  fresh(place: Node, ...wishes: readonly [string, ...string[]]): string {
    const scope = enclosingFunction(place) ?? place.getSourceFile();
    const isFree = (name: string): boolean => !isTaken(scope, name) && !this.#chosen.has(name) && !RESERVED.has(name);
    let name = wishes.find(isFree);
    for (let count = 2; name === undefined; count++) name = this.numbered = [`${wishes.at(-1)}${count}`].find(isFree);
    this.#chosen.add(name);
    return name;
  }
}

/** The names of variables, functions and types that these nodes mention or declare. */
export function namesIn(roots: readonly Node[]): Set<string> {
  const isMember = (name: Identifier): boolean =>
    !isReference(name) && 'expression' in name.parent && !!name.parent.expression;
  return new Set(within(roots, isIdentifier).flatMap((name) => (isMember(name) ? [] : nameOf(name))));
}

const mentionedIn = remembered((scope: Node) => namesIn([scope]));

const declaredIn = remembered((node: Node) => {
  const { statements = [], parameters = [] } = node as { statements?: Iterable<Node>; parameters?: Iterable<Node> };
  return new Set(declaredBy([...statements, ...parameters]).map(nameOf));
});

/** Whether a function or file mentions a name, or it is declared around it. */
export function isTaken(scope: Node, name: string): boolean {
  return (
    mentionedIn(scope).has(name) || isVisible(scope, name) || (isSourceFile(scope) && isNamedInMarkup(scope, name))
  );
}

/** Whether a name is declared around a place, so that declaring it there would hide it. */
export function isVisible(place: Node, name: string): boolean {
  const declares = (outer: Node): boolean =>
    declaredIn(outer).has(name) || (isCatchClause(outer) && outer.variableDeclaration?.name.getText() === name);
  return ancestor(place, declares) !== undefined;
}

/** `file handle`, `FileHandle` and `this.#fileHandle` all give `fileHandle`. */
export function variableName(label: string): string {
  const last = label.replace(/^.*\./, '').replace(/<.*/, '');
  // The words of `SONGS_UPDATED` are no abbreviations.
  const words = (/\p{Ll}/u.test(last) ? last : last.toLowerCase()).match(/[A-Z]+(?![a-z])|\p{L}[\p{Ll}\d]*/gu) ?? [
    'resource',
  ];
  const name = words.map((word, index) =>
    index === 0 ? word.toLowerCase() : word.charAt(0).toUpperCase() + word.slice(1),
  );
  return RESERVED.has(name.join('')) ? 'resource' : name.join('');
}
