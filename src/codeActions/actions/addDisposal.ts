// class Store {                  class Store {
//   #file = open();                #file = open();
//   #lock = lock();        ->      #lock = lock();
//   close() {                      close() { this.#lock.release(); this.#file.close(); }
//     this.#file.close();          [Symbol.dispose]() { this.close(); }
import {
  SyntaxKind,
  isBlock,
  isCallExpression,
  isIfStatement,
  isMethodDeclaration,
  isTryStatement,
  type ClassLikeDeclaration,
  type MethodDeclaration,
  type Node,
} from 'typescript/ast';
import type { Facts } from '../../analysis/facts.ts';
import type { Finding } from '../../analysis/findings.ts';
import { RELEASE_NAMES, isDisposalSymbol } from '../../analysis/knowledge/kind.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { isManagedByFramework, methodsOf, teardownsOf } from '../../analysis/syntax/classes.ts';
import { declaredName, fieldName } from '../../analysis/syntax/names.ts';
import { isAsync, unwrap } from '../../analysis/syntax/nodes.ts';
import { quote } from '../../analysis/syntax/quoting.ts';
import { assignmentOf, bodyOf, isJump, jumpsOut, only, within } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { lines } from '../edit/code.ts';
import { addMembers, disposalMethod, isDisposable, methodCode, needsNoArgument } from '../edit/members.ts';
import { addToTeardown, endingHookOf } from '../ends/object.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { releaseRun } from '../releases/releaseRun.ts';
import { isReleasing } from '../releases/steps.ts';
import { releaseOfField, type FieldSubject } from '../resources/fields.ts';

export function addDisposal({ findings }: FileContext, { subject }: Finding): Proposal | undefined {
  if (subject.type !== 'field' || subject.problem === 'overwritten') return undefined;
  const { owner } = subject;
  const method = releaseMethodOf(owner, subject.disposal);
  const hook = method ? undefined : endingHookOf(owner);
  return {
    title: method
      ? `Release the field in \`${declaredName(method)}()\``
      : hook
        ? `Release the field in a new \`${hook}()\``
        : 'Give the class a `close()` that releases its fields',
    continues: true,
    editKey: () => (subject.field === undefined ? undefined : `${owner.pos} ${method?.pos}`),
    write(context) {
      if (subject.field === undefined) refuse('the class does not keep it in a field');
      if (!method && !hook && isManagedByFramework(owner)) refuse('its framework would never call a new `close()`');
      const missing = findings.flatMap((other) =>
        other.subject.type === 'field' &&
        other.subject.owner === owner &&
        other.subject.problem !== 'overwritten' &&
        other.subject.field
          ? other.subject
          : [],
      );
      const names = new Set<string | undefined>();
      const fields = missing.filter(({ field }) => !names.has(field) && names.add(field)).reverse();
      if (fields.some(({ kind }) => kind.releases[0]?.via === 'method' && kind.releases[0].name === 'releaseLock'))
        context.review.doubts('a read or write that is under way would fail as its lock is released');
      if (method) complete(context, owner, method, fields);
      else if (hook)
        addToTeardown(
          context,
          owner,
          teardownsOf(owner),
          lines(...fields.map((field) => releaseOfField(context, field, false).code)),
        );
      else create(context, owner, fields);
      return unsafe('the field was never released before, and other code may count on that');
    },
  };
}

/** The method that does the work: `close`, where the disposal symbol only calls it. */
function releaseMethodOf(owner: ClassLikeDeclaration, disposal: Node | undefined): MethodDeclaration | undefined {
  const withBody = (node: Node | undefined): MethodDeclaration | undefined =>
    node && isMethodDeclaration(node) && node.body && node.parent === owner ? node : undefined;
  const method = withBody(disposal);
  const statement = only(method?.body?.statements);
  const call = only(within(statement ? [statement] : [], isCallExpression));
  const delegate = call && fieldName(unwrap(call.expression));
  return withBody(methodsOf(owner).get(delegate ?? '')) ?? method;
}

