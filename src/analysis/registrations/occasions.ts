// Whether what an owner leaves behind adds up: only if that owner is made, or sets it up, again and again.
import { isClassLikeDeclaration, isSourceFile, type Node } from 'typescript/ast';
import { PAGE_ROOT, RENDERS, STOP_SIGNAL } from '../knowledge/registrations.ts';
import { isMadeElsewhere, isMadeOften, isMountedOften, type UsesOf } from '../lifetimes/instances.ts';
import { isManagedByFramework, methodsOf } from '../syntax/classes.ts';
import { componentAround } from '../syntax/componentRoles.ts';
import { componentScriptOf } from '../syntax/components.ts';
import { declaredName } from '../syntax/names.ts';
import { contains, enclosingFunction } from '../syntax/nodes.ts';
import { canRunAgain } from './effects.ts';
import { cancelsOf, registrationsOf } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { eventName } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { endsTarget } from './ownedListeners.ts';
import { ownerOf, type Owner } from './owners.ts';
import { reachOf } from './reach.ts';
import { lifeOfTarget } from './targets.ts';

/** Whether an owner's end takes down any listener or timer, which shows that it is expected to come. */
export function isTidy({ root, ends, stops }: Owner): boolean {
  const { removals, cancels } = registrationsOf(root.getSourceFile());
  return [...removals, ...cancels].some(({ call }) => [...ends, ...stops].some((end) => reachOf(end).has(call)));
}

/** Whether the owner of some code may be the only one of its sort, and last as long as the page or process. */
export function mayHaveOneOwner(node: Node, usesOf: UsesOf): boolean {
  const owner = ownerOf(node);
  if (!owner || canRunAgain(owner)) return false;
  const { root, sort } = owner;
  if (componentScriptOf(node)) return PAGE_ROOT.has(node.getSourceFile().fileName.split('/').at(-1));
  const component = sort === 'object' ? undefined : componentAround(node);
  if (component) return !isSourceFile(component.root) && !isMountedOften(component.root, usesOf);
  if (sort !== 'object') return false;
  if (!isClassLikeDeclaration(root)) return !isTidy(owner);
  if (methodsOf(root).has(RENDERS) && isManagedByFramework(root)) return !isMountedOften(root, usesOf);
  if (isManagedByFramework(root)) return PAGE_ROOT.has(declaredName(root));
  return !isMadeOften(root, usesOf) && !(isTidy(owner) && isMadeElsewhere(root, usesOf));
}

/** Whether a timer's or listener's own callback takes it down, as when a poll has its answer. */
export function stopsItself(leftover: Leftover | undefined): boolean {
  if (leftover?.how !== 'outlives') return false;
  const { registration: one } = leftover;
  const all = registrationsOf(one.call.getSourceFile());
  if (one.sort !== 'listener') return cancelsOf(all, one).some(({ call }) => contains(one.callback, call));
  return all.removals.some((removal) => mayRemove(removal, one) && reachOf(one.handler).has(removal.call));
}

export function waitsForShutdown(leftover: Leftover | undefined): boolean {
  const one = leftover?.how === 'loses' ? leftover.registration : undefined;
  return one?.sort === 'listener' && STOP_SIGNAL.has(eventName(one));
}

/** Whether a removal that cannot match is for a target that its owner has made, or ends in the same breath. */
export function missesOnEndingTarget(leftover: Leftover | undefined): boolean {
  if (leftover?.how !== 'mismatched' || leftover.registration.sort !== 'listener') return false;
  const { registration, removal } = leftover;
  const [life, end] = [lifeOfTarget(registration), enclosingFunction(removal.call)];
  return life === 'own' || (life !== 'lasting' && !!end && endsTarget(reachOf(end), removal));
}
