import { isCallExpression, isExpressionStatement, type ClassLikeDeclaration, type Node } from 'typescript/ast';
import type { ResourceKind } from '../../analysis/facts.ts';
import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { endingClassAround } from '../../analysis/syntax/classes.ts';
import { pathOf } from '../../analysis/syntax/names.ts';
import { siblingsOf, soleDeclaration } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { variableName } from '../edit/names.ts';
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

/** Names to keep it under: `subscription`, then `changeSubscription` for `onDidChange()`, or `unsubscribeSave` for `on('save')`. */
export function namesFor(kind: ResourceKind, acquisition: Node): [string, ...string[]] {
  const isFunction = kind.releases[0]?.via === 'call';
  const noun = isFunction ? 'unsubscribe' : variableName(kind.label);
  if (!isCallExpression(acquisition)) return [noun];
  const event = /^['"]([\w:. -]+)['"]$/.exec(acquisition.arguments[0]?.getText() ?? '')?.[1]?.replaceAll('.', ' ');
  const method = calledName(acquisition)?.replace(/^on(Did|Will)?/, '');
  const source = /^(subscribe|listen|watch|)$/.test(method ?? '') ? receiverOf(acquisition) : undefined;
  const topic = event ?? (source ? pathOf(source)?.replace(/^.*\./, '') : method);
  if (!topic) return [noun];
  const telling = variableName(isFunction ? `${noun} ${topic}` : `${topic} ${noun}`);
  const isAlike = (other: Node): boolean => {
    const call = isExpressionStatement(other) ? other.expression : soleDeclaration(other)?.initializer;
    return !!call && call !== acquisition && isCallExpression(call) && calledName(call) === calledName(acquisition);
  };
  // Among others of its sort, the bare noun says too little.
  return siblingsOf(acquisition.parent).some(isAlike) ? [telling, noun] : [noun, telling];
}
