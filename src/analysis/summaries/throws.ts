// Which calls can throw. Nearly anything can in JavaScript, so this asks what is likely enough to warn about.
import {
  SyntaxKind,
  isAwaitExpression,
  isCallOrNewExpression,
  isConditionalExpression,
  isForOfStatement,
  isIdentifier,
  isNewExpression,
  isPropertyDeclaration,
  isStringLiteralLikeNode,
  type FunctionLikeDeclaration,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import {
  ASSERTS,
  CHAINED_ASSERTION,
  HAS_SOFT_ASSERTIONS,
  ONLY_WAITS,
  REPORTING_CALLBACK,
  SOFT_ASSERTION,
  THROWS,
} from '../knowledge/conventions.ts';
import {
  CALLS_BACK_AT_ONCE,
  CONVERTS,
  NEVER_REJECTS,
  PROMISE_METHOD,
  THROWING_BUILT_IN,
} from '../knowledge/language.ts';
import { DIALOG } from '../knowledge/libraries.ts';
import { isFrom } from '../knowledge/modules.ts';
import {
  EXITS_PROCESS,
  LOADS_MODULE,
  MENTIONS_SIGNAL,
  PROMISED_TIMERS_MODULE,
  THROWING_SYNC_CALL,
} from '../knowledge/platform.ts';
import { remembered } from '../maps.ts';
import { referencesOf, valuesOf, variableOf } from '../syntax/bindings.ts';
import { INVOCATIONS, argumentsOf, calledName, isLogging, receiverOf, type Invocation } from '../syntax/calls.ts';
import { pathOf } from '../syntax/names.ts';
import { isAsync, isInlineFunction, returnedExpressions, unwrap } from '../syntax/nodes.ts';
import { isInTest } from '../syntax/roles.ts';
import { isCaught } from '../syntax/statements.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { qualifiedName, type Callee } from '../types/callees.ts';
import type { Model, Risk } from './model.ts';

/** A synchronous throw more calls down than this is mostly a guard against misuse. */
const MOST_CALLS_DOWN = 3;

function worst(risks: Iterable<Risk>): Risk {
  let result: Risk = 'never';
  for (const risk of risks) {
    if (risk === 'likely') return risk;
    if (risk === 'unclear') result = risk;
  }
  return result;
}

function loadsKnownModule(call: Invocation): boolean {
  const [name] = argumentsOf(call);
  const isLoad = call.expression.kind === SyntaxKind.ImportKeyword || LOADS_MODULE.has(pathOf(call.expression));
  return isLoad && name !== undefined && isStringLiteralLikeNode(name);
}

/** The risk that a call or `new` throws, or that an `await` or a turn of `for await` rejects. */
export function riskOf(model: Model, node: Node, depth: number = 0): Risk {
  if (isAwaitExpression(node)) return rejectionRisk(model, node.expression, depth);
  if (isForOfStatement(node)) return node.awaitModifier ? 'likely' : 'never';
  if (node.kind === SyntaxKind.ThrowStatement) return 'likely';
  return isCallOrNewExpression(node) ? callRisk(model, node, depth) : 'never';
}

const hasSoftAssertions = remembered((file: SourceFile): boolean => HAS_SOFT_ASSERTIONS.has(file.text));

/** Jasmine's `expect`, known by its types or by the rest of the file, and `expect.soft`. */
function isSoftAssertion(model: Model, call: Invocation): boolean {
  const text = call.getText();
  if (!CHAINED_ASSERTION.has(text)) return SOFT_ASSERTION.has(text);
  const { home, modules } = model.callees.of(call);
  return home === 'unknown' ? hasSoftAssertions(call.getSourceFile()) : isFrom(modules, SOFT_ASSERTION);
}

function callRisk(model: Model, call: Invocation, depth: number): Risk {
  if (isLogging(call) || loadsKnownModule(call)) return 'never';
  const path = pathOf(call.expression) ?? calledName(call) ?? '';
  if (ASSERTS.has(path) || CHAINED_ASSERTION.has(call.getText()))
    return isSoftAssertion(model, call) ? 'never' : isInTest(call) ? 'likely' : 'unclear';
  const callee = model.callees.of(call);
  if (callee.class) {
    const initializers = [...callee.class.members].filter(isPropertyDeclaration);
    return worst(
      [...initializers, ...(callee.body ? [callee.body] : [])].map((code) => codeRisk(model, code, false, depth + 1)),
    );
  }
  if (callee.body)
    return isAsync(callee.body) || callee.body.asteriskToken ? 'never' : codeRisk(model, callee.body, false, depth + 1);
  if (callee.home === 'parameter')
    return REPORTING_CALLBACK.has(callee.name) || model.types.at(call).promise ? 'unclear' : 'likely';
  if (callee.home === 'platform') return platformRisk(model, call, callee, path, depth);
  if (THROWS.has(callee.name)) return 'likely';
  if (model.catalog.throwsIn(callee.modules)) return 'likely';
  return model.catalog.isCompleteFor(callee.modules) ? 'never' : 'unclear';
}

function platformRisk(model: Model, call: Invocation, { name, modules }: Callee, path: string, depth: number): Risk {
  const [input] = argumentsOf(call);
  if (CONVERTS.has(path)) return input && pathOf(input) ? 'likely' : 'never';
  if (THROWING_BUILT_IN.has(path) || THROWING_SYNC_CALL.has(name) || model.catalog.throwsIn(modules)) return 'likely';
  const callbacks = CALLS_BACK_AT_ONCE.has(name) ? argumentsOf(call).filter(isInlineFunction) : [];
  return worst(callbacks.map((callback) => (isAsync(callback) ? 'never' : codeRisk(model, callback, false, depth))));
}

/** The risk that calling a function that is passed as a callback, and waiting for it, fails. */
function callbackRisk(model: Model, callback: Node | undefined, depth: number): Risk {
  const body = callback && model.callees.named(unwrap(callback)).body;
  return body ? codeRisk(model, body, true, depth) : 'never';
}

export function rejectionRisk(model: Model, promise: Node, depth: number = 0): Risk {
  const node = unwrap(promise);
  if (isConditionalExpression(node))
    return worst([node.whenTrue, node.whenFalse].map((arm) => rejectionRisk(model, arm, depth)));
  if (!isCallOrNewExpression(node)) {
    const variable = variableOf(node);
    const [value, ...others] = variable ? valuesOf(variable).map(unwrap) : [];
    if (value && others.length === 0 && isCallOrNewExpression(value) && value.end <= node.pos)
      return rejectionRisk(model, value, depth);
    return model.types.at(node).promise ? 'likely' : 'never';
  }
  const name = calledName(node);
  const [first, second] = argumentsOf(node);
  if (isNewExpression(node)) return name === 'Promise' && first ? executorRisk(model, unwrap(first), depth) : 'never';
  const receiver = receiverOf(node);
  if (receiver && PROMISE_METHOD.has(name)) {
    if (name === 'catch') return callbackRisk(model, first, depth);
    return worst([
      callbackRisk(model, first, depth),
      second ? callbackRisk(model, second, depth) : rejectionRisk(model, receiver, depth),
    ]);
  }
  if (isLogging(node) || loadsKnownModule(node) || NEVER_REJECTS.has(pathOf(node.expression))) return 'never';
  const callee = model.callees.of(node);
  if (callee.body) return codeRisk(model, callee.body, true, Math.min(depth, 1));
  return isSureToResolve(callee, node) || model.types.ofResult(node).promise === false ? 'never' : 'likely';
}

function isSureToResolve(callee: Callee, call: Invocation): boolean {
  const isTimer = isFrom(callee.modules, PROMISED_TIMERS_MODULE) && !MENTIONS_SIGNAL.has(call.getText());
  return isTimer || DIALOG.has(qualifiedName(callee)) || ONLY_WAITS.has(callee.name);
}

function executorRisk(model: Model, executor: Node, depth: number): Risk {
  if (!isInlineFunction(executor)) return 'likely';
  const reject = executor.parameters[1]?.name;
  return reject && isIdentifier(reject) && referencesOf(reject).length > 0
    ? 'likely'
    : codeRisk(model, executor, false, depth);
}

const RISKY: readonly SyntaxKind[] = [
  ...INVOCATIONS,
  SyntaxKind.ThrowStatement,
  SyntaxKind.AwaitExpression,
  SyntaxKind.ForOfStatement,
];

/** The risk that a function or initializer throws. With `waited`, the promise that it returns counts too. */
export function codeRisk(model: Model, code: Node, waited: boolean, depth: number = 0): Risk {
  return depth > MOST_CALLS_DOWN && !waited ? 'unclear' : model.riskInside(code, waited, depth);
}

export function riskInside(model: Model, code: Node, waited: boolean, depth: number): Risk {
  const nodes = nodesOfKind(code, RISKY, 'own').filter((node) => !isCaught(node, code));
  if (nodes.some((node) => node.kind === SyntaxKind.ThrowStatement)) return 'likely';
  model.ask(model.callees.ask(nodes.filter(isCallOrNewExpression)));
  function* risks(): Generator<Risk> {
    for (const node of nodes) yield riskOf(model, node, depth);
    if (waited)
      for (const value of returnedExpressions(code as FunctionLikeDeclaration))
        yield rejectionRisk(model, value, depth);
  }
  return worst(risks());
}

/** Whether control never comes back from a call. */
export function neverReturns(model: Model, call: Invocation): boolean {
  if (EXITS_PROCESS.has(pathOf(call.expression))) return true;
  return model.callees.of(call).body?.type?.kind === SyntaxKind.NeverKeyword;
}
