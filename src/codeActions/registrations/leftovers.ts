import { isCallExpression } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { remembered } from '../../analysis/maps.ts';
import { leftoverAt } from '../../analysis/registrations/index.ts';
import type { Leftover } from '../../analysis/registrations/leftover.ts';
import { timerOf } from '../../analysis/registrations/timers.ts';

/** The listener or timer that a finding is about. An interval is a resource too, and may be reported as one. */
export const leftoverOf = remembered(({ subject, rule }: Finding): Leftover | undefined => {
  if (subject.type === 'registration') return leftoverAt(subject.call);
  const isDropped = subject.type === 'field' && subject.field === undefined;
  const call = isDropped
    ? subject.acquisition
    : subject.type === 'resource' && rule === 'unreleased-resource'
      ? subject.resource.acquisition
      : undefined;
  const leftover = call && isCallExpression(call) && timerOf(call) ? leftoverAt(call) : undefined;
  return leftover?.how === 'outlives' ? leftover : undefined;
});
