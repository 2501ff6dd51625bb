// Whether the source of a subscription goes on after the object or component that subscribes has ended.
import {
  ModifierFlags,
  SyntaxKind,
  isArrayLiteralExpression,
  isCallExpression,
  isClassLikeDeclaration,
  isExpressionStatement,
  isIdentifier,
  isImportDeclaration,
  isNewExpression,
  isParameterDeclaration,
  isPropertyAccessExpression,
  type CallExpression,
  type ClassLikeDeclaration,
  type Node,
  type ParameterDeclaration,
} from 'typescript/ast';
import { LOOKS_UP, MAKES } from '../knowledge/conventions.ts';
import { isOwnPackage, isReleaseName } from '../knowledge/kind.ts';
import { namePattern } from '../knowledge/nameSet.ts';
import { GIVES_FIELD } from '../knowledge/registrations.ts';
import { PART_OF_COMPONENT } from '../knowledge/roles.ts';
import {
  BOUNDS_BY_OWNER,
  DROPS_SUBSCRIBERS,
  ENDS_SUBJECT,
  ENDS_WITH_COMPONENT,
  GIVEN_FIELD,
  INJECTS,
  JOINS_STREAMS,
  LASTING_STREAM,
  LISTENS_ON_ARGUMENT,
  MENTIONS_COMPLETING,
  NAMES_EVENTS,
  NAMES_PAGE,
  OWN_ELEMENT,
  OWN_PROVIDERS,
  SAME_STREAM,
  SHARED_BY_MANY,
  STREAM_OF_EVENTS,
  SUBJECT_TYPE,
  TICKS,
  TICKS_WITH_PERIOD,
  TRACKS_READS,
} from '../knowledge/subscriptions.ts';
import type { Followed } from '../paths/followed.ts';
import { callsIn } from '../paths/pairs.ts';
import { outlivesBound, waitsInVain } from '../summaries/origins/notifiers.ts';
import { isFresh } from '../summaries/origins/origin.ts';
import { soundsLikeSubscribing } from '../summaries/origins/subscriptions.ts';
import { rootDeclaration, valuesOf, variableOf, writtenValue } from '../syntax/bindings.ts';
import { argumentsOf, callOf, calledName, importedName, methodCallOn, receiverOf } from '../syntax/calls.ts';
import { decoratorsOf, indexOfClass, inheritsTeardown, isManagedByFramework } from '../syntax/classes.ts';
import { componentCallOf } from '../syntax/componentRoles.ts';
import { componentScriptOf } from '../syntax/components.ts';
import { fieldName, memberName, objectOf, pathOf } from '../syntax/names.ts';
import {
  ancestor,
  classOfThis,
  contains,
  descendants,
  enclosingFunction,
  hasModifier,
  isInlineFunction,
  isLogical,
  isNullish,
  returnedExpressions,
  unwrap,
} from '../syntax/nodes.ts';
import { qualifiedName } from '../types/callees.ts';

const MOST_STEPS = 10;

/** `owner` is the class, or the root of the component. */
export function sourceOutlives(resource: Followed, owner: Node): boolean {
  const { model, call, kind } = resource;
  const sources = new Sources(resource, owner);
  const receiver = receiverOf(call);
  const [first] = argumentsOf(call);
  if (kind.source === 'catalog') return receiver !== undefined && sources.goesOn(receiver, 0);
  if (!first) return false;
  if (TRACKS_READS.has(calledName(call)))
    return descendants(first, isPropertyAccessExpression).some(
      (read) => !methodCallOn(read.expression) && sources.lasts(read.expression, 0),
    );
  if (LISTENS_ON_ARGUMENT.has(qualifiedName(model.callees.of(call))))
    return NAMES_PAGE.has(first.getText()) || sources.lasts(first, 0);
  if (receiver) return sources.lasts(receiver, 0) && !sources.isEndedByOwner(receiver);
  // A function of another module keeps its subscribers there, unless it is told what to subscribe to.
  const isTarget = argumentsOf(call).length > 1 && !isInlineFunction(first) && first.kind !== SyntaxKind.StringLiteral;
  return sources.lasts(isTarget ? first : call.expression, 0);
}

/** Whether an object that subscribes to what it is given, or to a module's value, is given nothing of the owner's. */
export function argumentsOutlive(resource: Followed, owner: Node): boolean {
  const sources = new Sources(resource, owner);
  const isGiven = (value: Node): boolean =>
    variableOf(value)?.parent.kind === SyntaxKind.Parameter &&
    enclosingFunction(variableOf(value) ?? value)?.kind !== SyntaxKind.Constructor;
  return argumentsOf(resource.call).every(
    (value) => isGiven(value) || (sources.lasts(value, 0) && !sources.isEndedByOwner(value)),
  );
}

/** The initializer of a field, and each value that its class assigns. */
function valuesOfField(owner: ClassLikeDeclaration, name: string): Node[] {
  const { declarations, accesses } = indexOfClass(owner);
  const { initializer } = (declarations.get(name) ?? {}) as { initializer?: Node };
  const assigned = (accesses.get(name) ?? []).flatMap((access) => writtenValue(access) ?? []);
  return [...(initializer ? [initializer] : []), ...assigned].filter((value) => !isNullish(unwrap(value)));
}

