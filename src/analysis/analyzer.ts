import {
  SyntaxKind,
  isCallExpression,
  isCallOrNewExpression,
  isExpressionStatement,
  isTryStatement,
  type CallExpression,
  type Node,
  type SourceFile,
  type TryStatement,
} from 'typescript/ast';
import type { API, Project } from 'typescript/sync';
import type { Asking } from './asking.ts';
import { localEdit } from './edits/localEdit.ts';
import type { Revision } from './edits/revision.ts';
import { isHelper, type Decisions } from './explain.ts';
import type { Facts } from './facts.ts';
import type { Finding, Notice } from './findings.ts';
import { Catalog } from './knowledge/catalog.ts';
import type { CatalogEntry } from './knowledge/catalogEntry.ts';
import { append, cached } from './maps.ts';
import { askAboutAcquisitions, findAcquisitions, type Acquisition } from './paths/acquisitions.ts';
import { OverBudget } from './paths/budget.ts';
import { followAcquisition } from './paths/followed.ts';
import { Graphs } from './paths/graphs.ts';
import { firstThatApplies, type IsExempt, type Reason } from './reasons.ts';
import { registrationsOf } from './registrations/inFile.ts';
import { ALL_RULES } from './rules/index.ts';
import { headOf } from './rules/wording.ts';
import { CachedModel } from './summaries/cachedModel.ts';
import type { Model, ProjectTexts } from './summaries/model.ts';
import { dependsOnCallee, isCandidate, mayBeCandidate } from './summaries/origins/candidates.ts';
import { looksLikeRelease } from './summaries/releases.ts';
import { applySuppressions } from './suppressions.ts';
import { valuesOf, variableOf } from './syntax/bindings.ts';
import { INVOCATIONS, receiverOf, type Invocation } from './syntax/calls.ts';
import { declaredName } from './syntax/names.ts';
import { awaited, isInFinally } from './syntax/nodes.ts';
import { lineOf } from './syntax/quoting.ts';
import { nodesOfKind } from './syntax/table.ts';
import { track, type Resource } from './verdict/resource.ts';

export interface AnalyzerOptions {
  /** The project's own kinds, which come before the built-in catalog. */
  readonly resources: readonly CatalogEntry[];
  readonly texts: ProjectTexts;
  /** One with the same `resources`, whose program differed in one file alone. What still holds is not asked again. */
  readonly previous?: { readonly analyzer: Analyzer; readonly revision: Revision } | undefined;
}

export interface FileAnalysis {
  readonly file: SourceFile;
  readonly facts: Facts;
  /** In source order, without those that a comment suppresses. Severities are the caller's to apply. */
  readonly findings: readonly Finding[];
  readonly resources: readonly Resource[];
  readonly notices: readonly Notice[];
  /** The findings rest on a search of the whole program, so a file that this one does not import can change them. */
  readonly searched: () => boolean;
  /** For explain.ts. */
  readonly decisions: Decisions;
}

/** What a file's syntax leaves to be looked into. */
interface Outline {
  readonly candidates: readonly Invocation[];
  readonly releaseCalls: readonly CallExpression[];
  readonly tries: readonly TryStatement[];
}

function outline(model: Model, file: SourceFile): Outline {
  const nodes = isHelper(file) ? [] : nodesOfKind(file, [...INVOCATIONS, SyntaxKind.TryStatement]);
  return {
    candidates: nodes.filter(isCallOrNewExpression).filter((call) => mayBeCandidate(model, call)),
    releaseCalls: nodes.filter(isCallExpression).filter((call) => looksLikeRelease(model, call)),
    tries: nodes.filter(isTryStatement),
  };
}

class SearchCountingModel extends CachedModel {
  searches = 0;

  override referencesInProject(name: Node, isWanted?: (mention: Node) => boolean): readonly Node[] {
    this.searches++;
    return super.referencesInProject(name, isWanted);
  }
}

/** Analyses the files of one program in one snapshot. It caches across files, so keep it until the snapshot goes. */
export class Analyzer {
  private readonly model: SearchCountingModel;
  private readonly outlines = new Map<SourceFile, Outline>();
  /** An editor asks again for each hover and light bulb. */
  private latest: FileAnalysis | undefined;

