// The phrases and places that the rules' messages share.
import {
  SyntaxKind,
  isBlock,
  isCallOrNewExpression,
  isForOfStatement,
  isFunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Loss, Related, Span, TrackedResource } from '../findings.ts';
import { releaseText } from '../knowledge/kind.ts';
import { classOfThis, enclosingFunction, isAsync } from '../syntax/nodes.ts';
import { lineOf, quote, spanOf } from '../syntax/quoting.ts';

/** A node's first line, so that a call with a long callback is not underlined whole. */
export function headOf(node: Node): Span {
  const { start, end } = spanOf(node);
  const { text } = node.getSourceFile();
  const lineEnd = text.slice(start, end).search(/\s*[\r\n]/);
  if (lineEnd < 0) return { start, end };
  return {
    start,
    end: isCallOrNewExpression(node) && node.expression.end <= start + lineEnd ? node.expression.end : start + lineEnd,
  };
}

/** `The file handle \`file\`` or `The socket from \`connect()\``. */
export function subjectOf({ kind, name, holder, acquisition }: TrackedResource): string {
  if (name === undefined) return `The ${kind.label} from ${quote(acquisition)}`;
  return holder === 'collection' ? `The ${kind.label} in \`${name}\`` : `The ${kind.label} \`${name}\``;
}

/** The name by which code can release it. */
export function handleOf({ name, holder }: TrackedResource): string | undefined {
  return holder === 'collection' ? undefined : name;
}

/** Whether `await` may be written where a node is. */
export function canWaitAt(node: Node): boolean {
  const fn = enclosingFunction(node);
  return fn ? isAsync(fn) : !classOfThis(node);
}

/** The release of a resource, as it may be written in the function that acquires it. */
export function releaseOf(resource: TrackedResource): string {
  return releaseText(resource.kind, handleOf(resource), canWaitAt(resource.acquisition));
}

function exitSpan({ how, node }: Loss): Span {
  return how === 'end' ? { start: node.end - 1, end: node.end } : headOf(node);
}

function exitText({ how, node }: Loss): string {
  switch (how) {
    case 'end':
      return `the ${isFunctionLikeDeclaration(node) || (isBlock(node) && isFunctionLikeDeclaration(node.parent)) ? 'function' : 'block'} ends`;
    case 'return':
      return 'the function returns';
    case 'jump':
      return `\`${node.kind === SyntaxKind.BreakStatement ? 'break' : 'continue'}\` leaves its block`;
    case 'overwrite':
      return 'its variable is overwritten';
    case 'unnamed':
      return 'the result is dropped';
    case 'settle':
      return `${quote(node)} settles the promise`;
    case 'yield':
      return 'the caller stops at the `yield`';
    case 'throw':
      if (node.kind === SyntaxKind.ThrowStatement) return 'the `throw` is reached';
      if (isForOfStatement(node)) return `reading ${quote(node.expression)} fails`;
      return `${quote(node)} ${node.kind === SyntaxKind.AwaitExpression ? 'rejects' : 'fails'}`;
  }
}

/** `the function returns on line 8`. */
export function describeExit(loss: Loss): string {
  const line =
    loss.how === 'end'
      ? loss.node.getSourceFile().getLineAndCharacterOfPosition(loss.node.end - 1).line + 1
      : lineOf(loss.node);
  return `${exitText(loss)} on line ${line}`;
}

const MOST_RELATED = 5;

export function relatedExits(losses: readonly Loss[]): Related[] {
  return losses
    .slice(0, MOST_RELATED)
    .map((loss) => ({ ...exitSpan(loss), message: `Lost here, when ${exitText(loss)}.` }));
}

export function isFailure({ how }: Loss): boolean {
  return how === 'throw' || how === 'yield';
}

export function inSourceOrder(losses: readonly Loss[]): Loss[] {
  return losses.toSorted((a, b) => exitSpan(a).start - exitSpan(b).start);
}
