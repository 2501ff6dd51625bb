// Whether a program is seen to make an object or mount a component again and again, so that what each leaves behind adds up.
import {
  ModifierFlags,
  SyntaxKind,
  isBinaryExpression,
  isCallExpression,
  isClassLikeDeclaration,
  isFunctionLikeDeclaration,
  isNewExpression,
  isVariableDeclaration,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { guardsAround } from '../flow/conditions.ts';
import { CALLS_BACK_AT_ONCE, PROMISE_METHOD } from '../knowledge/language.ts';
import { FRAMES_PAGES } from '../knowledge/markup.ts';
import { EARLY_EVENT, LISTENS_ONCE, PAGE_ROOT, RENDERS } from '../knowledge/registrations.ts';
import { CALLS_BACK_OFTEN, GIVES_SINGLETON } from '../knowledge/roles.ts';
import type { ProjectTexts } from '../summaries/model.ts';
import { callOf, callTaking, calledName, eventOf, isExecutor } from '../syntax/calls.ts';
import { isConstruction, isManagedByFramework } from '../syntax/classes.ts';
import { componentAround, optionsAround } from '../syntax/componentRoles.ts';
import { componentScriptOf } from '../syntax/components.ts';
import { turnsOften } from '../syntax/markup.ts';
import { declaredName, objectOf } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  closureAround,
  enclosingFunction,
  hasModifier,
  isInlineFunction,
  isLoop,
  returnsIn,
  wrapped,
} from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { isSingleton, runsAtStartUp } from './process.ts';
import { lastsWithPage } from './renderings.ts';

/** The mentions of a name in the project's own code. */
export type UsesOf = (name: Node) => readonly Node[];

/** Each step up is a search of the whole project. */
const MOST_CALLERS_UP = 4;
const MOST_USES = 3;

/** `store.load`, for a mention of `load`. */
function withObject(use: Node): Node {
  return objectOf(use.parent) && objectOf(use.parent) !== use ? use.parent : use;
}

function creationsOf(made: ClassLikeDeclaration, usesOf: UsesOf): Node[] {
  const { name } = made;
  // Even with no `export` of its own, it may be a script's global or be exported further down.
  const uses = name ? usesOf(name) : [];
  return uses.flatMap((use) => (isNewExpression(use.parent) && !isInTest(use) ? use.parent : []));
}

/** Whether the project leaves it to others to make its objects. */
export function isMadeElsewhere(made: ClassLikeDeclaration, usesOf: UsesOf): boolean {
  return creationsOf(made, usesOf).length === 0;
}

export function isMadeOften(made: ClassLikeDeclaration, usesOf: UsesOf, depth: number = 0): boolean {
  // What is assigned to something outside may be made only when that is empty.
  const isRepeated = (creation: Node): boolean =>
    (!isBinaryExpression(wrapped(creation).parent) || isConstruction(enclosingFunction(creation) ?? creation)) &&
    runsOften(creation, usesOf, depth + 1);
  return !isSingleton(made) && creationsOf(made, usesOf).some(isRepeated);
}

/** Whether a loop, a handler or a component leads to some code, or it is left for other projects to call. */
export function runsOften(node: Node, usesOf: UsesOf, depth: number = 0): boolean {
  const [fn, owner] = [enclosingFunction(node), classOfThis(node)];
  if (depth > MOST_CALLERS_UP) return false;
  if (ancestor(node, isLoop, fn)) return true;
  if (owner && (!fn || isConstruction(fn)))
    return isManagedByFramework(owner) ? !isSingleton(owner) : isMadeOften(owner, usesOf, depth);
  if (!fn || GIVES_SINGLETON.has(declaredName(fn)) || runsAtStartUp(fn)) return false;
  if (componentAround(node) ?? optionsAround(node) ?? (owner && isManagedByFramework(owner))) return true;
  const isRepeatedUse = (use: Node): boolean => {
    const taker = callTaking(use);
    if (!taker)
      return use.parent.kind === SyntaxKind.JsxExpression || (!!callOf(use) && runsOften(use, usesOf, depth + 1));
    const name = calledName(taker);
    if (eventOf(taker) !== undefined) return !LISTENS_ONCE.has(name) && !EARLY_EVENT.has(eventOf(taker));
    if (CALLS_BACK_OFTEN.has(name) || CALLS_BACK_AT_ONCE.has(name)) return true;
    return (isExecutor(use) || PROMISE_METHOD.has(name)) && runsOften(taker, usesOf, depth + 1);
  };
  const { name } = (isInlineFunction(fn) ? fn.parent : fn) as { name?: Node };
  if (!name) return isRepeatedUse(fn);
  const mentions = usesOf(name).filter((use) => use !== name && !isInTest(use));
  const uses = mentions
    .map(withObject)
    .filter((use) => callOf(use) ?? callTaking(use) ?? use.parent.kind === SyntaxKind.JsxExpression);
  // Far up, a function with no caller is more likely to be the program's entry.
  const isForOthers = uses.length === 0 && depth < 2 && isOffered(name) && !mentions.some(isTakenApart);
  return isForOthers || uses.slice(0, MOST_USES).some(isRepeatedUse);
}

