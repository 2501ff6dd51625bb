// Guards on how a resource is used, read from the syntax. A wrong guess by the analysis must not break a program.
import {
  SyntaxKind,
  isArrayLiteralExpression,
  isAwaitExpression,
  isCallExpression,
  isCallOrNewExpression,
  isConditionalExpression,
  isForOfStatement,
  isFunctionDeclaration,
  isIdentifier,
  isReturnStatement,
  isStatement,
  isTryStatement,
  isVariableDeclaration,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import { releaseBodies } from '../../analysis/cleanup/effect.ts';
import type { Facts, Release } from '../../analysis/facts.ts';
import type { TrackedResource } from '../../analysis/findings.ts';
import { ABANDONING_METHODS } from '../../analysis/knowledge/releaseEffects.ts';
import { isEndingName } from '../../analysis/knowledge/kind.ts';
import { referencesOf, scopeOf, variableOf } from '../../analysis/syntax/bindings.ts';
import {
  argumentsOf,
  callOf,
  callTaking,
  calledName,
  isLogging,
  methodCallOn,
  receiverOf,
  type Invocation,
} from '../../analysis/syntax/calls.ts';
import { fieldName, memberName, objectOf, valueOfProperty } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  awaited,
  enclosingFunction,
  isAssignment,
  isAwaited,
  isInlineFunction,
  isLogical,
  returnsIn,
  unwrap,
  unwrapAwait,
  wrapped,
} from '../../analysis/syntax/nodes.ts';
import { lineOf, quote } from '../../analysis/syntax/quoting.ts';
import { declaredBy, isInside, isWrite, only, within } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { calleeOf } from '../edit/declarations.ts';
import { refuse } from '../refusal.ts';
import { isData, isPrimitive } from '../safety/outliving.ts';
import { isTest } from '../safety/questions.ts';
import { isInertDeclaration } from '../scope/inert.ts';
import type { Holding } from './holding.ts';
import { dominates, statementAround } from './order.ts';

/** The options or the list that a value is written in, however deep, or else the value. */
function literalAround(value: Node): Node {
  const { parent } = awaited(value);
  if (isArrayLiteralExpression(parent)) return literalAround(parent);
  return valueOfProperty(parent) ? literalAround(parent.parent) : value;
}

/** Uses that put it inside a new object, with no release below. Whatever the analysis thinks, that object may own it. */
export function wrappings(
  { facts }: FileContext,
  { variable, value }: Holding,
  { scope, handOvers }: TrackedResource,
  releases: readonly Release[],
): Node[] {
  return (variable ? referencesOf(variable) : [value]).filter((use) => {
    const call = callTaking(literalAround(use));
    if (!call || releases.some((release) => release.call.end >= call.end)) return false;
    if (isCallExpression(call) && !facts.kindOf(call)) return false;
    const statement = statementAround(use, scope);
    if (handOvers.some(({ node }) => node.end >= statement.pos)) return false;
    return (
      isReturnStatement(statement) || refuse(`line ${lineOf(use)} puts it inside another object, which may own it`)
    );
  });
}

/** It only gives a closure or a literal a name. */
export function onlyDeclares(facts: Facts, statement: Node): boolean {
  return isFunctionDeclaration(statement) || isInertDeclaration(facts, statement);
}

/** The analysis may be wrong about an alias, so any use that is not plainly a loan must be one of the known ends. */
export function checkUses(
  { facts }: FileContext,
  { variable, home }: Holding,
  ends: readonly Node[],
  releases: readonly Release[],
  isKept: boolean,
): void {
  for (const use of variable && !isKept ? referencesOf(variable) : []) {
    if (isInside(ends, use) || isWrite(use) || use.pos < home.pos || ends.some((end) => dominates(end, use))) continue;
    const { parent } = wrapped(use);
    const call = callTaking(use) ?? callOf(parent);
    const release =
      call && isCallExpression(call) && enclosingFunction(use) === enclosingFunction(home)
        ? facts.releaseOf(call)
        : undefined;
    const isMissed = release && unwrap(release.target) === use && !releases.some((known) => known.call === call);
    const isLoan =
      objectOf(parent) === use ||
      !!(callTaking(use) ?? callOf(use)) ||
      isTest(parent) ||
      isForOfStatement(parent) ||
      isLogical(parent) ||
      parent.kind === SyntaxKind.TemplateSpan ||
      (isConditionalExpression(parent) && parent.condition === use);
    const isForEnd =
      ends.length > 0 && onlyDeclares(facts, statementAround(use, enclosingFunction(home) ?? home.getSourceFile()));
    if (isMissed || !(isLoan || isForEnd)) refuse(`it gets another name or owner on line ${lineOf(use)}`);
  }
}

