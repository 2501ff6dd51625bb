// Code that a flag lets run only once in a process, however many owners come to it.
import type { Node } from 'typescript/ast';
import { consequences, guardsAround, literalTruth } from '../flow/conditions.ts';
import { componentAround } from '../syntax/componentRoles.ts';
import { pathOf } from '../syntax/names.ts';
import { assignmentsIn, enclosingFunction, returnsIn } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';

/** Whether a flag is a global's or the module's, and nothing lowers it again. */
function isLatch(flag: Node): boolean {
  const place = placeOf(flag);
  if (!place || place.isSelf) return false;
  const { root, key } = place;
  return (
    (typeof root === 'string' || !(enclosingFunction(root) ?? componentAround(root))) &&
    assignmentsIn(flag.getSourceFile()).every(({ left, right }) => placeOf(left)?.key !== key || literalTruth(right))
  );
}

export function isLetInOnce(call: Node): boolean {
  const fn = enclosingFunction(call);
  if (!fn) return false;
  const passed = returnsIn(fn)
    .filter(({ end }) => end <= call.pos)
    .flatMap((exit) => guardsAround(exit, fn))
    .map(({ condition, outcome }) => ({ condition, outcome: !outcome }));
  const lowered = [...guardsAround(call, fn), ...passed]
    .flatMap(({ condition, outcome }) => consequences(condition, outcome))
    .flatMap(([key, truth]) => (truth ? [] : key));
  return assignmentsIn(fn, 'own').some(({ left }) => lowered.includes(pathOf(left) ?? '') && isLatch(left));
}
