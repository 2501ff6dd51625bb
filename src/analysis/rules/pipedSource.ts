// `source.pipe(response)` leaves the source open when the client goes away.
import { isCallExpression, isParameterDeclaration, type CallExpression, type Node } from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { NAMES_EXCHANGE, PIPES, SERVER_RESPONSE } from '../knowledge/streams.ts';
import type { Model } from '../summaries/model.ts';
import { discharges } from '../summaries/usage/effects.ts';
import { variableOf } from '../syntax/bindings.ts';
import { calledName, methodCallOn } from '../syntax/calls.ts';
import { enclosingFunction } from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTest } from '../syntax/roles.ts';
import type { RuleContext } from './rule.ts';
import { headOf, subjectOf } from './wording.ts';

/** `res` in an untyped `(req, res) => {}`. */
function isHandlersResponse(node: Node | undefined): boolean {
  const parameter = variableOf(node)?.parent;
  if (!parameter || !isParameterDeclaration(parameter)) return false;
  const [request, response] = enclosingFunction(parameter)?.parameters ?? [];
  return response === parameter && NAMES_EXCHANGE.has(`${request?.name.getText()} ${response.name.getText()}`);
}

/** The last link of a chain of pipes, if that ends in a server's response. */
function pipeToResponse(model: Model, node: Node | undefined): CallExpression | undefined {
  if (!node || !isCallExpression(node) || !PIPES.has(calledName(node))) return undefined;
  const [destination] = node.arguments;
  const type = destination && model.types.declaredAt(destination);
  const isResponse = type
    ? type.modules.some(({ id }) => SERVER_RESPONSE.has(`${id} ${type.name}`))
    : isHandlersResponse(destination);
  return isResponse ? node : pipeToResponse(model, methodCallOn(node));
}

export function pipedSource({ model, resources }: RuleContext): Finding[] {
  return resources.flatMap((resource): Finding[] => {
    const { acquisition, kind, followed, owners, leaks } = resource;
    // A socket has two ends, and may be closed from the other.
    const isSource = kind.traits.wrappedBy ?? kind.traits.carriedBy;
    if (!isSource || owners.length === 0 || leaks.length > 0) return [];
    const ends = followed.usage.effects.filter(discharges);
    const pipes = ends.map(({ at }) => pipeToResponse(model, at));
    const [pipe] = pipes;
    if (!pipe || pipes.includes(undefined) || isInTest(acquisition)) return [];
    return [
      {
        ...headOf(acquisition),
        rule: 'unreleased-resource',
        message: `${subjectOf(resource)} stays open if the client goes away, as \`pipe\` does not close its source. Use \`pipeline\` from \`node:stream\`.`,
        related: [
          {
            ...headOf(pipe.arguments[0] ?? pipe),
            message: `Lost when ${quote(pipe.arguments[0] ?? pipe)} closes early.`,
          },
        ],
        resource: kind.label,
        subject: { type: 'use', node: pipe },
      },
    ];
  });
}
