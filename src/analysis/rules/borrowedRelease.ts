import {
  SyntaxKind,
  isCallExpression,
  isCatchClause,
  isConditionalExpression,
  isIdentifier,
  type Node,
} from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { guardsAround } from '../flow/conditions.ts';
import { FINISHES_STREAM, FORGETS, GIVES_BACK } from '../knowledge/conventions.ts';
import { READS_CACHE } from '../knowledge/language.ts';
import { PROCESS_STREAM } from '../knowledge/platform.ts';
import { runsAtStartUp } from '../lifetimes/process.ts';
import type { Exemption } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { declarationOf, referencesOf, rootDeclaration, scopeOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { calledName, receiverOf } from '../syntax/calls.ts';
import { indexOfClass } from '../syntax/classes.ts';
import { fieldName, objectOf, pathOf } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  descendants,
  enclosingFunction,
  isAssignment,
  isLogical,
  isUsing,
  unwrapAwait,
  wrapped,
} from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTeardown, isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { isMarkedBorrowed } from '../syntax/tags.ts';
import { qualifiedName } from '../types/callees.ts';
import type { RuleContext } from './rule.ts';
import { headOf } from './wording.ts';

const MOST_REFERENCES = 200;

interface Lender {
  readonly node: Node;
  readonly why: string;
  /** A cache's owner may close it at shutdown, or together with its entry. */
  readonly cached?: boolean;
}

