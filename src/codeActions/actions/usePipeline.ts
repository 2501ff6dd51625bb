// createReadStream(name).pipe(response);   ->   pipeline(createReadStream(name), response, (error) => { ... });
// `pipeline` destroys the response when the source fails. Where the code answers such a failure itself, or has other
// uses for the source, it keeps its `pipe` and gets `response.on('close', () => source.destroy())`.
import {
  isArrowFunction,
  isCallExpression,
  isExpressionStatement,
  isReturnStatement,
  type CallExpression,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../../analysis/findings.ts';
import { PIPES } from '../../analysis/knowledge/streams.ts';
import { referencesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { calledName, receiverOf } from '../../analysis/syntax/calls.ts';
import { pathOf } from '../../analysis/syntax/names.ts';
import { contains, unwrap } from '../../analysis/syntax/nodes.ts';
import { writesTo } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { unsafe, type Grade } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { resourceOf } from '../resources/leaks.ts';

const isPipe = (node: Node): node is CallExpression => isCallExpression(node) && PIPES.has(calledName(node));

export function usePipeline(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const { rule, subject } = finding;
  const last = rule === 'unreleased-resource' && subject.type === 'use' ? subject.node : undefined;
  const resource = last && isPipe(last) ? resourceOf(fileContext, finding) : undefined;
  if (!last || !resource || resource.acquisition === last) return undefined;
  const pipes: CallExpression[] = [];
  let source: Node = last;
  for (let inner; isPipe(source) && (inner = receiverOf(source)); source = inner) pipes.unshift(source);
  const variable = variableOf(source);
  const isOnlyPiped = variable ? referencesOf(variable).length === 1 : unwrap(source) === resource.acquisition;
  const isPlain =
    isOnlyPiped &&
    pipes.every((pipe) => pipe.arguments.length === 1 && !/\?\.\s*pipe$/.test(pipe.expression.getText()));
  return {
    title: isPlain ? 'Use `pipeline`, which closes the source' : 'Close the source when the response closes',
    plain: true,
    write(context) {
      const { parent } = last;
      if (!isExpressionStatement(parent) && !isReturnStatement(parent) && !isArrowFunction(parent))
        refuse('the result of `pipe` is put to further use');
      return isPlain
        ? writePipeline(context, source, pipes, last)
        : closeWithResponse(context, source, pipes, resource.acquisition);
    },
  };
}

function writePipeline({ edit }: ActionContext, source: Node, pipes: readonly CallExpression[], last: Node): Grade {
  const { quote } = edit.source.layout;
  const isBare = /(from |require\()['"](fs|path|http)['"]/.test(edit.source.text);
  const pipeline = edit.imports.name(isBare ? 'stream' : 'node:stream', 'pipeline', last);
  const streams = [source, ...pipes.flatMap((pipe) => [...pipe.arguments])];
  const report = edit.statement(
    `if (error && error.code !== ${quote}ERR_STREAM_PREMATURE_CLOSE${quote}) console.error(error)`,
  );
  edit.replace(
    last,
    () => `${pipeline}(${streams.map((one) => edit.code(one)).join(', ')}, (error) => ${edit.braces(report)})`,
  );
  return unsafe('a stream that fails now cuts the response off and is logged, where its error was thrown');
}

function closeWithResponse(
  { edit }: ActionContext,
  source: Node,
  pipes: readonly CallExpression[],
  acquisition: Node,
): Grade {
  const last = pipes.at(-1) ?? source;
  const response = pathOf(pipes.at(-1)?.arguments[0] ?? source) ?? refuse('the response has no name');
  const statement = isArrowFunction(last.parent) ? last : last.parent;
  let root = source;
  while (isCallExpression(root) && root !== acquisition) root = receiverOf(root) ?? refuse('the source has no name');
  const variable = variableOf(root);
  if (variable ? writesTo(variable).length > 0 : !contains(source, acquisition))
    refuse('the source is not kept in a constant of its own');
  const name = variable ? root.getText() : edit.names.fresh(last, 'source', 'stream');
  if (!variable) {
    edit.before(statement, () => edit.statement(`const ${name} = ${edit.original(root)}`));
    edit.replace(root, () => name);
  }
  const { quote } = edit.source.layout;
  edit.before(statement, () => edit.statement(`${response}.on(${quote}close${quote}, () => ${name}.destroy())`));
  return unsafe('whatever else reads the source now stops with the response');
}
