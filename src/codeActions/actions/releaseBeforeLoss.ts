// reset() {                reset() {
//   this.parts = [];  ->     for (const part of this.parts) part.dispose();
// }                          this.parts = [];
//                          }
// And a release that an early return of the teardown skips moves above that return.
import {
  isCallExpression,
  isExpressionStatement,
  isIdentifier,
  isReturnStatement,
  isStringLiteralLikeNode,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { declarationOf } from '../../analysis/syntax/bindings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { fieldName, pathOf } from '../../analysis/syntax/names.ts';
import { classOfThis, contains, enclosingFunction, unwrap } from '../../analysis/syntax/nodes.ts';
import { assignmentOf, bodyOf, hasAwait, isWrite, jumpsOut, only, within } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { freeReferences } from '../edit/declarations.ts';
import { unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { isReleasing } from '../releases/steps.ts';
import { releaseOfField, type HeldField } from '../resources/fields.ts';
import { resourceOf } from '../resources/leaks.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export function releaseBeforeLoss(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const { rule, subject } = finding;
  if (rule !== 'unreleased-field' || subject.type !== 'use') return undefined;
  const { node, field } = subject;
  const [resource, owner] = [resourceOf(fileContext, finding), classOfThis(node)];
  if (!resource || !owner || !field || node === resource.acquisition) return undefined;
  const held = { owner, field, kind: resource.kind, acquisition: resource.acquisition };
  const isExit = isReturnStatement(node);
  return {
    title: `Release what \`this.${field}\` holds before ${isExit ? 'the early return' : 'it is dropped'}`,
    plain: true,
    write: (context) => (isExit ? moveAboveExit(context, held, node) : releaseAboveReset(context, held, node)),
  };
}

function releaseAboveReset(context: ActionContext, held: HeldField, reset: Node): Grade {
  const { edit } = context;
  const expression = isExpressionStatement(reset) ? unwrap(reset.expression) : undefined;
  const call = expression && isCallExpression(expression) ? expression : undefined;
  const target = call ? receiverOf(call) : assignmentOf(reset)?.left;
  const path = `this.${held.field}`;
  if (!target || ![path, `${path}.length`].includes(pathOf(target) ?? ''))
    refuse('the field is not emptied by a statement of its own');
  // A wait between the release and the reset would drop whatever is stored meanwhile.
  const key = call && calledName(call) === 'delete' ? only(call.arguments) : undefined;
  if (call && call.arguments.length > 0 && !(key && (pathOf(key) ?? isStringLiteralLikeNode(key))))
    refuse('it is not plain which members are dropped');
  if (held.kind.releases.every((form) => form.async))
    refuse('its release is asynchronous, and the field could be filled again meanwhile');
  if (key && held.kind.releases[0]?.via === 'function') {
    const name = edit.names.fresh(reset, 'dropped');
    edit.before(reset, () => edit.statement(`const ${name} = ${path}.get(${key.getText()})`));
    edit.before(reset, () => cleanupForKind(context, held.kind, held.acquisition, name, false, true).code());
  } else {
    const member = key && `${path}.get(${key.getText()})`;
    const code = member
      ? cleanupForKind(context, held.kind, held.acquisition, member, false, true).code()
      : releaseOfField(context, held, false).code;
    edit.before(reset, () => code);
  }
  return unsafe('it has gone on after it was dropped so far, and other code may count on that');
}

function moveAboveExit({ edit, facts }: ActionContext, { field }: HeldField, exit: Node): Grade {
  const method = enclosingFunction(exit);
  const statements = method?.body ? bodyOf(method.body) : [];
  const guard = statements.find((statement) => contains(statement, exit));
  const mentions = (statement: Node): Node[] => within([statement], (node) => fieldName(node) === field);
  const release = only(statements.filter((one) => one.pos >= exit.end && mentions(one).some((use) => !isWrite(use))));
  if (!method || !guard || !release || !isReleasing(facts, release) || jumpsOut([release]).length > 0)
    refuse('the code below the return does more with it than release it');
  const isLocal = (name: Node): boolean =>
    isIdentifier(name) && contains(method.body ?? method, declarationOf(name) ?? method.getSourceFile());
  if (freeReferences([release]).some(isLocal)) refuse('its release needs a name that is declared below the return');
  if (hasAwait([release])) refuse('its release is awaited, and the test above the return would be made later');
  const extent = edit.source.extentOf(release);
  edit.remove(extent);
  edit.before(guard, () => edit.original(extent));
  return unsafe('it is now released before the rest, and on each call');
}
