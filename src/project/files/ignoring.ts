import path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { cached } from '../../analysis/maps.ts';
import type { SettingsFiles } from '../config/settingsFiles.ts';
import { ancestors, IGNORES_CASE, isRepositoryRoot, parentInRepository, pathKey, toPosix } from '../paths.ts';
import { readOptionalText } from './encoding.ts';
import { trackedFiles } from './tracked.ts';

/** Other people's code, and the stores of version control. */
const LEFT_OUT = new Set([
  'node_modules',
  'bower_components',
  'jspm_packages',
  '.yarn',
  '.pnp.cjs',
  '.pnp.loader.mjs',
  '.git',
  '.hg',
  '.svn',
]);

/** The patterns of one file, which are relative to `folder`. */
interface Layer {
  readonly folder: string;
  readonly source: 'git' | 'unleak';
  readonly patterns: Ignore;
}

/**
 * `included`: a `!` pattern in unleak.json asks for it. `tracked`: git would ignore it, but tracks it or something in it.
 * Otherwise what leaves it out, if anything does.
 */
export type Verdict = 'included' | 'tracked' | 'unleak' | 'git' | 'default' | undefined;

/** The defaults, .gitignore files and the `ignore` lists of unleak.json files, which have the last word. */
export class IgnoreRules {
  readonly #settings: SettingsFiles;
  readonly #layers = new Map<string, readonly Layer[]>();
  readonly #repositories = new Map<string, string | undefined>();
  /** For each repository, its tracked files and their folders, by path key. */
  readonly #tracked = new Map<string, ReadonlySet<string>>();
  readonly #verdicts = new Map<string, Verdict>();

  constructor(settings: SettingsFiles) {
    this.#settings = settings;
  }

  /** For an entry in a folder that is being checked. `onlyTracked`: that folder, or one above it, is `tracked`. */
  verdictOn(entry: string, isFolder: boolean, onlyTracked: boolean = false): Verdict {
    const verdict = isFolder
      ? cached(this.#verdicts, entry, () => this.#byPatterns(entry, true))
      : this.#byPatterns(entry, false);
    if (verdict !== 'git' && (verdict !== undefined || !onlyTracked)) return verdict;
    return this.#isTracked(entry) ? 'tracked' : 'git';
  }

  /** Whether a walk down from `root`, or else from the root of its repository, would leave this entry out. */
  ignores(file: string, root?: string, isFolder: boolean = false): boolean {
    const steps: string[] = [];
    for (const entry of ancestors(file)) {
      if ((root !== undefined && pathKey(entry) === pathKey(root)) || this.#repositoryOf(entry) === entry) break;
      steps.unshift(entry);
    }
    let verdict: Verdict;
    return steps.some((entry) =>
      isLeftOut((verdict = this.verdictOn(entry, isFolder || entry !== file, verdict === 'tracked'))),
    );
  }

  #byPatterns(entry: string, isFolder: boolean): Verdict {
    const own = this.#match('unleak', entry, isFolder);
    if (own !== undefined) return own ? 'unleak' : 'included';
    if (LEFT_OUT.has(path.basename(entry))) return 'default';
    return this.#match('git', entry, isFolder) ? 'git' : undefined;
  }

  #repositoryOf(entry: string): string | undefined {
    return cached(this.#repositories, entry, () => {
      if (isRepositoryRoot(entry)) return entry;
      return path.dirname(entry) === entry ? undefined : this.#repositoryOf(path.dirname(entry));
    });
  }

  #isTracked(entry: string): boolean {
    const root = this.#repositoryOf(path.dirname(entry));
    if (root === undefined) return false;
    const tracked = cached(this.#tracked, root, () => {
      const entries = new Set<string>();
      for (const file of trackedFiles(root)) {
        for (let name = pathKey(file); name !== '.' && !entries.has(name); name = path.posix.dirname(name))
          entries.add(name);
      }
      return entries;
    });
    return tracked.has(pathKey(path.relative(root, entry)));
  }

  /** True: ignored. False: asked for with `!`. The deepest file with a matching pattern decides. */
  #match(source: Layer['source'], entry: string, isFolder: boolean): boolean | undefined {
    for (const { folder, patterns } of this.#layersOf(path.dirname(entry)).filter((layer) => layer.source === source)) {
      const relative = toPosix(path.relative(folder, entry));
      // To be inside a folder that a .gitignore leaves out, the user must have overridden that file.
      if (source === 'git' && relative.includes('/') && patterns.ignores(`${path.posix.dirname(relative)}/`)) continue;
      const { ignored, unignored } = patterns.test(isFolder ? `${relative}/` : relative);
      if (ignored || unignored) return ignored;
    }
    return undefined;
  }

  #layersOf(folder: string): readonly Layer[] {
    return cached(this.#layers, folder, () => {
      const layer = (source: Layer['source'], patterns: string | readonly string[] | undefined): Layer[] => {
        if (!patterns?.length) return [];
        const matcher = ignore({ ignorecase: IGNORES_CASE, allowRelativePaths: true });
        return [{ folder, source, patterns: matcher.add(patterns) }];
      };
      const parent = parentInRepository(folder);
      return [
        ...layer('unleak', this.#settings.in(folder)?.ignore),
        ...layer('git', readOptionalText(path.join(folder, '.gitignore'))),
        ...(parent === undefined
          ? layer('git', readOptionalText(path.join(folder, '.git/info/exclude')))
          : this.#layersOf(parent)),
      ];
    });
  }
}

export function isLeftOut(verdict: Verdict): boolean {
  return verdict !== undefined && verdict !== 'included' && verdict !== 'tracked';
}
