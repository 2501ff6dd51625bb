// Decides which program each file is analysed in, and what goes into that program.
import fs from 'node:fs';
import path from 'node:path';
import type { CompilerOptions } from 'typescript/sync';
import { BUNDLED_NODE_TYPES } from '../assets.ts';
import { cached } from '../../analysis/maps.ts';
import { isJsonObject } from '../config/json.ts';
import { UserError } from '../errors.ts';
import type { Sources } from '../files/sources.ts';
import { findUp, isComponentFile, isDeclarationFile, pathKey } from '../paths.ts';
import { Needs } from './needs.ts';
import { absolutePaths, hasNodeRules, modernise, type Purpose } from './options.ts';
import { installedPackage, typescriptMajor } from './packages.ts';
import type { Placement, Tsconfig, Tsconfigs } from './tsconfigs.ts';
import { WorkspacePackages } from './workspacePackages.ts';

/** A program is made anew when its plan is another object. */
export interface Plan {
  /** The names that the compiler is given, by the path keys of the files. */
  readonly roots: ReadonlyMap<string, string>;
  /** The roots, and the files that are past a limit. */
  readonly members: readonly string[];
  readonly options: CompilerOptions;
  readonly references: readonly string[];
  /** Texts that stand in for referenced configs, in this program only. */
  readonly configTexts: ReadonlyMap<string, string>;
  readonly hasNodeTypes: boolean;
  /** An import without a file extension may not resolve. */
  readonly needsExtensions: boolean;
}

/** The files of one config, or those near it that it leaves out, or those that have no config. */
export interface Group extends Placement {
  readonly key: string;
  /** Where the compiler looks for @types from. */
  readonly folder: string;
  /** The folder that holds its files. Undefined for files that are in no project. */
  readonly home: string | undefined;
  readonly members: Map<string, string>;
  readonly plans: Map<Purpose, Plan>;
  /** What a loaded program has shown it to need. */
  readonly needs: Set<'node types' | 'any extension'>;
}

/** Lists the files below a folder that a check of it would take, of those that are wanted. */
export type Neighbours = (group: Group, folder: string, isWanted: (file: string) => boolean) => readonly string[];

export class Plans {
  readonly #tsconfigs: Tsconfigs;
  readonly #sources: Sources;
  readonly #neighbours: Neighbours;
  readonly #needs: Needs;
  readonly #workspacePackages = new WorkspacePackages();
  readonly #groups = new Map<string, Group>();
  readonly #gathered = new Set<Group>();
  readonly #places = new Map<string, Pick<Group, 'folder' | 'home'>>();

  constructor(tsconfigs: Tsconfigs, sources: Sources, neighbours: Neighbours) {
    this.#tsconfigs = tsconfigs;
    this.#sources = sources;
    this.#neighbours = neighbours;
    this.#needs = new Needs(sources);
  }

  /** Also makes the file a member, so that listing files first gives one program for them all. */
  groupOf(file: string): Group {
    const group = this.#find(file);
    if (!group.included || isComponentFile(file)) group.members.set(pathKey(file), file);
    return group;
  }

  /** Undefined for a file whose config is faulty, which is reported when the file is checked. */
  tryGroupOf(file: string): Group | undefined {
    return unlessFaulty(() => this.groupOf(file));
  }

