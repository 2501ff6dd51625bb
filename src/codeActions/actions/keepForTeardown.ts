// constructor() { store.onChange(show); }   ->   constructor() { this.subscriptions.push(store.onChange(show)); }
// Where the class collects none of that kind, it gets a field, and its teardown a line.
import { SyntaxKind, type Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { STARTING_HOOK } from '../../analysis/knowledge/roles.ts';
import { teardownsOf } from '../../analysis/syntax/classes.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import { ancestor, enclosingFunction, isAsync, isJavaScript, isLoop } from '../../analysis/syntax/nodes.ts';
import { only } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { typeText } from '../edit/typeText.ts';
import { addField, addToTeardown, endingHookOf, freeMember } from '../ends/object.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { collectorOf } from '../resources/collectors.ts';
import { droppedBy, namesFor, type Dropped } from '../resources/dropped.ts';
import { doubtOfUnsubscribing } from '../safety/requests.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export function keepForTeardown(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const dropped = droppedBy(fileContext, finding);
  return (
    dropped && {
      title: `Keep the ${dropped.kind.label}, and release it as the object ends`,
      plain: true,
      write(context) {
        const { edit, facts } = context;
        const { acquisition } = dropped;
        if (facts.isPromise(acquisition)) refuse('there is only a promise of it');
        context.review.doubts(doubtOfUnsubscribing(dropped.owner, acquisition));
        const collector = collectorOf(context, dropped) ?? addComposite(context, dropped);
        if (collector) edit.replace(acquisition, () => `${collector}(${edit.code(acquisition)})`);
        else keepInField(context, dropped);
        return unsafe('it has outlived its object so far, and other code may count on that');
      },
    }
  );
}

/** After these an object is never begun again. A `Subscription` that has ended would end all that is added to it. */
const FINAL = /^(ngOnDestroy|onModuleDestroy|destroy|dispose)$/;

/** One rxjs `Subscription` can hold any number of others. */
function addComposite(context: ActionContext, { owner, acquisition }: Dropped): string | undefined {
  const { edit, facts } = context;
  const ends = teardownsOf(owner);
  const [declaration] = facts.checker.getTypeAtLocation(acquisition).getSymbol()?.declarations ?? [];
  const isFinal = FINAL.test((ends[0] ? declaredName(ends[0]) : endingHookOf(owner)) ?? '');
  if (!isFinal || !/\/rxjs\/.*\/Subscription\.d\.ts$/.test(declaration?.path ?? '')) return undefined;
  const name = freeMember(context, owner, ['subscriptions', 'subscription']);
  addField(context, owner, 'private readonly', `${name} = new ${edit.imports.name('rxjs', 'Subscription', owner)}()`);
  addToTeardown(context, owner, ends, edit.statement(`this.${name}.unsubscribe()`));
  return `this.${name}.add`;
}

function keepInField(context: ActionContext, dropped: Dropped): void {
  const { edit, file } = context;
  const { owner, acquisition, kind } = dropped;
  const method = enclosingFunction(acquisition);
  const runsOnce =
    method?.parent === owner && (method.kind === SyntaxKind.Constructor || STARTING_HOOK.has(declaredName(method)));
  if (!runsOnce || ancestor(acquisition, isLoop, method))
    refuse('it may be set up many times, and a field holds only one');
  const ends = teardownsOf(owner);
  const name = freeMember(context, owner, namesFor(kind, acquisition));
  const end: Node | undefined = only(ends);
  if (!isJavaScript(file)) addField(context, owner, 'private', `${name}?: ${typeOf(context, dropped)}`);
  edit.replace(acquisition, () => `this.${name} = ${edit.code(acquisition)}`);
  const release = cleanupForKind(context, kind, acquisition, `this.${name}`, !!end && isAsync(end), true);
  addToTeardown(context, owner, ends, release.code());
}

function typeOf({ facts }: ActionContext, { acquisition, kind }: Dropped): string {
  const [form] = kind.releases;
  const named = typeText(facts.checker, acquisition);
  if (named) return named;
  if (form?.via === 'call') return '() => void';
  if (form?.via === 'method' && !form.async && !form.extraArguments) return `{ ${form.name}(): void }`;
  return refuse('its type has no name in this file');
}
