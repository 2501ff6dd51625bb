// Calls that take a resource from the global of another runtime, however they come by it.
import {
  isBindingElement,
  isCallOrNewExpression,
  isIdentifier,
  isPropertyAccessExpression,
  isVariableDeclaration,
  type Identifier,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { declarationOf } from '../../analysis/syntax/bindings.ts';
import { INVOCATIONS } from '../../analysis/syntax/calls.ts';
import { nodesOfKind } from '../../analysis/syntax/table.ts';

/** What other runtimes give that needs a release. */
const OF_RUNTIME =
  /^(?:Deno\.(?:open|create|connect|listen|serve|watchFs|makeTemp|startTls|upgradeWebSocket|Command|dlopen)|Bun\.(?:serve|spawn\b|connect|listen|udpSocket|SQL|Redis))/;
const GLOBAL_OBJECTS: ReadonlySet<string> = new Set(['globalThis', 'window', 'self', 'global']);
const MOST_STEPS = 12;

/** The `Deno` or `Bun` behind each such call in a file. */
export function runtimesUsedIn(source: SourceFile): Identifier[] {
  if (!/\b(?:Deno|Bun)\b/.test(source.text)) return [];
  return nodesOfKind(source, INVOCATIONS)
    .filter(isCallOrNewExpression)
    .flatMap(({ expression }) => {
      const path = pathTo(expression, 0) ?? [];
      const names = GLOBAL_OBJECTS.has(path[0]?.text ?? '') ? path.slice(1) : path;
      return OF_RUNTIME.test(names.map(({ text }) => text).join('.')) ? names.slice(0, 1) : [];
    });
}

/** The names that lead from a global to a value: `Deno` and `open`, also after `const { open } = Deno`. */
function pathTo(node: Node | undefined, steps: number): Identifier[] | undefined {
  if (!node || steps > MOST_STEPS) return undefined;
  const member = (owner: Node, name: Node | undefined): Identifier[] | undefined => {
    const path = pathTo(owner, steps + 1);
    return path && name && isIdentifier(name) ? [...path, name] : undefined;
  };
  if (isPropertyAccessExpression(node)) return member(node.expression, node.name);
  if (isBindingElement(node)) return member(node.parent.parent, node.propertyName ?? node.name);
  if (isVariableDeclaration(node)) return pathTo(node.initializer, steps + 1);
  if (!isIdentifier(node)) return undefined;
  const name = declarationOf(node);
  return name ? pathTo(name.parent, steps + 1) : [node];
}
