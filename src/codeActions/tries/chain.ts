// A chain is a level and those nested at the very end of it. They all end together, so one scope can hold them.
import { isBlock, type Node, type TryStatement } from 'typescript/ast';
import { levelOf, levelsIn, successFlagOf, type Level, type SuccessFlag } from '../../analysis/cleanup/levels.ts';
import type { Facts } from '../../analysis/facts.ts';
import { referencesOf } from '../../analysis/syntax/bindings.ts';
import { bodyOf, isInside, only } from '../../analysis/syntax/statements.ts';
import type { FileContext } from '../action.ts';
import { skipsRelease, splitAtReleases } from '../releases/steps.ts';
import { callbackObstacle } from '../scope/cleanup.ts';
import { isInertExit } from '../scope/inert.ts';

/** Clean-up code that runs, or fails, as one. */
export interface Step {
  readonly level: Level;
  readonly statements: readonly Node[];
  /** Its one statement is a try/catch/finally whose `finally` has become later steps. */
  readonly shortened?: TryStatement;
  /** It runs only while this flag is unset, and `statements` is what the flag guards. */
  readonly flag?: SuccessFlag | undefined;
}

export interface Chain {
  /** Outermost first. */
  readonly levels: readonly [Level, ...Level[]];
  /** For each level, in the order in which they run. */
  readonly steps: readonly (readonly Step[])[];
  /** Try statements inside `finally` blocks that the steps have taken apart. */
  readonly absorbed: readonly Node[];
  /** The runs of releases that were split, so that one failure no longer skips the rest. */
  readonly splits: readonly (readonly Node[])[][];
}

export function chainOf(context: FileContext, root: Level): Chain {
  const levels: [Level, ...Level[]] = [root];
  for (let next = tailOf(context.facts, root); next; next = tailOf(context.facts, next)) levels.push(next);
  const absorbed: Node[] = [];
  const splits: Node[][][] = [];

  const stepsOf = (level: Level, statements: readonly Node[]): Step[] => {
    const sole = only(statements);
    const inner = sole && levelOf(context.facts, sole);
    if (inner?.when === 'always') {
      const { statement } = inner;
      absorbed.push(statement);
      const first = statement.catchClause
        ? [{ level, statements, shortened: statement }]
        : stepsOf(level, bodyOf(statement.tryBlock));
      return [...first, ...stepsOf(level, inner.cleanup)];
    }
    if (statements.length === 0) return [];
    if (!skipsRelease(context, statements) || levelsIn(context.facts, statements).length > 0)
      return [{ level, statements }];
    const parts = splitAtReleases(context.facts, statements);
    if (parts.length > 1) splits.push(parts);
    return parts.map((part) => ({ level, statements: part }));
  };

  const plain = levels.map((level) => stepsOf(level, level.cleanup));
  const flagOf = usableFlags(plain.flat());
  const steps = plain.map((own) =>
    own.flatMap((step) => {
      const flag = flagOf.get(step);
      return flag ? stepsOf(step.level, flag.undo).map((part) => ({ ...part, flag })) : step;
    }),
  );
  return { levels, steps, absorbed, splits };
}

/** The level that ends this one's block, if the two can share a scope. */
function tailOf(facts: Facts, { statement, when }: Level): Level | undefined {
  if (when === 'always' && statement.catchClause) return undefined;
  const body = bodyOf(statement.tryBlock);
  const last = body.at(-1);
  const tail = last && when === 'always' && isInertExit(facts, last) ? body.at(-2) : last;
  const level = tail && levelOf(facts, tail);
  // A roll-back must still run when a clean-up inside it fails, so it cannot be cancelled before that one has run.
  return level && !callbackObstacle(level.cleanup) && (when === 'always' || level.when === 'failure')
    ? level
    : undefined;
}

/** The first level of the chain that a level belongs to. */
export function chainRoot(facts: Facts, level: Level): Level {
  const { parent } = level.statement;
  const outer = isBlock(parent) ? levelOf(facts, parent.parent) : undefined;
  return outer && !callbackObstacle(outer.cleanup) && tailOf(facts, outer)?.statement === level.statement
    ? chainRoot(facts, outer)
    : level;
}

/** Flags that `move()` can replace: nothing but the guards of these steps reads them. */
function usableFlags(steps: readonly Step[]): Map<Step, SuccessFlag> {
  const flagged = steps.flatMap((step) => {
    const flag = step.level.when === 'always' ? successFlagOf(step.statements, step.level) : undefined;
    return flag ? { step, flag } : [];
  });
  const cleanups = steps.flatMap((step) => step.statements);
  const usable = flagged.filter(({ flag }) => {
    const guards = flagged.filter((other) => other.flag.name === flag.name);
    return referencesOf(flag.name).length === guards.length + 1 && !isInside(cleanups, flag.success);
  });
  return new Map(usable.map(({ step, flag }) => [step, flag]));
}
