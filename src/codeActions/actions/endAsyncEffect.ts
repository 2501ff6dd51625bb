// onMount(async () => {                  onMount(() => {
//   const clock = setInterval(tick);       const clock = setInterval(tick);
//   await load();                    ->    void (async () => { await load(); })();
//   return () => clearInterval(clock);     return () => clearInterval(clock);
// });                                    });
// What is set up after the wait is skipped if the clean-up has run by then.
import { isBlock, isIdentifier, isReturnStatement, type FunctionLikeDeclaration, type Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { cancelsOf, registrationsOf } from '../../analysis/registrations/inFile.ts';
import { mayRemove } from '../../analysis/registrations/mismatches.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import { referencesOf } from '../../analysis/syntax/bindings.ts';
import { importedName } from '../../analysis/syntax/calls.ts';
import { componentCallTaking } from '../../analysis/syntax/componentRoles.ts';
import { enclosingFunction, isAsync, isInlineFunction, isJavaScript, unwrap } from '../../analysis/syntax/nodes.ts';
import {
  bodyOf,
  declaredBy,
  hasAwait,
  isInside,
  isUsingStatement,
  jumpsOut,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { lines } from '../edit/code.ts';
import { declaresVar } from '../edit/declarations.ts';
import { completeCleanUp } from '../ends/effect.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { undoingInBlock } from '../registrations/atEnd.ts';
import { leftoverOf } from '../registrations/leftovers.ts';
import { releaseInBlock } from '../resources/inComponent.ts';
import { resourceOf } from '../resources/leaks.ts';

/** Something that an async effect sets up and leaves behind. */
interface Stray {
  readonly effect: FunctionLikeDeclaration;
  readonly call: Node;
  /** The calls that take it down. */
  readonly ends: readonly Node[];
  undoing(context: ActionContext, block: Node): string;
}

function strayOf(fileContext: FileContext, finding: Finding): Stray | undefined {
  if (finding.rule !== 'unreleased-resource') return undefined;
  const leftover = leftoverOf(finding);
  const resource = leftover ? undefined : resourceOf(fileContext, finding);
  const call = leftover?.registration.call ?? resource?.acquisition;
  const effect = call && enclosingFunction(call);
  if (!call || !effect || !isAsync(effect) || componentCallTaking(effect)?.role !== 'effect') return undefined;
  if (resource) {
    const ends = resource.releases.map((release) => release.call);
    return { effect, call, ends, undoing: (context, block) => releaseInBlock(context, resource, block) };
  }
  if (leftover?.how !== 'outlives') return undefined;
  const { registration } = leftover;
  const all = registrationsOf(fileContext.file);
  const ends =
    registration.sort === 'listener'
      ? all.removals.filter((one) => mayRemove(one, registration))
      : cancelsOf(all, registration);
  return {
    effect,
    call,
    ends: ends.map((one) => one.call),
    undoing: (context, block) => undoingInBlock(context, registration, block),
  };
}

export function endAsyncEffect(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const { effect } = strayOf(fileContext, finding) ?? {};
  return (
    effect && {
      title: 'Make the effect synchronous, so that it has a clean-up',
      plain: true,
      editKey: () => `${effect.pos}`,
      write(context) {
        write(
          context,
          effect,
          context.findings.flatMap((other) => strayOf(context, other) ?? []).filter((one) => one.effect === effect),
        );
        return unsafe(
          'its clean-up has never run so far, and what throws before the first `await` now reaches the framework',
        );
      },
    }
  );
}

function write(context: ActionContext, effect: FunctionLikeDeclaration, strays: readonly Stray[]): void {
  const { edit } = context;
  const { body } = effect;
  const taker = componentCallTaking(effect)?.call;
  if (!body || !isBlock(body) || !taker) refuse('its effect has no block');
  if (/async/i.test(importedName(taker)))
    refuse('its hook is made for async functions, and has its own way to clean up');
  const statements = bodyOf(body);
  const last = statements.at(-1) ?? body;
  const given = isReturnStatement(last) && last.expression ? unwrap(last.expression) : undefined;
  const work = given ? statements.slice(0, -1) : statements;
  const start = Math.min(...strays.map(({ call }) => call.pos));
  const isEarly = (exit: Node): boolean => exit.end <= start && !(exit as { expression?: Node }).expression;
  const waits = work.filter((statement) => hasAwait([statement]));
  const [firstWait, lastWait] = [waits[0], waits.at(-1)];
  const isAfterWait = !!lastWait && strays.every(({ call }) => call.pos >= lastWait.end);
  const rest = firstWait && !isAfterWait ? work.slice(work.indexOf(firstWait)) : [];
  const isLater = (exit: Node): boolean => isInside(rest, exit) && !(exit as { expression?: Node }).expression;
  if (!jumpsOut(work).every((exit) => isEarly(exit) || isLater(exit)))
    refuse('its effect returns in more than one place');
  if (given && !isInlineFunction(given) && !isIdentifier(given))
    refuse('what its effect returns is not plainly a clean-up');
  if (strays.some(({ call }) => isInside(rest, call))) refuse('it is set up in the middle of the waiting');
  if (declaresVar(work) || work.some(isUsingStatement))
    refuse('its effect has a `var` or `using`, whose scope would change');
  if (declaredBy(rest).some((name) => referencesOf(name).some((use) => !isInside(rest, use))))
    refuse('a name that is declared after the wait is used outside it');

  const isUndone = ({ ends }: Stray): boolean => !!given && ends.some((end) => reachOf(given).has(end));
  const code = lines(...strays.filter((one) => !isUndone(one)).map((one) => one.undoing(context, body)));
  if (given && code) completeCleanUp(context, given, code);
  dropAsync(context, effect);
  const cleanUp = (): string => (given ? edit.code(given) : `() => ${edit.braces(code)}`);
  const inBackground = (inner: string): string => edit.statement(`void (async () => ${edit.braces(inner)})()`);

  if (lastWait && isAfterWait) {
    const [isOver, undo] = [edit.names.fresh(body, 'cancelled', 'isOver'), edit.names.fresh(body, 'cleanup', 'undo')];
    const type = isJavaScript(context.file) ? '' : ': (() => void) | undefined';
    const keep = (): string => edit.statement(`${undo} = ${cleanUp()}`);
    edit.after(lastWait, () => edit.statement(`if (${isOver}) return`));
    if (given) edit.replace(last, keep, 'prefix');
    else edit.after(last, keep);
    const end = lines(edit.statement(`${isOver} = true`), edit.statement(`${undo}?.()`));
    const head = lines(edit.statement(`let ${isOver} = false`), edit.statement(`let ${undo}${type}`));
    edit.replace(body, () =>
      edit.braces(lines(head, inBackground(edit.inside(body)), edit.statement(`return () => ${edit.braces(end)}`))),
    );
    return;
  }
  const exit = (): string | undefined => (given ? undefined : edit.statement(`return ${cleanUp()}`));
  if (!firstWait) return given ? undefined : edit.after(last, () => exit() ?? '');
  const span = edit.source.extentFrom(firstWait, rest.at(-1) ?? firstWait);
  edit.replace(span, () => lines(inBackground(edit.code(span)), exit()), 'region');
}

function dropAsync({ edit, file }: ActionContext, effect: FunctionLikeDeclaration): void {
  const start = effect.getStart();
  const keyword =
    /^async\s*/.exec(file.text.slice(start, effect.end))?.[0] ?? refuse('its effect is not written in place');
  edit.replace({ start, end: start + keyword.length }, () => '');
  if (effect.type) edit.replace({ start: effect.type.pos - 1, end: effect.type.end }, () => '');
}
