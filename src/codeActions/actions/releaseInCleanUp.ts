// useEffect(() => {                    useEffect(() => {
//   const socket = connect();     ->     const socket = connect();
// });                                    return () => { socket.close(); };
//                                      });
import { isFunctionLikeDeclaration } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { componentCallTaking } from '../../analysis/syntax/componentRoles.ts';
import { assignmentOf } from '../../analysis/syntax/statements.ts';
import type { FileContext, Proposal } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { addToCleanUp } from '../ends/effect.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { releaseInBlock } from '../resources/inComponent.ts';
import { resourceOf } from '../resources/leaks.ts';

export function releaseInCleanUp(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const resource = finding.rule === 'unreleased-resource' && resourceOf(fileContext, finding);
  if (!resource || resource.releases.length > 0) return undefined;
  const { scope, acquisition, name, kind } = resource;
  if (!isFunctionLikeDeclaration(scope) || componentCallTaking(scope)?.role !== 'effect') return undefined;
  return {
    title: `Release ${name ? `\`${name}\`` : `the ${kind.label}`} in the effect's clean-up`,
    plain: true,
    write(context) {
      addToCleanUp(context, scope, acquisition, (block) => {
        const statement = statementOf(acquisition);
        // `if (!chart.current) chart.current = new Chart()`: the next run would go on with a released one.
        const target = assignmentOf(statement)?.left.getText();
        const isReadAbove = target && context.file.text.slice(scope.pos, statement.pos).includes(target);
        if (isReadAbove) refuse('it is kept from one run of the effect to the next');
        return releaseInBlock(context, resource, block);
      });
      return unsafe('it has outlived its effect so far, and other code may count on that');
    },
  };
}
