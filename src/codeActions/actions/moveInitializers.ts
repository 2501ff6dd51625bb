// class Pair {                    class Pair {
//   left = open('left');            left: Handle;
//   right = open('right');   ->     right: Handle;
// }                                 constructor() { this.left = open('left'); this.right = open('right'); }
// No scope can span field initializers. Once they are statements, the leak is mended like any other.
import {
  ModifierFlags,
  SyntaxKind,
  isClassLikeDeclaration,
  isConstructorDeclaration,
  isIdentifier,
  isPropertyDeclaration,
  type ClassLikeDeclaration,
  type Node,
  type PropertyDeclaration,
} from 'typescript/ast';
import type { Facts } from '../../analysis/facts.ts';
import type { Finding } from '../../analysis/findings.ts';
import { cached, remembered } from '../../analysis/maps.ts';
import { nameOf } from '../../analysis/syntax/names.ts';
import { ancestor, hasModifier, isJavaScript } from '../../analysis/syntax/nodes.ts';
import { bodyOf, within } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { lines } from '../edit/code.ts';
import { freeReferences } from '../edit/declarations.ts';
import { namesIn } from '../edit/names.ts';
import { typeText } from '../edit/typeText.ts';
import { SAFE } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { leakOf } from '../resources/leaks.ts';
import { isInert } from '../scope/inert.ts';

export function moveInitializers(_context: FileContext, finding: Finding): Proposal | undefined {
  const resource = leakOf(finding);
  const field = resource?.holder === 'field' ? ancestor(resource.acquisition, isPropertyDeclaration) : undefined;
  const owner = field?.parent;
  if (!field || !owner || !isClassLikeDeclaration(owner)) return undefined;
  return {
    title: 'Acquire the fields in the constructor, and release them if it fails',
    plain: true,
    continues: true,
    write(context) {
      const { edit, facts } = context;
      const fields = owner.members
        .filter(isPropertyDeclaration)
        .filter(
          (member) =>
            member.pos >= field.pos &&
            !hasModifier(member, ModifierFlags.Static) &&
            member.initializer &&
            !isInert(facts, member.initializer),
        );
      if (
        fields.some((member) => /^[@[]|^accessor\b/.test(member.getText()) || !/^#?[\w$]+$/.test(member.name.getText()))
      )
        refuse('a later field has a decorator or a computed name');
      const assignments = lines(
        ...fields.map((member) =>
          edit.statement(`this.${member.name.getText()} = ${edit.original(member.initializer ?? member)}`),
        ),
      );
      for (const member of fields)
        edit.replace(
          {
            start: (member.type ?? member.postfixToken ?? member.name).end,
            end: member.initializer?.end ?? member.end,
          },
          () => annotation(context, member),
        );
      addToConstructor(context, owner, fields, assignments);
      context.review.isClumsy('it moves field initializers into the constructor');
      return SAFE;
    },
  };
}

/** The fix of each field moves all those below it. */
const typeTexts = remembered((_facts: Facts) => new Map<Node, string | undefined>());

/** Where the type has no name in this file, the compiler infers it from the constructor. */
function annotation({ facts, file }: ActionContext, { type, initializer }: PropertyDeclaration): string {
  if (type || !initializer || isJavaScript(file)) return '';
  const text = cached(typeTexts(facts), initializer, () => typeText(facts.checker, initializer));
  return text ? `: ${text}` : '';
}

function addToConstructor(
  { edit }: ActionContext,
  owner: ClassLikeDeclaration,
  fields: readonly PropertyDeclaration[],
  assignments: string,
): void {
  const constructor = owner.members.filter(isConstructorDeclaration).find((member) => member.body);
  const isDerived = owner.heritageClauses?.some(({ token }) => token === SyntaxKind.ExtendsKeyword);
  if (!constructor?.body) {
    if (isDerived) refuse('the class inherits its constructor');
    const last = owner.members.findLast(isPropertyDeclaration) ?? owner;
    const extent = edit.source.extentOf(last);
    return edit.replace(extent, () => `${edit.code(extent)}\n\nconstructor() ${edit.braces(assignments)}`, 'statement');
  }
  const { body } = constructor;
  const free = new Set(freeReferences([constructor]));
  const own = new Set(
    within([constructor], isIdentifier)
      .filter((name) => !free.has(name) && namesIn([name]).size > 0)
      .map(nameOf),
  );
  if (freeReferences(fields.flatMap(({ initializer }) => initializer ?? [])).some((name) => own.has(nameOf(name))))
    refuse('the constructor hides a name that an initializer uses');
  const superCall = bodyOf(body).find((statement) => /^super\s*\(/.test(statement.getText()));
  if (isDerived && !superCall) refuse('the constructor does not call `super` in a statement of its own');
  if (superCall) edit.after(superCall, () => assignments);
  else edit.replace(body, () => edit.braces(lines(assignments, edit.inside(body))));
}
