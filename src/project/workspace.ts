import path from 'node:path';
import { NodeFlags, type SourceFile } from 'typescript/ast';
import { DiagnosticCategory, type Diagnostic, type Project } from 'typescript/sync';
import { append, cached } from '../analysis/maps.ts';
import { isUnusedComment } from '../analysis/suppressions.ts';
import { treeDepth } from '../analysis/syntax/table.ts';
import type { AnalyzedFile, CompilerError } from './analyzedFile.ts';
import { Casualties } from './compiler/casualties.ts';
import { Compiler } from './compiler/compiler.ts';
import { fileJob, loadingJob } from './compiler/watchdog.ts';
import type { Settings } from './config/settings.ts';
import { SettingsFiles } from './config/settingsFiles.ts';
import { impactOf, type DiskChange } from './diskChanges.ts';
import { CompilerDiedError, CompilerStoppedError, SkipError, UserError, messageOf } from './errors.ts';
import { IgnoreRules } from './files/ignoring.ts';
import { MAX_NESTING, MINIFIED, TOO_DEEP } from './files/limits.ts';
import { listSources } from './files/listing.ts';
import { neighboursIn } from './files/neighbours.ts';
import { Sources, type SourceInfo } from './files/sources.ts';
import { isCompilerOutput, whyNotOwnCode } from './layout/generated.ts';
import { isHandWritten } from './layout/handWritten.ts';
import type { Purpose } from './layout/options.ts';
import { Plans, type Group, type Plan } from './layout/plans.ts';
import { Tsconfigs } from './layout/tsconfigs.ts';
import { isComponentFile, isDeclarationFile, isSourceFile, pathKey } from './paths.ts';
import { reportFile, type CheckOptions } from './reporting.ts';
import { skippedReport, type FileReport, type Problem, type Skipped } from './results.ts';
import { takeSignsFrom } from './toolchain/signs.ts';

export type { AnalyzedFile, CompilerError, DiskChange };

export interface FileList {
  /** The files of one program stand together, which is the quickest order to check them in. */
  readonly files: readonly string[];
  readonly skipped: readonly Skipped[];
  /** What unleak.json or git leaves out, which is worth telling only when nothing else is there. */
  readonly ignored?: readonly Skipped[];
  /** For a file that is listed by a link, since a tsconfig includes it by that name only: the name to report it by. */
  readonly ownNames?: ReadonlyMap<string, string>;
}

interface OpenFile {
  readonly group: Group;
  readonly plan: Plan;
  readonly project: Project;
  readonly source: SourceFile;
}

export interface WorkspaceOptions {
  /** Told when the compiler starts and ends the loading of a program, which may take long in a large project. */
  readonly onLoading?: (isLoading: boolean) => void;
}

const MOST_CRASHES = 4;

/**
 * The one engine behind the editor and the CLI. Synchronous; all paths are absolute.
 * A faulty tsconfig or unleak.json throws UserError, and the loss of the compiler process CompilerDiedError.
 */
export class Workspace {
  readonly #sources = new Sources();
  /** Files that were listed, and so are likely to be checked. Those named one by one are checked even if minified. */
  readonly #listed = new Set<string>();
  readonly #named = new Set<string>();
  /** Why a file, in its present text, is checked only if it is asked for. */
  readonly #leftOut = new WeakMap<SourceInfo, string | undefined>();
  #settings = new SettingsFiles();
  #ignoreRules = new IgnoreRules(this.#settings);
  #running: Compiler | undefined;
  #knownPlans: Plans | undefined;
  #casualties = new Casualties();
  #crashes = 0;
  /** The programs whose files have been looked at for what they need. */
  readonly #revised = new WeakSet<Project>();
  readonly #options: WorkspaceOptions;

  constructor(options: WorkspaceOptions = {}) {
    this.#options = options;
  }

  /** Sets a file's unsaved text, or with `undefined` goes back to the disk. The file need not exist. */
  setText(file: string, text: string | undefined): void {
    // The editor may have saved it where nothing watches.
    if (text === undefined) this.#sources.forget(file);
    this.#casualties.pardon(pathKey(file));
    this.#cover(file, text);
  }