  constructor(api: API, project: Project, { resources, texts, previous }: AnalyzerOptions) {
    const files = (): readonly string[] => {
      this.model.searches++;
      return texts.files();
    };
    const catalog = previous?.analyzer.model.catalog ?? new Catalog(resources);
    this.model = new SearchCountingModel(api, project, catalog, { ...texts, files });
    const edit = previous && localEdit(previous.revision);
    if (previous && edit) this.model.inherit(previous.analyzer.model, edit);
  }

  /** The questions that the analysis of a file starts with. Asking them ahead only saves time. */
  *prepare(file: SourceFile): Asking {
    const { candidates, releaseCalls } = this.outlineOf(file);
    // The rules seldom ask about a release that is part of a larger expression.
    const statements = releaseCalls.filter((call) => isExpressionStatement(awaited(call).parent));
    const targets = statements.flatMap((call) => receiverOf(call) ?? []);
    // Whether `using` can replace a `finally` depends on what the variable is given.
    const guarded = targets.flatMap((target) => (isInFinally(target, undefined) && variableOf(target)) || []);
    yield* askAboutAcquisitions(
      this.model,
      candidates.filter((call) => !dependsOnCallee(call)),
      [...targets, ...guarded.flatMap(valuesOf)],
    );
    yield* this.model.callees.ask(candidates.filter(dependsOnCallee));
    // It asks nothing, so it fills the time in which the compiler works on other files.
    registrationsOf(file);
  }

  analyze(file: SourceFile): FileAnalysis {
    if (this.latest?.file !== file) this.latest = this.run(file);
    return this.latest;
  }

  private outlineOf(file: SourceFile): Outline {
    return cached(this.outlines, file, () => outline(this.model, file));
  }

  private run(file: SourceFile): FileAnalysis {
    const { model } = this;
    const { searches } = model;
    model.ask(this.prepare(file));
    const { candidates, releaseCalls, tries } = this.outlineOf(file);
    const confirmed = candidates.filter((call) => !dependsOnCallee(call) || isCandidate(model, call));
    const acquisitions = findAcquisitions(model, confirmed);
    const { resources, skipped } = trackAll(model, acquisitions);
    const releasedBy = new Map(resources.flatMap((resource) => resource.releases.map(({ call }) => [call, resource])));

    const exempt = new Map<Node, Reason[]>();
    const isExempt: IsExempt = (node, steps, subject) => {
      const reason = firstThatApplies(steps, subject);
      if (reason) append(exempt, node, reason);
      return reason !== undefined;
    };
    const context = { file, model, tries, releaseCalls, resources, releasedBy, isExempt };
    const all = ALL_RULES.flatMap((rule) => rule(context)).sort((a, b) => a.start - b.start);
    const { findings, suppressed, notices } = applySuppressions(file, all);
    const abandoned = acquisitions.filter(({ scope }) => skipped.has(scope)).map(({ call }) => call);
    return {
      file,
      facts: model,
      findings,
      resources,
      notices: [...notices, ...[...skipped].map(limitNotice)],
      // Ranking makes its searches later, when a severity is asked for.
      searched: () => model.searches > searches,
      decisions: { file, model, findings, suppressed, resources, abandoned, exempt },
    };
  }
}

/** A function that goes over its budget is skipped whole. */
function trackAll(model: Model, acquisitions: readonly Acquisition[]): { resources: Resource[]; skipped: Set<Node> } {
  const graphs = new Graphs(model);
  const tracked: Resource[] = [];
  const skipped = new Set<Node>();
  for (const acquisition of acquisitions) {
    try {
      if (!skipped.has(acquisition.scope)) tracked.push(track(followAcquisition(model, graphs, acquisition)));
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      skipped.add(acquisition.scope);
    }
  }
  return { resources: tracked.filter(({ scope }) => !skipped.has(scope)), skipped };
}

function limitNotice(scope: Node): Notice {
  const name = declaredName(scope);
  const message = `The function ${name ? `\`${name}\` ` : ''}on line ${lineOf(scope)} was skipped: it has more paths than the limit for a function of its length.`;
  return { ...headOf(scope), type: 'limit', message };
}