class Sources {
  constructor(
    private readonly resource: Followed,
    private readonly owner: Node,
  ) {}

  /** Whether an object is there before the owner, and stays after it. */
  lasts(expression: Node, steps: number): boolean {
    const node = unwrap(expression);
    if (steps > MOST_STEPS || isNullish(node) || OWN_ELEMENT.has(pathOf(node))) return false;
    const lasts = (other: Node): boolean => this.lasts(other, steps + 1);
    const allLast = (values: readonly Node[]): boolean => values.length > 0 && values.every(lasts);
    if (isLogical(node)) return lasts(node.left);
    if (isCallExpression(node)) return this.givesLasting(node, lasts);
    const field = fieldName(node);
    if (field !== undefined) {
      if (!isClassLikeDeclaration(this.owner)) return false;
      const declaration = indexOfClass(this.owner).declarations.get(field);
      if (declaration && isParameterDeclaration(declaration)) return this.outlastsObject(declaration);
      const { modifiers = [] } = (declaration ?? {}) as { modifiers?: readonly Node[] };
      if (modifiers.some((modifier) => GIVES_FIELD.has(modifier.getText()))) return true;
      return GIVEN_FIELD.has(field) || allLast(valuesOfField(this.owner, field));
    }
    const object = objectOf(node);
    if (object || !isIdentifier(node)) return object !== undefined && lasts(object);
    const variable = variableOf(node);
    if (
      !variable ||
      variable.parent === this.owner ||
      !contains(this.owner, variable) ||
      ancestor(variable, isImportDeclaration)
    )
      return true;
    const root = rootDeclaration(variable);
    if (isParameterDeclaration(root))
      return root.parent === this.owner || (root.parent.kind === SyntaxKind.Constructor && this.outlastsObject(root));
    // Svelte's `export let store`
    if (componentScriptOf(root) && hasModifier(root.parent.parent, ModifierFlags.Export)) return true;
    const { initializer } = root as { initializer?: Node };
    return allLast(root !== variable.parent && initializer ? [initializer] : valuesOf(variable));
  }

  private givesLasting(call: CallExpression, lasts: (node: Node) => boolean): boolean {
    const [name, receiver] = [calledName(call), receiverOf(call)];
    if (INJECTS.has(name)) return this.isShared(call.arguments[0]);
    if (MAKES.has(name) || componentCallOf(call) || isFresh(this.resource.model.originOf(call))) return false;
    // A library's `db.collection(name)` is a view. What the project's own verbs give may be made for the occasion.
    if (receiver)
      return (LOOKS_UP.has(name) || this.resource.model.callees.of(call).home === 'package') && lasts(receiver);
    const [first] = call.arguments;
    // `query(collection(db))` is a view of `db`. An unknown hook may make something for this component alone.
    return first ? !LOOKS_UP.has(name) && lasts(first) : LOOKS_UP.has(name) && !PART_OF_COMPONENT.has(name);
  }

  /** What a constructor is given is often made for that object alone, as a connection is for its handler. */
  private outlastsObject({ name, type }: ParameterDeclaration): boolean {
    const { owner } = this;
    if (!isClassLikeDeclaration(owner) || !this.isShared(type)) return false;
    return (
      SHARED_BY_MANY.has(name.getText()) ||
      isManagedByFramework(owner) ||
      inheritsTeardown(owner) ||
      this.keepsMostHandles()
    );
  }

  /** Whether the owner keeps this handle, or most of those that it gets, and so means to release them. */
  private keepsMostHandles(): boolean {
    const { call } = this.resource;
    const siblings = callsIn(this.owner).filter(soundsLikeSubscribing);
    const kept = siblings.filter(({ parent }) => !isExpressionStatement(parent));
    // A stream of rxjs is itself seen never to complete.
    return (
      this.resource.kind.source === 'catalog' ||
      !isExpressionStatement(call.parent) ||
      kept.length * 2 >= siblings.length
    );
  }

  /** Whether what is injected under this name is not provided by the owner itself. */
  private isShared(token: Node | undefined): boolean {
    const decorators = isClassLikeDeclaration(this.owner) ? decoratorsOf(this.owner) : [];
    const provided = decorators.flatMap((text) => OWN_PROVIDERS.exec(text)?.[1]?.split(/\W+/) ?? []);
    return !token || !provided.includes(token.getText().replace(/<[^]*/, ''));
  }

  /** `this.client.close()` and `this.client.off(handler)` end what was subscribed to `this.client.events`. */
  isEndedByOwner(source: Node): boolean {
    const path = `${pathOf(source)}.`;
    return callsIn(this.owner).some((call) => {
      const [name, receiver] = [calledName(call), receiverOf(call)];
      return (
        receiver !== undefined &&
        receiver.kind !== SyntaxKind.ThisKeyword &&
        (isReleaseName(name) || DROPS_SUBSCRIBERS.has(name)) &&
        path.startsWith(`${pathOf(receiver) ?? ''}.`)
      );
    });
  }