/** The variables that hold what its methods give, and what theirs give: a browser's page, a session's request. */
export function madeFrom(variable: Identifier): Identifier[] {
  const names = new Set([variable]);
  for (const name of names)
    for (const use of referencesOf(name)) {
      const call = methodCallOn(use);
      const holder = call && awaited(call).parent;
      if (holder && isVariableDeclaration(holder) && isIdentifier(holder.name)) names.add(holder.name);
    }
  return [...names].slice(1);
}

/** A pool's end waits for what it has lent. After a failure that skips `client.release()`, it would wait for ever. */
export function checkLoansReturn({ variable }: Holding): void {
  const isFinal = (at: Node): boolean => isTryStatement(at.parent) && at.parent.finallyBlock === at;
  for (const loan of variable ? madeFrom(variable) : []) {
    const returns = referencesOf(loan)
      .flatMap((use) => methodCallOn(use) ?? [])
      .filter((call) => calledName(call) === 'release' && enclosingFunction(call) === enclosingFunction(loan));
    const block = scopeOf(loan);
    const [first] = returns;
    if (!first || returns.some((call) => ancestor(call, (at) => at !== block && isFinal(at), block))) continue;
    const isBetween = (call: Node): boolean => call.pos >= loan.parent.end && call.end <= first.pos;
    if (within([block], isCallOrNewExpression, 'own').some(isBetween))
      refuse(`its release may wait for \`${loan.getText()}\`, which a failure does not give back`);
  }
}

