// show() {                         show() { ... }
//   this.popper?.destroy();   ->   disconnectedCallback() {
//   this.popper = place(anchor);     this.popper?.destroy();
// }                                }
import type { Finding } from '../../analysis/findings.ts';
import { HANDLE_LABEL } from '../../analysis/knowledge/registrations.ts';
import { leftHandleAt, type LeftHandle } from '../../analysis/registrations/handles.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { isAwaited } from '../../analysis/syntax/nodes.ts';
import { placeOf } from '../../analysis/syntax/places.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { lines } from '../edit/code.ts';
import { statementOf } from '../ends/body.ts';
import { addToUnmount, componentOf, emptyingCode } from '../ends/component.ts';
import { addToTeardown } from '../ends/object.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { meansSameIn } from '../registrations/undoing.ts';
import { checkNotSideBySide } from '../safety/sideBySide.ts';

function write(context: ActionContext, { acquisition, holder, place, owner, releases, rerun }: LeftHandle): void {
  const [release] = releases;
  if (releases.some(isAwaited)) refuse('its release has to be waited for');
  if (new Set(releases.map(calledName)).size > 1) refuse('it is released in more than one way');
  const isCalled = placeOf(release.expression)?.key === place.key;
  const code = context.edit.statement(`${holder.getText()}?.${isCalled ? '' : calledName(release)}()`);
  if (rerun) checkNotSideBySide(acquisition);
  if (rerun) return context.edit.before(statementOf(acquisition), () => code);
  if (owner.sort === 'object' || owner.sort === 'options') {
    if (!/^this\b/.test(holder.getText())) refuse('it is not kept in a field');
    return addToTeardown(context, owner.root, owner.ends, code);
  }
  const { block, of } = componentOf(acquisition);
  const isGoneByThen = of.rerenders && place.members.length === 0;
  if (isGoneByThen || !meansSameIn(block, holder)) refuse('it is not kept where the end of its component can find it');
  // React may mount it again, and must not find the released one then.
  const reset = of.rerenders ? emptyingCode(context, place, holder.getText(), true) : undefined;
  addToUnmount(context, acquisition, block, { code: lines(code, reset), isHarmlessOnServer: true });
}

export function releaseHandleAtEnd(_context: FileContext, { subject, resource }: Finding): Proposal | undefined {
  const handle = subject.type === 'use' && resource === HANDLE_LABEL ? leftHandleAt(subject.node) : undefined;
  return (
    handle && {
      title: `Release \`${handle.holder.getText()}\` ${handle.rerun ? 'first' : 'at the end too'}`,
      plain: true,
      write(context) {
        write(context, handle);
        return unsafe('it has outlived its owner so far, and may by then have been released once already');
      },
    }
  );
}
