// Code as a formatter leaves it: its words and numbers in order, whatever the spacing, quotes, brackets and commas.

const WORD = /(0[xob][\da-f_]+|(?:\d[\d_]*\.?\d*|\.\d+)(?:e[+-]?\d+)?)|[\p{ID_Continue}$]+/giu;

/** Each word with a space after it, so that `startsWith` never matches half a word. */
export function wordsOf(code: string): string {
  return Array.from(
    code.matchAll(WORD),
    ([word, number]) => `${number ? Number(number.replaceAll('_', '')) : word} `,
  ).join('');
}
