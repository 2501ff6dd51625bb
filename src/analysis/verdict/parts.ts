// What seems to be left in a field, and is either not there or holds nothing of its own.
import { isCallExpression, isNewExpression, type CallExpression, type Node } from 'typescript/ast';
import { methodRelease } from '../knowledge/kind.ts';
import type { FieldLeak } from '../lifetimes/owner.ts';
import type { Followed } from '../paths/followed.ts';
import { RETURNED, STORED } from '../paths/obligation.ts';
import { pathsOf } from '../paths/walk.ts';
import type { Exemption, Reason } from '../reasons.ts';
import { argumentsOf, isLogging, receiverOf } from '../syntax/calls.ts';
import { constructorOf, methodsOf } from '../syntax/classes.ts';
import { declaredName, fieldName } from '../syntax/names.ts';
import { assignmentsIn, descendants } from '../syntax/nodes.ts';

export const NOT_THE_OBJECTS: readonly Exemption<FieldLeak & { readonly resource: Followed }>[] = [
  // `let made; if (isPage) made = new Page(); else this.tools = made = new Tools(); return made;`
  {
    name: 'another-value-is-stored',
    because: 'it goes to the caller, and only another value of its variable goes into the field',
    applies: ({ resource }) => {
      const isReached = (end: Reason): boolean => pathsOf(resource).silences.some(({ reason }) => reason === end);
      return isReached(RETURNED) && !isReached(STORED);
    },
  },
  // `this.store = new Store(this.db);`, where `Store.close()` only closes `db`, as this class does itself
  {
    name: 'wraps-what-is-released',
    because: 'its release only ends what it was given, which its owner ends itself',
    applies: ({ resource, field }) => {
      const given = onlyEnded(resource);
      const name = given && fieldName(given);
      const ends = (call: CallExpression): boolean =>
        fieldName(receiverOf(call) ?? call) === name && resource.model.releaseOf(call) !== undefined;
      return name !== undefined && descendants(field.class, isCallExpression).some(ends);
    },
  },
];

/** The argument of `new`, if the one thing that the class's release does is to call a method of that. */
function onlyEnded({ model, call, kind }: Followed): Node | undefined {
  const made = isNewExpression(call) ? model.callees.of(call).class : undefined;
  const constructor = made && constructorOf(made);
  if (!made || !constructor) return undefined;
  const [step, ...others] = [...methodsOf(made)]
    .flatMap(([name, method]) => (methodRelease(kind, name) ? descendants(method, isCallExpression) : []))
    .filter((inner) => !isLogging(inner));
  const field = step && others.length === 0 ? fieldName(receiverOf(step) ?? step) : undefined;
  const stored = assignmentsIn(constructor).filter(({ left }) => fieldName(left) === field);
  const names = field ? [field, ...stored.map(({ right }) => right.getText())] : [];
  return argumentsOf(call)[constructor.parameters.findIndex((one) => names.includes(declaredName(one) ?? ''))];
}
