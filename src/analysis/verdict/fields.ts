// Fields that their class does not release, and need not.
import { ModifierFlags, SyntaxKind, type Node } from 'typescript/ast';
import { REFLECTS, REMOVES_MEMBER } from '../knowledge/language.ts';
import type { Field, FieldLeak } from '../lifetimes/owner.ts';
import { isSingleton } from '../lifetimes/process.ts';
import type { Followed } from '../paths/followed.ts';
import type { Exemption } from '../reasons.ts';
import { usageOfReads } from '../summaries/usage/usage.ts';
import { indexOfClass } from '../syntax/classes.ts';
import { memberName, objectOf } from '../syntax/names.ts';
import { contains, enclosingFunction, hasModifier, isTransparent } from '../syntax/nodes.ts';
import { isMarkedBorrowed } from '../syntax/tags.ts';

export interface LeakOfField extends FieldLeak {
  readonly resource: Followed;
}

export const HARMLESS_FOR_FIELD: readonly Exemption<LeakOfField>[] = [
  // `/** @borrowed */ socket = connect(port)`
  {
    name: 'field-marked-borrowed',
    because: 'its field is marked `@borrowed`',
    applies: ({ field }) => {
      const declaration = indexOfClass(field.class).declarations.get(field.name);
      return declaration !== undefined && isMarkedBorrowed(declaration);
    },
  },
  // `this.sockets.delete(socket)`
  {
    name: 'members-leave-singly',
    because: 'the members of its collection leave it one by one, each on its own terms',
    applies: ({ field, problem, resource }) =>
      problem !== 'reset' &&
      // An object of the project's own does not end by itself.
      !(problem === 'missed' && resource.kind.evidence === 'seen' && field.discharges.length === 0) &&
      field.nesting[0] === 'item' &&
      field.reads.some((read) => REMOVES_MEMBER.has(memberName(read.parent))),
  },
  // `server = createServer()`, with no `listen` in the class
  {
    name: 'field-never-started',
    because: 'its class never starts it',
    applies: ({ resource, field }) =>
      resource.kind.traits.startedBy !== undefined && !field.effects.some(({ type }) => type === 'start'),
  },
  // `class Job { #child = spawn(command); }`
  {
    name: 'field-ends-by-itself',
    because: 'it ends by itself, and its class has no teardown',
    applies: ({ resource, problem }) => problem === 'never' && resource.kind.traits.lifetime === 'self-ending',
  },
  // `@Injectable() class Monitor { #timer = setInterval(poll); }`
  {
    name: 'field-of-singleton',
    because: 'its object is a singleton with no teardown, which lives as long as the process',
    applies: ({ resource, field, problem }) => problem === 'never' && isSingleton(field.class, resource.model),
  },
  // `close() { const { socket } = this; socket.destroy(); }`
  {
    name: 'fields-reached-unnamed',
    because: 'its class reaches its fields without naming them',
    applies: ({ field, problem }) => problem !== 'overwritten' && indexOfClass(field.class).escapes.some(isReflective),
  },
  // `peer.socket.destroy()`
  {
    name: 'managed-outside',
    because: 'code outside its class releases the field or passes it on',
    applies: ({ resource, field }) => field.discharges.length === 0 && isManagedOutside(resource, field),
  },
];

/** `const { a } = this`, `this[key]` and `Object.values(this)` reach fields without naming them. */
function isReflective(self: Node): boolean {
  const { parent } = self;
  return (
    parent.kind === SyntaxKind.VariableDeclaration ||
    parent.kind === SyntaxKind.ElementAccessExpression ||
    isTransparent(parent) ||
    REFLECTS.has(parent.getText())
  );
}

/** Whether code outside the class, a subclass or a base class perhaps, releases the field or passes it on. */
function isManagedOutside({ model, kind }: Followed, { class: owner, name: field, nesting }: Field): boolean {
  const declaration = indexOfClass(owner).declarations.get(field);
  if (field.startsWith('#') || (declaration && hasModifier(declaration, ModifierFlags.Private))) return false;
  const [access] = indexOfClass(owner).accesses.get(field) ?? [];
  const { name } = (declaration ?? access) as { name?: Node };
  if (!name) return true;
  return model.referencesInProject(name).some((reference) => {
    if (reference.getSourceFile() === owner.getSourceFile() && contains(owner, reference)) return false;
    if (reference.parent.kind === SyntaxKind.BindingElement) return true;
    if (!objectOf(reference.parent)) return false;
    const usage = usageOfReads(
      model,
      kind,
      enclosingFunction(reference) ?? reference.getSourceFile(),
      [reference.parent],
      nesting,
    );
    return usage.released || usage.kept || usage.lent;
  });
}
