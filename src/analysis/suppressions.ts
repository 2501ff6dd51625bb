// `// unleak-ignore RULE, RULE: reason` covers the next statement or member, or the one that it trails.
import { closest, distance } from 'fastest-levenshtein';
import {
  SyntaxKind,
  getLeadingCommentRanges,
  getTrailingCommentRanges,
  isClassElement,
  isStatement,
  type Node,
  type SourceFile,
  type Statement,
} from 'typescript/ast';
import type { Finding, Notice, Span } from './findings.ts';
import { MARKER_LIKE, MEANS_IGNORE, MENTIONS_UNLEAK } from './knowledge/markers.ts';
import { RULE_IDS, isRuleId, type RuleId } from './ruleIds.ts';
import { ancestor, nodesAround } from './syntax/nodes.ts';
import { spanOf } from './syntax/quoting.ts';

const MARKER = /^(?:\/\/|\/\*+)\s*unleak-ignore(?![\w-])([^:\r\n]*?)(?::|--|\*\/|$)([^]*)/m;
const UNUSED: RuleId = 'unused-ignore';
const MOST_TYPOS = 2;
const TEXTS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.StringLiteral,
  SyntaxKind.NoSubstitutionTemplateLiteral,
  SyntaxKind.TemplateHead,
  SyntaxKind.TemplateMiddle,
  SyntaxKind.TemplateTail,
  SyntaxKind.RegularExpressionLiteral,
  SyntaxKind.JsxText,
]);

interface Suppression extends Span {
  /** Empty: every rule. */
  readonly rules: readonly string[];
  /** Names that were surely meant as rules, and stand where the reason goes. */
  readonly misspelt: readonly string[];
  readonly comment: Span;
  readonly node: Node;
}