/** Whether other projects can call the function of this name. One in an object of options is a library's to call. */
function isOffered({ parent }: Node): boolean {
  const statement = isVariableDeclaration(parent) ? parent.parent.parent : parent;
  return isClassLikeDeclaration(parent.parent) || hasModifier(statement, ModifierFlags.Export);
}

/** `const { start } = await import('./server.js')`, whose calls a search does not find. */
function isTakenApart({ parent }: Node): boolean {
  return parent.kind === SyntaxKind.BindingElement;
}

/** The name by which other code uses a component or hook, past wrappers such as `memo()`. */
function nameOfComponent(root: Node): Node | undefined {
  let outer = wrapped(root);
  while (isCallExpression(outer.parent)) outer = wrapped(outer.parent);
  return isVariableDeclaration(outer.parent)
    ? outer.parent.name
    : outer === root
      ? (root as { name?: Node }).name
      : undefined;
}

/** Whether code is in a list, is handed on, as to a route, or stands under a test that turns again and again. */
function isOptional(use: Node, home: Node): boolean {
  const isRemade = (at: Node): boolean => REMAKES.includes(at.kind) || isFunctionLikeDeclaration(at);
  const exits = isJsxTag(use) ? returnsIn(home).filter(({ end }) => end <= use.pos) : [];
  const tests = [use, ...exits].flatMap((at) => guardsAround(at, home));
  return (
    ancestor(use.parent, isRemade, home) !== undefined ||
    tests.some(({ condition }) => turnsOften(condition.getText(), use.getText()))
  );
}

const REMAKES: readonly SyntaxKind[] = [SyntaxKind.CaseBlock, SyntaxKind.JsxAttribute];

function isJsxTag({ parent }: Node): boolean {
  return parent.kind === SyntaxKind.JsxOpeningElement || parent.kind === SyntaxKind.JsxSelfClosingElement;
}

function usesOfComponent(name: Node, usesOf: UsesOf): Node[] {
  return usesOf(name)
    .map(withObject)
    .filter((use) => (isJsxTag(use) || callOf(use)) && !isInTest(use));
}

/** `createRoot(node).render(<Panel />)` */
function startsPage(use: Node): boolean {
  return ancestor(use, (at) => isCallExpression(at) && calledName(at) === RENDERS) !== undefined;
}

/** Whether a component is rendered only as the root of a page, so that its props stay as they are. */
export function isRenderedAsRoot(root: Node, usesOf: UsesOf): boolean {
  const name = nameOfComponent(root);
  const uses = name ? usesOfComponent(name, usesOf) : [];
  return uses.length > 0 && uses.every(startsPage);
}

/** Whether a component or hook that is a function is seen to come and go. One that the project does not use is for others to. */
export function isMountedOften(root: Node, usesOf: UsesOf, texts: ProjectTexts, depth: number = 0): boolean {
  const name = nameOfComponent(root);
  if (!name || depth > MOST_CALLERS_UP || PAGE_ROOT.has(name.getText())) return false;
  const uses = usesOfComponent(name, usesOf);
  if (uses.length === 0) return !FRAMES_PAGES.has(name.getText());
  const comesAndGoes = (use: Node): boolean => {
    if (startsPage(use)) return false;
    if (componentScriptOf(use)) return !lastsWithPage(texts, use.getSourceFile().fileName);
    const home = classOfThis(use) ?? ancestor(use, (at) => isFunctionLikeDeclaration(at) && !enclosingFunction(at));
    return (
      !!home &&
      (isOptional(use, isClassLikeDeclaration(home) ? (closureAround(use, home) ?? home) : home) ||
        (uses.length > 1 && !nameOfComponent(home)) ||
        isMountedOften(home, usesOf, texts, depth + 1))
    );
  };
  return uses.length > MOST_USES || uses.some(comesAndGoes);
}