  /** The file's own name, unless no config includes that and another config includes one of its aliases. */
  nameFor(file: string, aliases: readonly string[]): string {
    const own = unlessFaulty(() => this.#find(file));
    if (!own || own.included) return file;
    const isBetter = (group: Group | undefined): boolean => group?.included === true && group.config !== own.config;
    return aliases.find((alias) => isBetter(unlessFaulty(() => this.#find(alias)))) ?? file;
  }

  drop(group: Group, file: string): void {
    group.members.delete(pathKey(file));
  }

  /** Whether the file is a root of some program. */
  holds(file: string): boolean {
    return [...this.#groups.values()].some(({ plans }) => plans.get('analysis')?.roots.has(pathKey(file)));
  }

  /** The plan of the group's program, which must hold `file`. */
  planFor(group: Group, file: string, purpose: Purpose): Plan {
    const known = group.plans.get(purpose);
    const root = known?.roots.get(pathKey(file));
    // An edit to a component's `lang` changes its name.
    const isHeld = isComponentFile(file) ? root === this.#sources.compilerName(file) : root !== undefined;
    if (known && isHeld) return known;
    this.#gather(group);
    const plan = this.#makePlan(group, file, purpose);
    group.plans.set(purpose, plan);
    return plan;
  }

  /**
   * Looks at all that a loaded program holds, since an import may lead beyond its roots, to another package's code.
   * True when that calls for another plan.
   */
  revise(group: Group, plan: Plan, purpose: Purpose, fileNames: () => readonly string[]): boolean {
    const mayRelax = plan.needsExtensions && purpose === 'analysis';
    if (plan.hasNodeTypes && !mayRelax) return false;
    const names = fileNames();
    const files = names.map((name) => this.#sources.fileBehind(name));
    const { size } = group.needs;
    const lacksNode = !plan.hasNodeTypes && !names.some((name) => name.includes('/@types/node/'));
    if (lacksNode && files.some((file) => this.#needs.usesNode(file))) group.needs.add('node types');
    if (mayRelax && this.#omitExtensions(group, files)) group.needs.add('any extension');
    if (group.needs.size > size) group.plans.clear();
    return group.needs.size > size;
  }

  #find(file: string): Group {
    const { config, included } = this.#tsconfigs.place(file);
    const own = config && path.dirname(config.file);
    const { folder, home } = own === undefined ? this.#placeOf(path.dirname(file)) : { folder: own, home: own };
    const key = `${included ? 'in' : 'near'} ${pathKey(config?.file ?? home ?? folder)}`;
    return cached(this.#groups, key, (): Group => {
      const files = [...(config?.files ?? [])].filter(([, name]) => included || isDeclarationFile(name));
      return { key, config, included, folder, home, members: new Map(files), plans: new Map(), needs: new Set() };
    });
  }

  /** Files with no config share a program when they are in one project and see the same @types and workspace. */
  #placeOf(start: string): Pick<Group, 'folder' | 'home'> {
    return cached(this.#places, start, () => {
      const [types, git] = [findUp(start, 'node_modules/@types'), findUp(start, '.git')];
      const folder = types ? path.resolve(types, '../..') : path.dirname(git ?? path.parse(start).root);
      const marker = git ?? findUp(start, 'package.json');
      const bounds = marker ? [path.dirname(marker), folder, this.#workspacePackages.rootOf(start) ?? folder] : [];
      return { folder, home: bounds.sort((a, b) => b.length - a.length)[0] };
    });
  }

  /** A file's findings depend on the others in its program. So those are the same whichever file is asked for. */
  #gather(group: Group): void {
    const { config, included, home, members } = group;
    if (home === undefined || this.#gathered.has(group)) return;
    this.#gathered.add(group);
    // A config lists its own files, but for the components.
    const mayBeMissing = (file: string): boolean =>
      included ? isComponentFile(file) : !config || !isDeclarationFile(file);
    const isMember = (file: string): boolean => mayBeMissing(file) && unlessFaulty(() => this.#find(file)) === group;
    for (const file of this.#neighbours(group, home, isMember)) {
      // In the order of their names, which decides between global declarations.
      members.delete(pathKey(file));
      members.set(pathKey(file), file);
    }
  }

  #omitExtensions({ config }: Group, files: readonly string[]): boolean {
    // `"@/*": ["src/*"]` leaves the extension to the import, and `"@/*": ["src/*.ts"]` does not.
    const aliases = Object.entries(config?.options.paths ?? {})
      .filter(([pattern, targets]) => /.\*$/.test(pattern) && targets?.every((target) => target.endsWith('*')))
      .map(([pattern]) => pattern.slice(0, -1));
    return files.some((file) => this.#needs.omitsExtensions(file, aliases));
  }

  #makePlan({ config, included, folder, home, members, needs }: Group, file: string, purpose: Purpose): Plan {
    const usable = [...members].filter(([key, name]) => {
      const { skip, minified } = this.#sources.infoOf(name);
      return key === pathKey(file) || (skip === undefined && !minified);
    });
    const roots = new Map(usable.map(([key, name]) => [key, this.#sources.compilerName(name)]));
    const options = modernise(config?.options ?? {}, purpose, {
      included,
      typescriptMajor: typescriptMajor(folder),
      workspacePaths: this.#workspacePackages.pathsFor(home ?? path.dirname(file)),
      omitsExtensions: purpose === 'analysis' && needs.has('any extension'),
    });
    // The compiler looks for @types from the folder of the config.
    options.configFilePath ??= path.join(folder, 'tsconfig.json') as CompilerOptions['configFilePath'];

    const installed = installedPackage(folder, '@types/node');
    const types = options.types ?? [];
    const isImplied = installed !== undefined && types.includes('*') && options.typeRoots === undefined;
    // With no host's library at all, even `setInterval` would have no type.
    const lacksHost =
      purpose === 'analysis' && !options.lib?.some((name) => /^lib\.(?:dom|webworker)\.d\.ts$/.test(name));
    const hasNodeTypes =
      isImplied ||
      lacksHost ||
      types.includes('node') ||
      needs.has('node types') ||
      usable.some(([, name]) => !isDeclarationFile(name) && this.#needs.usesNode(name));
    if (hasNodeTypes && !isImplied) {
      // By its real path, as the compiler knows it, or it would be loaded twice.
      const entry = path.join(installed ? fs.realpathSync(installed) : BUNDLED_NODE_TYPES, 'index.d.ts');
      roots.set(pathKey(entry), entry);
    }

    const referenced = config ? this.#tsconfigs.familyOf(config).slice(1) : [];
    const configTexts = new Map(referenced.map((reference) => [reference.file, modernText(reference)]));
    return {
      roots,
      members: [...members.values()],
      options,
      references: config?.references ?? [],
      configTexts,
      hasNodeTypes,
      needsExtensions: hasNodeRules(options),
    };
  }
}

function unlessFaulty(find: () => Group): Group | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** The compiler resolves the imports of a referenced project's sources by that project's own config. */
function modernText({ json, options }: Tsconfig): string {
  const own = isJsonObject(json.compilerOptions) ? json.compilerOptions : {};
  return JSON.stringify({ ...json, compilerOptions: { ...own, paths: absolutePaths(options) } });
}
