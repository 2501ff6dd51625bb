import type { SourceFile } from 'typescript/ast';
import type { API, CreateSnapshotParams, Project, Snapshot } from 'typescript/sync';
import type { Revision } from '../../analysis/edits/revision.ts';
import { isOwnFile } from '../../analysis/knowledge/modules.ts';
import { cached } from '../../analysis/maps.ts';
import { only } from '../../analysis/syntax/statements.ts';
import { treeDepth } from '../../analysis/syntax/table.ts';
import { leanLibLinks } from '../assets.ts';
import { MAX_NESTING } from '../files/limits.ts';
import type { Sources } from '../files/sources.ts';
import type { Plan } from '../layout/plans.ts';
import { isComponentFile, pathKey } from '../paths.ts';

export interface Edit extends Revision {
  readonly from: Project;
  readonly to: Project;
}

/** One program in the compiler. It has snapshots of its own, so that updating one program leaves the others valid. */
export class LoadedProgram {
  readonly plan: Plan;
  /** The last change, if it was to one source file that is no component. */
  lastEdit: Edit | undefined;
  readonly #sources: Sources;
  /** What the compiler holds in place of the disk, by path key. Undefined hides a file. */
  readonly #layered = new Map<string, string | undefined>();
  readonly #edited = new Set<string>();
  readonly #changedOnDisk = new Set<string>();
  /** By the compiler's names, for as long as the changes are all to `#typedIn`. */
  readonly #otherTexts = new Map<string, string>();
  #typedIn: string | undefined;
  #snapshot: Snapshot;
  #project: Project;

  constructor(api: API, sources: Sources, plan: Plan) {
    this.plan = plan;
    this.#sources = sources;
    const rootFiles = [...plan.roots.values()];
    const { files } = this.#layerFor([...plan.members, ...sources.unsavedFiles()]);
    const snapshot = api.createSnapshot({
      fileSystem: {
        kind: 'layer',
        files: { ...files, ...Object.fromEntries(plan.configTexts) },
        symlinks: leanLibLinks(),
      },
      createPrograms: [
        {
          rootFiles,
          compilerOptions: plan.options,
          options: { projectReferences: plan.references.map((reference) => ({ path: reference })) },
        },
      ],
    });
    this.#snapshot = snapshot;
    this.#project = snapshot.operation.createdPrograms[0].getProject();
  }

  noteEdit(file: string): void {
    this.#edited.add(file);
  }

  noteDiskChange(file: string): void {
    this.#changedOnDisk.add(file);
  }

  /** The program with the current texts. It is the same object for as long as they stay the same. */
  current(): Project {
    const { files, removedPaths } = this.#layerFor([...this.#edited, ...this.#changedOnDisk]);
    const reread = [...this.#changedOnDisk].filter(
      (file) => !this.#layered.has(pathKey(file)) && !isComponentFile(file),
    );
    this.#edited.clear();
    this.#changedOnDisk.clear();
    const changed = [...Object.keys(files), ...reread];
    if (changed.length > 0 || removedPaths.length > 0) {
      const from = this.#project;
      const file = removedPaths.length === 0 ? only(changed) : undefined;
      if (file === undefined || file !== this.#typedIn) this.#otherTexts.clear();
      this.#typedIn = file;
      const before =
        file !== undefined && this.plan.roots.has(pathKey(file)) ? from.program.getSourceFile(file) : undefined;
      this.#update({
        fileSystem: { kind: 'layer', files, removedPaths },
        fileNotifications: { changed, deleted: removedPaths },
        ensurePrograms: true,
      });
      this.lastEdit = before && this.#editOf(from, before);
    }
    return this.#project;
  }

  dispose(): void {
    this.#snapshot.dispose();
  }

  #editOf(from: Project, before: SourceFile): Edit | undefined {
    const to = this.#project;
    const after = to.program.getSourceFile(before.fileName);
    if (!after || Math.max(treeDepth(before), treeDepth(after)) > MAX_NESTING) return undefined;
    let others: readonly string[] | undefined;
    const isNamedElsewhere = (name: string): boolean =>
      (others ??= this.#textsBeside(after, to)).some((text) => text.includes(name));
    return { from, to, before, after, isNamedElsewhere };
  }

  #textsBeside({ fileName }: SourceFile, { program }: Project): string[] {
    const read = (file: string): string =>
      (isOwnFile(file) && this.#sources.textOf(this.#sources.fileBehind(file))) || '';
    return program
      .getSourceFileNames()
      .filter((file) => file !== fileName)
      .map((file) => cached(this.#otherTexts, file, () => read(file)));
  }

  #update(changes: CreateSnapshotParams): void {
    const previous = this.#snapshot;
    this.#snapshot = previous.update(changes);
    if (this.#snapshot !== previous) previous.dispose();
    this.#project = this.#snapshot.getProject(this.#project.id) as Project;
  }

  /** What the compiler must be told about these files. A layer cannot be lifted, only covered with the disk's text. */
  #layerFor(candidates: readonly string[]): { files: Record<string, string>; removedPaths: string[] } {
    const files: Record<string, string> = {};
    const removedPaths: string[] = [];
    for (const file of candidates) {
      const { substitute, alias } = this.#sources.infoOf(file);
      if (isComponentFile(file) && (alias === undefined || !this.plan.roots.has(pathKey(file)))) continue;
      const name = alias ?? file;
      const key = pathKey(name);
      if (substitute === undefined && !this.#layered.has(key)) continue;
      const text = substitute ?? this.#sources.textOf(file);
      if (this.#layered.has(key) && this.#layered.get(key) === text) continue;
      this.#layered.set(key, text);
      if (text === undefined) removedPaths.push(name);
      else files[name] = forCompiler(text);
    }
    return { files, removedPaths };
  }
}

/** The compiler rejects half a surrogate pair and drops a leading mark. Replacing them keeps every offset. */
function forCompiler(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\uFFFD').replace(/^\uFEFF/, ' ');
}
