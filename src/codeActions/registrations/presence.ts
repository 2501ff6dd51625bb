// A removal runs whether or not its listener was added. What the code made sure of before adding, it must make sure of again.
import {
  SyntaxKind,
  isBinaryExpression,
  isIdentifier,
  isIfStatement,
  isPrefixUnaryExpression,
  isPropertyAccessExpression,
  type Node,
} from 'typescript/ast';
import { guardsAround } from '../../analysis/flow/conditions.ts';
import { LASTING_GLOBAL } from '../../analysis/knowledge/registrations.ts';
import { BEGINS_OPTIONS, STARTING_HOOK } from '../../analysis/knowledge/roles.ts';
import type { Listener } from '../../analysis/registrations/listeners.ts';
import { declarationOf, isReference } from '../../analysis/syntax/bindings.ts';
import { declaredName, objectOf, pathOf } from '../../analysis/syntax/names.ts';
import { contains, enclosingFunction, isLogical, isNullish, unwrap, wrapped } from '../../analysis/syntax/nodes.ts';
import { placeOf, valuesAt } from '../../analysis/syntax/places.ts';
import { endsAbruptly, listOf, within } from '../../analysis/syntax/statements.ts';

/** A condition that is no conjunction, and how it came out. */
export interface Test {
  readonly node: Node;
  readonly outcome: boolean;
}

function partsOf(condition: Node, outcome: boolean): Test[] {
  const node = unwrap(condition);
  if (isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken)
    return partsOf(node.operand, !outcome);
  const splits = outcome ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken;
  return isLogical(node) && node.operatorToken.kind === splits
    ? [...partsOf(node.left, outcome), ...partsOf(node.right, outcome)]
    : [{ node, outcome }];
}

/** What was tested on the way to a call and not on the way to `place`, early exits included, in source order. */
export function testsBefore(call: Node, place: Node): Test[] {
  const tests: Test[] = [];
  for (let at = call; at.parent && !contains(at.parent, place); at = at.parent) {
    const exits = (listOf(at.parent) ?? []).flatMap((one) =>
      one.end <= at.pos && isIfStatement(one) && !one.elseStatement && endsAbruptly([one.thenStatement])
        ? partsOf(one.expression, false)
        : [],
    );
    tests.unshift(...exits, ...guardsAround(at, at.parent).flatMap((one) => partsOf(one.condition, one.outcome)));
  }
  return tests;
}

/** Whether a call is made before anything can end its object: on every path through the constructor or a starting hook. */
export function isSurelyMade(call: Node): boolean {
  const fn = enclosingFunction(call);
  if (!fn) return true;
  const name = declaredName(fn);
  const isFirst = fn.kind === SyntaxKind.Constructor || STARTING_HOOK.has(name) || BEGINS_OPTIONS.has(name);
  const waits = within([fn.body ?? fn], ({ kind }) => kind === SyntaxKind.AwaitExpression, 'own');
  return isFirst && testsBefore(call, fn).length === 0 && !waits.some(({ pos }) => pos < call.pos);
}

const TELLS_PLATFORM = /browser|electron|canUseDOM|^_*(is_?|in_?)?(client|server|ssr)(_?side)?_*$|^has(Window|DOM)/i;

/** `typeof window !== 'undefined'`, `'serviceWorker' in navigator`, `isBrowser`, `query.addEventListener`. */
export function isAboutPlatform({ node }: Test, { call, target }: Listener): boolean {
  const isGlobal = (part: Node): boolean => isIdentifier(part) && !declarationOf(part);
  const [adder, targetPath] = [pathOf(call.expression), target && pathOf(target)];
  const tells = (part: Node): boolean => {
    if (part.kind === SyntaxKind.TypeOfExpression)
      return isGlobal(unwrap((part as Node & { expression: Node }).expression));
    if (isBinaryExpression(part) && part.operatorToken.kind === SyntaxKind.InKeyword)
      return isGlobal(part.right) || (!!targetPath && pathOf(part.right) === targetPath);
    if (adder && pathOf(part) === adder) return true;
    // `this.client` is an object, where `isClient` and `import.meta.client` are flags.
    const isFlag = isIdentifier(part) && (isReference(part) || !/^(client|server|browser)$/.test(part.getText()));
    const isOfBuild = /^(process|import\.meta)\.(client|server|browser)$/.test(part.getText());
    return (
      isOfBuild || (isFlag && !targetPath?.split('.').includes(part.getText()) && TELLS_PLATFORM.test(part.getText()))
    );
  };
  return within([node], tells).length > 0;
}

/** A test as code that is true where it came out as it did. */
export function testCode({ node, outcome }: Test): string {
  const text = node.getText();
  if (outcome) return isLogical(node) ? `(${text})` : text;
  if (!isBinaryExpression(node)) return `!${text}`;
  const opposite = { '===': '!==', '!==': '===', '==': '!=', '!=': '==' }[node.operatorToken.getText()];
  return opposite ? `${node.left.getText()} ${opposite} ${node.right.getText()}` : `!(${text})`;
}

/** Whether some code reads a member of this path with a plain dot, which would fail if it were missing. */
function isTakenForGranted(use: Node): boolean {
  const { parent } = use;
  return isPropertyAccessExpression(parent) && parent.expression === use && !parent.questionDotToken;
}

/** A field that is emptied somewhere, or is first filled by code that need not have run. */
function mayBeEmpty(part: Node): boolean {
  const place = placeOf(part);
  const values = place?.isSelf && place.members.length > 0 ? valuesAt(place, part.getSourceFile()) : [];
  const isEmptied = values.some((value) => isNullish(unwrap(value)) && !isSurelyMade(value));
  const filled = values.filter((value) => !isNullish(unwrap(value)));
  return isEmptied || (filled.length > 0 && !filled.some(isSurelyMade));
}

/** The target and its dot, with `?.` after each part of it that may be missing by the time of the removal. */
export function targetCode(target: Node, tests: readonly Test[], end: Node): string {
  const usesIn = (code: readonly Node[], path: string): Node[] => within(code, (one) => pathOf(one) === path, 'own');
  const plainSteps = (listOf(end) ?? []).filter(({ kind }) => kind === SyntaxKind.ExpressionStatement);
  const mayBeMissing = (part: Node): boolean => {
    const [path, outer] = [pathOf(part), wrapped(part)];
    if (!path || path === 'this' || LASTING_GLOBAL.has(path)) return false;
    if (!isTakenForGranted(outer) || (outer !== part && part.parent.kind === SyntaxKind.NonNullExpression)) return true;
    const isUsedBare = (use: Node): boolean =>
      !contains(target, use) && isTakenForGranted(use) && guardsAround(use, end).length === 0;
    if (usesIn(plainSteps, path).some(isUsedBare)) return false;
    const isTested = tests.some(({ node }) => !usesIn([node], path).every(isTakenForGranted));
    // `if (isDesktop) window.bridge.on(...)`
    const isInjected = tests.length > 0 && /^window\.\w+$/.test(path) && !LASTING_GLOBAL.has(path.slice(7));
    return isTested || isInjected || mayBeEmpty(part);
  };
  const codeOf = (part: Node): string => {
    const object = isPropertyAccessExpression(part) ? objectOf(part) : undefined;
    const own = object && isPropertyAccessExpression(part) ? codeOf(object) + part.name.getText() : part.getText();
    return own + (mayBeMissing(part) ? '?.' : '.');
  };
  return codeOf(target);
}
