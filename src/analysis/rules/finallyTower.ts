import type { Node } from 'typescript/ast';
import { levelOf, levelsAround, levelsIn } from '../cleanup/levels.ts';
import type { Finding, Span } from '../findings.ts';
import type { RuleContext } from './rule.ts';

export function finallyTower({ model, tries }: RuleContext): Finding[] {
  return tries.flatMap((statement) => {
    if (!levelOf(model, statement) || levelsAround(model, statement).length > 0) return [];
    const inner = levelsIn(model, [statement]).slice(1);
    if (inner.length === 0) return [];
    const depth = Math.max(...inner.map((level) => levelsAround(model, level.statement).length)) + 1;
    return {
      rule: 'finally-tower',
      ...tryKeyword(statement),
      message: `Clean-up is nested ${depth} levels deep, and a failing release hides the error before it.`,
      related: inner.map((level) => ({ ...tryKeyword(level.statement), message: 'A nested level.' })),
      subject: { type: 'try', statement },
    };
  });
}

export function tryKeyword(statement: Node): Span {
  const start = statement.getStart();
  return { start, end: start + 'try'.length };
}
