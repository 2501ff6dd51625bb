// Words the listeners and timers that are left behind, under the rule that fits their owner.
import type { ClassLikeDeclaration, Node } from 'typescript/ast';
import type { Finding, Related } from '../findings.ts';
import { CANCELLERS, type TimerSort } from '../knowledge/registrations.ts';
import { isMadeOften } from '../lifetimes/instances.ts';
import { isSingleton } from '../lifetimes/process.ts';
import { exitWithoutCleanUp } from '../registrations/effects.ts';
import type { Registration } from '../registrations/inFile.ts';
import { findLeftovers } from '../registrations/index.ts';
import type { Difference, Instances, Leftover } from '../registrations/leftover.ts';
import { eventName, mayHaveSignal, removerFor } from '../registrations/listeners.ts';
import { repeats } from '../registrations/ownedTimers.ts';
import type { Owner } from '../registrations/owners.ts';
import type { Span } from '../registrations/spans.ts';
import { isInDroppedCleanUp } from '../syntax/droppedResults.ts';
import { declaredName } from '../syntax/names.ts';
import { isAsync } from '../syntax/nodes.ts';
import { lineOf, quote } from '../syntax/quoting.ts';
import { isReported, type RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

const TIMER_LABELS: Readonly<Record<TimerSort, string>> = {
  timeout: 'timeout',
  interval: 'interval',
  frame: 'animation frame',
  debounce: 'debounced function',
};

const labelOf = (one: Registration): string => (one.sort === 'listener' ? 'listener' : TIMER_LABELS[one.sort]);

function nounOf(one: Registration): string {
  if (one.sort === 'listener') {
    const event = eventName(one);
    return `The ${event ? `\`${event}\` ` : ''}listener${one.target ? ` on ${quote(one.target)}` : ''}`;
  }
  const loop = one.sort !== 'interval' && repeats(one) ? ' loop' : '';
  return `The ${labelOf(one)}${loop}${one.handle ? ` in \`${one.handle.text}\`` : ''}`;
}

/** `Remove it there with \`off()\`` */
function remedyOf(one: Registration, where: string): string {
  if (one.sort === 'listener' && one.handler === one.call) return `Give it a signal, and abort that ${where}.`;
  if (one.sort === 'listener' && mayHaveSignal(one)) return `Abort the controller of its signal ${where}.`;
  if (one.sort === 'listener') return `Remove it ${where} with \`${removerFor(one)}()\`.`;
  return `${one.handle ? 'Cancel' : 'Keep its id, and cancel'} it ${where} with \`${CANCELLERS[one.sort]}()\`.`;
}

const DIFFERENCES: Readonly<Record<Difference, string>> = {
  'new-function': 'is given another function. Keep one function, and give it to both',
  'made-anew':
    'is given the function of its own call, and each call makes a new one. Keep it where the next call can find it',
  capture: 'has another capture flag. Give both the same',
  event: 'names another event',
  'no-event': 'names no event',
  target: 'is on another target',
  'adds-again': 'adds it again, where it should remove it',
  canceller: 'cancels another sort of timer',
};

const related = (node: Node | undefined, message: string): Related[] =>
  node ? [{ ...headOf((node as { name?: Node }).name ?? node), message }] : [];

type Report = Pick<Finding, 'rule' | 'message' | 'related'>;

/** Why it matters, as the end of a sentence. */
function costOf(one: Registration, { sort, isFactory }: Owner): string {
  if (one.sort !== 'listener') return repeats(one) ? ', and can go on running' : ', and can still fire';
  const occasion = isFactory ? 'call' : sort === 'effect' ? 'run' : sort === 'object' ? 'object' : 'mount';
  return `: each ${occasion} leaves one more`;
}

function reportOutliving(one: Registration, owner: Owner, elsewhere: Node | undefined): Report {
  const { sort, root, ends, stops } = owner;
  const [end] = [...ends, ...stops];
  const others = related(elsewhere, 'It is taken down here, which is not sure to run.');
  const costs = costOf(one, owner);
  if (sort === 'object' && !end)
    return {
      rule: 'unreleased-field',
      message: `${nounOf(one)} outlives its object${costs}. ${remedyOf(one, owner.isManaged ? 'as the object ends' : 'in a teardown, which its class lacks,')}`,
      related: others,
    };
  if (sort === 'object' || (sort === 'options' && end))
    return {
      rule: 'unreleased-field',
      message: `${nounOf(one)} outlives its ${sort === 'object' ? 'object' : 'component'}${costs}. ${remedyOf(one, `in \`${end && declaredName(end)}()\``)}`,
      related: [...related(end, 'The object is released here, and this is left behind.'), ...others],
    };
  if (sort !== 'effect')
    return {
      rule: 'unreleased-resource',
      message: `${nounOf(one)} outlives its component${costs}. ${remedyOf(one, 'as the component unmounts')}`,
      related: [...related(end, 'The component ends here, and this is left behind.'), ...others],
    };
  const exit = exitWithoutCleanUp(one.call, owner);
  if (exit)
    return {
      rule: 'unreleased-resource',
      message: `${nounOf(one)} stays when line ${lineOf(exit)} returns without the clean-up. Return the clean-up there too, or return before setting it up.`,
      related: related(exit, 'This returns no clean-up.'),
    };
  if (owner.isFactory && !end)
    return {
      rule: 'unreleased-resource',
      message: `${nounOf(one)} outlives its subscriber${costs}. ${remedyOf(one, 'in a function that is returned here,')}`,
      related: others,
    };
  if (owner.isFactory)
    return {
      rule: 'unreleased-resource',
      message: `${nounOf(one)} outlives the clean-up that its function returns${costs}. ${remedyOf(one, 'in that clean-up')}`,
      related: [...related(end, 'This is the clean-up, which leaves it behind.'), ...others],
    };
  const message =
    isAsync(root) && elsewhere
      ? `${nounOf(one)} outlives its effect: an async function returns a promise, so its clean-up is never called. Make the function synchronous.`
      : `${nounOf(one)} outlives its effect${costs}. ${remedyOf(one, end ? 'in the clean-up' : 'in a clean-up that the effect returns,')}`;
  const ending = related(end, 'The effect ends here, and this is left behind.');
  return { rule: 'unreleased-resource', message, related: [...ending, ...others] };
}

/** Where the code that takes it down is written, and does not run. */
function reportSkipped(
  one: Registration,
  { owner, elsewhere, exit }: Leftover & { how: 'outlives' },
): Report | undefined {
  if (exit)
    return {
      rule: 'unreleased-field',
      message: `${nounOf(one)} stays when the teardown returns early on line ${lineOf(exit)}. ${remedyOf(one, 'before that return,')}`,
      related: related(exit, 'This skips the removal.'),
    };
  if (!elsewhere || !isInDroppedCleanUp(elsewhere)) return undefined;
  return {
    rule: 'unreleased-resource',
    message: `${nounOf(one)} outlives its ${owner.sort === 'effect' ? 'effect' : 'component'}: the clean-up on line ${lineOf(elsewhere)} is returned to code that ignores it. Call it as the ${owner.sort === 'effect' ? 'effect' : 'component'} ends.`,
    related: related(elsewhere, 'This never runs.'),
  };
}

function reportUnended(one: Registration, { sort, ends: [end] }: Span): Report {
  const name = declaredName(end);
  const ending = name ? `\`${name}()\`` : `the code on line ${lineOf(end)}`;
  const cost = one.sort === 'listener' ? '' : repeats(one) ? ', and can go on running' : ', and can still fire';
  return {
    rule: 'unreleased-resource',
    message: `${nounOf(one)} stays after ${ending} has run${cost}. ${remedyOf(one, 'in that place')}`,
    related: related(end, `The ${sort === 'closure' ? 'object' : 'work'} ends here, and this is left behind.`),
  };
}

function reportOf(leftover: Leftover): Report {
  const one = leftover.registration;
  switch (leftover.how) {
    case 'mismatched': {
      const { removal, difference } = leftover;
      return {
        rule: 'mismatched-release',
        message: `${nounOf(one)} is never ${one.sort === 'listener' ? 'removed' : 'cancelled'}: \`${removal.method}()\` on line ${lineOf(removal.call)} ${DIFFERENCES[difference]}.`,
        related: [{ ...headOf(removal.call), message: 'This does not undo it.' }],
      };
    }
    case 'outlives':
      return reportSkipped(one, leftover) ?? reportOutliving(one, leftover.owner, leftover.elsewhere);
    case 'unended':
      return reportUnended(one, leftover.span);
    case 'deadline':
      return {
        rule: 'unreleased-resource',
        message: `${nounOf(one)} goes on waiting after the work that it limits is done, and keeps the process alive until it fires. ${remedyOf(one, 'when the work ends,')}`,
        related: related(leftover.done, 'The work can end here, and this is left behind.'),
      };
    case 'forgotten':
      return {
        rule: 'unreleased-resource',
        message: `${nounOf(one)} is never removed, although those that are added with it are. ${remedyOf(one, `beside line ${lineOf(leftover.sibling.call)}`)}`,
        related: [
          { ...headOf(leftover.sibling.call), message: 'The others are removed here, and this is left behind.' },
        ],
      };
    case 'piles-up':
      if (one.sort !== 'listener')
        return {
          rule: 'unreleased-resource',
          message: `${nounOf(one)} is lost when this code runs again, and nothing can cancel it then. ${remedyOf(one, 'before starting the next,')}`,
          related: related(leftover.caller, 'This runs it again.'),
        };
      return {
        rule: 'unreleased-resource',
        message: `${nounOf(one)} is added again on each call, and never removed. ${remedyOf(one, leftover.end ? 'in the `finally`' : 'when its work is over')}`,
        related: [
          ...related(leftover.caller, 'This runs again and again.'),
          ...related(leftover.end, 'The call ends here, and this is left behind.'),
        ],
      };
    case 'loses': {
      const { winner, race, onlyOnFailure } = leftover;
      const when = onlyOnFailure
        ? 'the race rejects'
        : race
          ? 'it loses the race'
          : `the wait ends on line ${lineOf(winner)}`;
      return {
        rule: onlyOnFailure ? 'leak-on-throw' : 'unreleased-resource',
        message: `${nounOf(one)} stays when ${when}. ${remedyOf(one, race ? 'in a `finally`' : 'whichever way the wait ends,')}`,
        related: [{ ...headOf(winner), message: 'The wait can end here, and this is left behind.' }],
      };
    }
  }
}

export function leftovers({ file, model, resources, isExempt }: RuleContext): Finding[] {
  const instancesOf = (owner: ClassLikeDeclaration): Instances =>
    isSingleton(owner, model)
      ? 'one'
      : isMadeOften(owner, (name) => model.referencesInProject(name))
        ? 'many'
        : 'unknown';
  return findLeftovers(file, isExempt, instancesOf)
    .filter(({ registration }) => !isReported(resources, registration.call))
    .map((leftover) => ({
      ...headOf(leftover.registration.call),
      ...reportOf(leftover),
      resource: labelOf(leftover.registration),
      subject: { type: 'registration', call: leftover.registration.call },
    }));
}
