// useEffect(() => {                      useEffect(() => {
//   addEventListener('resize', fit); ->    addEventListener('resize', fit);
// });                                      return () => { removeEventListener('resize', fit); };
//                                        });
import type { Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { registrationsOf } from '../../analysis/registrations/inFile.ts';
import type { Leftover } from '../../analysis/registrations/leftover.ts';
import { mayHaveSignal } from '../../analysis/registrations/listeners.ts';
import { isInDroppedCleanUp } from '../../analysis/syntax/droppedResults.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import type { Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { gradeOfEnding, undoAtEnd } from '../registrations/atEnd.ts';
import {
  cancelLast,
  correctFlag,
  correctRemoval,
  removeInFinally,
  removeWithSiblings,
} from '../registrations/correction.ts';
import { undoInSpan } from '../registrations/inSpan.ts';
import { leftoverOf } from '../registrations/leftovers.ts';
import { cancelAfterRace, undoOnSettling } from '../registrations/onSettling.ts';

function titleOf(leftover: Leftover, noun: string): string {
  const undo = `${leftover.registration.sort === 'listener' ? 'Remove' : 'Cancel'} the ${noun}`;
  if (leftover.how === 'mismatched') return `Make \`${leftover.removal.method}()\` undo the ${noun}`;
  if (leftover.how === 'forgotten') return `${undo} with the others`;
  if (leftover.how === 'piles-up' && leftover.registration.sort !== 'listener') return `Cancel the last ${noun} first`;
  if (leftover.how !== 'outlives') return `${undo} when its work is over`;
  const { sort, ends, stops } = leftover.owner;
  const [end] = [...ends, ...stops];
  if (leftover.owner.isFactory) return `${undo} in the clean-up that is returned`;
  if (sort === 'effect') return `${undo} in the effect's clean-up`;
  return sort !== 'component' && end ? `${undo} in \`${declaredName(end)}()\`` : `${undo} as the component unmounts`;
}

function write(context: ActionContext, leftover: Leftover): Grade {
  const { registration } = leftover;
  const isLeft = leftover.how === 'outlives' || leftover.how === 'forgotten';
  const corrected = isLeft && registration.sort === 'listener' && correctFlag(context, registration);
  if (corrected) return corrected;
  switch (leftover.how) {
    case 'mismatched':
      return correctRemoval(context, leftover);
    case 'outlives':
      if (registration.sort === 'listener' && mayHaveSignal(registration))
        refuse('it has a signal already, whose controller has to be aborted');
      if (leftover.owner.isFactory && leftover.owner.ends.length === 0) refuse('its function returns no clean-up yet');
      if (leftover.exit) refuse('its removal is written already, and has to move before the early return');
      if (leftover.elsewhere && isInDroppedCleanUp(leftover.elsewhere))
        refuse('its clean-up is written already, and has to reach the framework');
      undoAtEnd(context, registration, leftover.owner);
      return gradeOfEnding([registration], leftover.owner);
    case 'loses':
      if (!leftover.race) return undoOnSettling(context, registration);
      if (registration.sort === 'listener') refuse('its handler is out of sight of the race');
      return cancelAfterRace(context, registration, leftover.race);
    case 'unended':
      return undoInSpan(context, registration, leftover.span);
    case 'deadline':
      return refuse('it may also limit what follows, such as the reading of a body');
    case 'forgotten':
      return removeWithSiblings(context, registration, leftover.sibling);
    case 'piles-up':
      if (registration.sort !== 'listener') return cancelLast(context, registration);
      return removeInFinally(context, registration, leftover.end ?? refuse('nothing shows when its work is over'));
  }
}

/** Timers that keep their ids in one place are all cancelled by one line. */
function sharedScope(leftover: Leftover): Node | undefined {
  const { registration } = leftover;
  const key = registration.sort === 'listener' ? undefined : registration.handle?.place.key;
  if (key === undefined || leftover.how !== 'outlives') return undefined;
  const { timers } = registrationsOf(registration.call.getSourceFile());
  return timers.filter(({ handle }) => handle?.place.key === key).length > 1 ? leftover.owner.scope : undefined;
}

export function undoRegistration(_context: FileContext, finding: Finding): Proposal | undefined {
  const leftover = leftoverOf(finding);
  return (
    leftover && {
      title: titleOf(leftover, finding.resource ?? ''),
      plain: true,
      reach: sharedScope(leftover),
      write: (context) => write(context, leftover),
    }
  );
}
