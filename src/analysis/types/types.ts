// What a type says about a value: whether it is a promise, and which kind of resource it is.
import {
  ModifierFlags,
  SyntaxKind,
  isBlock,
  isClassLikeDeclaration,
  type ClassDeclaration,
  type ConstructorDeclaration,
  type FunctionLikeDeclaration,
  type Node,
  type ObjectLiteralExpression,
} from 'typescript/ast';
import { SymbolFlags, TypeFlags, type Checker, type Symbol, type Type } from 'typescript/sync';
import { ifKnown, together, type Asking } from '../asking.ts';
import type { LocalEdit } from '../edits/localEdit.ts';
import type { ReleaseForm } from '../facts.ts';
import type { Catalog, Declared } from '../knowledge/catalog.ts';
import { DISPOSABLE_TYPE, EMITTER_TYPE, memberSpelt } from '../knowledge/conventions.ts';
import {
  ASYNC_DISPOSE,
  DISPOSE,
  RELEASE_ORDER,
  VAGUE_RELEASE_NAMES,
  isDisposalSymbol,
  isReleaseName,
  type Kind,
} from '../knowledge/kind.ts';
import { DISPOSABLE_INTERFACE, ITERATOR_METHODS } from '../knowledge/language.ts';
import { FREES_MEMORY, PROMISE_TYPE } from '../knowledge/libraries.ts';
import { GPU_CLASS, GPU_PACKAGES } from '../knowledge/libraryObjects.ts';
import { isFrom, isInPackage } from '../knowledge/modules.ts';
import { TIMER_TYPE } from '../knowledge/platform.ts';
import { ENDING_HOOKS, MOCK_MODULE } from '../knowledge/roles.ts';
import { UNDOING_METHODS } from '../knowledge/subscriptions.ts';
import { cached } from '../maps.ts';
import { Memo } from '../memo.ts';
import { argumentsOf, type Invocation } from '../syntax/calls.ts';
import { declaredName } from '../syntax/names.ts';
import { hasModifier, isAsync, isInlineFunction, returnedExpressions } from '../syntax/nodes.ts';
import { modulesOf, nameOfSymbol, type Callee, type Callees } from './callees.ts';
import { Globals } from './globals.ts';

export interface TypeFacts {
  readonly kind?: Kind | undefined;
  /** Undefined when the type is unknown. */
  readonly promise: boolean | undefined;
  /** A number, string or function, which is a resource only if the call that made it says so. */
  readonly plain?: boolean;
}

/** Whether a method of the project really lets go of something. `vague` asks for more proof. */
export type LetsGo = (method: Callee, vague: boolean) => boolean;

const NOTHING: TypeFacts = { promise: false };
const UNKNOWN: TypeFacts = { promise: undefined, plain: true };
const PLAIN: TypeFacts = { promise: false, plain: true };
const CALLABLE = SymbolFlags.Function | SymbolFlags.Method;
const MOST_UNION_MEMBERS = 6;
const MOST_MEMBERS_OF_HANDLE = 3;

/** Whether a declaration shows all its members and none is of interest. It spares the longest answer that the compiler gives. */
export function isPlainData(declaration: Node | undefined): boolean {
  const { members, properties, heritageClauses } = (declaration ?? {}) as Partial<
    ClassDeclaration & Pick<ObjectLiteralExpression, 'properties'>
  >;
  const own: readonly Node[] | undefined =
    declaration?.kind === SyntaxKind.MappedType ? undefined : (members ?? properties);
  if (!own || heritageClauses?.some(({ token }) => token === SyntaxKind.ExtendsKeyword)) return false;
  const isOfInterest = (member: Node): boolean => {
    const name = declaredName(member);
    const parameters = member.kind === SyntaxKind.Constructor ? (member as ConstructorDeclaration).parameters : [];
    return (
      member.kind === SyntaxKind.SpreadAssignment ||
      name === 'then' ||
      isReleaseName(name) ||
      ENDING_HOOKS.includes(name ?? '') ||
      parameters.some(isOfInterest)
    );
  };
  return !own.some(isOfInterest);
}

/** A subclass forbids a release so, when what it holds is not its own. */
function onlyThrows({ body, type }: FunctionLikeDeclaration): boolean {
  const isThrow = body !== undefined && isBlock(body) && body.statements[0]?.kind === SyntaxKind.ThrowStatement;
  return isThrow && (type?.kind === SyntaxKind.NeverKeyword || hasModifier(body.parent, ModifierFlags.Override));
}

/** The type of a class itself shares its symbol with the type of its instances. */
function isClassItself(type: Type, symbol: Symbol): boolean {
  return (symbol.flags & SymbolFlags.Class) !== 0 && !type.isClassOrInterface() && !type.isTypeReference();
}