/** Whatever is given an object URL loads it later. Only a click on a link, or a wait, shows that this is through. */
export function checkUrlIsSpent({ variable, value, home }: Holding): void {
  if (!/\bcreateObjectURL\(/.test(value.getText())) return;
  const clicks = within([home.parent], isCallExpression, 'own').filter((call) => calledName(call) === 'click');
  const isSpent = (use: Node): boolean => {
    const statement = ancestor(use, isStatement);
    if (ancestor(use, isAwaitExpression, statement)) return true;
    const link = /^([\w$.]+)\.(?:href = |setAttribute\(.href.)/.exec(statement?.getText() ?? '')?.[1];
    return clicks.some((click) => click.pos >= use.end && receiverOf(click)?.getText() === link);
  };
  const use = (variable ? referencesOf(variable) : [value]).find((one) => !isWrite(one) && !isSpent(one));
  if (use) refuse(`what line ${lineOf(use)} gives it to may load it later`);
}

const GIVES_LIVE_PART =
  /^(connect|open|accept|attach|start|spawn|create|new)|(stream|socket|channel|connection|reader|writer|body)$/i;

/** `const stream = await socket.connect(); forward(stream);`: what it has opened lives on it, and must not leave this code. */
export function checkPartsStay({ facts }: FileContext, { variable }: Holding, { kind }: TrackedResource): void {
  const isLive = (part: Node, name: string): boolean =>
    !isPrimitive(facts, part) &&
    !isData(facts, part) &&
    (GIVES_LIVE_PART.test(name) ||
      !!kind.traits.views?.includes(name) ||
      ['pipe', 'on', 'getReader'].some((member) => facts.checker.getTypeAtLocation(part).getProperty(member)));
  const leaves = (use: Node): boolean => {
    const value = literalAround(use);
    const [{ parent }, taker] = [awaited(value), callTaking(awaited(value))];
    if (taker) return !isLogging(taker) && !isAwaited(taker) && leavesWith(taker);
    return isReturnStatement(parent) || (isAssignment(parent) && parent.right === awaited(value));
  };
  // A call that is made for its effect keeps what it is given. One that gives an object may have put it in there.
  const leavesWith = (taker: Invocation): boolean =>
    wrapped(taker).parent.kind === SyntaxKind.ExpressionStatement
      ? !/^(expect|assert)/.test(taker.getText())
      : !isPrimitive(facts, taker) && !isData(facts, taker) && leaves(taker);
  for (const call of (variable ? referencesOf(variable) : []).flatMap((use) => methodCallOn(use) ?? [])) {
    const value = awaited(call);
    const { parent } = value;
    const uses = isVariableDeclaration(parent) ? declaredBy([parent]).flatMap((name) => referencesOf(name)) : [value];
    const use = uses.find((one) => leaves(one) && isLive(one, calledName(call) ?? ''));
    if (use) refuse(`line ${lineOf(use)} passes on what ${quote(call.expression)} gives, which its release may end`);
  }
}

const PATH_MEMBER = /^(name|path|dir)$/;
const SHAPES_PATH = /^(join|resolve|normalize|split|replace|replaceAll|concat|slice|trim|toString|pathToFileURL)$/;

/** The returns that a string reaches, as it is or as part of another. */
function returnsOfText(text: Node): Node[] {
  const { parent } = wrapped(text);
  if (isReturnStatement(parent) || (isInlineFunction(parent) && !callTaking(parent))) return [parent];
  if (isVariableDeclaration(parent))
    return isIdentifier(parent.name)
      ? referencesOf(parent.name)
          .filter((use) => use.pos >= parent.end)
          .flatMap(returnsOfText)
      : [];
  if (parent.kind === SyntaxKind.TemplateSpan || valueOfProperty(parent)) return returnsOfText(parent.parent);
  const call = methodCallOn(text) ?? callTaking(text);
  return call && SHAPES_PATH.test(calledName(call) ?? '') ? returnsOfText(call) : [];
}

/** `await run(async (line) => { await note(line); log.write(line); })`, where `run` does not wait for its callback. */
function isUsedUnawaited({ checker }: Facts, use: Node, callback: Node): boolean {
  if (!isInlineFunction(callback)) return false;
  const waits = within([callback.body], ({ kind }) => kind === SyntaxKind.AwaitExpression, 'own');
  if (!waits.some(({ end }) => end <= use.pos)) return false;
  const [expected] = checker.getContextualType(callback)?.getNonNullableType().getCallSignatures() ?? [];
  return !!expected && (expected.getReturnType().flags & TypeFlags.Void) !== 0;
}

/** What was never released may be meant to run on, and releasing it at the end of the block would stop it. */
export function checkNotRunningOn({ facts }: FileContext, { variable, value, home }: Holding): void {
  const isCallback = (node: Node): boolean =>
    isInlineFunction(unwrap(node)) || facts.checker.getTypeAtLocation(node).getCallSignatures().length > 0;
  const runsOn = (call: Node | undefined): boolean => {
    if (
      !call ||
      !isCallOrNewExpression(call) ||
      isAwaited(call) ||
      /^(map|flatMap|forEach|filter|find|some|every|reduce|sort|transaction|withCloser)$/.test(calledName(call) ?? '')
    )
      return false;
    const isDropped =
      wrapped(call).parent.kind === SyntaxKind.ExpressionStatement ||
      wrapped(call).parent.kind === SyntaxKind.VoidExpression;
    return (
      /^(listen|observe|pipe|unref)$/.test(calledName(call) ?? '') ||
      argumentsOf(call).some(isCallback) ||
      (isDropped && facts.isPromise(call) === true)
    );
  };
  // `const request = session.request(); request.on('response', read);`, with no wait below.
  const waits = within([home.parent], ({ kind }) => kind === SyntaxKind.AwaitExpression, 'own');
  const partUses = (variable ? madeFrom(variable) : [])
    .filter((name) => !isPrimitive(facts, name) && !isData(facts, name))
    .flatMap((name) => referencesOf(name))
    .filter((use) => runsOn(methodCallOn(use)) && !waits.some(({ end }) => end > use.pos));
  for (const use of [value, ...(variable ? referencesOf(variable) : []), ...partUses]) {
    const inner = enclosingFunction(use);
    const isCaptured = inner && inner !== enclosingFunction(home) && (!callTaking(inner) || runsOn(callTaking(inner)));
    const made = use === value ? unwrap(value) : undefined;
    const member = objectOf(wrapped(use).parent) ? wrapped(use).parent : undefined;
    const isHook = member && isWrite(member) && /\.on\w+$/.test(member.getText());
    if (
      isCaptured ||
      isHook ||
      (inner && inner !== enclosingFunction(home) && isUsedUnawaited(facts, use, inner)) ||
      (made?.kind !== SyntaxKind.AwaitExpression && runsOn(made)) ||
      runsOn(callTaking(use)) ||
      runsOn(member && callOf(member))
    ) {
      refuse(`line ${lineOf(use)} sets it to work that may outlast this block`);
    }
  }
  const exit = [value, ...(variable ? referencesOf(variable) : [])]
    .map((use) => (PATH_MEMBER.test(memberName(wrapped(use).parent) ?? '') ? wrapped(use).parent : use))
    .filter((use) => facts.checker.getTypeAtLocation(use).flags & TypeFlags.StringLike)
    .flatMap((path) => returnsOfText(path))[0];
  if (exit) refuse(`line ${lineOf(exit)} returns its path, which its release may leave empty`);
  // `const session = new Session({ sandbox }); await session.prepare(); return sandbox;`
  const made = unwrapAwait(value);
  const parts = within(isCallOrNewExpression(made) ? argumentsOf(made) : [], isIdentifier, 'own');
  const given = new Set(parts.filter((name) => callTaking(literalAround(name)) === made).map(variableOf));
  const returned = returnsIn(enclosingFunction(home) ?? home).find(({ expression, pos }) => {
    const name = expression && variableOf(unwrap(expression));
    return pos >= home.end && name && given.has(name) && !isPrimitive(facts, name) && !isData(facts, name);
  });
  if (returned) refuse(`line ${lineOf(returned)} returns what it was made from, which its release may end`);
}

/** A method that the analysis does not know for a release may be one, as `closeSync()` is beside `close()`. */
export function checkNotReleasedOtherwise(
  { facts }: FileContext,
  { kind }: TrackedResource,
  { variable }: Holding,
  releases: readonly Release[],
): void {
  if (!variable || kind.source === 'catalog') return;
  const stepsOf = (bodies: readonly Node[]): string[] =>
    within(bodies, isCallExpression).flatMap((call) => fieldName(unwrap(call.expression)) ?? []);
  const names = kind.releases.flatMap((form) => (form.via === 'method' ? form.name : []));
  // `close() { this.#end(); }` makes `#end` a release, and so any other method that calls it.
  const step = only(
    [...new Set(stepsOf(releaseBodies(facts, kind, variable)))].filter((name) => !names.includes(name)),
  );
  const ends = (call: Invocation): boolean => {
    const name = calledName(call) ?? '';
    const body = calleeOf(facts, call)?.body;
    const takesStep = step !== undefined && (name === step || stepsOf(body ? [body] : []).at(-1) === step);
    return takesStep || isEndingName(name) || ABANDONING_METHODS.includes(name);
  };
  const callsOn = (use: Node): Invocation[] => {
    const taker = callTaking(use);
    const parameter =
      taker && calleeOf(facts, taker)?.parameters[argumentsOf(taker).findIndex((other) => other === use)];
    const inner = declaredBy(parameter ? [parameter] : []).flatMap((name) => referencesOf(name));
    // The analysis has followed what a helper does by the known names.
    return [
      methodCallOn(use) ?? [],
      inner.flatMap((other) => methodCallOn(other) ?? []).filter((call) => !names.includes(calledName(call) ?? '')),
    ].flat();
  };
  const other = referencesOf(variable)
    .flatMap(callsOn)
    .find((call) => !releases.some((release) => release.call === call) && ends(call));
  if (other) refuse(`${quote(other)} may release it already`);
}
