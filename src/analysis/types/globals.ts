// Calls of globals that nothing declares, as `it` and `ref` are where types are not installed or not generated. At each
// one the compiler would compare the name with all that are in scope, to suggest another spelling.
import { SyntaxKind, isCallExpression, isIdentifier, type Node } from 'typescript/ast';
import type { Checker, Type } from 'typescript/sync';
import type { Asking } from '../asking.ts';
import { declarationOf } from '../syntax/bindings.ts';
import { nameOf } from '../syntax/names.ts';
import { ancestor, isJavaScript } from '../syntax/nodes.ts';

interface GlobalCall {
  readonly call: Node;
  readonly callee: Node;
  readonly key: string;
}

function globalCallOf(call: Node): GlobalCall | undefined {
  const callee = isCallExpression(call) ? call.expression : undefined;
  if (!callee || !isIdentifier(callee) || declarationOf(callee)) return undefined;
  // A namespace also sees what its other parts export.
  if (ancestor(call, ({ kind }) => kind === SyntaxKind.ModuleDeclaration)) return undefined;
  // In JavaScript, the compiler knows `require` without a declaration.
  return { call, callee, key: `${nameOf(callee)} ${isJavaScript(call.getSourceFile())}` };
}

export class Globals {
  /** The compiler's error type, or undefined for a name that has a type. */
  private readonly failures = new Map<string, Type | undefined>();

  constructor(private readonly checker: Checker) {}

  /** The calls whose callee has no type, each with the type that the compiler would give it. It asks once for a name. */
  *untypedAmong(nodes: readonly Node[]): Asking<(readonly [Node, Type])[]> {
    const calls = nodes.flatMap((node) => globalCallOf(node) ?? []);
    const unknown = new Map(calls.filter(({ key }) => !this.failures.has(key)).map(({ key, callee }) => [key, callee]));
    const types = unknown.size > 0 ? yield* this.checker.getTypeAtLocation.gen([...unknown.values()]) : [];
    [...unknown.keys()].forEach((key, index) =>
      this.failures.set(key, types[index]?.isErrorType() ? types[index] : undefined),
    );
    return calls.flatMap(({ call, key }) => {
      const type = this.failures.get(key);
      return type ? [[call, type] as const] : [];
    });
  }
}
