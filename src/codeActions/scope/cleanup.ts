// A clean-up: code that a scope will run, made from the user's own statements or from a kind's release.
import {
  SyntaxKind,
  isAwaitExpression,
  isCallExpression,
  isExpressionStatement,
  isIdentifier,
  isIfStatement,
  isNewExpression,
  isTryStatement,
  type Node,
} from 'typescript/ast';
import { TypeFlags, type Type } from 'typescript/sync';
import { disposalFor, disposalLike, type Disposal } from '../../analysis/cleanup/disposal.ts';
import { isQuietTry, releaseStatement, type ReleaseStatement } from '../../analysis/cleanup/releaseStatement.ts';
import type { Facts, ReleaseForm, ResourceKind } from '../../analysis/facts.ts';
import type { Span } from '../../analysis/findings.ts';
import { ASYNC_DISPOSE, isDisposalSymbol } from '../../analysis/knowledge/kind.ts';
import { receiverOf } from '../../analysis/syntax/calls.ts';
import { nameOf, pathOf } from '../../analysis/syntax/names.ts';
import { unwrap, unwrapAwait } from '../../analysis/syntax/nodes.ts';
import { bodyOf, hasAwait, hasYield, jumpsOut, only } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { declaresVar } from '../edit/declarations.ts';
import { isExpressionBody } from '../edit/editBuilder.ts';
import { refuse } from '../refusal.ts';
import { usualForms } from '../resources/forms.ts';
import { checkReachesModule } from '../safety/sentAsText.ts';
import { callsHook } from '../safety/timing.ts';

export interface Cleanup {
  readonly async: boolean;
  /** It releases something and does no more. Any other, such as one that restores a value, is seen if it runs late. */
  readonly isRelease?: boolean;
  /** As statements. */
  code(): string;
  /** As one call, without its `await`. `dropped`: it may return a promise that the code does not wait for. */
  readonly call?: { code(): string; readonly result: 'void' | 'value' | 'dropped' } | undefined;
  /** The call inside `if (resource) ...`, where that is all it does. */
  readonly guarded?: Cleanup['call'];
  /** When it only calls this method of the resource, without arguments. */
  readonly method?: string | undefined;
  /** When disposing of the resource does the same. */
  readonly disposal?: Disposal | undefined;
  /** When it is `try { attempt } catch (error) { handler }`, and a hook can be the handler. */
  readonly quiet?: { readonly attempt: Cleanup; hook(): string } | undefined;
  /** Comments to write above the registration, unless its code has them already. */
  readonly comments: readonly Span[];
}

/** Why statements cannot become a callback, if they cannot. */
export function callbackObstacle(statements: readonly Node[]): string | undefined {
  const [jump] = jumpsOut(statements);
  if (jump) return `its clean-up has a \`${/^\w+/.exec(jump.getText())?.[0]}\`, which a callback cannot hold`;
  if (hasYield(statements)) return 'its clean-up has a `yield`, which a callback cannot hold';
  if (callsHook(statements)) return 'its clean-up calls a hook, which a callback cannot hold';
  return declaresVar(statements)
    ? 'its clean-up declares a `var`, which would not be seen outside a callback'
    : undefined;
}

/** `copy` takes the statements as they were, where the action also replaces them. */
export function cleanupFrom(
  context: ActionContext,
  statements: readonly Node[],
  comments: readonly Span[],
  copy?: 'copy',
): Cleanup {
  const { facts, edit } = context;
  const obstacle = callbackObstacle(statements);
  if (obstacle) refuse(obstacle);
  const [first, last, sole] = [statements[0], statements.at(-1), only(statements)];
  if (!first || !last) return { async: false, code: () => '', comments };
  const read = (place: Node | Span): string => (copy ? edit.original(place) : edit.code(place));
  const found = sole && releaseStatement(facts, sole);
  const release = found && !skipsFalsy(context, found) ? found : undefined;
  const call = sole && callIn(sole);
  const method = release && bareMethod(context, release);
  const asCall = (node: Node): Cleanup['call'] => ({
    code: () => read(node),
    result: resultOf(context, node, hasAwait(statements)),
  });
  return {
    async: hasAwait(statements),
    isRelease: !!found,
    code: () =>
      isExpressionBody(first) ? edit.statement(read(first)) : read(call ? first : edit.source.extentFrom(first, last)),
    call: call && asCall(call),
    guarded: release && method !== undefined && !call ? asCall(release.call) : undefined,
    method,
    disposal: release && available(context, disposalFor(facts, release)),
    quiet: sole && !copy ? quietly(context, sole) : undefined,
    comments,
  };
}

