// What a release does beyond ending its resource, which decides the paths that a fix may add it to.
import {
  SyntaxKind,
  isCallExpression,
  isFunctionLikeDeclaration,
  isObjectLiteralExpression,
  isStringLiteralLikeNode,
  isVariableDeclaration,
  type Node,
} from 'typescript/ast';
import type { Facts, Release, ReleaseForm, ResourceKind } from '../facts.ts';
import type { ReleaseEffect } from '../knowledge/catalogEntry.ts';
import { isDisposalSymbol, isReleaseName, isStartingName } from '../knowledge/kind.ts';
import {
  ABANDONING_METHODS,
  FINISHING_CALL,
  GATHERING_CALL,
  LISTENING_CALL,
  SIGNAL,
  WRITERS_RELEASE,
  WRITING_METHODS,
} from '../knowledge/releaseEffects.ts';
import { referencesOf, variableOf } from '../syntax/bindings.ts';
import { callTaking, calledName, methodCallOn } from '../syntax/calls.ts';
import { fieldName } from '../syntax/names.ts';
import { awaited, classOfThis, isAssignment, unwrap } from '../syntax/nodes.ts';
import { within } from '../syntax/statements.ts';
import { memberOf, subtypesOf } from './disposal.ts';
import { bodiesOf, effectOfCode, weightiest, type SeenEffect } from './releaseCode.ts';

export function effectOf(facts: Facts, release: Release): ReleaseEffect {
  return settled(seenIn(facts, release, 0), release.target);
}

/** The catalog's word, or else what the name, the type and the code show. */
export function effectOfForm(
  facts: Facts,
  form: ReleaseForm,
  value: Node,
  kind: ResourceKind | undefined,
): ReleaseEffect {
  return settled(seenInForm(facts, form, value, kind, 0), value);
}

/** A release that cannot be read may deliver whatever the object has been given. */
function settled(effect: SeenEffect, value: Node): ReleaseEffect {
  if (effect !== 'unclear') return effect;
  const feeds = (use: Node): boolean => {
    const [call, taker] = [methodCallOn(use), callTaking(use)];
    if (!call) return !!taker && isCallExpression(taker) && !GATHERING_CALL.test(calledName(taker) ?? '');
    const name = calledName(call) ?? '';
    return call.arguments.length > 0 && !isStartingName(name) && !isReleaseName(name) && !LISTENING_CALL.test(name);
  };
  return usesOf(value)?.some(feeds) === false ? 'act' : 'finish';
}

/** The mentions of the variable or field that a value is, or is first stored in. Undefined where that is neither. */
function usesOf(value: Node): readonly Node[] | undefined {
  const { parent } = awaited(value);
  const place = isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : unwrap(value);
  const [variable, field, owner] = [variableOf(place), fieldName(place), classOfThis(place)];
  if (variable) return referencesOf(variable);
  return field !== undefined && owner ? within([owner], (node) => fieldName(node) === field) : undefined;
}

function seenIn(facts: Facts, { call, target, form }: Release, depth: number): SeenEffect {
  const extra = form.via === 'function' ? call.arguments.slice(1) : call.arguments;
  // A trailer, a status or a callback tells someone how the work went.
  const tells = (argument: Node): boolean =>
    form.via === 'function' ? !isObjectLiteralExpression(unwrap(argument)) : !form.effect || !isSetting(argument);
  if (extra.some(tells)) return depth === 0 ? 'finish' : weightiest(['unclear', form.effect ?? 'act']);
  const kind = facts.kindOf(target);
  // A wrapper does not show which statements went to the pooled connection inside it.
  return depth > 0 && kind?.traits.keepsState ? 'unclear' : seenInForm(facts, form, target, kind, depth);
}

/** `true`, `'SIGKILL'` or `{ force: true }`, which in the catalog's libraries say only how to release. */
function isSetting(argument: Node): boolean {
  const node = unwrap(argument);
  if (isStringLiteralLikeNode(node)) return SIGNAL.test(node.text);
  const isOptions = isObjectLiteralExpression(node) && within([node], isFunctionLikeDeclaration).length === 0;
  return isOptions || node.kind === SyntaxKind.TrueKeyword || node.kind === SyntaxKind.FalseKeyword;
}

function seenInForm(
  facts: Facts,
  form: ReleaseForm,
  value: Node,
  kind: ResourceKind | undefined,
  depth: number,
): SeenEffect {
  if (form.effect) return form.effect;
  if (form.via === 'call') return 'act';
  if (FINISHING_CALL.test(form.name)) return 'finish';
  if (form.via === 'function') return 'act';
  const sameAs = isDisposalSymbol(form.name) ? kind?.disposal?.sameAs : undefined;
  const listed = kind?.releases.find((other) => other.via === 'method' && other.name === sameAs)?.effect;
  if (listed) return listed;

  const type = facts.typeAt(value).getNonNullableType();
  const types = depth === 0 ? [type, ...subtypesOf(facts, value, type, [form.name], 'everywhere')] : [type];
  const bodies = types.flatMap((actual) => bodiesOf(memberOf(actual, form.name)));
  // With no code to read, `close` may be a writer's. The other names only ever give something up.
  const unseen = form.name === WRITERS_RELEASE && depth === 0 ? 'unclear' : 'act';
  const seen =
    bodies.length > 0 ? effectOfCode(facts, bodies, depth, (inner, deeper) => seenIn(facts, inner, deeper)) : unseen;
  const hasAny = (names: readonly string[]): boolean => names.some((name) => memberOf(type, name));
  const completes =
    form.name === WRITERS_RELEASE && (hasAny(ABANDONING_METHODS) || (seen !== 'let-go' && hasAny(WRITING_METHODS)));
  return completes ? 'finish' : seen;
}

/** A method of the type that gives its work up, such as `abort`. */
export function abandoningMethod(facts: Facts, value: Node): string | undefined {
  const type = facts.typeAt(value).getNonNullableType();
  return ABANDONING_METHODS.find((name) => memberOf(type, name));
}

/** The code of a value's release methods, where the project has it. */
export function releaseBodies(facts: Facts, kind: ResourceKind, value: Node): Node[] {
  const type = facts.typeAt(value).getNonNullableType();
  return kind.releases.flatMap((form) => (form.via === 'method' ? bodiesOf(memberOf(type, form.name)) : []));
}