const wordsOf = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);
/** Without a plugin's prefix, and spelt as rules are: `masked-error` for `unleak/Masked_Error`. */
const respelt = (word: string): string =>
  word
    .replace(/^.*\//, '')
    .replace(/_|(?<=[a-z])(?=[A-Z])/g, '-')
    .toLowerCase();
const nearestRule = (word: string): string => closest(respelt(word), RULE_IDS);
const isNearRule = (word: string): boolean => distance(respelt(word), nearestRule(word)) <= MOST_TYPOS;
const looksLikeRule = (word: string): boolean => isNearRule(word) || /^@?[a-z]+(?:[-_/][a-z]+)+$/i.test(word);

/** `unleak-ignore: RULE` means that rule, though a reason belongs after the colon. */
function rulesOf(before: string, after: string = ''): Pick<Suppression, 'rules' | 'misspelt'> {
  if (wordsOf(before).length > 0) return { rules: wordsOf(before), misspelt: [] };
  const words = wordsOf(after.split(/:|--/)[0]?.replace(/\*\/?/g, '') ?? '').map((word) =>
    word.replace(/^[[(`'"]+|[\])`'".;]+$/g, ''),
  );
  const end = words.findIndex((word) => !isNearRule(word));
  // With more words after it, `long-lived` starts a reason.
  const areNames = end < 0 || (end === 0 && words.every(looksLikeRule));
  const names = areNames ? words : words.slice(0, end);
  const misspelt = names.filter((name) => !isRuleId(name));
  return { rules: misspelt.length > 0 ? [] : names, misspelt };
}

function suppressionsIn(file: SourceFile): Suppression[] {
  const { text } = file;
  const found = new Map<number, Suppression>();
  const note = (node: Node, comments: readonly { pos: number; end: number }[] = []): void => {
    for (const { pos, end } of comments) {
      const [, before, after] = MARKER.exec(text.slice(pos, end)) ?? [];
      if (before === undefined || found.has(pos)) continue;
      found.set(pos, { ...spanOf(node), ...rulesOf(before, after), comment: { start: pos, end }, node });
    }
  };
  const visit = (node: Node): undefined => {
    const lineEnd = text.indexOf('\n', node.end);
    if (!text.slice(node.pos, lineEnd < 0 ? undefined : lineEnd).includes('unleak-ignore')) return;
    note(node, getLeadingCommentRanges(text, node.pos));
    if (isStatement(node) || isClassElement(node)) note(node, getTrailingCommentRanges(text, node.end));
    node.forEachChild(visit);
  };
  file.forEachChild(visit);
  return [...found.values()];
}

/** The comments that look like suppressions and are none, by their spelling or their place. */
function failedAttempts(file: SourceFile, suppressions: readonly Suppression[]): Notice[] {
  const { text } = file;
  return [...text.matchAll(MARKER_LIKE)].flatMap(({ 0: match, 1: word = '', index: start }): Notice[] => {
    const isMeant = MEANS_IGNORE.test(word) || distance(word.toLowerCase(), 'unleak-ignore') <= MOST_TYPOS;
    const isTaken = suppressions.some(({ comment }) => comment.start <= start && start < comment.end);
    if (!isMeant || isTaken || !startsComment(file, start)) return [];
    const message =
      word === 'unleak-ignore'
        ? 'This unleak-ignore comment has no effect here. Put `// unleak-ignore RULE: reason` on the line above a statement.'
        : `\`${word}\` has no effect. Write \`// unleak-ignore RULE: reason\` on the line above the statement.`;
    return [{ start, end: start + match.length, type: 'comment', message }];
  });
}

/** As opposed to text in a string, or in the middle of another comment. */
function startsComment(file: SourceFile, offset: number): boolean {
  const inner = nodesAround(file, offset, offset + 1).at(-1);
  const isText = inner !== undefined && TEXTS.has(inner.kind) && inner.getStart() <= offset;
  const line = file.text.slice(file.text.lastIndexOf('\n', offset) + 1, offset);
  return !isText && !/^\s*\*|(?:^|\s)\/[/*]/.test(line);
}

function unknownRules({ rules, misspelt, comment }: Suppression): Notice[] {
  const reasonAt = rules.length > 1 ? rules.findIndex((word) => !looksLikeRule(word)) : -1;
  const names = reasonAt < 0 ? rules : rules.slice(0, reasonAt);
  const effect = misspelt.length > 0 ? ' As it stands, the comment covers every rule.' : '';
  const messages = [...names.filter((rule) => !isRuleId(rule)), ...misspelt].map((rule) => {
    const mayBeReason = misspelt.length > 0 && !isNearRule(rule);
    const advice = mayBeReason
      ? 'If it is the reason, put the rule before the colon.'
      : `Did you mean "${nearestRule(rule)}"?`;
    return `Unknown rule "${rule}" in an unleak-ignore comment. ${advice}${effect}`;
  });
  if (reasonAt >= 0) {
    const reason = rules.slice(reasonAt).join(' ');
    messages.push(`"${reason}" is read as rule names. Put a colon before a reason: \`// unleak-ignore RULE: reason\`.`);
  }
  return messages.map((message) => ({ ...comment, type: 'comment', message }));
}

const isWithin = ({ start, end }: Span, finding: Span): boolean => start <= finding.start && finding.start < end;

function covers(suppression: Suppression, finding: Finding): boolean {
  const { rules } = suppression;
  return isWithin(suppression, finding) && (rules.length === 0 || rules.includes(finding.rule));
}

/** A hint for a comment that hides nothing, or for those of its rules that do not. An unknown rule has a notice already. */
function unusedHint(suppression: Suppression, findings: readonly Finding[]): Finding[] {
  const { rules, comment, node } = suppression;
  const hidden = findings.filter((finding) => covers(suppression, finding));
  const unused = rules.filter((rule) => !hidden.some((finding) => finding.rule === rule));
  if (!rules.every(isRuleId) || (hidden.length > 0 && unused.length === 0)) return [];
  const what = rules.length === 0 ? 'Nothing' : `No ${unused.map((rule) => `\`${rule}\``).join(' or ')}`;
  const remedy = hidden.length === 0 ? 'can go' : `need not name ${unused.length === 1 ? 'it' : 'them'}`;
  const message = `${what} is reported here, so this unleak-ignore comment ${remedy}.`;
  const statement = (isStatement(node) ? node : (ancestor(node, isStatement) ?? node)) as Statement;
  return [{ ...comment, rule: UNUSED, message, related: [], subject: { type: 'statement', statement } }];
}

export function isUnusedComment({ rule }: Pick<Finding, 'rule'>): boolean {
  return rule === UNUSED;
}

export function applySuppressions(
  file: SourceFile,
  findings: readonly Finding[],
): { findings: Finding[]; suppressed: Finding[]; notices: Notice[] } {
  if (!MENTIONS_UNLEAK.test(file.text)) return { findings: [...findings], suppressed: [], notices: [] };
  const suppressions = suppressionsIn(file);
  const isCovered = (finding: Finding): boolean => suppressions.some((suppression) => covers(suppression, finding));
  const isKept = ({ node, comment }: Suppression): boolean =>
    suppressions.some((other) => other.rules.includes(UNUSED) && (other.node === node || isWithin(other, comment)));
  const hints = suppressions.filter((one) => !isKept(one)).flatMap((one) => unusedHint(one, findings));
  return {
    findings: [...findings.filter((finding) => !isCovered(finding)), ...hints].sort((a, b) => a.start - b.start),
    suppressed: findings.filter(isCovered),
    notices: [...suppressions.flatMap(unknownRules), ...failedAttempts(file, suppressions)],
  };
}
