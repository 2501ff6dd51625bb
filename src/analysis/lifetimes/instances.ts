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
import { PAGE_ROOT, RENDERS } from '../knowledge/registrations.ts';
import { BEGINS_OBJECT, GIVES_SINGLETON } from '../knowledge/roles.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { callOf, calledName } from '../syntax/calls.ts';
import { isConstruction, isManagedByFramework } from '../syntax/classes.ts';
import { declaredName } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  closureAround,
  enclosingFunction,
  hasModifier,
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

const MOST_MAKERS_UP = 3;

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
  if (depth > MOST_MAKERS_UP || isSingleton(made)) return false;
  const isRepeated = (creation: Node): boolean => {
    const [fn, maker] = [enclosingFunction(creation), classOfThis(creation)];
    if (ancestor(creation, isLoop, fn)) return true;
    const name = fn && declaredName(fn);
    const isStatic = !!fn && hasModifier(fn, ModifierFlags.Static);
    // A part of another object is made as often as that is.
    if (maker && !isStatic && (!fn || isConstruction(fn) || BEGINS_OBJECT.has(name)))
      return isManagedByFramework(maker) ? !isSingleton(maker) : isMadeOften(maker, usesOf, depth + 1);
    // What is assigned to something outside may be made only when that is empty.
    const isKeptOutside = isBinaryExpression(wrapped(creation).parent);
    return !!fn && !isKeptOutside && !GIVES_SINGLETON.has(name) && !runsAtStartUp(fn);
  };
  return creationsOf(made, usesOf).some(isRepeated);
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
  if (!name || depth > MOST_MAKERS_UP || PAGE_ROOT.has(name.getText())) return false;
  const uses = usesOf(name).filter((use) => (isJsxTag(use) || callOf(use)) && !isInTest(use));
  const use = only(uses);
  if (!use) return true;
  // `createRoot(node).render(<Panel />)`
  if (ancestor(use, (at) => isCallExpression(at) && calledName(at) === RENDERS, enclosingFunction(use))) return false;
  const home = classOfThis(use) ?? ancestor(use, (at) => isFunctionLikeDeclaration(at) && !enclosingFunction(at));
  return (
    !!home &&
    (isOptional(use, isClassLikeDeclaration(home) ? (closureAround(use, home) ?? home) : home) ||
      isMountedOften(home, usesOf, depth + 1))
  );
}
