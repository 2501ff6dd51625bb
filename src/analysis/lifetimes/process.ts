// The process owns what is set up once and meant to last. It never ends, so nothing that it owns can leak.
import {
  ModifierFlags,
  isBlock,
  isFunctionDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isMethodDeclaration,
  isNewExpression,
  isObjectLiteralExpression,
  isReturnStatement,
  isSourceFile,
  type ClassLikeDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Kind } from '../knowledge/kind.ts';
import { LISTENS_IN_PAGE } from '../knowledge/platform.ts';
import {
  BEGINS_OBJECT,
  CALLS_BACK_ONCE,
  COMPONENT_DECORATOR,
  ENTRY_POINT,
  GIVES_SINGLETON,
  LOAD_EVENT,
  RUNS_ELSEWHERE,
  SETS_UP,
  SINGLETON_DECORATOR,
  START_UP_CONTEXT,
} from '../knowledge/roles.ts';
import type { Followed } from '../paths/followed.ts';
import { firstThatApplies, type Exemption } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { isDropped } from '../summaries/usage/effects.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { argumentsOf, callOf, callTaking, calledName } from '../syntax/calls.ts';
import { decoratorsOf, isConstruction, teardownsOf } from '../syntax/classes.ts';
import { declaredName } from '../syntax/names.ts';
import { ancestor, classOfThis, enclosingFunction, hasModifier, isInlineFunction, isLoop } from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import type { Lifetime } from './owner.ts';

const LASTS: readonly Exemption<Followed>[] = [
  // `setInterval(poll, 1000)`, outside any function
  {
    name: 'module-level',
    because: 'it is set up as its module loads, and lives as long as the process',
    applies: ({ scope, call, kind }) => isSourceFile(scope) && (runsOn(kind) || !ancestor(call, isBlock)),
  },
  // `function main() { setInterval(poll, 1000); }`
  {
    name: 'start-up',
    because: 'start-up code makes it, so it lives as long as the process',
    applies: ({ scope, call, kind }) =>
      !classOfThis(call) && (runsOn(kind) || kind.evidence === 'seen') && runsAtStartUp(scope),
  },
  // `class Monitor { start() { setInterval(poll, 1000); } }`
  {
    name: 'meant-to-run-on',
    because: 'a set-up method starts it and keeps no handle, in a class that has no end',
    applies: (resource) => {
      const { scope, kind, effects } = resource;
      return runsOn(kind) && !isConstruction(scope) && isDropped(effects) && endlessClassSetUp(resource) !== undefined;
    },
  },
  // `@Injectable() class Monitor { constructor() { setInterval(poll, 1000); } }`
  {
    name: 'set-up-of-singleton',
    because: 'it is set up by a singleton, which lives as long as the process',
    applies: (resource) => {
      const owner = (runsOn(resource.kind) || resource.kind.source === 'type') && endlessClassSetUp(resource);
      // A search of the whole project is dear, so it is made only for what would be reported at once.
      return !!owner && isSingleton(owner, isDropped(resource.effects) ? resource.model : undefined);
    },
  },
];

export const processOwners: Lifetime = (resource) => {
  const { call, scope, usage, isMeantToBeReleased, isUnderUsing } = resource;
  const isFunctionsOwn = isMeantToBeReleased || isUnderUsing || usage.effects.some(({ at }) => isReturnStatement(at));
  const reason = isFunctionsOwn || ancestor(call, isLoop, scope) ? undefined : firstThatApplies(LASTS, resource);
  return reason ? [{ sort: 'process', ends: [], atEnd: () => [{ reason }] }] : [];
};

/** A kind that is often left running: a server, a pool, an interval. */
function runsOn({ traits }: Kind): boolean {
  return traits.lifetime !== undefined;
}

/** The class whose constructor or set-up method makes the resource, if it has no teardown. */
function endlessClassSetUp({ call, scope }: Followed): ClassLikeDeclaration | undefined {
  const owner = classOfThis(call);
  const isSetUp = isConstruction(scope) || BEGINS_OBJECT.has(declaredName(scope));
  return owner && isSetUp && teardownsOf(owner).length === 0 ? owner : undefined;
}

/** Whether a class has one instance that lives as long as the process: made at start-up, or by an injector. */
export function isSingleton(owner: ClassLikeDeclaration, model?: Model): boolean {
  const decorators = decoratorsOf(owner);
  if (decorators.some((text) => SINGLETON_DECORATOR.has(text))) return true;
  if (!owner.name || decorators.some((text) => COMPONENT_DECORATOR.has(text))) return false;
  const isExported = hasModifier(owner, ModifierFlags.Export);
  const uses = model && isExported ? model.referencesInProject(owner.name) : referencesOf(owner.name);
  const made = uses.filter((use) => isNewExpression(use.parent) && !isInTest(use));
  const isOnce = (use: Node): boolean => {
    const fn = enclosingFunction(use);
    if (!fn && classOfThis(use)) return false;
    return !fn || runsAtStartUp(fn) || GIVES_SINGLETON.has(declaredName(fn));
  };
  return made.length > 0 && made.every(isOnce);
}

const MOST_CALLERS_UP = 3;

/** Whether a function runs once, when the program starts, so that what it sets up lives as long as the process. */
export function runsAtStartUp(fn: Node, depth: number = 0): boolean {
  if (!isFunctionLikeDeclaration(fn) || depth > MOST_CALLERS_UP) return false;
  const name = declaredName(fn);
  // `new ReadableStream({ start() {} })`
  if (isObjectLiteralExpression(fn.parent) && isNewExpression(fn.parent.parent)) return false;
  if (ENTRY_POINT.has(name) || setsUpProgram(fn, name)) return true;
  const isAtStartUp = (node: Node): boolean => {
    const outer = enclosingFunction(node);
    return !ancestor(node, isLoop, outer) && (!outer || runsAtStartUp(outer, depth + 1));
  };
  if (name === undefined) return runsElsewhere(fn) || (isCalledOnce(fn) && isAtStartUp(fn));
  if (!isFunctionDeclaration(fn) && !isInlineFunction(fn)) return false;
  const declaration = isFunctionDeclaration(fn) ? fn.name : (fn.parent as { name?: Node }).name;
  const callers = declaration && isIdentifier(declaration) ? referencesOf(declaration) : [];
  return callers.length > 0 && callers.every((caller) => callOf(caller) && isAtStartUp(caller));
}

/** `function registerCommands() {}`: with no arguments, there is nothing that a second call could be for. */
function setsUpProgram(fn: FunctionLikeDeclaration, name: string | undefined): boolean {
  return (
    SETS_UP.has(name) &&
    !isMethodDeclaration(fn) &&
    fn.parameters.every(({ type }) => START_UP_CONTEXT.has(type?.getText()))
  );
}

/** `page.evaluate(() => {})` */
export function runsElsewhere(callback: Node): boolean {
  const call = callTaking(callback);
  return call !== undefined && RUNS_ELSEWHERE.has(calledName(call));
}

/** `(() => {})()`, `app.whenReady().then(() => {})` and `addEventListener('load', () => {})` */
function isCalledOnce(callback: Node): boolean {
  const call = callTaking(callback);
  if (!call) return callOf(callback) !== undefined;
  const name = calledName(call);
  return CALLS_BACK_ONCE.has(name) || (LISTENS_IN_PAGE.has(name) && LOAD_EVENT.has(argumentsOf(call)[0]?.getText()));
}
