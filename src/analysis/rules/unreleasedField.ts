import type { Node } from 'typescript/ast';
import type { Finding, Related } from '../findings.ts';
import { releaseText } from '../knowledge/kind.ts';
import type { DroppedLeak, FieldLeak } from '../lifetimes/owner.ts';
import { declaredName } from '../syntax/names.ts';
import { isAsync } from '../syntax/nodes.ts';
import { lineOf } from '../syntax/quoting.ts';
import type { Resource } from '../verdict/resource.ts';
import { harmOf } from './consequences.ts';
import type { RuleContext } from './rule.ts';
import { canWaitAt, headOf, subjectOf } from './wording.ts';

const callText = (method: Node): string => `\`${declaredName(method)}()\``;

function messageOf({ kind, followed }: Resource, { problem, field, teardown, at }: FieldLeak): string {
  const { label } = kind;
  const place = `this.${field.name}`;
  const isMany = followed.usage.effects.some((effect) => effect.type === 'field' && effect.nesting[0] === 'item');
  const site = problem === 'overwritten' ? field.assignment : at;
  const release = releaseText(
    kind,
    isMany ? undefined : place,
    site ? canWaitAt(site) : !teardown || isAsync(teardown),
  );
  const harm = harmOf(label);
  if (problem === 'overwritten')
    return `A second call overwrites \`${place}\` and loses the ${label} that it held.${harm} Release that with ${release} first.`;
  if (at && problem === 'reset')
    return `Line ${lineOf(at)} drops the ${label} in \`${place}\` without releasing it.${harm} Release it with ${release} first.`;
  if (at && teardown)
    return `${callText(teardown)} can return on line ${lineOf(at)} before it releases the ${label} in \`${place}\`.${harm} Release it with ${release} first.`;
  if (teardown)
    return `${callText(teardown)} does not release the ${label} in \`${place}\`.${harm} Release it there with ${release}.`;
  return `No method releases the ${label} in \`${place}\`.${harm} Give the class a disposal that releases it with ${release}.`;
}

function relatedTeardown(teardown: Node | undefined): Related[] {
  const name = teardown && ((teardown as { name?: Node }).name ?? teardown);
  return name ? [{ ...headOf(name), message: 'The object is released here, and this is left behind.' }] : [];
}

type Report = Pick<Finding, 'message' | 'related' | 'subject'>;

function reportDropped(resource: Resource, { class: owner, teardown }: DroppedLeak): Report {
  const { kind, acquisition } = resource;
  return {
    message: `${subjectOf(resource)} outlives its object: the result is dropped, so ${callText(teardown)} cannot release it.${harmOf(kind.label)} Keep it in a field and release it there with ${releaseText(kind, undefined, isAsync(teardown))}.`,
    related: relatedTeardown(teardown),
    subject: { type: 'field', owner, kind, acquisition, field: undefined, problem: 'missed', disposal: teardown },
  };
}

function reportField(resource: Resource, leak: FieldLeak): Report {
  const { kind, acquisition } = resource;
  const { field, problem, teardown, at } = leak;
  if (problem === 'reset' || problem === 'skipped') {
    const node = at ?? acquisition;
    const related = [{ ...headOf(node), message: 'It is lost here.' }];
    return { message: messageOf(resource, leak), related, subject: { type: 'use', node, field: field.name } };
  }
  return {
    message: messageOf(resource, leak),
    related:
      problem === 'overwritten'
        ? [{ ...headOf(field.assignment), message: 'The old one is lost here.' }]
        : relatedTeardown(teardown),
    subject: { type: 'field', owner: field.class, kind, acquisition, field: field.name, problem, disposal: teardown },
  };
}

export function unreleasedField({ resources }: RuleContext): Finding[] {
  return resources.flatMap((resource): Finding[] => {
    const leak = resource.leaks.find((other) => other.type === 'field' || other.type === 'dropped');
    if (!leak) return [];
    const report = leak.type === 'field' ? reportField(resource, leak) : reportDropped(resource, leak);
    return [{ ...headOf(resource.acquisition), rule: 'unreleased-field', resource: resource.kind.label, ...report }];
  });
}
