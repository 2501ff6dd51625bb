// const file = open();       const file = open();
// read(file);           ->   try {
// file.close();                read(file);
//                            } finally {
//                              file.close();
//                            }
import {
  isCallExpression,
  isExpressionStatement,
  isIdentifier,
  isVariableDeclaration,
  type Node,
} from 'typescript/ast';
import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import { isReleaseName } from '../../analysis/knowledge/kind.ts';
import { registrationsOf } from '../../analysis/registrations/inFile.ts';
import { declarationOf } from '../../analysis/syntax/bindings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { enclosingFunction, unwrapAwait } from '../../analysis/syntax/nodes.ts';
import { lineOf } from '../../analysis/syntax/quoting.ts';
import { siblingsOf } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { SAFE, unsafe } from '../grade.ts';
import { releaseBeforeCatch, releaseBelow, releaseInNewFinally, widenTry } from '../plain/inFinally.ts';
import { releaseBeforeExits, releaseInCatch } from '../plain/onFailure.ts';
import { subjectOf, type Subject } from '../plain/subject.ts';
import { refuse, unlessRefused } from '../refusal.ts';
import { reviewWorth } from '../resources/guarding.ts';
import { leakOf, leaksIn } from '../resources/leaks.ts';
import { lifetimeOf } from '../resources/lifetime.ts';
import { madeFrom } from '../resources/uses.ts';

/** The smallest first. Each writes the edit if the code has its shape, and says whether it has. */
const SHAPES: readonly (readonly [write: (context: ActionContext, subject: Subject) => boolean, where: string])[] = [
  [releaseBelow, 'after its last use'],
  [releaseInNewFinally, 'in a try/finally'],
  [widenTry, 'in a try/finally'],
  [releaseBeforeCatch, 'in a try/finally'],
  [releaseBeforeExits, 'before each early exit'],
  [releaseInCatch, 'in a try/catch'],
];

export function wrapInTryFinally(_context: FileContext, finding: Finding): Proposal | undefined {
  const resource = leakOf(finding);
  if (!resource || resource.holder === 'collection') return undefined;
  const subject = resource.name ? `\`${resource.name}\`` : `the ${resource.kind.label}`;
  return {
    title: `Release ${subject} in a try statement`,
    plain: true,
    fallback: true,
    write(context) {
      const own = subjectOf(context, resource);
      const [, where] =
        SHAPES.find(([write]) => write(context, own)) ??
        refuse('it is released or handed over in a way that one try statement cannot say');
      context.review.title = `Release ${subject} ${where}`;
      if (crossesLifetime(context, resource))
        context.review.isClumsy('the resource acquired before it is released first, and stays unguarded');
      const skipped = skippedNeighbour(context, own);
      if (skipped) context.review.isClumsy(`a failure would still skip the clean-up on line ${lineOf(skipped)}`);
      reviewWorth(context, resource);
      const { risk, doubt } = own.lifetime;
      context.review.doubts(doubt);
      return risk ? unsafe(risk) : SAFE;
    },
  };
}

/** Try statements nest, so they cannot guard both of two resources that are released in the order of acquisition. */
function crossesLifetime(context: FileContext, { acquisition, releases, scope }: TrackedResource): boolean {
  const end = releases.at(-1)?.call.pos ?? 0;
  return leaksIn(context).some((other) => {
    const otherEnd = other.releases.at(-1)?.call.pos ?? 0;
    return (
      other.scope === scope && other.acquisition.end <= acquisition.pos && acquisition.end <= otherEnd && otherEnd < end
    );
  });
}

/** `client.release(); await pool.end();`: a line beside its release ends something else of this function, which no other fix will guard. */
function skippedNeighbour(
  context: FileContext,
  { lifetime: { closes, resource, holdings } }: Subject,
): Node | undefined {
  const last = closes.at(-1)?.statement;
  const siblings = last ? siblingsOf(last) : [];
  const index = last ? siblings.indexOf(last) : -1;
  const [{ variable }] = holdings;
  // A browser takes its pages along.
  const parts: readonly Node[] = variable ? [variable, ...madeFrom(variable)] : [];
  const isSkipped = (statement: Node | undefined): boolean => {
    const call = statement && isExpressionStatement(statement) ? unwrapAwait(statement.expression) : undefined;
    if (!call || !isCallExpression(call)) return false;
    const removal = registrationsOf(context.file).removals.find((one) => one.call === call);
    const target =
      removal?.target ?? context.facts.releaseOf(call)?.target ?? (isReleaseName(calledName(call)) && receiverOf(call));
    const name = target && isIdentifier(target) ? declarationOf(target) : undefined;
    if (name && parts.includes(name)) return false;
    if (removal) return !context.findings.some(({ subject }) => subject.type === 'pair' && subject.release === call);
    if (!name || enclosingFunction(name) !== resource.scope || !isVariableDeclaration(name.parent)) return false;
    const isAbove = call.pos < (last?.pos ?? 0);
    return !leaksIn(context).some(
      (other) =>
        (isAbove || other.acquisition.pos <= resource.acquisition.pos) &&
        other.releases.some((one) => one.call === call) &&
        !!unlessRefused(() => lifetimeOf(context, other)),
    );
  };
  return [siblings[index - 1], siblings[index + 1]].find(isSkipped);
}
