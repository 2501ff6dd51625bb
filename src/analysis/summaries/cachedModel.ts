import type { CallExpression, FunctionLikeDeclaration, Node } from 'typescript/ast';
import type { API, Checker, Project, Type } from 'typescript/sync';
import { askNow, type Asking } from '../asking.ts';
import type { LocalEdit } from '../edits/localEdit.ts';
import type { Release, ResourceKind } from '../facts.ts';
import type { Catalog } from '../knowledge/catalog.ts';
import type { Kind } from '../knowledge/kind.ts';
import { cached } from '../maps.ts';
import type { Invocation } from '../syntax/calls.ts';
import { contains } from '../syntax/nodes.ts';
import { Callees } from '../types/callees.ts';
import { References } from '../types/references.ts';
import { Types } from '../types/types.ts';
import { letsGo } from './classes.ts';
import { DeepMemo } from './deepMemo.ts';
import type { Model, ProjectTexts, Risk } from './model.ts';
import { originOfCall } from './origins/calls.ts';
import { RECURSIVE, type Origin } from './origins/origin.ts';
import { resultOfFunction } from './origins/results.ts';
import { releaseOfCall } from './releases.ts';
import { riskInside, riskOf } from './throws.ts';
import { UNTOUCHED, type Nesting, type Usage } from './usage/effects.ts';
import { usageOfName } from './usage/usage.ts';

/** Joins the summaries to each other, and keeps their answers for as long as the program's text is unchanged. */
export class CachedModel implements Model {
  readonly checker: Checker;
  readonly callees: Callees;
  readonly types: Types;
  readonly readForKinds = new Set<Node>();
  private readonly ids = new Map<object, number>();
  private readonly references: References;
  private readonly origins = new DeepMemo<Node, Origin>(RECURSIVE);
  private readonly usages = new DeepMemo<string, Usage>(UNTOUCHED);
  private readonly risks = new DeepMemo<string, Risk>('never');

  constructor(
    private readonly api: API,
    project: Project,
    readonly catalog: Catalog,
    readonly texts: ProjectTexts,
  ) {
    const { checker } = project;
    this.checker = checker;
    this.references = new References(project, (file) => texts.textOf(file));
    this.callees = new Callees(checker);
    this.types = new Types(checker, catalog, this.callees, (method, vague) => letsGo(this, method, vague));
  }

  /** Takes over the compiler's answers from before an edit. Summaries of code are worked out anew. */
  inherit(previous: CachedModel, edit: LocalEdit): void {
    const { reach, twinOf } = edit;
    this.callees.inherit(previous.callees, edit);
    this.references.inherit(previous.references, edit);
    const isChanged = (code: Node): boolean =>
      reach.some((changed) => code.getSourceFile() === changed.getSourceFile() && contains(code, changed));
    if ([...previous.readForKinds].some(isChanged)) return;
    this.types.inherit(previous.types, edit);
    for (const code of [...previous.readForKinds].flatMap((old) => twinOf(old) ?? [])) this.readForKinds.add(code);
  }

  ask(asking: Asking): void {
    askNow(this.api, asking);
  }

  /** A small number that stands for a node or kind in a key. */
  private idOf(thing: object): number {
    return cached(this.ids, thing, () => this.ids.size);
  }

  originOf(call: Invocation): Origin {
    return this.origins.get(call, () => originOfCall(this, call));
  }

  resultOf(fn: FunctionLikeDeclaration): Origin {
    return this.origins.get(fn, () => resultOfFunction(this, fn));
  }

  usageOf(kind: Kind, name: Node, nesting: Nesting): Usage {
    const key = `${this.idOf(kind)} ${this.idOf(name)} ${nesting.join()}`;
    return this.usages.get(key, () => usageOfName(this, kind, name, nesting));
  }

  riskInside(code: Node, waited: boolean, depth: number): Risk {
    return this.risks.get(`${this.idOf(code)} ${waited} ${depth}`, () => riskInside(this, code, waited, depth));
  }

  referencesInProject(name: Node, isWanted?: (mention: Node) => boolean): readonly Node[] {
    return this.references.to(name, isWanted);
  }

  typeAt(node: Node): Type {
    return this.types.typeAt(node);
  }

  kindOf(expression: Node): ResourceKind | undefined {
    return this.types.at(expression).kind;
  }

  releaseOf(call: CallExpression, of?: Kind): Release | undefined {
    return releaseOfCall(this, call, of);
  }

  mayThrow(node: Node): boolean {
    return riskOf(this, node) === 'likely';
  }

  isPromise(expression: Node): boolean | undefined {
    return this.types.at(expression).promise;
  }
}
