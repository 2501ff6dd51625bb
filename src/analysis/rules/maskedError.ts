import { isThrowStatement, type Block, type Node, type Statement, type TryStatement } from 'typescript/ast';
import { likelyThrows } from '../cleanup/levels.ts';
import type { Facts } from '../facts.ts';
import type { Finding } from '../findings.ts';
import { spanOf } from '../syntax/quoting.ts';
import { hasYield, isCaught, jumpsOut, within } from '../syntax/statements.ts';
import { tryKeyword } from './finallyTower.ts';
import type { RuleContext } from './rule.ts';

export function maskedError({ model, tries }: RuleContext): Finding[] {
  const findings = new Map<Node, Finding>();
  for (const statement of tries) {
    const { finallyBlock } = statement;
    const exits = finallyBlock ? exitsOf(finallyBlock) : [];
    if (exits.length === 0 || !mayFail(model, statement)) continue;
    for (const exit of exits) {
      const keyword = /^\w+/.exec(exit.getText())?.[0];
      findings.set(exit, {
        rule: 'masked-error',
        ...spanOf(exit),
        message: `This \`${keyword}\` in a \`finally\` block ${isThrowStatement(exit) ? 'replaces' : 'discards'} any error that is already on its way out.`,
        related: [{ ...tryKeyword(statement), message: 'An error from this block would be lost.' }],
        subject: { type: 'statement', statement: exit as Statement },
      });
    }
  }
  return [...findings.values()];
}

function exitsOf(block: Block): Node[] {
  return [...jumpsOut([block]), ...within([block], isThrowStatement, 'own').filter((node) => !isCaught(node, block))];
}

/** Whether an error can be pending when the `finally` block starts. */
function mayFail(facts: Facts, { tryBlock, catchClause }: TryStatement): boolean {
  const block = [catchClause?.block ?? tryBlock];
  return hasYield(block) || likelyThrows(facts, block);
}