function complete(
  context: ActionContext,
  owner: ClassLikeDeclaration,
  method: MethodDeclaration,
  fields: readonly FieldSubject[],
): void {
  const { edit, facts } = context;
  const { body } = method;
  if (!body || !isBlock(body)) refuse('its release method has no block');
  for (const field of fields) checkNoAliasIsReleased(body, field);
  const statements = releasingList(facts, bodyOf(body));
  const releases = statements.filter((statement) => isReleasing(facts, statement));
  const isPreamble = (statement: Node): boolean =>
    (isIfStatement(statement) && jumpsOut([statement]).length > 0 && !releases.includes(statement)) ||
    assignmentOf(statement)?.right.kind === SyntaxKind.TrueKeyword;
  const added = fields.map((field) => ({ field, code: releaseOfField(context, field, isAsync(method)).code }));
  if (statements.length === 0)
    edit.replace(body, () => edit.braces(lines(edit.inside(body), ...added.map(({ code }) => code))));
  const ages = releases.map((statement) => acquiredAt(owner, statement));
  const last = releases.at(-1);
  const previous = last ? releaseRun(facts, last, last).at(-1) : statements.at(-1);
  for (const { field, code } of statements.length > 0 ? added : []) {
    // Fields are released in the reverse of the order in which they are acquired.
    const older = releases[ages.findIndex((age) => age < field.acquisition.pos)];
    const next = older ?? (releases.length === 0 ? statements.find((statement) => !isPreamble(statement)) : undefined);
    if (next || !previous || isJump(previous)) edit.before(next ?? previous ?? body, () => code);
    else edit.after(previous, () => code);
  }
  const name = declaredName(method) ?? '';
  const isWaitable = isAsync(method) || /^Promise\b/.test(method.type?.getText() ?? '');
  const symbol =
    needsNoArgument(method) && !isDisposalSymbol(name) ? symbolMethod(context, owner, name, isWaitable) : undefined;
  if (symbol) addMembers(context, method, [symbol]);
}

/** `this.ready.then((peer) => peer.close())`: a release ahead of that would end it before the work that goes with it. */
function checkNoAliasIsReleased(body: Node, { field = '', kind }: FieldSubject): void {
  const other = within([body], isCallExpression).find(
    (call) =>
      receiverOf(call)?.getText() === field.replace(/^[#_]+/, '') &&
      kind.releases.some((form) => form.via === 'method' && form.name === calledName(call)),
  );
  if (other) refuse(`${quote(other)} may release it already`);
}

/** Where a method's last release is in a `finally`, that is where another belongs. */
function releasingList(facts: Facts, statements: readonly Node[]): readonly Node[] {
  const last = statements.findLast((statement) => isReleasing(facts, statement));
  return last && isTryStatement(last) && last.finallyBlock
    ? releasingList(facts, bodyOf(last.finallyBlock))
    : statements;
}

/** Where the field that a statement releases is first given a value. What a base class holds is the oldest. */
function acquiredAt(owner: ClassLikeDeclaration, release: Node): number {
  const [field] = within([release], (node) => fieldName(node) !== undefined).map(fieldName);
  const isSet = (node: Node): boolean => fieldName(assignmentOf(node)?.left ?? node) === field && !!assignmentOf(node);
  const initialized = owner.members.find(
    (member) => declaredName(member) === field && (member as { initializer?: Node }).initializer,
  );
  return field === undefined ? -1 : ((initialized ?? within([owner], isSet)[0])?.pos ?? -1);
}

function create(context: ActionContext, owner: ClassLikeDeclaration, fields: readonly FieldSubject[]): void {
  const { facts } = context;
  const releases = fields.map((field) => releaseOfField(context, field, true));
  const type = facts.checker.getTypeAtLocation(owner);
  const inherited = RELEASE_NAMES.find((name) => type.getProperty(name));
  if (inherited) refuse(`the class already has a \`${inherited}\`, whose meaning is not known`);
  context.review.isClumsy('nothing calls the new `close()` yet');
  const async = releases.some((release) => release.async);
  const close = methodCode(context, 'close', async, lines(...releases.map(({ code }) => code)));
  addMembers(context, owner.members.at(-1) ?? owner, [close, symbolMethod(context, owner, 'close', async) ?? '']);
}

function symbolMethod(
  context: ActionContext,
  owner: ClassLikeDeclaration,
  name: string,
  async: boolean,
): string | undefined {
  // A framework calls its own hook, and nobody else ends its objects.
  const isWanted =
    context.style !== 'scope' &&
    !isManagedByFramework(owner) &&
    context.target.hasSymbols() &&
    !isDisposable(context.facts, owner);
  return isWanted ? disposalMethod(context, name, async) : undefined;
}