/** A package's, or that of a class which the project only declares, as generated bindings do. */
function isOfBinding({ home, declaration, body }: Callee): boolean {
  const isDeclared = !!declaration && !body && isClassLikeDeclaration(declaration.parent);
  return home === 'package' || (isDeclared && !hasModifier(declaration, ModifierFlags.Abstract));
}

export class Types {
  private readonly globals: Globals;
  private readonly byNode = new Map<Node, Type>();
  private readonly byType = new Memo<Type, TypeFacts>(NOTHING);
  /** The type arguments of promises, which the client does not keep. */
  private readonly promised = new Map<Type, readonly Type[]>();
  private readonly constraints = new Map<Type, Type | undefined>();
  /** From before an edit. Undefined for what was asked about and never needed, which is not asked ahead again. */
  private readonly inherited = new Map<Node, TypeFacts | undefined>();
  private readonly declared = new Map<Node, Declared | undefined>();
  private readonly undoings = new Map<Node, ReleaseForm | undefined>();
  private readonly asked = new Set<Type>();
  private readonly seenSymbols = new Set<Symbol>();
  private readonly results = new Map<Callee, TypeFacts[]>();
  private readonly bySymbol = new Map<Symbol, TypeFacts>();

  constructor(
    private readonly checker: Checker,
    private readonly catalog: Catalog,
    private readonly callees: Callees,
    private readonly letsGo: LetsGo,
  ) {
    this.globals = new Globals(checker);
  }

  /** Asks for the types of many nodes, and for what `examine` will ask first, so that they share the round trips. */
  *ask(nodes: readonly Node[]): Asking {
    const isMissing = (node: Node): boolean => !this.byNode.has(node) && !this.inherited.has(node);
    for (const [call, type] of yield* this.globals.untypedAmong(nodes.filter(isMissing))) this.byNode.set(call, type);
    const missing = nodes.filter(isMissing);
    if (missing.length === 0) return;
    let types: readonly Type[] = yield* this.checker.getTypeAtLocation.gen(missing);
    types.forEach((type, index) => this.byNode.set(missing[index] as Node, type));
    while (types.length > 0) {
      const unseen = [...new Set(types)].filter((type) => !this.asked.has(type));
      for (const type of unseen) this.asked.add(type);
      types = (yield* together(unseen.map((type) => this.askForParts(type)))).flat();
    }
  }

  /** The client keeps the answers. */
  private *askForParts(type: Type): Asking<readonly Type[]> {
    if (type.flags & (TypeFlags.Boolean | TypeFlags.EnumLike)) return [];
    if (type.isUnionType() || type.isIntersectionType()) {
      const parts = yield* type.getTypes.gen();
      return parts.length <= MOST_UNION_MEMBERS ? parts : [];
    }
    if (type.flags & TypeFlags.Instantiable) {
      if (!this.constraints.has(type))
        this.constraints.set(type, yield* this.checker.getBaseConstraintOfType.gen(type));
      const constraint = this.constraints.get(type);
      return constraint ? [constraint] : [];
    }
    const symbol = type.isObjectType() ? yield* type.getSymbol.gen() : undefined;
    if (!symbol) return [];
    if (!PROMISE_TYPE.has(symbol.name) || !type.isTypeReference()) {
      if (this.willNeedMembers(type, symbol)) yield* type.getProperties.gen();
      return [];
    }
    const parts = this.promised.get(type) ?? (yield* this.checker.getTypeArguments.gen(type));
    this.promised.set(type, parts);
    return parts;
  }

