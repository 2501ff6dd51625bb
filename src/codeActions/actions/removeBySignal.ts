// addEventListener('online', () => show(true));         const controller = new AbortController();
// addEventListener('offline', () => show(false));  ->   addEventListener('online', () => show(true), { signal: controller.signal });
//                                                       addEventListener('offline', () => show(false), { signal: controller.signal });
//                                                       return () => { controller.abort(); };
import {
  SyntaxKind,
  isClassLikeDeclaration,
  isObjectLiteralExpression,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { STARTING_HOOK } from '../../analysis/knowledge/roles.ts';
import { append, remembered } from '../../analysis/maps.ts';
import { registrationsOf } from '../../analysis/registrations/inFile.ts';
import { isNewFunction, targetKey, type Listener } from '../../analysis/registrations/listeners.ts';
import { mayRemove } from '../../analysis/registrations/mismatches.ts';
import type { Owner } from '../../analysis/registrations/owners.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import { contains, enclosingFunction, isJavaScript } from '../../analysis/syntax/nodes.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { addToUnmount, componentOf } from '../ends/component.ts';
import { addToCleanUp } from '../ends/effect.ts';
import { addField, addToTeardown, freeMember } from '../ends/object.ts';
import { refuse } from '../refusal.ts';
import { endsFor, gradeOfEnding } from '../registrations/atEnd.ts';
import { firstToRun } from '../registrations/keeping.ts';
import { leftoverOf } from '../registrations/leftovers.ts';

/** Where several handlers would each need a name. */
export function shareSignal(context: FileContext, finding: Finding): Proposal | undefined {
  const group = groupOf(context, finding);
  return group && isWorthSharing(group) ? proposalFor(group) : undefined;
}

/** Where a removal cannot be written: in a loop, in a callback, or with names that the end does not see. */
export function removeBySignal(context: FileContext, finding: Finding): Proposal | undefined {
  const group = groupOf(context, finding);
  return group && !isWorthSharing(group) ? proposalFor(group) : undefined;
}

interface Group {
  readonly owner: Owner;
  readonly listeners: readonly Listener[];
}

function isWorthSharing({ listeners }: Group): boolean {
  return listeners.filter(({ handler }) => isNewFunction(handler)).length > 1;
}

/** A library's method of the same name, as in `ws` or three.js, ignores the option. */
function takesSignal({ facts }: FileContext, listener: Listener): boolean {
  const { call, method, event, options } = listener;
  const hasPlainOptions = !options || isObjectLiteralExpression(options) || /^(true|false)$/.test(options.getText());
  if (method !== 'addEventListener' || !event || !hasPlainOptions || call.arguments.length !== (options ? 3 : 2))
    return false;
  if (/^(window|document)$/.test(targetKey(listener))) return true;
  return /\/lib\.(dom|webworker)\.d\.ts$/.test(facts.checker.getResolvedSignature(call).declaration?.path ?? '');
}

const groupsIn = remembered((context: FileContext): ReadonlyMap<Node, Listener[]> => {
  const groups = new Map<Node, Listener[]>();
  for (const leftover of context.findings.map(leftoverOf)) {
    const listener = leftover?.registration;
    if (leftover?.how === 'outlives' && listener?.sort === 'listener' && takesSignal(context, listener))
      append(groups, leftover.owner.root, listener);
  }
  return groups;
});

function groupOf(context: FileContext, finding: Finding): Group | undefined {
  const leftover = leftoverOf(finding);
  if (leftover?.how !== 'outlives' || leftover.registration.sort !== 'listener') return undefined;
  const { owner, registration } = leftover;
  const listeners = groupsIn(context).get(owner.root);
  return listeners?.some(({ call }) => call === registration.call) ? { owner, listeners } : undefined;
}

function proposalFor(group: Group): Proposal {
  const { owner, listeners } = group;
  return {
    title: `Remove the ${listeners.length > 1 ? 'listeners with one' : 'listener with an'} \`AbortController\``,
    plain: true,
    editKey: () => `${owner.root.pos} ${owner.root.end}`,
    write(context) {
      const write = owner.sort === 'effect' ? inEffect : owner.sort === 'component' ? inComponent : inObject;
      const controller = write(context, group);
      const { removals } = registrationsOf(context.file);
      if (listeners.every((listener) => removals.some((removal) => mayRemove(removal, listener))))
        context.review.isClumsy('the code removes it by name elsewhere');
      for (const listener of listeners) giveSignal(context, listener, `signal: ${controller}.signal`);
      return gradeOfEnding(listeners, owner);
    },
  };
}

function giveSignal({ edit }: ActionContext, { call, options }: Listener, option: string): void {
  const given = call.arguments.at(-1) ?? call;
  const last = options && isObjectLiteralExpression(options) ? options.properties.at(-1) : undefined;
  if (last)
    edit.replace(last, () => `${edit.code(last)},${edit.source.startsLine(last.getStart()) ? '\n' : ' '}${option}`);
  else if (options)
    edit.replace(options, () => `{ ${options.kind === SyntaxKind.TrueKeyword ? 'capture: true, ' : ''}${option} }`);
  else
    edit.replace(
      given,
      () => `${edit.code(given)},${edit.source.startsLine(given.getStart()) ? '\n' : ' '}{ ${option} }`,
    );
}

/** Declares a controller above the first statement of a block that may add one of the listeners. */
function declareIn({ edit }: ActionContext, block: Node, listeners: readonly Listener[]): string {
  if (!listeners.every(({ call }) => contains(block, call))) refuse('its clean-up stands in an inner block');
  const [top = block] = listeners.map(({ call }) => firstToRun(call, block)).sort((a, b) => a.pos - b.pos);
  const name = edit.names.fresh(top, 'controller', 'listeners');
  edit.before(top, () => edit.statement(`const ${name} = new AbortController()`));
  return name;
}

function inEffect(context: ActionContext, { owner, listeners }: Group): string {
  let name = '';
  addToCleanUp(context, owner.root as FunctionLikeDeclaration, listeners[0]?.call ?? owner.root, (block) => {
    name = declareIn(context, block, listeners);
    return context.edit.statement(`${name}.abort()`);
  });
  return name;
}

function inComponent(context: ActionContext, { owner, listeners }: Group): string {
  const start = listeners[0]?.call ?? owner.root;
  const { of, block } = componentOf(start);
  if (of.rerenders) refuse('its handler is not kept in a ref, which is all that outlasts a render');
  const name = declareIn(context, block, listeners);
  addToUnmount(context, start, block, { code: context.edit.statement(`${name}.abort()`), isHarmlessOnServer: true });
  return name;
}

/** A framework may begin an object again after its end, so its hook makes a new controller each time. */
function inObject(context: ActionContext, { owner, listeners }: Group): string {
  const { edit, file } = context;
  const [{ root }, ends] = [owner, endsFor(owner, listeners)];
  const [method, ...others] = new Set(listeners.map(({ call }) => enclosingFunction(call)));
  const isConstructor = method?.kind === SyntaxKind.Constructor;
  if (
    !isClassLikeDeclaration(root) ||
    !method?.body ||
    others.length > 0 ||
    method.parent !== root ||
    !(isConstructor || STARTING_HOOK.has(declaredName(method)))
  )
    refuse('it is not added as its object begins');
  const name = freeMember(context, root, ['listeners', 'abortController']);
  if (isConstructor && !isJavaScript(file))
    addField(context, root, 'private readonly', `${name} = new AbortController()`);
  else {
    if (!isJavaScript(file)) addField(context, root, 'private', `${name}?: AbortController`);
    const first = statementOf(listeners[0]?.call ?? method, method.body);
    edit.before(first, () => edit.statement(`this.${name} = new AbortController()`));
  }
  const isSure = isConstructor && !isJavaScript(file);
  addToTeardown(context, root, ends, edit.statement(`this.${name}${isSure ? '' : '?'}.abort()`));
  return `this.${name}`;
}