/** A clean-up that is handed `value` needs no guard, where that is a `new`. Types can hide a null. */
export function withoutGuard(cleanup: Cleanup, value: Node): Cleanup {
  return cleanup.guarded && isNewExpression(unwrap(value)) ? { ...cleanup, call: cleanup.guarded } : cleanup;
}

/** `if (x) x.close()` also passes over `false` and `0`, which neither `using` nor the helper would. */
function skipsFalsy({ facts }: ActionContext, { statement, target }: ReleaseStatement): boolean {
  if (!isIfStatement(statement) || pathOf(statement.expression) !== pathOf(target)) return false;
  const type = facts.checker.getTypeAtLocation(statement.expression).getNonNullableType();
  return (type.isUnionType() ? type.getTypes() : [type]).some(({ flags }) => !(flags & TypeFlags.Object));
}

/** The method that a release calls, if looking it up by name on the value would do just the same. */
function bareMethod(context: ActionContext, { form, call, awaited, quiet }: ReleaseStatement): string | undefined {
  if (quiet || form.via !== 'method' || form.async !== awaited || call.arguments.length > 0 || call.questionDotToken)
    return undefined;
  return isDropped(context, call, awaited) ? undefined : form.name;
}

/** The usual release of a kind, applied to `name`, which holds `value`. `mayBeUnset`: whatever its type says. */
export function cleanupForKind(
  context: ActionContext,
  kind: ResourceKind,
  value: Node,
  name: string,
  canAwait: boolean,
  mayBeUnset: boolean = false,
): Cleanup {
  const forms = usualForms(context.facts, kind, value, canAwait);
  // A transaction that was not seen through must not be committed.
  return cleanupOfForm(context, forms.find(isRollBack) ?? forms[0], value, name, mayBeUnset);
}

export function cleanupOfForm(
  context: ActionContext,
  form: ReleaseForm | undefined,
  value: Node,
  name: string,
  mayBeUnset: boolean = false,
): Cleanup {
  if (!form) refuse('its release is asynchronous, and this function is not');
  const type = context.facts.checker.getTypeAtLocation(value);
  const isOptional = mayBeUnset || type.id !== type.getNonNullableType().id;
  const call = callOfForm(context, form, value, name, isOptional);
  const guard = isOptional && form.via === 'function' ? `if (${name}) ` : '';
  const method = form.via === 'method' && !form.extraArguments ? form.name : undefined;
  const returnsNothing =
    form.via === 'method' && (isDisposalSymbol(form.name) || returnsVoid(context, type, form.name));
  return {
    async: form.async,
    isRelease: true,
    code: () => context.edit.statement(`${guard}${form.async ? 'await ' : ''}${call}`),
    call: guard ? undefined : { code: () => call, result: returnsNothing ? 'void' : 'value' },
    method,
    disposal:
      method === undefined
        ? undefined
        : available(context, disposalLike(context.facts, value, method, form.async || method === ASYNC_DISPOSE)),
    comments: [],
  };
}

export function isRollBack(form: ReleaseForm): boolean {
  return form.via === 'method' && form.name === 'rollback';
}

function available({ target }: ActionContext, disposal: Disposal | undefined): Disposal | undefined {
  return disposal?.since === undefined || target.hasNode(disposal.since) ? disposal : undefined;
}

