import { getLeadingCommentRanges, isVariableDeclaration, type Node, type SourceFile } from 'typescript/ast';
import { remembered } from '../maps.ts';
import { isAssignment, isInlineFunction, wrapped } from './nodes.ts';

const hasTags = remembered((file: SourceFile): boolean => /@(?:borrowed|owns)/.test(file.text));

/** The JSDoc above a declaration, or above the statement or member that stores a function. Empty in a file without our tags. */
function documentationOf(declaration: Node): string {
  if (!hasTags(declaration.getSourceFile())) return '';
  let node = isInlineFunction(declaration) ? wrapped(declaration).parent : declaration;
  if (isVariableDeclaration(node)) node = node.parent.parent;
  else if (isAssignment(node)) node = node.parent;
  const { text } = node.getSourceFile();
  // A comment on the line of the previous token counts as trailing it, so skip to where a comment starts.
  const start = node.pos + Math.max(0, text.slice(node.pos, node.getStart()).indexOf('/**'));
  const trivia = text.slice(start, node.getStart());
  return (getLeadingCommentRanges(trivia, 0) ?? []).map((range) => trivia.slice(range.pos, range.end)).join('\n');
}

export function isMarkedBorrowed(declaration: Node): boolean {
  return /@borrowed\b/.test(documentationOf(declaration));
}

/** The parameters that `@owns a, b` names. */
export function ownedParameters(declaration: Node): string[] {
  const tags = documentationOf(declaration).matchAll(
    /@owns[ \t]+([\p{ID_Continue}$]+(?:[ \t]*,[ \t]*[\p{ID_Continue}$]+)*)/gu,
  );
  return [...tags].flatMap((tag) => tag[1]?.split(/\s*,\s*/) ?? []);
}
