import { isExpressionStatement, type ClassLikeDeclaration } from 'typescript/ast';
import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import { endingClassAround } from '../../analysis/syntax/classes.ts';
import type { FileContext } from '../action.ts';
import { resourceOf } from './leaks.ts';

/** What a class sets up with a statement of its own, and keeps nowhere. */
export interface Dropped extends TrackedResource {
  readonly owner: ClassLikeDeclaration;
}

export function droppedBy(context: FileContext, finding: Finding): Dropped | undefined {
  const { rule, subject } = finding;
  const outlivesObject =
    subject.type === 'field' ? subject.field === undefined : rule === 'unreleased-resource' && subject.type === 'use';
  const resource = outlivesObject ? resourceOf(context, finding) : undefined;
  const owner =
    resource && isExpressionStatement(resource.acquisition.parent) && endingClassAround(resource.acquisition);
  return resource && owner ? { ...resource, owner } : undefined;
}