function callOfForm(
  { edit, facts }: ActionContext,
  form: ReleaseForm,
  value: Node,
  name: string,
  optional: boolean,
): string {
  if (form.via === 'call') return `${name}${optional ? '?.' : ''}()`;
  if (form.via === 'method')
    return `${name}${optional ? '?.' : isDisposalSymbol(form.name) ? '' : '.'}${form.name}(${form.extraArguments ?? ''})`;
  if (form.module) checkReachesModule(facts, value);
  const callee = form.module
    ? (siblingOf(facts, value, form.module, form.name) ?? edit.imports.name(form.module, form.name, value))
    : form.name;
  const extra = form.extraArguments ? `, ${form.extraArguments}` : '';
  return `${callee}(${name}${extra})`;
}

/** `fs.promises.rm` for a value that `fs.promises.mkdtemp` made. */
function siblingOf({ checker }: Facts, value: Node, module: string, name: string): string | undefined {
  const call = unwrapAwait(value);
  const namespace = isCallExpression(call) ? receiverOf(call) : undefined;
  const path = namespace && pathOf(namespace);
  const [declaration] = (path && checker.getTypeAtLocation(namespace).getProperty(name)?.declarations) || [];
  return declaration?.path.endsWith(`/${module.replace('node:', '')}.d.ts`) ? `${path}.${name}` : undefined;
}

/** `f()` in `f();` and `await f();`, when it has no other `await`. */
function callIn(statement: Node): Node | undefined {
  const expression = isExpressionStatement(statement) ? statement.expression : statement;
  const call = isAwaitExpression(expression) ? expression.expression : expression;
  return isCallExpression(unwrap(call)) && !hasAwait([call]) ? call : undefined;
}

function isDropped({ facts }: ActionContext, call: Node, awaited: boolean): boolean {
  return !awaited && facts.isPromise(call) !== false;
}

function resultOf(context: ActionContext, call: Node, awaited: boolean): 'void' | 'value' | 'dropped' {
  if (isDropped(context, call, awaited)) return 'dropped';
  return isVoid(context, context.facts.checker.getTypeAtLocation(call)) ? 'void' : 'value';
}

function returnsVoid(context: ActionContext, type: Type, method: string): boolean {
  const signatures = context.facts.checker
    .getTypeOfPropertyOfType(type.getNonNullableType(), method)
    ?.getCallSignatures();
  return signatures?.every((signature) => isVoid(context, signature.getReturnType())) ?? false;
}

function isVoid({ facts }: ActionContext, type: Type): boolean {
  const awaited = facts.checker.getAwaitedType(type) ?? type;
  const parts = awaited.isUnionType() ? awaited.getTypes() : [awaited];
  return parts.every((part) => part.flags & (TypeFlags.VoidLike | TypeFlags.Any));
}

function quietly(context: ActionContext, statement: Node): Cleanup['quiet'] {
  if (!isTryStatement(statement) || !isQuietTry(statement) || !statement.catchClause) return undefined;
  const { edit, facts } = context;
  const { block, variableDeclaration } = statement.catchClause;
  const error = variableDeclaration?.name;
  // The hook is synchronous and gets an `unknown`.
  const isUnknown = !error || (isIdentifier(error) && facts.checker.getTypeAtLocation(error).flags & TypeFlags.Unknown);
  if (hasAwait([block]) || (block.statements.length > 0 && !isUnknown)) return undefined;
  const hook = (): string => {
    const sole = only(block.statements);
    const call = sole && callIn(sole);
    const parameter = error?.kind === SyntaxKind.Identifier ? nameOf(error) : '';
    return block.statements.length === 0
      ? ''
      : `(${parameter}) => ${call ? edit.code(call) : edit.braces(edit.inside(block))}`;
  };
  return { attempt: cleanupFrom(context, bodyOf(statement.tryBlock), []), hook };
}
