// The compiler process and all that is derived from it, which lives and dies with it.
import type { SourceFile, StringLiteral } from 'typescript/ast';
import type { Project } from 'typescript/sync';
import { Analyzer, type FileAnalysis } from '../../analysis/analyzer.ts';
import { askNow, type Asking } from '../../analysis/asking.ts';
import { cached } from '../../analysis/maps.ts';
import type { ProjectTexts } from '../../analysis/summaries/model.ts';
import { treeDepth } from '../../analysis/syntax/table.ts';
import type { Settings } from '../config/settings.ts';
import { MAX_NESTING } from '../files/limits.ts';
import type { Sources } from '../files/sources.ts';
import type { Plan } from '../layout/plans.ts';
import { isDeclarationFile, pathKey } from '../paths.ts';
import type { Problem } from '../results.ts';
import { blindSpots } from './blindSpots.ts';
import { CompilerProcess } from './process.ts';
import { Programs } from './programs.ts';
import { UnresolvedImports } from './unresolvedImports.ts';
import { fileJob } from './watchdog.ts';

export class Compiler {
  readonly process = new CompilerProcess();
  readonly programs: Programs;
  readonly #sources: Sources;
  readonly #analyzers = new WeakMap<Project, Map<Settings, Analyzer>>();
  readonly #imports = new WeakMap<Project, UnresolvedImports>();
  readonly #preparations = new WeakMap<Project, Map<string, Asking>>();
  /** Its first file may be a second try after a crash, which a file ahead must not spoil. */
  #isNew = true;

  constructor(sources: Sources) {
    this.#sources = sources;
    this.programs = new Programs(this.process.api, sources);
  }

  analyzerFor(project: Project, settings: Settings): Analyzer {
    const bySettings = cached(this.#analyzers, project, () => new Map<Settings, Analyzer>());
    return cached(bySettings, settings, () => {
      const edit = this.programs.editBehind(project);
      const analyzer = edit && this.#analyzers.get(edit.from)?.get(settings);
      const previous = analyzer && { analyzer, revision: edit };
      const texts = this.#textsOf(project);
      return new Analyzer(this.process.api, project, { resources: settings.resources, texts, previous });
    });
  }

  #textsOf({ program }: Project): ProjectTexts {
    let files: readonly string[] | undefined;
    const isOwn = (name: string): boolean => !name.includes('/node_modules/') && !isDeclarationFile(name);
    return {
      files: () =>
        (files ??= program
          .getSourceFileNames()
          .filter(isOwn)
          .map((name) => this.#sources.fileBehind(name))),
      textOf: (file) => this.#sources.textOf(file),
    };
  }

  /** The entries of the config's `types` that are not installed. */
  configProblems(project: Project, plan: Plan, config: string): Problem[] {
    return this.#importsOf(project, plan).inConfig(config);
  }

  /** What hides resources from the analysis of a file. `isListed`: whether another file gets notes of its own. */
  missingTypes(project: Project, plan: Plan, analysis: FileAnalysis, isListed: (file: string) => boolean): Problem[] {
    const fileOf = ({ fileName }: SourceFile): string => this.#sources.fileBehind(fileName);
    const imports = this.#importsOf(project, plan);
    const targetOf = (literal: StringLiteral): SourceFile | undefined => imports.targetOf(literal);
    const notesOn = (source: SourceFile): readonly Problem[] =>
      askNow(this.process.api, imports.in(source, fileOf(source)));
    const around = { project, notesOn, targetOf, isListed: (source: SourceFile) => isListed(fileOf(source)) };
    return [...notesOn(analysis.file), ...blindSpots(fileOf(analysis.file), analysis, around)];
  }

  mayPrepare(project: Project, file: string): boolean {
    return !this.#isNew && !this.#preparations.get(project)?.has(file);
  }

  /** Starts the first questions about a file that is to be checked soon. */
  prepare(project: Project, plan: Plan, file: string, settings: Settings): void {
    const preparations = cached(this.#preparations, project, () => new Map<string, Asking>());
    const job = fileJob(pathKey(file), settings.limits, plan.roots.size);
    const asking = this.process.charged(job, this.#ask(project, plan, file, settings));
    preparations.set(file, asking);
    this.process.readAhead.start(asking);
  }

  /** Waits for what `prepare` has started, so that nothing is asked twice. */
  awaitPrepared(project: Project, file: string): void {
    this.#isNew = false;
    const asking = this.#preparations.get(project)?.get(file);
    if (asking) this.process.readAhead.finish(asking);
  }

  *#ask(project: Project, plan: Plan, file: string, settings: Settings): Asking {
    const source = yield* this.process.readAhead.sourceFile(project.program, plan.roots.get(pathKey(file)) ?? file);
    if (!source || treeDepth(source) > MAX_NESTING) return;
    yield* this.#importsOf(project, plan).in(source, file);
    yield* this.analyzerFor(project, settings).prepare(source);
  }

  #importsOf(project: Project, plan: Plan): UnresolvedImports {
    return cached(this.#imports, project, () => new UnresolvedImports(project, plan));
  }
}
