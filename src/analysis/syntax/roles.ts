// What a function is for, as far as its name and place tell.
import {
  ModifierFlags,
  isCallExpression,
  isFunctionDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isMethodDeclaration,
  isSourceFile,
  type Node,
} from 'typescript/ast';
import { referencesOf } from './bindings.ts';
import { argumentsOf, callOf, callTaking, calledName, type Invocation } from './calls.ts';
import { declaredName, pathOf } from './names.ts';
import { ancestor, enclosingFunction, hasModifier, isInlineFunction, isLoop, unwrap } from './nodes.ts';

const DISPOSAL =
  /^[#_]?(\[Symbol\.(asyncD|d)ispose\]|dispose(Async)?|close|destroy|shutdown|shutDown|tear[dD]own|clean[uU]p|ngOnDestroy|onModuleDestroy|onApplicationShutdown|componentWillUnmount|disconnectedCallback|onunload|deactivate)$/;
const TEARDOWN =
  /close|dispos|destroy|shut_?down|tear_?down|clean_?up|stop|disconnect|release|reset|clear|evict|remove|delete|terminate|exit|quit|kill|unmount|deactivate|finali[sz]e/i;
const START_UP =
  /^[#_]*(constructor|main|bootstrap|boot|activate|start|init|set[uU]p|launch|listen|serve|run|open|connect|begin|mount|install|register|create|build|load|enable|ngOnInit|ngAfter|on(Module|Application)?(Init|Bootstrap|Start|Ready|load|Load|Mount|Activate|Open)|component(Did|Will)Mount|connectedCallback|firstUpdated|before)/;
const ENTRY_POINT =
  /^[#_]*(main|bootstrap|boot|activate|serve|(start|init|initiali[sz]e|set[uU]p)|(start|init|set[uU]p|run|launch)(App|Application|Server|Daemon|Cli|CLI))$/;
const CALLING_BACK_ONCE =
  /^(then|listen|once|whenReady|ready|action|setTimeout|setImmediate|nextTick|connect|start|init|task|series|parallel|command|define|\$)$/;
const TEST_CALL = /^(it|test|specify|describe|suite|(before|after)(Each|All)?|(suiteS|s)etup|(suiteT|t)eardown)(\.|$)/;

/** A method that is meant to let go of everything that its object holds. */
export function isDisposalName(name: string | undefined): boolean {
  return DISPOSAL.test(name ?? '');
}

/** A method that its callers are expected to call once, or once for each call of its opposite. */
export function isStartUpName(name: string | undefined): boolean {
  return START_UP.test(name ?? '');
}

function testCallTaking(node: Node): string | undefined {
  const call = isInlineFunction(node) ? callTaking(node) : undefined;
  if (!call) return undefined;
  const callee = unwrap(call.expression);
  const path = pathOf(isCallExpression(callee) ? callee.expression : callee);
  return path && TEST_CALL.test(path) ? path : undefined;
}

export function isInTest(node: Node): boolean {
  return ancestor(node, (at) => testCallTaking(at) !== undefined) !== undefined;
}

/** In a test file that replaces modules, a call may acquire nothing at all. */
export function isMocked(node: Node): boolean {
  return isInTest(node) && /\b(vi|jest)\.(mock|doMock|useFakeTimers)\(/.test(node.getSourceFile().text);
}

export function isInTeardown(node: Node): boolean {
  const isTeardown = (at: Node): boolean =>
    isFunctionLikeDeclaration(at) &&
    (TEARDOWN.test(declaredName(at) ?? '') || /after|teardown/i.test(testCallTaking(at) ?? ''));
  return ancestor(node, isTeardown) !== undefined;
}

function awaitsPageLoad(call: Invocation): boolean {
  return (
    calledName(call) === 'addEventListener' &&
    /^['"](DOMContentLoaded|load)['"]$/.test(argumentsOf(call)[0]?.getText() ?? '')
  );
}

/** Whether a function runs once, when the program starts, so that what it sets up lives as long as the process. */
export function runsAtStartUp(fn: Node, depth: number = 0): boolean {
  if (!isFunctionLikeDeclaration(fn) || depth > 3) return false;
  const name = declaredName(fn);
  if (ENTRY_POINT.test(name ?? '')) return true;
  // With no arguments there is nothing that a second call could be for. An extension's context comes from its activation.
  const isForWholeProgram = fn.parameters.every((parameter) =>
    /\bExtensionContext$/.test(parameter.type?.getText() ?? ''),
  );
  if (
    isForWholeProgram &&
    /^(start|init|set[uU]p|register|install|activate|enable)(?![a-z])/.test(name ?? '') &&
    !isMethodDeclaration(fn)
  )
    return true;
  const isStartUpPlace = (node: Node): boolean => {
    const outer = enclosingFunction(node);
    return !ancestor(node, isLoop, outer) && (!outer || runsAtStartUp(outer, depth + 1));
  };
  if (name === undefined) {
    const call = callOf(fn) ?? callTaking(fn);
    // Puppeteer and Playwright run this in a page, and what it sets up ends with the page.
    if (call && !callOf(fn) && /^(evaluate(OnNewDocument)?|addInitScript)$/.test(calledName(call) ?? '')) return true;
    const once = call && (callOf(fn) || CALLING_BACK_ONCE.test(calledName(call) ?? '') || awaitsPageLoad(call));
    return Boolean(once) && isStartUpPlace(fn);
  }
  const declaration = isFunctionDeclaration(fn) ? fn.name : (fn.parent as { name?: Node }).name;
  if (!isFunctionDeclaration(fn) && !isInlineFunction(fn)) return false;
  const callers = declaration && isIdentifier(declaration) ? referencesOf(declaration) : [];
  return callers.length > 0 && callers.every((caller) => callOf(caller) && isStartUpPlace(caller));
}

/** Whether a function is only called by its module as it loads, with nothing to carry on after a failure. */
export function isWholeProgram(fn: Node): boolean {
  const name = isFunctionDeclaration(fn)
    ? fn.name
    : isInlineFunction(fn)
      ? (fn.parent as { name?: Node }).name
      : undefined;
  const uses = name && isIdentifier(name) ? referencesOf(name) : isInlineFunction(fn) ? [fn] : [];
  const endsOnFailure = (use: Node): boolean => {
    const statement =
      callOf(use) && !enclosingFunction(use) ? ancestor(use, (at) => isSourceFile(at.parent)) : undefined;
    const handling = statement?.getSourceFile().text.slice(use.end, statement.end);
    return handling !== undefined && (!/\bcatch\b/.test(handling) || handling.includes('process.exit('));
  };
  return (
    uses.length > 0 &&
    uses.every(endsOnFailure) &&
    !hasModifier(isInlineFunction(fn) ? (fn.parent.parent.parent ?? fn) : fn, ModifierFlags.Export)
  );
}

/** A method of the built-in collections that is done with its callback when it returns. */
export function callsBackAtOnce(name: string): boolean {
  return /^(forEach|map|flatMap|filter|some|every|find|findIndex|reduce|sort|from)$/.test(name);
}
