// What the methods of a class do to its own object.
import {
  SyntaxKind,
  isClassLikeDeclaration,
  isIdentifier,
  isNewExpression,
  type CallExpression,
  type ClassLikeDeclaration,
  type ExpressionWithTypeArguments,
  type Node,
} from 'typescript/ast';
import { ONLY_CHECKS_OR_TELLS, RESOLVES } from '../knowledge/conventions.ts';
import { RELEASE_NAMES, isDisposalSymbol, isReleaseName, methodRelease, type Kind } from '../knowledge/kind.ts';
import { COLLECTION, EMPTIES_COLLECTION, REMOVES_MEMBER } from '../knowledge/language.ts';
import { CLEARS_ONE_SHOT_TIMER, UNHOOKS } from '../knowledge/platform.ts';
import { variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName, isLogging, receiverOf } from '../syntax/calls.ts';
import { indexOfClass, methodsOf, reachedFrom } from '../syntax/classes.ts';
import { declaredName, fieldName, objectOf } from '../syntax/names.ts';
import { contains, enclosingFunction, isAssignment, unwrap } from '../syntax/nodes.ts';
import { nodesOfKind } from '../syntax/table.ts';
import type { Callee } from '../types/callees.ts';
import type { Model } from './model.ts';

/** Whether a method of the project ends by releasing its own object, as a `finish()` or `commit()` may. */
export function releasesItself(model: Model, kind: Kind, call: CallExpression): boolean {
  const { body } = model.callees.of(call);
  if (!body || !isClassLikeDeclaration(body.parent)) return false;
  return [...reachedFrom(body.parent, body)].some(
    (method) => method !== body && methodRelease(kind, declaredName(method)),
  );
}

/** Whether a method of the project gives its own object away in a promise, as `resolve(this)` does. */
export function resolvesWithItself(model: Model, call: CallExpression): boolean {
  const { body } = model.callees.of(call);
  if (!body || !isClassLikeDeclaration(body.parent)) return false;
  const isResolved = (self: Node): boolean =>
    contains(body, self) && RESOLVES.has(calledName(callTaking(self) ?? call));
  return indexOfClass(body.parent).escapes.some(isResolved);
}

/** Whether a call acts on the world outside its object through a free function, as `nativeFree(this.id)` does. */
export function actsOutside(model: Model, call: CallExpression): boolean {
  if (
    !isIdentifier(unwrap(call.expression)) ||
    isLogging(call) ||
    (call.parent.kind !== SyntaxKind.ExpressionStatement && call.parent.kind !== SyntaxKind.AwaitExpression)
  )
    return false;
  return !ONLY_CHECKS_OR_TELLS.has(calledName(call)) && model.callees.of(call).home !== 'platform';
}

/** `all`, `Scene.all` or `window`: what is there for as long as its module is. */
export function isOfModule(node: Node): boolean {
  const object = objectOf(node);
  if (object || !isIdentifier(node)) return object !== undefined && isOfModule(object);
  const variable = variableOf(node);
  return !variable || enclosingFunction(variable) === undefined;
}

/** Whether a release method really lets go of something. A vague name needs a release that the catalog knows. */
export function letsGo(model: Model, { body }: Callee, vague: boolean): boolean {
  if (!body) return false;
  const code = isClassLikeDeclaration(body.parent) ? [...reachedFrom(body.parent, body)] : [body];
  for (const method of code) model.readForKinds.add(method);
  return code
    .flatMap((method) => nodesOfKind(method, [SyntaxKind.CallExpression]) as CallExpression[])
    .some((call) => {
      const name = calledName(call) ?? '';
      const receiver = receiverOf(call);
      if (receiver?.kind === SyntaxKind.ThisKeyword) return false;
      if (receiver?.kind === SyntaxKind.SuperKeyword)
        return isReleaseName(name) && letsGo(model, model.callees.of(call), vague);
      const release = model.releaseOf(call);
      const kind = release && model.types.at(release.target).kind;
      if (release && (release.form.via === 'function' || (kind && kind.evidence !== 'named')))
        return !vague || !CLEARS_ONE_SHOT_TIMER.has(name);
      if (vague) return false;
      const isUnseen = (RELEASE_NAMES.includes(name) || isDisposalSymbol(name)) && !model.callees.of(call).body;
      const signsOff = REMOVES_MEMBER.has(name) && receiver !== undefined && isOfModule(receiver);
      return isUnseen || signsOff || UNHOOKS.has(name) || actsOutside(model, call);
    });
}

const MOST_BASE_CLASSES = 4;

/** Whether a class's own releases do no more than empty its fields and collections. */
export function releasesNothing(
  model: Model,
  made: ClassLikeDeclaration | undefined,
  kind: Kind,
  depth: number = 0,
): boolean {
  if (!made || depth > MOST_BASE_CLASSES) return false;
  const base = made.heritageClauses?.find(({ token }) => token === SyntaxKind.ExtendsKeyword)?.types[0];
  if (
    base &&
    !releasesNothing(
      model,
      model.callees.named((base as ExpressionWithTypeArguments).expression).class,
      kind,
      depth + 1,
    )
  )
    return false;
  const releases = [...methodsOf(made)].flatMap(([name, method]) => (methodRelease(kind, name) ? method : []));
  const code = releases.flatMap((method) => [...reachedFrom(made, method)]);
  const isOwnAffair = (call: CallExpression): boolean => {
    const receiver = receiverOf(call);
    const callsMethod = receiver?.kind === SyntaxKind.ThisKeyword && methodsOf(made).has(calledName(call) ?? '');
    if (callsMethod || !receiver || !EMPTIES_COLLECTION.has(calledName(call))) return callsMethod;
    const { initializer } = (indexOfClass(made).declarations.get(fieldName(receiver) ?? '') ?? {}) as {
      initializer?: Node;
    };
    return !!initializer && isNewExpression(initializer) && COLLECTION.has(calledName(initializer));
  };
  const isIdle = (method: Node): boolean =>
    (nodesOfKind(method, [SyntaxKind.CallExpression]) as CallExpression[]).every(isOwnAffair) &&
    nodesOfKind(method, CHANGES).length === 0 &&
    nodesOfKind(method, [SyntaxKind.BinaryExpression]).every(
      (node) => isAssignment(node) && fieldName(node.left) !== undefined,
    );
  return (code.length > 0 || base !== undefined) && code.every(isIdle);
}

const CHANGES: readonly SyntaxKind[] = [
  SyntaxKind.PostfixUnaryExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.DeleteExpression,
  SyntaxKind.VariableDeclaration,
];
