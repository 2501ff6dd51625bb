import type { Identifier, PrivateIdentifier } from 'typescript/ast';

/** An identifier's text, cut from the source: the node's own getter decodes bytes on every read. */
export function nameOf(identifier: Identifier | PrivateIdentifier): string {
  return ((identifier as { spelling?: string }).spelling ??= spellingOf(identifier));
}

function spellingOf(identifier: Identifier | PrivateIdentifier): string {
  const { text } = identifier.getSourceFile();
  const { pos, end } = identifier;
  let start = end;
  while (start > pos) {
    const code = text.charCodeAt(start - 1);
    const letter = code | 32;
    if ((letter >= 97 && letter <= 122) || (code >= 48 && code <= 57) || code === 95 || code === 36 || code === 35)
      start--;
    else if (code > 127 || code === 92 || start === end) return identifier.text;
    else break;
  }
  return text.slice(start, end);
}
