// Adds a statement to what runs as a component unmounts, in the way that its framework's users write that.
import {
  isBlock,
  isCallExpression,
  isFunctionDeclaration,
  isSourceFile,
  isVariableStatement,
  type CallExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import { SymbolFlags } from 'typescript/sync';
import { importedName } from '../../analysis/syntax/calls.ts';
import {
  componentAround,
  componentCallOf,
  componentCallTaking,
  type Component,
} from '../../analysis/syntax/componentRoles.ts';
import { componentScriptOf } from '../../analysis/syntax/components.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import {
  assignmentsIn,
  enclosingFunction,
  isInlineFunction,
  isNullish,
  returnsIn,
} from '../../analysis/syntax/nodes.ts';
import { placeOf, type Place } from '../../analysis/syntax/places.ts';
import { bodyOf, hasAwait, isInside, jumpsOut, listOf, only, within } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { isTaken } from '../edit/names.ts';
import { refuse } from '../refusal.ts';
import { addParagraph, addTo, statementOf, usesNamesOf } from './body.ts';

export interface Undoing {
  /** Statements. */
  readonly code: string;
  /** It does nothing where the component is rendered on a server, which has no `window`. */
  readonly isHarmlessOnServer?: boolean;
  /** In a component that renders again: the value for each change of which it runs. */
  readonly dependency?: string;
}

export function componentOf(node: Node): Component & { readonly block: Node } {
  const component = componentAround(node) ?? refuse('its component is out of sight');
  const { root, of } = component;
  const block = isSourceFile(root) ? root : (root as FunctionLikeDeclaration).body;
  if (!of.writes || !block || !listOf(block)) refuse('its component has no place for an end hook');
  return { ...component, block };
}

/** The block in which to write the end of `start`: the component's, or a mounting hook's where only that has its names. */
export function mountingBlock(start: Node): Node | undefined {
  const fn = enclosingFunction(start);
  const hook = fn && componentCallTaking(fn);
  // Vue takes an end hook for as long as another of its hooks runs, which is up to the first `await`.
  const isMounting = hook?.of.framework === 'Vue' && /^on(Before)?Mount/.test(importedName(hook.call));
  const statements = isMounting && fn?.body ? listOf(fn.body) : undefined;
  return statements && !hasAwait(statements.filter(({ pos }) => pos <= start.pos)) ? fn?.body : undefined;
}

export function addToUnmount(context: ActionContext, start: Node, block: Node, undoing: Undoing): void {
  const { edit } = context;
  const component = componentOf(start);
  const { code } = undoing;
  const statements = (listOf(block) ?? []).filter((one) => componentScriptOf(one) === componentScriptOf(start));
  const own = statements.indexOf(statementOf(start, block));
  const needed = statements.findLastIndex((one) => usesNamesOf(code, [one]));
  const { rerenders } = component.of;
  // React's hooks stand above every return. After an `await`, a function no longer knows its component.
  const isBarrier = (one: Node, index: number): boolean =>
    (jumpsOut([one]).length > 0 && (rerenders || index >= own)) || (!isSourceFile(block) && hasAwait([one]));
  const limit = [...statements.map(isBarrier), true].indexOf(true);
  if (limit <= needed || (limit < own && !rerenders)) refuse('its component may return or wait before that');
  const free = statements.slice(0, limit);

  // A function may be named above its declaration.
  const lastVariable = statements.findLast((one) => !isFunctionDeclaration(one) && usesNamesOf(code, [one]));
  const written = component.ends.find(
    (end) =>
      isInside(free, end) &&
      canTake(component, end, block, undoing) &&
      statementOf(end, block).end >= (lastVariable?.end ?? 0),
  );
  if (written) return addTo(context, written, code);
  const hook = hookCode(context, component, start, undoing);
  const lifecycle = free.findLastIndex(isLifecycleHook);
  const after = rerenders
    ? endOfDeclarations(free, needed)
    : lifecycle >= Math.max(own, needed)
      ? lifecycle
      : limit - 1;
  const [anchor, first] = [statements[after], statements[limit]];
  if (anchor && (rerenders || limit > own)) addParagraph(context, anchor, hook);
  else edit.before(first ?? refuse('its component has no place for an end hook'), () => hook);
}

