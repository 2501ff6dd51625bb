// A clean-up reads best, and guards most, when it is registered where its resource is acquired.
import {
  SyntaxKind,
  isConstructorDeclaration,
  isIdentifier,
  isUnionTypeNode,
  isVariableDeclaration,
  type Expression,
  type Identifier,
  type Node,
} from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import { levelsIn, type Level } from '../../analysis/cleanup/levels.ts';
import { releaseStatement, type ReleaseStatement } from '../../analysis/cleanup/releaseStatement.ts';
import { referencesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { fieldName, nameOf } from '../../analysis/syntax/names.ts';
import {
  ancestor,
  contains,
  enclosingFunction,
  isJavaScript,
  isLoop,
  isNullish,
  unwrap,
} from '../../analysis/syntax/nodes.ts';
import {
  assignmentOf,
  bodyOf,
  declaredBy,
  declaringStatement,
  isUsingStatement,
  isWrite,
  jumpsOut,
  only,
  soleDeclaration,
  within,
  writesTo,
} from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { freeReferences } from '../edit/declarations.ts';
import { closeLoopOf, loopVariable, type CloseLoop } from '../releases/closeLoop.ts';
import { fillingsOf, isOnlyFilledBy } from '../resources/collections.ts';
import type { Site } from '../scope/plan.ts';
import { isPlainVariable, reachUpTo, type Anchor, type Position } from './reach.ts';

export function anchorOf(
  context: ActionContext,
  step: readonly Node[],
  position: Position,
  cancellable: boolean,
): Anchor | undefined {
  const sole = only(step);
  const release = sole && releaseStatement(context.facts, sole);
  const loop = sole && closeLoopOf(context.facts, sole);
  const target = release?.target ?? loop?.collection;
  const reference = target && unwrap(target);
  const name = variableOf(reference);
  if (release && fieldName(release.target) !== undefined) return atField(context, release, position);
  if (!name || !sole) return undefined;
  if (release && writesTo(name).length > 0) {
    return (
      assignedAbove(context, name, release, position) ??
      (position.level && !cancellable ? assignedInside(context, name, release, position.level) : undefined) ??
      (cancellable ? undefined : changedInside(context, name, release, position))
    );
  }
  if (writesTo(name).length > 0) return undefined;
  const anchor = atDeclaration(context, name, sole, position, !!loop);
  return anchor && loop ? atFilling(context, name, loop, anchor, position) : anchor;
}

/** A member that could be lost before it is in the collection has to be registered by itself. */
function atFilling(
  context: ActionContext,
  name: Identifier,
  loop: CloseLoop,
  anchor: Anchor,
  { eachMember }: Position,
): Anchor | undefined {
  const fillings = fillingsOf(context, name);
  const filling = only(fillings);
  if (!filling) return eachMember || fillings.some(({ isExposed }) => isExposed) ? undefined : anchor;
  const isExact =
    !('binding' in loop.member && !isIdentifier(loop.member.binding)) && isOnlyFilledBy(name, filling, loop);
  if (!isExact || !(eachMember || loop.backwards || filling.isExposed))
    return filling.isExposed || eachMember ? undefined : anchor;
  const statement = [anchor.site.statement, ...anchor.gap].find((other) => contains(other, filling.value));
  const site = statement && ({ at: 'expression', statement, name: loopVariable(loop), value: filling.value } as const);
  return site && { ...anchor, site, eachOf: loop };
}

function atDeclaration(
  context: ActionContext,
  name: Identifier,
  step: Node,
  position: Position,
  isCollection: boolean,
): Anchor | undefined {
  const statement = declaringStatement(name);
  const declaration = statement && soleDeclaration(statement);
  if (!statement || !declaration?.initializer || !isPlainVariable(statement)) return undefined;
  const { initializer: value, type } = declaration;
  const site: Site = isCollection
    ? { at: 'after', statement }
    : { at: 'declaration', statement, name: nameOf(name), value, type };
  return reachUpTo(context, site, referencesOf(name), step, position, isCollection);
}

/** `let r; if (wanted) r = open(); try { ... } finally { r?.close(); }` */
function assignedAbove(
  context: ActionContext,
  name: Identifier,
  release: ReleaseStatement,
  position: Position,
): Anchor | undefined {
  const assigned = soleAssignment(name);
  const statement = assigned && position.above.find((other) => contains(other, assigned.statement));
  if (!assigned || !statement || !(release.guarded || statement === assigned.statement)) return undefined;
  const after = referencesOf(name).filter((use) => use.pos >= assigned.statement.end && contains(statement, use));
  if (after.length > 0 || jumpsOut([statement]).length > 0) return undefined;
  return reachUpTo(
    context,
    { at: 'expression', statement, name: nameOf(name), value: assigned.value },
    referencesOf(name),
    release.statement,
    position,
  );
}

/** `let r = open(); work(); try { r = other; } finally { r?.close(); }`: the callback reads the variable when it runs. */
function changedInside(
  context: ActionContext,
  name: Identifier,
  release: ReleaseStatement,
  position: Position,
): Anchor | undefined {
  const statement = declaringStatement(name);
  if (!statement || !soleDeclaration(statement)?.initializer || !isPlainVariable(statement)) return undefined;
  const anchor = reachUpTo(context, { at: 'after', statement }, referencesOf(name), release.statement, position);
  return anchor?.required ? anchor : undefined;
}

/** `this.file = open(); try { ... } catch (error) { this.file.close(); throw error; }` in a constructor. */
function atField(context: ActionContext, release: ReleaseStatement, position: Position): Anchor | undefined {
  const owner = enclosingFunction(release.statement);
  if (!owner || !isConstructorDeclaration(owner)) return undefined;
  const uses = within([owner], (node) => fieldName(node) === fieldName(release.target));
  const statement = only(uses.filter(isWrite))?.parent.parent;
  return statement && assignmentOf(statement)
    ? reachUpTo(context, { at: 'after', statement }, uses, release.statement, position)
    : undefined;
}

/** The one statement that gives a value to a `let` that starts with none, if it runs at most once. */
function soleAssignment(name: Identifier): { statement: Node; value: Expression } | undefined {
  const declared = declaringStatement(name);
  const statement = only(writesTo(name))?.parent.parent;
  const value = statement && assignmentOf(statement)?.right;
  if (!statement || !value || !declared || !isPlainVariable(declared) || !isVariableDeclaration(name.parent))
    return undefined;
  const runsOnce =
    enclosingFunction(statement) === enclosingFunction(name) && !ancestor(statement, isLoop, declared.parent);
  return runsOnce && (!name.parent.initializer || isNullish(name.parent.initializer))
    ? { statement, value }
    : undefined;
}

/** `let r; try { r = open(); ... } finally { r?.close(); }` */
function assignedInside(
  { file, facts }: ActionContext,
  name: Identifier,
  release: ReleaseStatement,
  level: Level,
): Anchor | undefined {
  const { statement: attempt } = level;
  const assigned = release.guarded ? soleAssignment(name) : undefined;
  if (!assigned || !isVariableDeclaration(name.parent)) return undefined;
  const { statement, value } = assigned;
  const body = bodyOf(attempt.tryBlock);
  const home = body.find((other) => contains(other, statement));
  const hidden = new Set(
    declaredBy(
      within(body, ({ kind }) => kind === SyntaxKind.VariableDeclaration || kind === SyntaxKind.FunctionDeclaration),
    ).map(nameOf),
  );
  if (!home || body.some(isUsingStatement) || levelsIn(facts, [home]).length > 0) return undefined;
  if (freeReferences([release.statement]).some((use) => hidden.has(nameOf(use)))) return undefined;
  const required = !isJavaScript(file) && !name.parent.type;
  const isLocal = (use: Node): boolean =>
    isWrite(use) || contains(release.statement, use) || (use.pos >= statement.end && contains(attempt.tryBlock, use));
  if (attempt.catchClause || home !== statement || !referencesOf(name).every(isLocal)) {
    return {
      site: { at: 'expression', statement: attempt.catchClause ? attempt : home, name: nameOf(name), value },
      required,
      gap: [],
    };
  }
  const valueType = facts.checker.getTypeAtLocation(value);
  const type = valueType.flags & TypeFlags.Any ? presentType(name.parent.type) : undefined;
  const isPresent = !(valueType.flags & TypeFlags.Any) && valueType.getNonNullableType().id === valueType.id;
  const site: Site = { at: 'declaration', statement, name: nameOf(name), value, type };
  return { site, required, gap: [], replaces: name, unguarded: isPresent && !release.quiet ? release : undefined };
}

/** `T` in `T | undefined`. */
function presentType(type: Node | undefined): Node | undefined {
  const present =
    type && isUnionTypeNode(type) ? type.types.filter((part) => !/^(undefined|null)$/.test(part.getText())) : [];
  return only(present) ?? type;
}
