// Writes the calls that put clean-ups on a holder, and those that take them off again.
import {
  isArrayLiteralExpression,
  isExpressionStatement,
  isNewExpression,
  isObjectLiteralExpression,
  isParenthesizedExpression,
  isReturnStatement,
  type Node,
} from 'typescript/ast';
import { cached } from '../../analysis/maps.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { enclosingFunction, isAsync, unwrap } from '../../analysis/syntax/nodes.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { variableName } from '../edit/names.ts';
import { withoutGuard } from './cleanup.ts';
import type { Holder } from './holder.ts';
import type { Move, Registration } from './plan.ts';

/** Without a holder, the registration is a `using` declaration. */
export function register(context: ActionContext, { site, cleanup }: Registration, holder: Holder | undefined): void {
  const { edit } = context;
  const withComments = (code: string): string => lines(...edit.lostComments(cleanup.comments, code), code);
  if (!('value' in site)) {
    edit[site.at](site.statement, () => withComments(holder?.defer(cleanup) ?? ''));
    return;
  }
  const { statement, name, value } = site;
  if (site.at === 'expression') {
    edit.before(statement, () => withComments(''));
    edit.replace(
      value,
      () =>
        holder?.use(edit.code(value), cleanup) ??
        holder?.adopt(edit.code(value), name, withoutGuard(cleanup, value)) ??
        '',
    );
    return;
  }
  if (!holder) edit.needs.add('using');
  const keyword = holder ? 'const' : cleanup.async ? 'await using' : 'using';
  const type = site.at === 'declaration' && site.type ? `: ${edit.original(site.type)}` : '';
  const isDeferred = holder && holder.use('', cleanup) === undefined;
  const declare = (code: string): string =>
    edit.statement(`${keyword} ${name}${type} = ${holder?.use(code, cleanup) ?? code}`);
  const deferral = (): string => (isDeferred ? withComments(holder.defer(cleanup)) : '');
  // A comment that directs a tool must stay next to its statement.
  const isDirected = /@ts-|-(disable|ignore)\b/.test(edit.original(edit.source.extentOf(statement)));
  const isAbove = isDirected || site.at === 'extraction';
  if (!isDeferred && isAbove) edit.before(statement, () => withComments(''));
  if (site.at === 'extraction' && !(isExpressionStatement(statement) && statement.expression === value)) {
    edit.before(statement, () => lines(declare(edit.original(value)), deferral()));
    edit.replace(isParenthesizedExpression(value.parent) ? value.parent : value, () => name);
    return;
  }
  edit.replace(statement, () =>
    lines(isDeferred || isAbove ? '' : withComments(''), edit.withComments(statement, declare(edit.code(value)))),
  );
  edit.after(statement, deferral);
}

/** Several groups may move at one statement: `written` holds the calls that are already there. */
export function writeMove(
  context: ActionContext,
  { statement, when }: Move,
  holder: Holder,
  written: Map<Node, string[]>,
): void {
  const { edit } = context;
  const call = edit.statement(`${holder.name}.move()`);
  if (when === 'before' || when === 'after') return edit[when](statement, () => call);
  const calls = cached(written, statement, (): string[] => []);
  if (calls.push(call) > 1) return;
  const value = isReturnStatement(statement) && statement.expression;
  if (!value) {
    edit.before(statement, () => lines(...calls.slice(1)));
    return edit.replace(statement, () => call);
  }
  const inner = unwrap(value);
  const name = edit.names.fresh(
    statement,
    variableName((isNewExpression(inner) && calledName(inner)) || 'result'),
    'result',
  );
  const type = isObjectLiteralExpression(inner) || isArrayLiteralExpression(inner) ? resultType(statement) : '';
  edit.replace(statement, () => lines(edit.statement(`const ${name}${type} = ${edit.code(value)}`), ...calls));
  edit.after(statement, () => edit.statement(`return ${name}`));
}

/** A literal that leaves its `return` would lose the type that the function's signature gave it. */
function resultType(statement: Node): string {
  const owner = enclosingFunction(statement);
  const declared = owner && !owner.asteriskToken ? owner.type?.getText() : undefined;
  const type = owner && isAsync(owner) ? /^Promise<([^]*)>$/.exec(declared ?? '')?.[1] : declared;
  return type ? `: ${type}` : '';
}