  /** Whether an rxjs stream is seen never to complete. `isInside`: in the code of an object that lasts. */
  goesOn(expression: Node, steps: number, isInside: boolean = false): boolean {
    const node = unwrap(expression);
    if (steps > MOST_STEPS) return false;
    const goesOn = (other: Node): boolean => this.goesOn(other, steps + 1, isInside);
    const allGoOn = (values: readonly Node[]): boolean => values.length > 0 && values.every(goesOn);
    if (isNewExpression(node)) return isInside && SUBJECT_TYPE.has(calledName(node));
    if (isArrayLiteralExpression(node)) return node.elements.some(goesOn);
    const callee = isCallExpression(node) ? unwrap(node.expression) : node;
    const object = objectOf(callee);
    if (isCallExpression(node)) {
      const [name, [first, second]] = [importedName(node), node.arguments];
      if (object && outlivesBound(node)) return true;
      // Whoever wrote that bound knew that the stream goes on.
      if (object && node.arguments.some(waitsInVain)) return node.arguments.every((step) => this.passesOn(step));
      if (object && SAME_STREAM.has(name)) return node.arguments.every((step) => this.passesOn(step)) && goesOn(object);
      if (JOINS_STREAMS.has(name)) return node.arguments.some(goesOn);
      if (TICKS.has(name) || TICKS_WITH_PERIOD.has(name)) return TICKS.has(name) || second !== undefined;
      if (STREAM_OF_EVENTS.has(name)) return first !== undefined && !isInside && this.lasts(first, 0);
    }
    const [field, self] = [fieldName(node), classOfThis(node)];
    if (field !== undefined) return self !== undefined && this.fieldGoesOn(self, field, steps, isInside);
    const variable = variableOf(node);
    if (variable && !ancestor(variable, isImportDeclaration)) {
      const isOuter = enclosingFunction(variable) === undefined && !contains(this.owner, variable);
      const values = valuesOf(variable);
      return isOuter ? values.some((value) => this.goesOn(value, steps + 1, true)) : allGoOn(values);
    }
    if (!isInside && (!this.lasts(object ?? callee, 0) || this.isEndedByOwner(callee))) return false;
    return this.memberGoesOn(callee, steps) || (!isInside && this.isStreamOfEvents(node));
  }

  /** `this.control.valueChanges`. A method may give a request, so it counts only in a class that bounds its other subscriptions. */
  private isStreamOfEvents(stream: Node): boolean {
    const name = isCallExpression(stream) ? calledName(stream) : memberName(stream);
    if (!NAMES_EVENTS.has(name) || ENDS_WITH_COMPONENT.has(pathOf(objectOf(stream) ?? stream))) return false;
    const { call, model } = this.resource;
    const { declaration } = model.callees.named(isCallExpression(stream) ? unwrap(stream.expression) : stream);
    const mayEnd = !!declaration && MENTIONS_COMPLETING.has(declaration.parent.getText());
    if (mayEnd || !isClassLikeDeclaration(this.owner) || !isManagedByFramework(this.owner)) return false;
    return (
      !isCallExpression(stream) ||
      callsIn(this.owner).some(
        (other) =>
          other !== call &&
          (BOUNDS_BY_OWNER.has(calledName(other)) ||
            (calledName(other) === calledName(call) && !isExpressionStatement(other.parent))),
      )
    );
  }

  private memberGoesOn(member: Node, steps: number): boolean {
    const callee = this.resource.model.callees.named(member);
    const { declaration, name } = callee;
    if (!declaration) return LASTING_STREAM.has(qualifiedName(callee));
    // A property of an interface is a stream of events. A request would be a method.
    if (declaration.kind === SyntaxKind.PropertySignature) return !callOf(member);
    const { body, initializer } = declaration as { body?: Node; initializer?: Node };
    if (!body && !callee.body && isClassLikeDeclaration(declaration.parent))
      return this.fieldGoesOn(declaration.parent, name, steps, true);
    const code = callee.body ?? (body && enclosingFunction(body));
    const values = code ? returnedExpressions(code) : initializer ? [initializer] : [];
    return values.length > 0 && values.every((value) => this.goesOn(value, steps + 1, true));
  }

  private fieldGoesOn(owner: ClassLikeDeclaration, name: string, steps: number, isInside: boolean): boolean {
    const isCompleted = (indexOfClass(owner).accesses.get(name) ?? []).some((access) => {
      const call = methodCallOn(access);
      return call !== undefined && ENDS_SUBJECT.has(calledName(call));
    });
    const values = valuesOfField(owner, name);
    return !isCompleted && values.length > 0 && values.every((value) => this.goesOn(value, steps + 1, isInside));
  }

  /** An operator of the library itself that sets no bound. Any other may. */
  private passesOn(operator: Node): boolean {
    const { model, kind } = this.resource;
    if (waitsInVain(operator)) return true;
    return (
      isCallExpression(operator) &&
      !namePattern(kind.traits.boundedBy ?? []).test(importedName(operator)) &&
      isOwnPackage(kind, model.callees.of(operator).modules)
    );
  }
}
