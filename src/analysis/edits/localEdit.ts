// Most keystrokes change no type or symbol outside a comment, one function or a declaration that little else uses.
import {
  SyntaxKind,
  isClassElement,
  isClassLikeDeclaration,
  isStatement,
  type Block,
  type ClassLikeDeclaration,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { isJavaScript, nodesAround } from '../syntax/nodes.ts';
import { isInside } from '../syntax/statements.ts';
import { rowsBelow, twinsOutside, type Rows } from '../syntax/table.ts';
import { swappedDeclarations } from './declarations.ts';
import { unchangedEnds, type Revision } from './revision.ts';
import { isSealedBody } from './sealed.ts';

/** An edit to one file that leaves the compiler's answers about all other code as they were. */
export interface LocalEdit {
  /** The code about which answers may have changed, in the old tree. */
  readonly reach: readonly Node[];
  /** A node as it is after the edit. Undefined for one within reach. */
  readonly twinOf: <T extends Node>(node: T) => T | undefined;
  /** Whether a word is in the code within reach, before the edit or after it. */
  readonly touches: (word: string) => boolean;
}

/** Undefined for an edit that may reach further. */
export function localEdit(revision: Revision): LocalEdit | undefined {
  const { before, after } = revision;
  // A new import can bring declarations of globals.
  const importsOf = (file: SourceFile): string => file.imports.map((name) => name.getText()).join();
  if (importsOf(before) !== importsOf(after)) return undefined;
  const [start, tail] = unchangedEnds(before.text, after.text);
  const around = (file: SourceFile): Node[] => nodesAround(file, start, file.text.length - tail);
  const [old, fresh] = [around(before), around(after)];
  const edit = (reach: readonly Node[], rows?: readonly [Rows, Rows]): LocalEdit | undefined => {
    const twinOf = twinsOutside(before, after, rows);
    const isInReach = (node: Node): boolean => node.getSourceFile() === before && isInside(reach, node);
    const touches = (word: string): boolean =>
      reach.some((node) => node.getFullText().includes(word)) ||
      after.text.slice(Math.max(0, start - word.length), after.text.length - tail + word.length).includes(word);
    return twinOf && { reach, twinOf: (node) => (isInReach(node) ? undefined : twinOf(node)), touches };
  };
  // A stray brace ends a block early, and half-typed code can swallow its end.
  const innermostPair = <T extends Node>(test: (node: Node) => node is T): [T, T] | undefined => {
    const pairs = old.map((node, depth) => [node, fresh[depth]] as const);
    return pairs.findLast((pair): pair is [T, T] => {
      const [one, other] = pair;
      const rest = before.text.length - one.end;
      return !!other && rest < tail && rest === after.text.length - other.end && test(one) && test(other);
    });
  };

  const isInTrivia = (node: Node): boolean => {
    const standsAlone = isStatement(node) || isClassElement(node) || node.kind === SyntaxKind.EndOfFile;
    // Comments at the top of a file can be directives.
    return standsAlone && node.pos > 0 && node.getSourceFile().text.length - tail <= node.getStart();
  };
  if (!isJavaScript(before) && old.some(isInTrivia) && fresh.some(isInTrivia)) return edit([]);

  const bodies = innermostPair((node): node is Block => isSealedBody(node) && node.getStart() < start);
  if (bodies) return edit([bodies[0]], [rowsBelow(bodies[0]), rowsBelow(bodies[1])]);

  const classes = innermostPair(
    (node): node is ClassLikeDeclaration => isClassLikeDeclaration(node) && node.members.pos <= start,
  );
  const swap =
    (classes && swappedDeclarations(revision, [...classes[0].members], [...classes[1].members])) ??
    swappedDeclarations(revision, [...before.statements], [...after.statements]);
  return swap && edit(swap.reach, swap.rows);
}