/** Every expression that a value may come from, through variables and choices. */
function sourcesOf(expression: Node, depth: number = 0): Node[] {
  const node = unwrapAwait(expression);
  if (isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap((arm) => sourcesOf(arm, depth));
  if (isLogical(node)) return [node.left, node.right].flatMap((arm) => sourcesOf(arm, depth));
  const variable = isIdentifier(node) && depth < 3 ? declarationOf(node) : undefined;
  const isLocal = variable && enclosingFunction(variable) === enclosingFunction(node);
  // A variable that is given many values is no alias of any one of them.
  return isLocal && referencesOf(variable).length < MOST_REFERENCES
    ? valuesOf(variable).flatMap((value) => sourcesOf(value, depth + 1))
    : [node];
}

function lenderOf(model: Model, node: Node): Lender | undefined {
  if (PROCESS_STREAM.has(pathOf(node))) return { node, why: `${quote(node)} belongs to the process` };
  const field = fieldName(node);
  const ownClass = field ? classOfThis(node) : undefined;
  const member = field && ownClass && indexOfClass(ownClass).declarations.get(field);
  if (member && isMarkedBorrowed(member)) return { node, why: `${quote(node)} is marked \`@borrowed\`` };
  if (!isCallExpression(node) || !model.kindOf(node)) return undefined;
  const callee = model.callees.of(node);
  const { declaration } = callee;
  if (declaration && isMarkedBorrowed(declaration))
    return { node, why: `the result of ${quote(node)} is marked \`@borrowed\`` };
  const cache = receiverOf(node);
  const variable = variableOf(cache);
  const isLasting =
    cache && (fieldName(cache) !== undefined || (variable && scopeOf(variable).kind === SyntaxKind.SourceFile));
  const isLookUp = callee.home === 'platform' && READS_CACHE.has(qualifiedName(callee)) && isLasting;
  return isLookUp || model.originOf(node).type === 'shared'
    ? { node, why: `${quote(node)} keeps it for later callers`, cached: true }
    : undefined;
}

interface Ending {
  /** The release, or the `using` declaration. */
  readonly at: Node;
  readonly target: Node;
  readonly sources: readonly Node[];
  readonly lender: Lender;
}

const KNOWS_WHOSE: readonly Exemption<Ending>[] = [
  // `if (out !== process.stdout) out.end()`
  {
    name: 'tells-borrowed-apart',
    because: 'a condition tells the borrowed value from the others',
    applies: ({ at, target, sources }) =>
      sources.length > 1 &&
      guardsAround(at, enclosingFunction(at)).some(({ condition }) => pathOf(condition) !== pathOf(target)),
  },
  // `const out = options.output ?? process.stdout; out.end();`
  {
    name: 'stands-in-for-callers',
    because: "it only stands in for a stream that the caller may give, and ending that is the function's job",
    applies: ({ lender: { node, cached } }) => {
      const { parent } = wrapped(node);
      const isDefault = parent.kind === SyntaxKind.Parameter || parent.kind === SyntaxKind.BindingElement;
      return !cached && (isDefault || (isLogical(parent) && isGiven(parent.left)));
    },
  },
];

function isGiven(value: Node): boolean {
  const object = objectOf(value);
  const variable = variableOf(value);
  return object ? isGiven(object) : !!variable && rootDeclaration(variable).kind === SyntaxKind.Parameter;
}

/** A shared value is only reported where a function gets it, works with it, and ends it come what may. */
const MAY_END_SHARED: readonly Exemption<Ending>[] = [
  // `async function shutdown() { const pool = getPool(); await pool.query(sql); await pool.end(); }`
  {
    name: 'ends-shared-for-all',
    because: 'shut-down, start-up, test and error-handling code may end a shared value',
    applies: ({ at }) => {
      const fn = enclosingFunction(at);
      return (
        !fn || isInTeardown(at) || isInTest(at) || runsAtStartUp(fn) || ancestor(at, isCatchClause, fn) !== undefined
      );
    },
  },
  // `await getPool().end()`
  {
    name: 'fetched-to-end',
    because: 'the shared value is fetched only to be ended',
    applies: ({ at, target }) => {
      const variable = variableOf(target);
      const isWork = (use: Node): boolean =>
        use !== target &&
        use.parent.kind === SyntaxKind.PropertyAccessExpression &&
        isCallExpression(use.parent.parent) &&
        (use.pos < at.pos || isUsing(at));
      return !variable || !referencesOf(variable).some(isWork);
    },
  },
  // `await pool.end(); pools.delete(name);`
  {
    name: 'forgets-shared',
    because: 'the function also takes the value out of its cache',
    applies: ({ at }) => {
      const forgets = (node: Node): boolean =>
        (isCallExpression(node) && FORGETS.has(calledName(node))) ||
        (isAssignment(node) && !isIdentifier(node.left)) ||
        node.kind === SyntaxKind.DeleteExpression;
      return descendants(enclosingFunction(at) ?? at, forgets).length > 0;
    },
  },
];

function check({ model, isExempt }: RuleContext, at: Node, target: Node): Lender | undefined {
  const sources = sourcesOf(target);
  const lender = sources.map((source) => lenderOf(model, source)).find(Boolean);
  const steps = lender?.cached ? [...KNOWS_WHOSE, ...MAY_END_SHARED] : KNOWS_WHOSE;
  return lender && !isExempt(at, steps, { at, target, sources, lender }) ? lender : undefined;
}

export function borrowedRelease(context: RuleContext): Finding[] {
  const { model, releaseCalls, file } = context;
  const report = (at: Node, { node, why }: Lender, action: string): Finding => ({
    ...headOf(at),
    rule: 'borrowed-release',
    message: `${action} releases something that this code does not own: ${why}. Leave the release to its owner.`,
    related: [{ ...headOf(node), message: 'It is borrowed here.' }],
    resource: model.kindOf(node)?.label,
    subject: { type: 'use', node: at },
  });
  const calls = releaseCalls.flatMap((call) => {
    const target = receiverOf(call);

    const lender = target && !GIVES_BACK.has(calledName(call)) && check(context, call, target);
    const isRelease = lender && (model.releaseOf(call) ?? FINISHES_STREAM.has(calledName(call)));
    return isRelease ? [report(call, lender, quote(call))] : [];
  });
  const declarations = /\busing\s/.test(file.text)
    ? nodesOfKind(file, [SyntaxKind.VariableDeclaration]).filter(isUsing)
    : [];
  const usings = declarations.flatMap((declaration) => {
    const { name } = declaration as Node & { name: Node };
    const lender = check(context, declaration, name);
    return lender ? [report(declaration, lender, '`using`')] : [];
  });
  return [...calls, ...usings];
}
