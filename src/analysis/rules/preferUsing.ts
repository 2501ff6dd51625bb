import { SyntaxKind, isVariableDeclaration, type Identifier, type Node } from 'typescript/ast';
import { disposalFor } from '../cleanup/disposal.ts';
import { levelOf, levelsAround, levelsIn, successFlagOf, type Level } from '../cleanup/levels.ts';
import { releaseStatement, type ReleaseStatement } from '../cleanup/releaseStatement.ts';
import type { Facts } from '../facts.ts';
import type { Finding } from '../findings.ts';
import { variableOf } from '../syntax/bindings.ts';
import { pathOf } from '../syntax/names.ts';
import { ancestor, enclosingFunction, isLoop, isNullish, isUsing, unwrap } from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { assignmentOf, declaringStatement, only, writesTo } from '../syntax/statements.ts';
import { tryKeyword } from './finallyTower.ts';
import type { RuleContext } from './rule.ts';

export function preferUsing({ model, tries }: RuleContext): Finding[] {
  return tries.flatMap((statement) => {
    const level = levelOf(model, statement);
    if (!level || levelsAround(model, statement).length > 0 || levelsIn(model, [statement]).length > 1) return [];
    const message = rollsBack(model, level) ?? releases(model, level) ?? restores(level);
    if (!message) return [];
    return {
      rule: 'prefer-using',
      ...tryKeyword(statement),
      message,
      related: [],
      subject: { type: 'try', statement },
    };
  });
}

function rollsBack(facts: Facts, level: Level): string | undefined {
  const undo = level.when === 'failure' ? level.cleanup : successFlagOf(level.cleanup, level)?.undo;
  const isConstructing = enclosingFunction(level.statement)?.kind === SyntaxKind.Constructor;
  const isOwn = (step: Node): boolean =>
    !!(isConstructing ? releaseStatement(facts, step) : localRelease(facts, level, step));
  if (!undo?.some(isOwn)) return undefined;
  return 'This try statement only rolls back, which can be arranged where each step is taken.';
}

/** The release that a step is, if what it releases is a variable of the block that holds the try statement. */
function localRelease(facts: Facts, level: Level, step: Node): (ReleaseStatement & { name: Identifier }) | undefined {
  const release = releaseStatement(facts, step);
  const target = release && unwrap(release.target);
  const name = variableOf(target);
  return release && name && declaringStatement(name)?.parent === level.statement.parent
    ? { ...release, name }
    : undefined;
}

function releases(facts: Facts, level: Level): string | undefined {
  const names: string[] = [];
  for (const step of level.cleanup) {
    const release = localRelease(facts, level, step);
    const name = release?.name;
    if (!release || !name || !isVariableDeclaration(name.parent)) return undefined;
    const writes = writesTo(name);
    const { initializer } = name.parent;
    const isSetOnce = writes.length === 1 && writes.every((write) => !ancestor(write, isLoop, level.statement.parent));
    const isLate = isSetOnce && release.guarded && (!initializer || isNullish(initializer));
    const isExact =
      writes.length === 0 && !isUsing(name.parent) && (release.quiet || disposalFor(facts, release, 'nearby'));
    if (!isLate && !isExact) return undefined;
    names.push(quote(name));
  }
  return `This try/finally only releases ${names.join(' and ')}, which can be arranged where the resource is acquired.`;
}

/** `const old = x; try { ... } finally { x = old; }` */
function restores({ statement, cleanup }: Level): string | undefined {
  const step = only(cleanup);
  const assignment = step && assignmentOf(step);
  const saved = variableOf(assignment?.right);
  if (!assignment || !saved || declaringStatement(saved)?.parent !== statement.parent) return undefined;
  const source = isVariableDeclaration(saved.parent) && saved.parent.initializer && pathOf(saved.parent.initializer);
  if (!source || source !== pathOf(assignment.left)) return undefined;
  return `This try/finally only restores ${quote(assignment.left)}, which can be arranged where it is saved.`;
}
