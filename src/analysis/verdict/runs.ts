// Whether some code can run again in the same process, going by its callers.
import {
  ModifierFlags,
  SyntaxKind,
  isCallOrNewExpression,
  isClassLikeDeclaration,
  isFunctionLikeDeclaration,
  isIdentifier,
  isObjectLiteralExpression,
  isTryStatement,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { PurposeOf } from '../findings.ts';
import { CALLS_BACK_AT_ONCE } from '../knowledge/language.ts';
import {
  CONTINUES,
  DESCRIBES_COMMAND,
  LEAVES_AT_ONCE,
  LEAVES_PROCESS,
  PART_OF_COMMAND,
  RUNS_COMMAND,
  RUNS_PROGRAM,
  TAKES_COMMAND,
} from '../knowledge/programs.ts';
import type { Model } from '../summaries/model.ts';
import { referencesOf } from '../syntax/bindings.ts';
import { callTaking, calledName, isExecutor, methodCallOn, receiverOf } from '../syntax/calls.ts';
import { indexOfClass } from '../syntax/classes.ts';
import { componentAround } from '../syntax/componentRoles.ts';
import { declaredName, objectOf } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  contains,
  enclosingFunction,
  hasModifier,
  isInlineFunction,
  isLoop,
  wrapped,
} from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { isCaught, listOf, statementsAfter } from '../syntax/statements.ts';

const MOST_CALLERS_UP = 8;
/** Each is a search of the whole project. */
const MOST_SEARCHES = 6;

/** Mentions of a function that only bring it into scope. */
const INTRODUCES: readonly SyntaxKind[] = [
  SyntaxKind.ImportSpecifier,
  SyntaxKind.ImportClause,
  SyntaxKind.BindingElement,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.MethodSignature,
  SyntaxKind.TypeReference,
  SyntaxKind.TypeQuery,
];

/** Whether `process.exit()` stands further on in the same function, under no condition of its own. */
export function isFollowedByExit(node: Node): boolean {
  const exits = (statement: Node): boolean => LEAVES_AT_ONCE.has(statement.getText());
  const leadsToExit = (at: Node): boolean =>
    (listOf(at.parent) !== undefined && statementsAfter(at).some(exits)) ||
    (isTryStatement(at) && at.finallyBlock?.statements.some(exits) === true);
  const fn = enclosingFunction(node);
  return ancestor(node, (at) => at !== fn && !!at.parent && leadsToExit(at), fn) !== undefined;
}

/** Whether the `catch` that takes a failure of this node gives the process up. */
function isFatal(node: Node): boolean {
  const catches = (at: Node): boolean => isTryStatement(at) && !!at.catchClause && contains(at.tryBlock, node);
  const statement = ancestor(node, catches, enclosingFunction(node));
  const handling = statement && isTryStatement(statement) ? statement.catchClause?.block.statements : undefined;
  return handling?.some((step) => LEAVES_PROCESS.has(step.getText())) === true;
}

/** Whether a function, or a mention of one, is what a command line's parser is given to run. */
function isCommand(value: Node): boolean {
  const taker = callTaking(value);
  if (taker) return TAKES_COMMAND.has(calledName(taker)) && DESCRIBES_COMMAND.has(receiverOf(taker)?.getText());
  const member = isObjectLiteralExpression(value.parent) ? value : value.parent;
  const { parent } = member;
  return (
    !!parent &&
    isObjectLiteralExpression(parent) &&
    RUNS_COMMAND.has(declaredName(member)) &&
    parent.properties.some((other) => PART_OF_COMMAND.has(declaredName(other)))
  );
}

/** A method or an inner function of such a name is about something smaller than the program. */
function isEntryPoint(fn: FunctionLikeDeclaration): boolean {
  const isInner = (at: Node): boolean =>
    isFunctionLikeDeclaration(at) || isClassLikeDeclaration(at) || isObjectLiteralExpression(at);
  return RUNS_PROGRAM.has(declaredName(fn)) && !ancestor(fn, isInner);
}

/** Finds where the product mentions functions, in a few searches at most. */
class Callers {
  private searches = 0;

  constructor(
    private readonly model: Model,
    private readonly purposeOf: PurposeOf,
  ) {}

  /** Empty where code out of sight may call it. `this.run` stands for `run`. */
  of(fn: FunctionLikeDeclaration): Node[] {
    return this.mentionsOf(fn)
      .filter((use) => !INTRODUCES.includes(use.parent.kind))
      .map((use) => wrapped(objectOf(use.parent) && objectOf(use.parent) !== use ? use.parent : use));
  }

  private mentionsOf(fn: FunctionLikeDeclaration): readonly Node[] {
    const holder = fn.kind === SyntaxKind.Constructor || isInlineFunction(fn) ? wrapped(fn).parent : fn;
    const { name } = holder as { name?: Node };
    if (!name || isObjectLiteralExpression(holder.parent)) return [];
    const owner = isClassLikeDeclaration(holder.parent) ? holder.parent : undefined;
    if (owner && (!isIdentifier(name) || hasModifier(holder, ModifierFlags.Private)))
      return indexOfClass(owner).accesses.get(declaredName(holder) ?? '') ?? [];
    if (!owner && !hasModifier(isVariableDeclaration(holder) ? holder.parent.parent : holder, ModifierFlags.Export))
      return isIdentifier(name) ? referencesOf(name) : [];
    if (++this.searches > MOST_SEARCHES) return [];
    // A test or an example that calls a function says nothing of how the product does.
    const uses = this.model
      .referencesInProject(name)
      .filter((use) => use !== name && !isInTest(use) && this.purposeOf(use.getSourceFile().fileName) === 'product');
    // What is exported, and used only at home, is exported for someone else.
    return owner || uses.some((use) => use.getSourceFile() !== fn.getSourceFile()) ? uses : [];
  }
}

/** Whether a failure at `node`, or with `isFailing` false the node itself, can happen only once in a process. */
export function happensOnce(model: Model, purposeOf: PurposeOf, node: Node, isFailing: boolean): boolean {
  const callers = new Callers(model, purposeOf);

  function isOnceThrough(value: Node, failing: boolean, depth: number): boolean {
    const { parent } = value;
    if (isCommand(value)) return true;
    if (!isCallOrNewExpression(parent)) return false;
    const name = calledName(parent);
    const isCalled = parent.expression === value || isExecutor(value) || (failing && CALLS_BACK_AT_ONCE.has(name));
    if (isCalled) return isOnce(parent, failing && !methodCallOn(parent), depth + 1);
    return CONTINUES.has(name) && isOnce(parent, false, depth + 1);
  }

  function isOnce(at: Node, failing: boolean, depth: number): boolean {
    if (depth > MOST_CALLERS_UP) return false;
    if (failing && isFatal(at)) return true;
    const fn = enclosingFunction(at);
    // A failure that nothing catches ends the loops around it.
    const goesUp = failing && !isCaught(at, fn);
    if (!goesUp && ancestor(at, isLoop, fn)) return false;
    if (!fn) return !classOfThis(at) && !componentAround(at);
    if (isCommand(fn) || isEntryPoint(fn)) return true;
    if (isInlineFunction(fn) && isCallOrNewExpression(wrapped(fn).parent))
      return isOnceThrough(wrapped(fn), goesUp, depth);
    const uses = callers.of(fn);
    return uses.length > 0 && uses.every((use) => isOnceThrough(use, goesUp, depth));
  }

  return isOnce(node, isFailing, 0);
}
