// The places that spell a name, found by text. Where none of them is of interest, the compiler need not search.
import { ModifierFlags, SyntaxKind, isClassLikeDeclaration, isIdentifier, type Node } from 'typescript/ast';
import type { Program } from 'typescript/sync';
import { isOwnFile } from '../knowledge/modules.ts';
import { nameOf } from '../syntax/names.ts';
import { hasModifier, isJavaScript, nodesAround } from '../syntax/nodes.ts';
import { nodesOfKind } from '../syntax/table.ts';

export type IsWanted = (mention: Node) => boolean;

/** To fetch and read more files than this would take longer than the search. */
const MOST_FILES = 40;
const WORD_PART = /[\w$]/;

/** Whether other files may know a class by another name from here on. */
function mayRename(mention: Node): boolean {
  const { parent } = mention;
  switch (parent.kind) {
    case SyntaxKind.ImportSpecifier:
    case SyntaxKind.ExportSpecifier:
      return (parent as { propertyName?: Node }).propertyName !== undefined;
    case SyntaxKind.ClassDeclaration:
      return hasModifier(parent, ModifierFlags.Default);
    case SyntaxKind.ClassExpression:
    case SyntaxKind.ExportAssignment:
    case SyntaxKind.ImportEqualsDeclaration:
      return true;
    case SyntaxKind.QualifiedName:
      return parent.parent.kind === SyntaxKind.ImportEqualsDeclaration;
    case SyntaxKind.PropertyAccessExpression:
      return parent.parent.kind === SyntaxKind.ExportAssignment || isJavaScript(parent.getSourceFile());
    default:
      // CommonJS exports by assignment.
      return parent.kind !== SyntaxKind.NewExpression && isJavaScript(parent.getSourceFile());
  }
}

export class Namesakes {
  private texts: readonly (readonly [file: string, text: string | undefined])[] | undefined;

  constructor(
    private readonly program: Program,
    private readonly textOf: (file: string) => string | undefined,
  ) {}

  /** False only if no mention of this member or class can be wanted. */
  mayInclude(name: Node, isWanted: IsWanted): boolean {
    if (!isIdentifier(name)) return true;
    const word = nameOf(name);
    const isClass = isClassLikeDeclaration(name.parent);
    // In a static member, `this` is a mention of the class.
    if (isClass && nodesOfKind(name.parent, [SyntaxKind.ThisKeyword]).some(isWanted)) return true;
    this.texts ??= this.program
      .getSourceFileNames()
      .filter(isOwnFile)
      .map((file) => [file, this.textOf(file)]);
    // A component has no text under the compiler's name for it.
    const files = this.texts.filter(([, text]) => text === undefined || offsetsOf(word, text).length > 0);
    const matters = (mention: Node): boolean => isWanted(mention) || (isClass && mayRename(mention));
    return files.length > MOST_FILES || files.some(([file]) => this.spellingsIn(file, word).some(matters));
  }

  private spellingsIn(file: string, word: string): Node[] {
    const source = this.program.getSourceFile(file);
    if (!source) return [];
    return offsetsOf(word, source.text).flatMap((start) => {
      const node = nodesAround(source, start, start + word.length).at(-1);
      // One in a comment lies before the start of its node.
      return node && node !== source && node.getStart() <= start ? node : [];
    });
  }
}

function offsetsOf(word: string, text: string): number[] {
  const offsets: number[] = [];
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + word.length))
    if (!WORD_PART.test(text.charAt(at - 1) + text.charAt(at + word.length))) offsets.push(at);
  return offsets;
}
