// Whether what an owner leaves behind adds up: only if that owner is made, or sets it up, again and again.
import {
  isClassLikeDeclaration,
  isIdentifier,
  isImportDeclaration,
  isNewExpression,
  isParameterDeclaration,
  isSourceFile,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { COMES_BACK_SOON, COMES_FROM_ABOVE, MAKES_SIGNAL } from '../knowledge/consequences.ts';
import {
  COMES_OFTEN,
  HAS_CAPTURE_FLAG,
  MAY_GIVE_SURROUNDINGS,
  MAY_ONLY_HIDE,
  PAGE_ROOT,
  RENDERS,
  STOP_SIGNAL,
} from '../knowledge/registrations.ts';
import { BEGINS_OPTIONS, STARTING_HOOK } from '../knowledge/roles.ts';
import { SHARED_BY_MANY } from '../knowledge/subscriptions.ts';
import { isMadeElsewhere, isMadeOften, isMountedOften, isRenderedAsRoot, type UsesOf } from '../lifetimes/instances.ts';
import { namedFunctionAround } from '../lifetimes/overwrites.ts';
import { lastsWithPage } from '../lifetimes/renderings.ts';
import type { ProjectTexts } from '../summaries/model.ts';
import { rootDeclaration, variableOf } from '../syntax/bindings.ts';
import { callOf, calledName } from '../syntax/calls.ts';
import { isManagedByFramework, methodsOf } from '../syntax/classes.ts';
import { componentAround, componentCallTaking } from '../syntax/componentRoles.ts';
import { componentScriptOf } from '../syntax/components.ts';
import { declaredName, objectOf, pathOf } from '../syntax/names.ts';
import { ancestor, contains, descendants, enclosingFunction, isInlineFunction, isLoop } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { canRunAgain, dependsOnlyOnProps, isAddedOnEachRun } from './effects.ts';
import { cancelsOf, registrationsOf } from './inFile.ts';
import type { Leftover } from './leftover.ts';
import { eventName, isForAbort, isOnce, type Listener } from './listeners.ts';
import { mayRemove } from './mismatches.ts';
import { endsTarget } from './ownedListeners.ts';
import { ownerOf, type Owner } from './owners.ts';
import { reachOf } from './reach.ts';
import { rerunAround } from './reruns.ts';
import { isFromAnyHook, lifeOfTarget } from './targets.ts';

/** Whether an owner's end takes down any listener or timer, which shows that it is expected to come. */
export function isTidy({ root, ends, stops }: Owner): boolean {
  const { removals, cancels } = registrationsOf(root.getSourceFile());
  return [...removals, ...cancels].some(({ call }) => [...ends, ...stops].some((end) => reachOf(end).has(call)));
}

/** Whether the owner of some code may be the only one of its sort, and last as long as the page or process. */
export function mayHaveOneOwner(node: Node, usesOf: UsesOf, texts: ProjectTexts): boolean {
  const owner = ownerOf(node);
  if (!owner) return false;
  const { root, sort } = owner;
  const component = sort === 'object' ? undefined : componentAround(node);
  if (canRunAgain(owner) && !(component && dependsOnlyOnProps(owner) && isRenderedAsRoot(component.root, usesOf)))
    return false;
  const { fileName } = node.getSourceFile();
  if (componentScriptOf(node)) return lastsWithPage(texts, fileName);
  if (component) return !isSourceFile(component.root) && !isMountedOften(component.root, usesOf, texts);
  if (sort !== 'object') return false;
  if (!isClassLikeDeclaration(root)) return !isTidy(owner);
  if (methodsOf(root).has(RENDERS) && isManagedByFramework(root)) return !isMountedOften(root, usesOf, texts);
  if (isManagedByFramework(root)) return PAGE_ROOT.has(declaredName(root)) || lastsWithPage(texts, fileName);
  // With nothing that ends it, a class is mostly written for an object that lasts.
  const isEnded = isTidy(owner) || owner.isManaged || owner.ends.some((end) => !MAY_ONLY_HIDE.has(declaredName(end)));
  return !isEnded || (!isMadeOften(root, usesOf) && !(isTidy(owner) && isMadeElsewhere(root, usesOf)));
}

/** Whether code runs as a component is made or mounted, and not in one of its handlers. */
export function isInSetUpOfComponent(node: Node): boolean {
  const [owner, fn] = [ownerOf(node), enclosingFunction(node)];
  if (!owner || (owner.sort === 'object' && !owner.isManaged) || rerunAround(node)) return false;
  const name = fn && declaredName(fn);
  return !fn || fn === owner.root || !!componentCallTaking(fn) || BEGINS_OPTIONS.has(name) || STARTING_HOOK.has(name);
}

/** Whether a listener outlives its owner on a target that is not seen to: an element, or what a hook or base class makes. */
export function mayEndWithTarget(leftover: Leftover | undefined): boolean {
  if (leftover?.how !== 'outlives' || leftover.registration.sort !== 'listener') return false;
  const { registration: listener, owner } = leftover;
  const { target, method } = listener;
  if (!target || isForAbort(listener) || isAddedOnEachRun(listener, owner)) return false;
  const life = lifeOfTarget(listener);
  if (life !== 'unknown' && !isFromAnyHook(target) && !isArgumentOfHook(target))
    return life === 'given' && HAS_CAPTURE_FLAG.has(method) && owner.sort === 'effect';
  const root = placeOf(target)?.root;
  const source = typeof root === 'object' && isIdentifier(root) ? rootDeclaration(root).getText() : '';
  return !SHARED_BY_MANY.has(pathOf(target)) && !COMES_FROM_ABOVE.has(`${target.getText()} ${source}`);
}

/** A hook's caller often makes what it gives to the hook, as a component's parent does not. */
function isArgumentOfHook(target: Node): boolean {
  const parameter = variableOf(target)?.parent;
  return !!parameter && isParameterDeclaration(parameter) && MAY_GIVE_SURROUNDINGS.has(declaredName(parameter.parent));
}

/** `app.on('activate', () => { if (!window) createWindow(); })` */
export function isRepeatedOnCondition(leftover: Leftover | undefined): boolean {
  const caller = leftover?.how === 'piles-up' ? leftover.caller : undefined;
  return !!caller && !!callOf(caller) && guardsAround(caller, enclosingFunction(caller)).length > 0;
}

/** Whether a wait leaves a listener on a target that is not seen to last, nor to be waited for again. */
export function mayEndWithWait(leftover: Leftover | undefined): boolean {
  const listener = leftover?.how === 'loses' ? leftover.registration : undefined;
  if (listener?.sort !== 'listener' || isForAbort(listener) || lifeOfTarget(listener) === 'lasting') return false;
  const wait = namedFunctionAround(listener.call) ?? listener.call.getSourceFile();
  const isRepeated = (one: Listener): boolean => contains(wait, one.call) && COMES_OFTEN.has(eventName(one));
  return !ancestor(listener.call, isLoop, wait) && !registrationsOf(wait.getSourceFile()).listeners.some(isRepeated);
}

/** Whether all owners add the very same function, which an event target takes only once. */
export function isAddedOnlyOnce(leftover: Leftover | undefined): boolean {
  if (leftover?.how !== 'outlives' || leftover.registration.sort !== 'listener') return false;
  const { handler, method } = leftover.registration;
  const place = isIdentifier(handler) && HAS_CAPTURE_FLAG.has(method) ? placeOf(handler) : undefined;
  if (typeof place?.root !== 'object') return false;
  const declaration = rootDeclaration(place.root as Identifier);
  const isImported = ancestor(declaration, isImportDeclaration) !== undefined;
  return isImported || !(enclosingFunction(declaration) ?? componentScriptOf(declaration));
}

/** Whether a wait leaves a listener on the signal of its caller, and no loop is seen to wait with one signal again. */
export function isOnPassingSignal(leftover: Leftover | undefined, usesOf: UsesOf): boolean {
  const listener = leftover?.how === 'loses' || leftover?.how === 'piles-up' ? leftover.registration : undefined;
  if (listener?.sort !== 'listener' || !isForAbort(listener) || lifeOfTarget(listener) !== 'passed') return false;
  const fn = namedFunctionAround(listener.call);
  const { name } = (fn && isInlineFunction(fn) ? fn.parent : (fn ?? {})) as { name?: Node };
  const calls = (name ? usesOf(name) : []).flatMap(
    (use) => callOf(use) ?? (objectOf(use.parent) && callOf(use.parent)) ?? [],
  );
  const isRepeated = (at: Node): boolean => {
    const loop = ancestor(at, isLoop, namedFunctionAround(at));
    return !!loop && !descendants(loop, isNewExpression).some((made) => MAKES_SIGNAL.has(calledName(made)));
  };
  // With no caller in sight, the signal is that of another project, which may well keep it.
  return calls.length > 0 && ![listener.call, ...calls].some(isRepeated);
}

/** Whether a timer's or listener's own callback takes it down, as when a poll has its answer. */
export function stopsItself(leftover: Leftover | undefined): boolean {
  if (!leftover) return false;
  const { registration: one, how } = leftover;
  const isSureToFire = how === 'loses' && one.sort === 'listener' && COMES_BACK_SOON.has(eventName(one));
  if (isSureToFire && isOnce(one)) return true;
  if (how !== 'outlives' && !isSureToFire) return false;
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
