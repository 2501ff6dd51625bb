// this.file = open(name);   ->   const previous = this.file;
//                                this.file = open(name);
//                                previous?.close();
import type { Node } from 'typescript/ast';
import type { ResourceKind } from '../../analysis/facts.ts';
import type { Finding } from '../../analysis/findings.ts';
import { CANCELS_TIMER } from '../../analysis/knowledge/registrations.ts';
import { variableOf } from '../../analysis/syntax/bindings.ts';
import { fieldName } from '../../analysis/syntax/names.ts';
import { awaited, isAssignment, isAwaited } from '../../analysis/syntax/nodes.ts';
import { assignmentOf } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { mayBeUnset, placeOf } from '../resources/fields.ts';
import { canAwaitAt } from '../resources/forms.ts';
import { resourceOf } from '../resources/leaks.ts';
import { checkNotSideBySide } from '../safety/sideBySide.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export function releasePrevious(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const { subject, rule } = finding;
  if (subject.type === 'field' && subject.problem === 'overwritten')
    return {
      title: `Release what \`this.${subject.field}\` held before`,
      plain: true,
      write(context) {
        const target = targetOf(subject.acquisition);
        if (!target || fieldName(target) !== subject.field)
          refuse('the field is not assigned by a statement of its own');
        return write(context, subject, target, placeOf(subject), mayBeUnset(subject));
      },
    };
  const isOverwrite = rule === 'unreleased-resource' && subject.type === 'use' && isAssignment(subject.node);
  const resource = isOverwrite ? resourceOf(fileContext, finding) : undefined;
  return (
    resource && {
      title: `Release what ${resource.name ? `\`${resource.name}\`` : 'the variable'} held before`,
      plain: true,
      write(context) {
        const target = targetOf(resource.acquisition);
        const variable = variableOf(target);
        if (!target || !variable) refuse('the variable is not assigned by a statement of its own');
        return write(context, resource, target, variable, true);
      },
    }
  );
}

function targetOf(acquisition: Node): Node | undefined {
  return assignmentOf(awaited(acquisition).parent.parent)?.left;
}

/** Stopping a timer or a subscription cannot fail, and does no harm if it is done again. */
function isRepeatable({ releases: [form] }: ResourceKind): boolean {
  return !!form && form.via !== 'call' && !form.async && (CANCELS_TIMER.has(form.name) || form.name === 'unsubscribe');
}

function write(
  context: ActionContext,
  { kind, acquisition }: { readonly kind: ResourceKind; readonly acquisition: Node },
  target: Node,
  declared: Node,
  mayBeEmpty: boolean,
): Grade {
  const { edit, facts } = context;
  const statement = awaited(acquisition).parent.parent;
  if (facts.isPromise(acquisition) && !isAwaited(acquisition)) refuse('it is kept as a promise');
  if (isRepeatable(kind)) checkNotSideBySide(acquisition);
  const release = (name: string): string =>
    cleanupForKind(context, kind, declared, name, canAwaitAt(statement), mayBeEmpty).code();
  if (isRepeatable(kind) && !isAwaited(acquisition)) edit.before(statement, () => release(target.getText()));
  else {
    // It never holds what is already released, whichever of the two steps fails.
    const name = edit.names.fresh(statement, 'previous');
    edit.before(statement, () => edit.statement(`const ${name} = ${target.getText()}`));
    edit.after(statement, () => release(name));
  }
  return unsafe('the old value was never released before, and other code may count on that');
}
