// A warning says that a maintainer would take the fix. A finding that is true and does less harm is ranked lower here.
import type { Demotion, Finding } from '../findings.ts';
import { firstThatApplies } from '../reasons.ts';
import { caseOf } from './circumstances.ts';
import type { RuleContext } from './rule.ts';
import { UNLIKELY_FAILURES } from './steps/failures.ts';
import { HINTS } from './steps/hints.ts';
import { LASTING_OWNERS } from './steps/owners.ts';
import { SOON_GONE } from './steps/registrations.ts';
import { MAY_END_OTHERWISE } from './steps/resources.ts';
import type { Step } from './steps/step.ts';

/** The lowest rank comes first. The owners come last, as they take searches of the whole project. */
const STEPS: readonly Step[] = [...HINTS, ...UNLIKELY_FAILURES, ...MAY_END_OTHERWISE, ...SOON_GONE, ...LASTING_OWNERS];

/** The work is put off until someone asks, as only they know the project's folders and its settings. */
export function ranked(context: RuleContext, finding: Finding): Finding {
  let known: { readonly demotion: Demotion | undefined } | undefined;
  return {
    ...finding,
    demotion: (purposeOf) =>
      (known ??= { demotion: firstThatApplies(STEPS, caseOf(context, finding, purposeOf)) }).demotion,
  };
}