  /** The unsaved text, else what was read from disk, without a byte-order mark. Undefined when there is no such file. */
  textOf(file: string): string | undefined {
    return this.#sources.textOf(file);
  }

  /** The file that a syntax tree was read from, and its text. For a component, the tree's own differ. */
  originOf({ fileName, text }: SourceFile): { file: string; text: string } {
    const file = this.#sources.fileBehind(fileName);
    return { file, text: isComponentFile(file) ? (this.textOf(file) ?? text) : text };
  }

  /** Runs `action` with trial texts (sources, new files, a tsconfig) in place, then puts back what was there. */
  withTexts<T>(texts: Iterable<readonly [file: string, text: string]>, action: () => T): T {
    const before = new Map<string, string | undefined>();
    for (const [file, text] of texts) {
      if (!before.has(file)) before.set(file, this.#sources.unsavedText(file));
      this.#cover(file, text);
    }
    try {
      return action();
    } finally {
      for (const [file, text] of before) this.#cover(file, text);
    }
  }

  /**
   * Runs `action` again with a new compiler whenever one is lost, and skips the file or program that was to blame.
   * With `only`, a compiler that ends by itself is left to the caller.
   */
  withRestarts<T>(action: () => T, only?: 'past a limit'): T {
    for (;;) {
      try {
        return this.#guarded(action);
      } catch (error) {
        if (!(error instanceof CompilerDiedError)) throw error;
        const mayRestart = error instanceof CompilerStoppedError || (!only && ++this.#crashes <= MOST_CRASHES);
        if (!mayRestart || !this.#casualties.record(error)) throw error;
      }
    }
  }

  diskChanged(changes: readonly DiskChange[]): void {
    // A config may have raised a limit, or left a file out.
    if (changes.some(({ file }) => file.endsWith('.json'))) this.#casualties = new Casualties();
    for (const { file } of changes) this.#casualties.pardon(pathKey(file));
    for (const change of changes) {
      const impact = impactOf(change, this.#knownPlans?.holds(change.file) ?? false);
      if (impact === 'layout') return this.#forgetDisk();
      this.#sources.forget(change.file);
      if (impact === 'text') this.#running?.programs.noteDiskChange(change.file);
    }
  }

  /** The source files under these files and folders, each once, less those that are ignored. */
  listFiles(paths: readonly string[]): FileList {
    return this.#guarded(() => {
      const { files, named, skipped, ignored, aliases } = listSources(paths, this.#ignoreRules);
      for (const file of named) this.#named.add(file);
      const byGroup = new Map<Group | undefined, string[]>();
      const ownNames = new Map<string, string>();
      for (const own of files) {
        const names = aliases.get(own);
        const file = names ? this.#plans.nameFor(own, names) : own;
        if (file !== own) ownNames.set(file, own);
        const group = this.#plans.tryGroupOf(file);
        if (group && this.#isOutput(file, group)) {
          this.#plans.drop(group, file);
          continue;
        }
        this.#listed.add(file);
        append(byGroup, group, file);
      }
      return { files: [...byGroup.values()].flat(), skipped, ignored, ownNames };
    });
  }

  /** Whether listing `root` would leave this file out: by .gitignore, unleak.json or the defaults. */
  isIgnored(file: string, root?: string): boolean {
    return isDeclarationFile(file) || this.#ignoreRules.ignores(file, root);
  }

  settingsOf(file: string): Settings {
    return this.#settings.governing(path.dirname(file));
  }

  /** False for a file whose tsconfig or unleak.json is faulty. `check` says why. */
  isConfigured(file: string): boolean {
    try {
      this.settingsOf(file);
      this.#guarded(() => this.#plans.groupOf(file));
      return true;
    } catch (error) {
      if (error instanceof UserError) return false;
      throw error;
    }
  }

  /** A file that cannot be analysed, even for a fault of our own, is reported as skipped. */
  check(file: string, options: CheckOptions = {}): FileReport {
    try {
      return this.#guarded(() => {
        // The file that has crashed a compiler may be one of those ahead, and only it should be skipped.
        const open = this.#open(file, 'analysis', this.#crashes === 0 ? options.upcoming : []);
        const analyzed = this.#analyze(file, open);
        const problems = this.#problemsOf(analyzed, open);
        // A comment may be there for a finding that could not be made.
        const isWhole = problems.length + analyzed.notices.length + analyzed.syntaxErrors.length === 0;
        const report = reportFile(file, analyzed, problems, options);
        return isWhole ? report : { ...report, findings: report.findings.filter((one) => !isUnusedComment(one)) };
      });
    } catch (error) {
      if (error instanceof UserError || error instanceof CompilerDiedError) throw error;
      if (error instanceof SkipError) return skippedReport(file, error.message, error.isFailure);
      return skippedReport(file, `internal error: ${messageOf(error)}`, true);
    }
  }

  /** Throws SkipError for a file that cannot be analysed. */
  analyze(file: string): AnalyzedFile {
    return this.#guarded(() => this.#analyze(file, this.#open(file, 'analysis')));
  }

  /** The file's syntax tree, from the program that `compilerErrors` uses. */
  treeOf(file: string): SourceFile {
    return this.#guarded(() => this.#open(file, 'errors').source);
  }

  /** The file's syntax and type errors, under the project's own `lib` and strictness. */
  compilerErrors(file: string): CompilerError[] {
    return this.#guarded(() => {
      const { program } = this.#open(file, 'errors').project;
      const name = this.#sources.compilerName(file);
      return errorsAmong([...program.getSyntacticDiagnostics(name), ...program.getSemanticDiagnostics(name)]);
    });
  }

  /** Ends the compiler process. */
  close(): void {
    this.#running?.process.close();
    this.#running = undefined;
  }

  get #compiler(): Compiler {
    return (this.#running ??= new Compiler(this.#sources));
  }

  get #plans(): Plans {
    if (!this.#knownPlans) {
      const tsconfigs = new Tsconfigs(() => this.#compiler.process.api, this.#sources);
      const plans = new Plans(tsconfigs, this.#sources, (group, folder, isWanted) =>
        neighboursIn(folder, this.#ignoreRules, isWanted).filter((file) => !this.#isOutput(file, group)),
      );
      // Else each file that no config includes would enlarge its program by one, and reload it.
      for (const file of this.#listed) plans.tryGroupOf(file);
      this.#knownPlans = plans;
    }
    return this.#knownPlans;
  }

  #cover(file: string, text: string | undefined): void {
    if (!this.#sources.setUnsaved(file, text)) return;
    if (file.endsWith('.json')) this.#knownPlans = undefined;
    this.#running?.programs.noteEdit(file);
  }

  #forgetDisk(): void {
    this.#sources.forgetAll();
    this.#settings = new SettingsFiles();
    this.#ignoreRules = new IgnoreRules(this.#settings);
    this.#knownPlans = undefined;
  }

  #isOutput(file: string, group: Group): boolean {
    return isCompilerOutput(file, group) && !this.#isAskedFor(file) && !isHandWritten(file, group.config);
  }

  #whySkipped(file: string): string | undefined {
    const info = this.#sources.infoOf(file);
    if (info.skip !== undefined) return info.skip;
    const reason = cached(this.#leftOut, info, () =>
      info.minified ? MINIFIED : whyNotOwnCode(file, this.textOf(file) ?? ''),
    );
    return reason !== undefined && this.#isAskedFor(file) ? undefined : reason;
  }

  #isAskedFor(file: string): boolean {
    return this.#named.has(file) || this.#ignoreRules.verdictOn(file, false) === 'included';
  }

  #open(file: string, purpose: Purpose, upcoming: readonly string[] = []): OpenFile {
    if (!isSourceFile(file)) throw new SkipError('it is not a TypeScript or JavaScript source file');
    const skip = this.#whySkipped(file);
    if (skip !== undefined) throw new SkipError(skip);
    this.#casualties.assertSpared(pathKey(file));
    const group = this.#plans.groupOf(file);
    const { plan, project } = this.#load(group, file, purpose);
    this.#compiler.process.job = fileJob(pathKey(file), this.settingsOf(file).limits, plan.roots.size);
    for (const other of upcoming) this.#prepare(project, plan, other);
    this.#compiler.awaitPrepared(project, file);
    const source = project.program.getSourceFile(this.#sources.compilerName(file));
    if (!source) throw new SkipError('the compiler could not read it', { isFailure: true });
    if (treeDepth(source) > MAX_NESTING) throw new SkipError(TOO_DEEP);
    return { group, plan, project, source };
  }

  #load(group: Group, file: string, purpose: Purpose): Pick<OpenFile, 'plan' | 'project'> {
    this.#casualties.assertSpared(group.key);
    const { process, programs } = this.#compiler;
    const onLoading = group.plans.has(purpose) ? undefined : this.#options.onLoading;
    onLoading?.(true);
    try {
      for (;;) {
        const plan = this.#plans.planFor(group, file, purpose);
        process.job = loadingJob(group.key, this.settingsOf(file).limits, plan.roots.size);
        const project = programs.get(`${purpose} ${group.key}`, plan);
        const isSettled =
          this.#revised.has(project) ||
          !this.#plans.revise(group, plan, purpose, () => project.program.getSourceFileNames());
        this.#revised.add(project);
        if (isSettled) return { plan, project };
      }
    } finally {
      onLoading?.(false);
    }
  }

  #prepare(project: Project, plan: Plan, file: string): void {
    if (!this.#compiler.mayPrepare(project, file) || !plan.roots.has(pathKey(file))) return;
    try {
      const isSkipped = this.#casualties.has(pathKey(file)) || this.#whySkipped(file) !== undefined;
      if (!isSkipped) this.#compiler.prepare(project, plan, file, this.settingsOf(file));
    } catch (error) {
      // A faulty unleak.json is reported when its own file is checked.
      if (!(error instanceof UserError)) throw error;
    }
  }

  #analyze(file: string, { group: { config, included }, project, source }: OpenFile): AnalyzedFile {
    const settings = this.settingsOf(file);
    const { program } = project;
    takeSignsFrom(this.#sources, program);
    const mayBeBroken = (source.flags & NodeFlags.ThisNodeOrAnySubNodesHasError) !== 0;
    const syntaxErrors = mayBeBroken ? errorsAmong(program.getSyntacticDiagnostics(source.fileName)) : [];
    const analysis = this.#compiler.analyzerFor(project, settings).analyze(source);
    const userOptions = config?.options ?? {};
    const { text } = this.originOf(source);
    return { ...analysis, text, settings, tsconfig: config?.file, included, userOptions, program, syntaxErrors };
  }

  /** What keeps resources from being seen in a file. */
  #problemsOf(analyzed: AnalyzedFile, { group: { config }, project, plan }: OpenFile): Problem[] {
    const isChecked = (other: string): boolean => this.#listed.has(other) && !this.#whySkipped(other);
    return [
      ...(config ? [...config.problems, ...this.#compiler.configProblems(project, plan, config.file)] : []),
      ...this.#compiler.missingTypes(project, plan, analyzed, isChecked),
    ];
  }

  /** Tells a lost compiler from other faults, and leaves the workspace fit for the next request. */
  #guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (error instanceof UserError || error instanceof SkipError) throw error;
      if (error instanceof RangeError && error.message.includes('call stack')) {
        // The overflow may have cut a message to the compiler in half.
        this.close();
        throw new SkipError('its code is nested too deeply');
      }
      const process = this.#running?.process;
      if (!process || process.isAlive()) throw error;
      this.close();
      throw process.loss ?? error;
    }
  }
}

/** `assert` on an import, and `module` for `namespace`: older compilers accept both, and this one parses them well. */
const RETIRED_SYNTAX = new Set([2880, 1540]);

function errorsAmong(diagnostics: readonly Diagnostic[]): CompilerError[] {
  return diagnostics
    .filter(({ category }) => (category as DiagnosticCategory) === DiagnosticCategory.Error)
    .filter(({ code }) => !RETIRED_SYNTAX.has(code))
    .map(({ pos, end, code, text }) => ({ start: pos, end, code, message: text }));
}
