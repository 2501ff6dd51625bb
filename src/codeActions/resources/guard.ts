// What a fix runs on the paths that lose a resource: the code's own release, or one that abandons the work.
import { isCallExpression, type Node } from 'typescript/ast';
import { abandoningMethod, effectOf, effectOfForm } from '../../analysis/cleanup/effect.ts';
import type { Release, ReleaseForm } from '../../analysis/facts.ts';
import type { TrackedResource } from '../../analysis/findings.ts';
import type { ReleaseEffect } from '../../analysis/knowledge/catalogEntry.ts';
import { OPENS_WRITABLE } from '../../analysis/knowledge/consequences.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { statementsAfter, writesTo } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { refuse } from '../refusal.ts';
import { FINISHES } from '../safety/addedRelease.ts';
import { leavesState, statefulUse } from '../safety/sessionState.ts';
import { isRollBack } from '../scope/cleanup.ts';
import { alike, copyableReleases, holdsOnlyOwn, ownCondition, underCondition, type Close } from './closes.ts';
import { usableForms, usualForms } from './forms.ts';
import type { Holding } from './holding.ts';

export interface Guard {
  /** Releases that are all alike, the one to copy first. With none, the guard is `form`, or else the usual release. */
  readonly closes: readonly Close[];
  readonly form?: ReleaseForm | undefined;
  readonly effect: ReleaseEffect;
  /** The code's own release would be wrong after a failure. */
  readonly abandons?: boolean;
  /** The release to copy is a whole `if` statement. */
  readonly keepsCondition?: true;
  /** Why it is not right after a failure. */
  readonly risk?: string | undefined;
}

/** `handOvers`: the places that give it another owner. */
export function guardFor(
  { facts }: FileContext,
  { kind, scope, acquisition }: TrackedResource,
  holdings: readonly [Holding, ...Holding[]],
  releases: readonly Release[],
  handOvers: readonly Node[],
): Guard {
  // Untyped code does not show the `abort()` of a browser's file stream.
  if (kind.source !== 'catalog' && isCallExpression(acquisition) && OPENS_WRITABLE.has(calledName(acquisition)))
    refuse('its release finishes the work, and a failure calls for `abort()`');
  const [holding] = holdings;
  const { variable, value, home } = holding;
  const written = copyableReleases(facts, holding, releases, scope);
  const copyable = holdsOnlyOwn(holdings) ? written : [];
  const covered = [home, ...statementsAfter(home)];
  const stateful = variable && statefulUse(kind, variable, covered);
  const abandoning = usableForms(facts, kind.onFailure ?? [], value);
  const isAbandoning = ({ form }: Close): boolean => abandoning.some((other) => nameOfForm(other) === nameOfForm(form));
  const fit = stateful ? [] : copyable.filter(({ effect }) => effect !== 'finish');
  const model = fit.findLast((close) => close.effect === 'let-go') ?? fit.find(isAbandoning) ?? fit.at(-1);

  const conditions = releases.flatMap((release) => {
    const { call } = release;
    const others = [...releases.map((other) => other.call).filter((other) => other !== call), ...handOvers];
    return (
      ownCondition(
        holding,
        written.find((close) => close.call === call)?.statement ?? call,
        effectOf(facts, release),
        others,
      ) ?? []
    );
  });
  if (conditions[0]) {
    const isSole = releases.length === 1 && handOvers.length === 0 && !stateful && !!variable;
    const isFixed = isSole && (copyable.length > 0 || writesTo(variable).length === 0);
    const sole = isFixed ? written.find(({ effect }) => effect !== 'finish') : undefined;
    const close = underCondition(holding, sole, conditions[0]);
    return { closes: [close], effect: close.effect, keepsCondition: true };
  }
  if (model) return { closes: alike(model, copyable), effect: model.effect };

  const effectOfKind = (form: ReleaseForm): ReleaseEffect => effectOfForm(facts, form, value, kind);
  const usual = usualForms(facts, kind, value);
  const open = stateful && leavesState(stateful);
  // What was never released gets its usual release, but a transaction that was not seen through is not committed.
  if (releases.length + handOvers.length === 0) {
    const form = usual.find(isRollBack) ?? usual[0];
    return { closes: [], form, effect: form ? effectOfKind(form) : 'act', risk: open };
  }
  const finishing = copyable.at(-1);
  const harmless =
    stateful || (finishing && kind.source === 'type') ? [] : usual.filter((form) => effectOfKind(form) !== 'finish');
  const needsAbandoning = !!stateful || releases.some((release) => effectOf(facts, release) === 'finish');
  const form = needsAbandoning || harmless[0] !== usual[0] ? abandoning[0] : harmless[0];
  if (form) return { closes: [], form, effect: effectOfKind(form), abandons: needsAbandoning };

  const instead = abandoningMethod(facts, value);
  if (instead) refuse(`its release finishes the work, and a failure calls for \`${instead}()\``);
  if (open) refuse(open);
  const closes = finishing ? alike(finishing, copyable) : [];
  return { closes, form: usual[0], effect: 'finish', risk: FINISHES };
}

function nameOfForm(form: ReleaseForm): string {
  return form.via === 'call' ? '' : form.name;
}
