// What a function is for, as far as its name and place tell.
import {
  ModifierFlags,
  isCallExpression,
  isFunctionDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isSourceFile,
  type FunctionLikeDeclaration,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { MENTIONS_EXIT } from '../knowledge/platform.ts';
import { ENDS_TEST, REPLACES_MODULES, TEST_CALL, WINDS_DOWN } from '../knowledge/roles.ts';
import { NAMES_EXCHANGE } from '../knowledge/streams.ts';
import { referencesOf } from './bindings.ts';
import { callOf, callTaking } from './calls.ts';
import { declaredName, pathOf } from './names.ts';
import { ancestor, enclosingFunction, hasModifier, isInlineFunction, unwrap } from './nodes.ts';
import { FUNCTIONS, nodesOfKind } from './table.ts';

function testCallTaking(node: Node): string | undefined {
  const call = isInlineFunction(node) ? callTaking(node) : undefined;
  if (!call) return undefined;
  const callee = unwrap(call.expression);
  const path = pathOf(isCallExpression(callee) ? callee.expression : callee);
  return TEST_CALL.has(path) ? path : undefined;
}

export function isInTest(node: Node): boolean {
  return ancestor(node, (at) => testCallTaking(at) !== undefined) !== undefined;
}

export function hasTests(file: SourceFile): boolean {
  return nodesOfKind(file, FUNCTIONS, 'own').some((fn) => testCallTaking(fn) !== undefined);
}

/** In a test file that replaces modules, a call may acquire nothing at all. */
export function isMocked(node: Node): boolean {
  return isInTest(node) && REPLACES_MODULES.has(node.getSourceFile().text);
}

export function isInTeardown(node: Node): boolean {
  const isTeardown = (at: Node): boolean =>
    isFunctionLikeDeclaration(at) && (WINDS_DOWN.has(declaredName(at)) || ENDS_TEST.has(testCallTaking(at)));
  return ancestor(node, isTeardown) !== undefined;
}

/** Whether a function is only called by its module as it loads, with nothing to carry on after a failure. */
export function isWholeProgram(fn: Node): boolean {
  const name = isFunctionDeclaration(fn)
    ? fn.name
    : isInlineFunction(fn)
      ? (fn.parent as { name?: Node }).name
      : undefined;
  const uses = name && isIdentifier(name) ? referencesOf(name) : isInlineFunction(fn) ? [fn] : [];
  const endsOnFailure = (use: Node): boolean => {
    const statement =
      callOf(use) && !enclosingFunction(use) ? ancestor(use, (at) => isSourceFile(at.parent)) : undefined;
    const handling = statement?.getSourceFile().text.slice(use.end, statement.end);
    return handling !== undefined && (!/\bcatch\b/.test(handling) || MENTIONS_EXIT.has(handling));
  };
  return (
    uses.length > 0 &&
    uses.every(endsOnFailure) &&
    !hasModifier(isInlineFunction(fn) ? (fn.parent.parent.parent ?? fn) : fn, ModifierFlags.Export)
  );
}

/** `(req, res) => {}`, known by those names. */
export function isRequestHandler({ parameters: [request, response] }: FunctionLikeDeclaration): boolean {
  return NAMES_EXCHANGE.has(`${request?.name.getText()} ${response?.name.getText()}`);
}
