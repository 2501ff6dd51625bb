// socket.on('timeout', () => {        socket.on('timeout', () => {
//   reject(new Error('quiet'));  ->     socket.destroy();
// });                                   reject(new Error('quiet'));
//                                     });
import { isArrowFunction, isCallExpression, isExpressionStatement, isIdentifier, type Node } from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { guardsAround } from '../../analysis/flow/conditions.ts';
import { declarationOf, referencesOf } from '../../analysis/syntax/bindings.ts';
import { isExecutor } from '../../analysis/syntax/calls.ts';
import { ancestor, awaited, enclosingFunction } from '../../analysis/syntax/nodes.ts';
import { lineOf } from '../../analysis/syntax/quoting.ts';
import { listOf, soleDeclaration, within, writesTo } from '../../analysis/syntax/statements.ts';
import type { FileContext, Proposal } from '../action.ts';
import { lines } from '../edit/code.ts';
import { statementOf, usesNamesOf } from '../ends/body.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { leakOf } from '../resources/leaks.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export function releaseOnSettling(_context: FileContext, finding: Finding): Proposal | undefined {
  const resource = finding.rule === 'unreleased-resource' ? leakOf(finding) : undefined;
  const losses = resource?.losses.filter(({ how }) => how !== 'throw') ?? [];
  const isInCallbacks = losses.every(
    ({ how, node }) => how === 'settle' && enclosingFunction(node) !== resource?.scope,
  );
  if (!resource || resource.holder !== 'variable' || losses.length === 0 || !isInCallbacks) return undefined;
  const { acquisition, kind, name, releases } = resource;
  return {
    title: `Release \`${name}\` before the promise settles`,
    plain: true,
    write(context) {
      const { edit } = context;
      const [home, value] = [statementOf(acquisition), awaited(acquisition)];
      const declaration = soleDeclaration(home);
      if (declaration?.initializer !== value || writesTo(declaration.name).length > 0)
        refuse('it is not kept in a constant of its own');
      const isResource = (node: Node): boolean => isIdentifier(node) && declarationOf(node) === declaration.name;
      // `await new Promise((resolve) => socket.on('open', resolve)); socket.send(hello);`
      const wait = losses[0] && ancestor(losses[0].node, isExecutor);
      const later = wait && referencesOf(declaration.name).find((use) => use.pos >= wait.end);
      if (later) refuse(`line ${lineOf(later)} still uses it once the promise has settled`);
      const tests = releases.flatMap(({ call }) => guardsAround(call, enclosingFunction(call)));
      if (
        within(
          tests.map(({ condition }) => condition),
          isResource,
        ).length > 0
      )
        refuse('the code tests its state before it releases it, so a bare release may fail');
      // The code's own way, where it has just one.
      const own = new Set(
        releases.map(({ call }) =>
          call.arguments.every(isResource) && isExpressionStatement(call.parent) ? call.getText() : '',
        ),
      );
      const [written] = own.size === 1 ? own : [];
      const code = written
        ? edit.statement(written)
        : cleanupForKind(context, kind, value, declaration.name.getText(), false).code();
      for (const { node } of losses) {
        const { parent } = node;
        if (!isCallExpression(node) || !(isExpressionStatement(parent) || isArrowFunction(parent)))
          refuse('the promise is not settled by a statement of its own');
        const hides = (at: Node): boolean =>
          usesNamesOf(code, [...((at as { parameters?: Iterable<Node> }).parameters ?? []), ...(listOf(at) ?? [])]);
        const hider = ancestor(node, hides);
        if (node.pos < home.end || hider !== home.parent) refuse('it is out of sight where the promise settles');
        if (within([...node.arguments], isResource).length > 0) refuse('the promise is settled with a part of it');
        if (isArrowFunction(parent))
          edit.replace(node, () => edit.braces(lines(code, edit.statement(edit.code(node)))));
        else edit.before(parent, () => code);
      }
      return unsafe('it has stayed open after that so far, and other code may count on that');
    },
  };
}
