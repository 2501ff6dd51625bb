import { isAccessorDeclaration, isPropertyDeclaration, type ClassLikeDeclaration, type Node } from 'typescript/ast';
import type { Subject } from '../../analysis/findings.ts';
import { remembered } from '../../analysis/maps.ts';
import { writtenValue } from '../../analysis/syntax/bindings.ts';
import { constructorOf, indexOfClass } from '../../analysis/syntax/classes.ts';
import { fieldName } from '../../analysis/syntax/names.ts';
import { awaited, isAwaited, isNullish, unwrap } from '../../analysis/syntax/nodes.ts';
import { assignmentOf, bodyOf } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { variableName } from '../edit/names.ts';
import { refuse } from '../refusal.ts';
import { collectionType } from '../releases/closeLoop.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export type FieldSubject = Extract<Subject, { type: 'field' }>;

export type HeldField = Pick<FieldSubject, 'owner' | 'field' | 'kind' | 'acquisition'>;

/** The statement that releases a field, or each member if the field is a collection. */
export function releaseOfField(
  context: ActionContext,
  subject: HeldField,
  canAwait: boolean,
): { code: string; async: boolean } {
  const { facts } = context;
  const { acquisition, kind } = subject;
  const path = `this.${subject.field}`;
  const place = placeOf(subject);
  if (facts.isPromise(acquisition) && !isAwaited(acquisition)) refuse('the field holds a promise of it');
  const declared = indexOfClass(subject.owner).declarations.get(subject.field ?? '');
  if (declared && isAccessorDeclaration(declared)) refuse('a getter gives it, and may give what others own');
  const container = collectionType(facts.checker, place);
  if (!container) {
    const cleanup = cleanupForKind(context, kind, place, path, canAwait, mayBeUnset(subject));
    return { code: cleanup.code(), async: cleanup.async };
  }
  const member = variableName(kind.label);
  const cleanup = cleanupForKind(context, kind, awaited(acquisition), member, canAwait);
  return {
    code: `for (const ${member} of ${path}${container === 'Map' ? '.values()' : ''}) ${cleanup.code()}`,
    async: cleanup.async,
  };
}

const setByConstructor = remembered((owner: ClassLikeDeclaration) => {
  const body = constructorOf(owner)?.body;
  return new Set((body ? bodyOf(body) : []).map((statement) => fieldName(assignmentOf(statement)?.left ?? statement)));
});

/** Its type may not say so: `socket!: Socket`, or any field without `strictNullChecks`. */
export function mayBeUnset({ owner, field }: HeldField): boolean {
  const declared = indexOfClass(owner).declarations.get(field ?? '');
  const isInitialized = declared && (!isPropertyDeclaration(declared) || declared.initializer);
  const isCleared = (indexOfClass(owner).accesses.get(field ?? '') ?? []).some((access) => {
    const value = writtenValue(access);
    return !!value && isNullish(unwrap(value));
  });
  const startsEmpty =
    declared && isPropertyDeclaration(declared) && declared.initializer && isNullish(unwrap(declared.initializer));
  return isCleared || !((isInitialized && !startsEmpty) || setByConstructor(owner).has(field));
}

/** A node whose type is the field's declared type. */
export function placeOf({ owner, field }: HeldField): Node {
  const { declarations, accesses } = indexOfClass(owner);
  const declared = declarations.get(field ?? '');
  if (declared && isPropertyDeclaration(declared)) return declared.name;
  return accesses.get(field ?? '')?.[0] ?? refuse('the class does not keep it in a field');
}
