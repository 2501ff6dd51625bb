// Whether a program is seen to make objects of a class again and again, so that what each leaves behind adds up.
import {
  ModifierFlags,
  isBinaryExpression,
  isNewExpression,
  type ClassLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { BEGINS_OBJECT, GIVES_SINGLETON } from '../knowledge/roles.ts';
import type { Model } from '../summaries/model.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { isConstruction, isManagedByFramework } from '../syntax/classes.ts';
import { declaredName } from '../syntax/names.ts';
import { ancestor, classOfThis, enclosingFunction, hasModifier, isLoop, wrapped } from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { isSingleton, runsAtStartUp } from './process.ts';

const MOST_MAKERS_UP = 2;

export function isMadeOften(made: ClassLikeDeclaration, model: Model, depth: number = 0): boolean {
  if (!made.name || depth > MOST_MAKERS_UP || isSingleton(made)) return false;
  const uses = hasModifier(made, ModifierFlags.Export) ? model.referencesInProject(made.name) : referencesOf(made.name);
  const isRepeated = (creation: Node): boolean => {
    const [fn, maker] = [enclosingFunction(creation), classOfThis(creation)];
    if (ancestor(creation, isLoop, fn)) return true;
    const name = fn && declaredName(fn);
    const isStatic = !!fn && hasModifier(fn, ModifierFlags.Static);
    // A part of another object is made as often as that is.
    if (maker && !isStatic && (!fn || isConstruction(fn) || BEGINS_OBJECT.has(name)))
      return isManagedByFramework(maker) ? !isSingleton(maker) : isMadeOften(maker, model, depth + 1);
    // What is assigned to something outside may be made only when that is empty.
    const isKeptOutside = isBinaryExpression(wrapped(creation).parent);
    return !!fn && !isKeptOutside && !GIVES_SINGLETON.has(name) && !runsAtStartUp(fn);
  };
  return uses.some((use) => isNewExpression(use.parent) && !isInTest(use) && isRepeated(use.parent));
}
