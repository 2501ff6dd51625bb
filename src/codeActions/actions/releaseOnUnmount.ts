// const observer = new ResizeObserver(fit);   ->   const observer = new ResizeObserver(fit);
//                                                  onUnmounted(() => { observer.disconnect(); });
import {
  isArrayBindingPattern,
  isCallExpression,
  isIdentifier,
  isVariableDeclaration,
  type FunctionLikeDeclaration,
  type Node,
} from 'typescript/ast';
import type { Finding, TrackedResource } from '../../analysis/findings.ts';
import type { Kind } from '../../analysis/knowledge/kind.ts';
import { isGpuKind } from '../../analysis/knowledge/libraryObjects.ts';
import { valuesOf, variableOf } from '../../analysis/syntax/bindings.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { componentAround, componentCallTaking, initialisedBy } from '../../analysis/syntax/componentRoles.ts';
import { classOfThis, returnedExpressions, unwrap } from '../../analysis/syntax/nodes.ts';
import { assignmentOf, only } from '../../analysis/syntax/statements.ts';
import type { ActionContext, FileContext, Proposal } from '../action.ts';
import { statementOf } from '../ends/body.ts';
import { addToUnmount, componentOf, mountingBlock } from '../ends/component.ts';
import { unsafe } from '../grade.ts';
import { refuse } from '../refusal.ts';
import { releaseInBlock } from '../resources/inComponent.ts';
import { resourceOf } from '../resources/leaks.ts';
import { cleanupForKind } from '../scope/cleanup.ts';

export function releaseOnUnmount(fileContext: FileContext, finding: Finding): Proposal | undefined {
  const resource = finding.rule === 'unreleased-resource' && resourceOf(fileContext, finding);
  if (!resource || resource.releases.length > 0 || classOfThis(resource.acquisition)) return undefined;
  const { acquisition, scope, name, kind } = resource;
  const component = componentAround(acquisition);
  const isSetUp = scope === component?.root || componentCallTaking(scope)?.role === 'hook';
  if (!component || !isSetUp) return undefined;
  return {
    title: `Release ${name ? `\`${name}\`` : `the ${kind.label}`} as the component unmounts`,
    plain: true,
    write(context) {
      (component.of.rerenders ? releaseMemo : releaseKept)(context, resource);
      return unsafe('it has outlived its component so far, and other code may count on that');
    },
  };
}

function releaseKept(context: ActionContext, resource: TrackedResource): void {
  const { acquisition, scope } = resource;
  const { root, block, of } = componentOf(acquisition);
  if (of.framework === 'Vue' && isCallExpression(acquisition) && /^watch([A-Z]|$)/.test(calledName(acquisition) ?? ''))
    refuse('Vue stops the watchers that a component sets up');
  const mounting = mountingBlock(acquisition);
  const isMounting = /Mount/.test(componentCallTaking(scope)?.call.expression.getText() ?? '');
  if (scope !== root && !isMounting) refuse('its callback runs more than once, and each run makes another');
  const home = mounting && !assignmentOf(statementOf(acquisition)) ? mounting : block;
  // What the component's own code makes is there on a server too, and what a hook makes is tested for.
  addToUnmount(context, acquisition, home, { code: releaseInBlock(context, resource, home), isHarmlessOnServer: true });
}

/** `const geometry = useMemo(() => new BoxGeometry(size), [size]);` */
function releaseMemo(context: ActionContext, { acquisition, scope, kind }: TrackedResource): void {
  // In strict mode React runs a clean-up once and goes on with the same value, which only three.js takes up again.
  if (!isGpuKind(kind as Kind))
    refuse('it is made while rendering, and only what an effect makes can be released in its clean-up');
  const call = initialisedBy(scope);
  const given = call && only(returnedExpressions(scope as FunctionLikeDeclaration));
  const variable = variableOf(given);
  const value: Node | undefined = variable ? only(valuesOf(variable)) : given;
  const binding = call && isVariableDeclaration(call.parent) ? call.parent.name : undefined;
  const name = binding && isArrayBindingPattern(binding) ? only(binding.elements)?.name : binding;
  if (
    !value ||
    unwrap(value) !== acquisition ||
    !name ||
    !isIdentifier(name) ||
    (name === binding && call?.expression.getText().endsWith('State'))
  )
    refuse('it is not all that a memo or a state holds');
  const code = cleanupForKind(context, kind, acquisition, name.getText(), false).code();
  addToUnmount(context, acquisition, componentOf(acquisition).block, { code, dependency: name.getText() });
}