  /** Whether `ofObject` is sure to list the members of this type. A declaration that is not at hand leaves it open. */
  private willNeedMembers(type: Type, symbol: Symbol): boolean {
    if (isClassItself(type, symbol) || this.seenSymbols.has(symbol) || symbol.name === 'default') return false;
    if (symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface)) this.seenSymbols.add(symbol);
    if (symbol.flags & CALLABLE || symbol.declarations[0]?.kind === SyntaxKind.FunctionType) return false;
    const modules = modulesOf(symbol);
    if (this.bySymbol.has(symbol) || this.catalog.isCompleteFor(modules)) return false;
    if (modules.some(({ home }) => home !== 'project')) return !isFrom(modules, MOCK_MODULE);
    return symbol.declarations.some((handle) => {
      const declaration = ifKnown(handle.resolve.gen());
      return declaration !== undefined && !isPlainData(declaration);
    });
  }

  typeAt(node: Node): Type {
    return cached(this.byNode, node, () => this.checker.getTypeAtLocation(node));
  }

  /** Takes over the answers that an edit has left as they were. */
  inherit(previous: Types, { twinOf }: LocalEdit): void {
    for (const old of [...previous.byNode.keys(), ...previous.inherited.keys()]) {
      const node = twinOf(old);
      if (node) this.inherited.set(node, previous.knownAt(old));
      if (node && previous.declared.has(old)) this.declared.set(node, previous.declared.get(old));
      if (node && previous.undoings.has(old)) this.undoings.set(node, previous.undoings.get(old));
    }
  }

  /** What is known without a question. */
  knownAt(node: Node): TypeFacts | undefined {
    const type = this.byNode.get(node);
    return this.inherited.get(node) ?? (type && this.byType.has(type) ? this.of(type) : undefined);
  }

  at(node: Node): TypeFacts {
    return this.inherited.get(node) ?? this.of(this.typeAt(node));
  }

  /** What calls of this function with as many arguments give, asked once for them all. Type arguments may be lost. */
  ofResult(call: Invocation): TypeFacts {
    const byCount = cached(this.results, this.callees.of(call), () => []);
    return (byCount[argumentsOf(call).length] ??= this.at(call));
  }

  /** The type's own name and place, looking through unions with null. */
  declaredAt(node: Node): Declared | undefined {
    return cached(this.declared, node, () => {
      const type = this.typeAt(node).getNonNullableType();
      // Node's `ServerResponse & { req: IncomingMessage }`
      const symbol = (type.isIntersectionType() ? type.getTypes()[0] : type)?.getSymbol();
      return symbol && { name: nameOfSymbol(symbol), modules: modulesOf(symbol) };
    });
  }

  isVoid(node: Node): boolean {
    return (this.typeAt(node).flags & TypeFlags.Void) !== 0;
  }

  isFunction(node: Node): boolean {
    return this.typeAt(node).getCallSignatures().length > 0;
  }

  hasMember(node: Node, name: string): boolean {
    return this.typeAt(node)
      .getNonNullableType()
      .getProperties()
      .some((member) => member.name === name);
  }

  /** How to use a value that can do nothing but undo something: a function of no arguments, or a bare handle. */
  undoingOf(node: Node): ReleaseForm | undefined {
    return cached(this.undoings, node, () => this.askUndoing(node));
  }

  private askUndoing(node: Node): ReleaseForm | undefined {
    if (this.at(node).promise !== false) return undefined;
    const type = this.typeAt(node).getNonNullableType();
    if (!type.isObjectType()) return undefined;
    const [signature] = type.getCallSignatures();
    if (signature) return signature.parameters.length === 0 ? { via: 'call', async: false } : undefined;
    const members = type.getProperties().map(({ name }) => name);
    const name = UNDOING_METHODS.find((method) => members.includes(method));
    return name && members.length <= MOST_MEMBERS_OF_HANDLE ? { via: 'method', name, async: false } : undefined;
  }

  private of(type: Type): TypeFacts {
    return this.byType.get(type, () => this.examine(type));
  }

  private examine(type: Type): TypeFacts {
    const { flags } = type;
    if (flags & (TypeFlags.Any | TypeFlags.Unknown)) return UNKNOWN;
    if (flags & (TypeFlags.String | TypeFlags.Number)) return PLAIN;
    if (flags & (TypeFlags.Boolean | TypeFlags.EnumLike)) return NOTHING;
    if (type.isUnionType()) return this.ofUnion(type.getTypes());
    if (type.isIntersectionType()) {
      const parts = type.getTypes().map((part) => this.of(part));
      return parts.find((part) => part.kind) ?? parts.find((part) => part.promise) ?? NOTHING;
    }
    if (flags & TypeFlags.Instantiable) {
      const constraint = cached(this.constraints, type, () => this.checker.getBaseConstraintOfType(type));
      return constraint ? this.of(constraint) : { promise: undefined };
    }
    const symbol = type.isObjectType() ? type.getSymbol() : undefined;
    if (!symbol) return NOTHING;
    if (PROMISE_TYPE.has(symbol.name) && type.isTypeReference()) {
      const [value] = cached(this.promised, type, () => this.checker.getTypeArguments(type));
      return { ...(value && this.of(value)), promise: true };
    }
    if (isClassItself(type, symbol)) return NOTHING;
    let facts = this.bySymbol.get(symbol);
    if (!facts) {
      facts = this.ofObject(type, symbol);
      if (symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface)) this.bySymbol.set(symbol, facts);
    }
    return facts;
  }

  private ofUnion(members: readonly Type[]): TypeFacts {
    const values = members.filter(
      (member) => !(member.flags & (TypeFlags.Null | TypeFlags.VoidLike | TypeFlags.BooleanLike)),
    );
    if (values.length > MOST_UNION_MEMBERS) return NOTHING;
    const parts = values.map((member) => this.of(member));
    const promise = parts.some((part) => part.promise);
    return { kind: parts.find((part) => part.kind)?.kind, promise, plain: parts.some((part) => part.plain) };
  }

  private ofObject(type: Type, symbol: Symbol): TypeFacts {
    if (symbol.flags & CALLABLE) return PLAIN;
    const modules = modulesOf(symbol);
    const disposable = DISPOSABLE_INTERFACE.has(symbol.name) && modules.some((module) => module.home === 'platform');
    const listed = this.catalog.ofType({ name: nameOfSymbol(symbol), modules });
    if (listed) return { kind: listed, promise: false };
    if (!disposable && this.catalog.isCompleteFor(modules)) {
      return TIMER_TYPE.has(symbol.name)
        ? PLAIN
        : { promise: symbol.name !== '__type' && type.getProperty('then') !== undefined };
    }
    if (modules.some((module) => module.home !== 'project' && MOCK_MODULE.has(module.id))) return NOTHING;
    if (symbol.declarations[0]?.kind === SyntaxKind.FunctionType) return PLAIN;

    if (
      modules.every(({ home }) => home === 'project') &&
      symbol.declarations.every((handle) => isPlainData(handle.resolve()))
    )
      return NOTHING;

    const members = new Map(type.getProperties().map((member) => [memberSpelt(member.name), member]));
    const promise = members.has('then');
    if (ITERATOR_METHODS.every((name) => members.has(name))) return { promise };
    return { kind: this.ofMembers(type, symbol, members), promise };
  }

  private ofMembers(type: Type, symbol: Symbol, members: ReadonlyMap<string, Symbol>): Kind | undefined {
    const releases: ReleaseForm[] = [];
    let evidence: Kind['evidence'] = 'named';
    let packages: readonly string[] = [];
    for (const name of [...RELEASE_ORDER, ...ENDING_HOOKS]) {
      const member = members.get(name);
      if (!member || member.flags & SymbolFlags.Optional) continue;
      const method = this.callees.describe(member);
      // What a class inherits from a stream or an iterator says nothing about the class.
      if (method.home === 'platform' && !DISPOSABLE_TYPE.has(method.owner)) continue;
      if (method.body && onlyThrows(method.body)) return undefined;
      // `close(name)` that gives a button its handler
      if (method.body && returnedExpressions(method.body).some(isInlineFunction)) continue;
      // A hook counts only where its code is seen to let go.
      if (ENDING_HOOKS.includes(name) && !(method.body && this.letsGo(method, false))) continue;
      if (GPU_PACKAGES.some((id) => method.modules.some((module) => isInPackage(module, id)))) {
        if (!GPU_CLASS.has(method.owner)) continue;
        packages = GPU_PACKAGES;
      }
      const async = this.returnsPromise(member, method);
      if (async === undefined) continue;
      const vague = VAGUE_RELEASE_NAMES.includes(name);
      // An emitter's disposal drops listeners that would go with it anyway.
      if (isDisposalSymbol(name)) evidence = EMITTER_TYPE.has(method.owner) ? evidence : 'declared';
      else if (method.body && this.letsGo(method, vague)) evidence = evidence === 'named' ? 'seen' : evidence;
      else if (
        evidence !== 'declared' &&
        (vague || method.body) &&
        !members.has(DISPOSE) &&
        !members.has(ASYNC_DISPOSE)
      )
        continue;
      releases.push({ via: 'method', name, async });
    }
    if (releases.length === 0) releases.push(...this.unseenReleases(members));
    if (releases.length === 0) return undefined;
    const name = symbol.name.startsWith('__') ? type.getAliasSymbol()?.name : nameOfSymbol(symbol);
    const label = name && name !== 'default' ? name : 'resource';
    return { label, source: 'type', releases, traits: {}, evidence, packages, failing: new Set() };
  }

  /** `delete()` and `free()` of a library's WebAssembly object: they take nothing and give nothing. */
  private unseenReleases(members: ReadonlyMap<string, Symbol>): ReleaseForm[] {
    return FREES_MEMORY.flatMap((name): ReleaseForm[] => {
      const member = members.get(name);
      if (!member || !isOfBinding(this.callees.describe(member))) return [];
      const [signature] = this.checker.getTypeOfSymbol(member).getCallSignatures();
      const isBare =
        signature?.parameters.length === 0 && this.checker.getReturnTypeOfSignature(signature).flags & TypeFlags.Void;
      return isBare ? [{ via: 'method', name, async: false }] : [];
    });
  }

  /** Undefined for a member that cannot be called. */
  private returnsPromise(member: Symbol, { body }: Callee): boolean | undefined {
    if (body && isAsync(body)) return true;
    if (body && (body.type ? body.type.kind === SyntaxKind.VoidKeyword : returnedExpressions(body).length === 0))
      return false;
    const [signature] = this.checker.getTypeOfSymbol(member).getCallSignatures();
    if (!signature) return undefined;
    const result = this.checker.getReturnTypeOfSignature(signature);
    const options = result.isUnionType() ? result.getTypes() : [result];
    return options.some((option) => option.isObjectType() && PROMISE_TYPE.has(option.getSymbol()?.name));
  }
}
