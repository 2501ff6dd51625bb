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
import { CALLS_BACK_AT_ONCE, PROMISE_METHOD } from '../knowledge/language.ts';
import { EARLY_EVENT, LISTENS_ONCE, PAGE_ROOT, RENDERS } from '../knowledge/registrations.ts';
import { CALLS_BACK_OFTEN, GIVES_SINGLETON } from '../knowledge/roles.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { callOf, callTaking, calledName, eventOf, isExecutor } from '../syntax/calls.ts';
import { isConstruction, isManagedByFramework } from '../syntax/classes.ts';
import { componentAround, optionsAround } from '../syntax/componentRoles.ts';
import { declaredName, objectOf } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  closureAround,
  enclosingFunction,
  hasModifier,
  isInlineFunction,
  isLogical,
  isLoop,
  returnsIn,
  wrapped,
} from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { only } from '../syntax/statements.ts';
import { isSingleton, runsAtStartUp } from './process.ts';

/** The mentions of a name in the project's own code. */
export type UsesOf = (name: Node) => readonly Node[];

/** Each step up is a search of the whole project. */
const MOST_CALLERS_UP = 4;
const MOST_USES = 3;

function creationsOf(made: ClassLikeDeclaration, usesOf: UsesOf): Node[] {
  const { name } = made;
  const uses = !name ? [] : hasModifier(made, ModifierFlags.Export) ? usesOf(name) : referencesOf(name);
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
  const uses = usesOf(name)
    .filter((use) => use !== name && !isInTest(use))
    .map((use) => (objectOf(use.parent) && objectOf(use.parent) !== use ? use.parent : use))
    .filter((use) => callOf(use) ?? callTaking(use) ?? use.parent.kind === SyntaxKind.JsxExpression);
  // Far up, a function with no caller is more likely to be the program's entry.
  return (uses.length === 0 && depth < 2) || uses.slice(0, MOST_USES).some(isRepeatedUse);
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

/** Whether code is part of a choice or a list, or is handed on, as to a route. */
function isOptional(use: Node, home: Node): boolean {
  const chooses = (at: Node): boolean =>
    isLogical(at) || CHOICES.includes(at.kind) || (isFunctionLikeDeclaration(at) && at !== home);
  return ancestor(use.parent, chooses, home) !== undefined || (isJsxTag(use) && returnsIn(home).length > 1);
}

const CHOICES: readonly SyntaxKind[] = [
  SyntaxKind.ConditionalExpression,
  SyntaxKind.IfStatement,
  SyntaxKind.CaseBlock,
  SyntaxKind.JsxAttribute,
];

function isJsxTag({ parent }: Node): boolean {
  return parent.kind === SyntaxKind.JsxOpeningElement || parent.kind === SyntaxKind.JsxSelfClosingElement;
}

/** Whether a React component or hook is seen to come and go. One that the project does not use is for others to. */
export function isMountedOften(root: Node, usesOf: UsesOf, depth: number = 0): boolean {
  const name = nameOfComponent(root);
  if (!name || depth > MOST_CALLERS_UP || PAGE_ROOT.has(name.getText())) return false;
  const uses = usesOf(name).filter((use) => (isJsxTag(use) || callOf(use)) && !isInTest(use));
  const use = only(uses);
  if (!use) return true;
  // `createRoot(node).render(<Panel />)`
  if (ancestor(use, (at) => isCallExpression(at) && calledName(at) === RENDERS)) return false;
  const home = classOfThis(use) ?? ancestor(use, (at) => isFunctionLikeDeclaration(at) && !enclosingFunction(at));
  return (
    !!home &&
    (isOptional(use, isClassLikeDeclaration(home) ? (closureAround(use, home) ?? home) : home) ||
      isMountedOften(home, usesOf, depth + 1))
  );
}