/** `ref.current = null`, as the code has it. Where that `isNeeded` and the code has none, with the ref's first value. */
export function emptyingCode(
  { edit, file }: ActionContext,
  place: Place,
  text: string,
  isNeeded: boolean,
): string | undefined {
  const isEmpty = (value: Node): boolean => isNullish(value) || value.getText() === '0';
  const reset = assignmentsIn(file).find(({ left, right }) => isEmpty(right) && placeOf(left)?.key === place.key);
  if (reset) return edit.statement(`${text} = ${reset.right.getText()}`);
  const { initializer } = (typeof place.root === 'object' ? place.root.parent : {}) as { initializer?: Node };
  if (!isNeeded || !initializer || !isCallExpression(initializer) || importedName(initializer) !== 'useRef')
    return undefined;
  const [first] = initializer.arguments;
  if (first && !isEmpty(first)) refuse('its ref is tested, and has no empty value to go back to');
  return edit.statement(`${text} = ${first?.getText() ?? 'undefined'}`);
}

/** Whether a function runs at the end and only then, and wherever the code can. */
function canTake({ of }: Component, end: Node, block: Node, { isHarmlessOnServer, dependency }: Undoing): boolean {
  if (!isInlineFunction(end) || dependency) return false;
  const taker = componentCallTaking(end);
  if (taker) {
    const name = importedName(taker.call);
    const runsOnServer = of.framework === 'Svelte' && !/\b(window|document)\./.test(end.getText());
    const isLast = !/Deactivated|WatcherCleanup/.test(name);
    return (
      taker.role === 'end' && taker.call.parent.parent === block && isLast && (!runsOnServer || !!isHarmlessOnServer)
    );
  }
  // `useEffect(() => () => { ... }, [])`
  const effect = enclosingFunction(end);
  const call = effect && componentCallTaking(effect)?.call;
  if (!effect?.body || !call || call.parent.parent !== block || !only(bodyOf(effect.body))) return false;
  const isCleanUpAlone = effect.body === end || returnsIn(effect)[0] === only(bodyOf(effect.body));
  return (
    isCleanUpAlone && importedName(call) === of.writes?.hook && (!of.rerenders || call.arguments[1]?.getText() === '[]')
  );
}

function callIn(statement: Node): CallExpression | undefined {
  const { expression } = statement as { expression?: Node };
  return expression && componentCallOf(expression)?.call;
}

function isLifecycleHook(statement: Node): boolean {
  const call = callIn(statement);
  return !!call && /^(tryO|o)n[A-Z]/.test(importedName(call));
}

/** An effect goes below the state and refs that are declared together, and not between them. */
function endOfDeclarations(statements: readonly Node[], from: number): number {
  const isPlain = (one: Node): boolean => isVariableStatement(one) && within([one], isBlock).length === 0;
  const next = statements.findIndex((one, index) => index > from && !isPlain(one));
  return (next < 0 ? statements.length : next) - 1;
}

function hookCode({ edit, facts, file }: ActionContext, component: Component, start: Node, undoing: Undoing): string {
  const { framework, effects, rerenders, writes = refuse('its component has no end hook') } = component.of;
  const { code, isHarmlessOnServer, dependency = '' } = undoing;
  const cleanUp = `() => ${edit.braces(code)}`;
  let { module, hook } = writes;
  if (framework === 'Svelte' && isHarmlessOnServer) hook = 'onDestroy';
  if (framework === 'Vue') {
    const library = /from ['"](vue-demi|@vueuse\/(?:shared|core))['"]/.exec(file.text)?.[1];
    if (library === 'vue-demi') module = library;
    if (/\bonBeforeUnmount\(/.test(file.text) && !file.text.includes(hook)) hook = 'onBeforeUnmount';
    // A composable may be called outside any component, where Vue warns of a component's hook.
    if (isHarmlessOnServer && isFreeComposable(component))
      [module, hook] = library?.startsWith('@') ? [library, 'tryOnScopeDispose'] : [module, 'onScopeDispose'];
  }
  // `useEffect(() => () => material.dispose(), [material])`
  const sole = dependency ? /^([\w$.?]+\(\));?$/.exec(code)?.[1] : undefined;
  const effect = sole ? `() => () => ${sole}` : `() => ${edit.braces(edit.statement(`return ${cleanUp}`))}`;
  const callback = effects.has(hook) ? effect : cleanUp;
  // Nuxt and unplugin-auto-import make Vue's functions global.
  const isGlobal =
    framework === 'Vue' && !isTaken(file, hook) && !!facts.checker.resolveName(hook, SymbolFlags.Value, start);
  return edit.statement(
    `${isGlobal ? hook : edit.imports.name(module, hook, start)}(${callback}${rerenders ? `, [${dependency}]` : ''})`,
  );
}

function isFreeComposable({ root }: Component): boolean {
  const { body } = root as FunctionLikeDeclaration;
  return !!body && /^use[A-Z]/.test(declaredName(root) ?? '') && !bodyOf(body).some(isLifecycleHook);
}
