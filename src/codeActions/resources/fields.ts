import { isPropertyDeclaration, type Node } from 'typescript/ast';
import type { Subject } from '../../analysis/findings.ts';
import { indexOfClass } from '../../analysis/syntax/classes.ts';
import { awaited, isAwaited } from '../../analysis/syntax/nodes.ts';
import type { ActionContext } from '../action.ts';
import { variableName } from '../edit/names.ts';
import { refuse } from '../refusal.ts';
import { collectionType } from '../releases/closeLoop.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export type FieldSubject = Extract<Subject, { type: 'field' }>;

/** The statement that releases a field, or each member if the field is a collection. */
export function releaseOfField(
  context: ActionContext,
  subject: FieldSubject,
  canAwait: boolean,
): { code: string; async: boolean } {
  const { facts } = context;
  const { acquisition, kind } = subject;
  const path = `this.${subject.field}`;
  const place = placeOf(subject);
  if (facts.isPromise(acquisition) && !isAwaited(acquisition)) refuse('the field holds a promise of it');
  const container = collectionType(facts.checker, place);
  if (!container) {
    const cleanup = cleanupForKind(context, kind, place, path, canAwait);
    return { code: cleanup.code(), async: cleanup.async };
  }
  const member = variableName(kind.label);
  const cleanup = cleanupForKind(context, kind, awaited(acquisition), member, canAwait);
  return {
    code: `for (const ${member} of ${path}${container === 'Map' ? '.values()' : ''}) ${cleanup.code()}`,
    async: cleanup.async,
  };
}

/** A node whose type is the field's declared type. */
export function placeOf({ owner, field }: FieldSubject): Node {
  const { declarations, accesses } = indexOfClass(owner);
  const declared = declarations.get(field ?? '');
  if (declared && isPropertyDeclaration(declared)) return declared.name;
  return accesses.get(field ?? '')?.[0] ?? refuse('the class does not keep it in a field');
}
