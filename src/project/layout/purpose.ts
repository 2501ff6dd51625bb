// What a file is for, going by its name and by the folders between it and its package.
import fs from 'node:fs';
import path from 'node:path';
import type { FilePurpose } from '../../analysis/findings.ts';
import { ancestors, isRepositoryRoot } from '../paths.ts';

const TEST_FILE = /[._-](tests?|spec|e2e|e2e-spec|cy)\.[^.]+$|^tests?\.[^.]+$|^test[-_]?(utils?|helpers?|setup)\./i;
const TEST_FOLDER =
  /^(__\w+__|([\w-]+[-_])?(tests?|e2e)|cypress|fixtures|tests?[-_]?(utils?|helpers?|support|fixtures|harness))$/i;
const SCRIPT_FILE = /\.conf(ig)?\.|\.(bench|stories|story|demo)\.[^.]+$|^(gulpfile|gruntfile|bench|benchmarks?)[-.]/i;
/** Anywhere in a package. */
const SAMPLE_FOLDER = /^(examples?|demos?|samples|bench|benchmarks?|evals?)$/;
/** Only at the top of a package: `src/scripts` is what a page runs. */
const SCRIPT_FOLDER = /^(scripts?|build|\.github|playground)$/;

interface Folders {
  /** From the package's own folder down to the file. */
  readonly inPackage: readonly string[];
  /** From the root of the repository down to the folder that holds the package's. */
  readonly abovePackage: readonly string[];
  /** The package's own folder, if that lies right in the root, and not in a `packages` or the like. */
  readonly topPackage: string | undefined;
}

/** Names outside the repository say nothing of a file. */
export function foldersOf(file: string): Folders {
  const all = [...ancestors(path.dirname(file))];
  const root = all.findIndex(isRepositoryRoot);
  const inside = root < 0 ? all : all.slice(0, root + 1);
  const found = inside.findIndex((folder) => fs.existsSync(path.join(folder, 'package.json')));
  const home = found < 0 ? Math.max(root, 0) : found;
  const names = (folders: readonly string[]): string[] => folders.map((folder) => path.basename(folder)).reverse();
  return {
    inPackage: names(all.slice(0, home)),
    abovePackage: names(all.slice(home + 1, Math.max(root, 0))),
    topPackage: home + 1 === root ? names(all.slice(home, root))[0] : undefined,
  };
}

export function purposeOf(file: string): FilePurpose {
  // The compiler knows `App.spec.vue` as `App.spec.vue.ts`.
  const name = path.basename(file).replace(/(\.(?:vue|svelte))\.[jt]sx?$/, '$1');
  const { inPackage, abovePackage, topPackage = '' } = foldersOf(path.resolve(file));
  const folders = [...abovePackage, ...inPackage];
  if (
    TEST_FILE.test(name) ||
    [topPackage, ...folders].some((folder) => TEST_FOLDER.test(folder)) ||
    inPackage[0] === 'spec'
  )
    return 'test';
  const isScript =
    (SCRIPT_FILE.test(name) && (inPackage.length === 0 || !/\.conf(ig)?\./.test(name))) ||
    folders.some((folder) => SAMPLE_FOLDER.test(folder)) ||
    SCRIPT_FOLDER.test(inPackage[0] ?? '');
  return isScript ? 'script' : 'product';
}
