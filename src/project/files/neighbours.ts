import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../errors.ts';
import { isComponentFile, isScriptFile } from '../paths.ts';
import { entriesIn } from './entries.ts';
import type { IgnoreRules } from './ignoring.ts';

/** A home folder can be a repository too. */
const MOST_ENTRIES = 100_000;
const MOST_NEIGHBOURS = 5000;
const BOUNDARIES = new Set(['tsconfig.json', 'jsconfig.json', '.git']);

/**
 * The wanted files below `root` that are not ignored, leaving out the folders that are projects of their own.
 * None when there are too many to load for the sake of one.
 */
export function neighboursIn(root: string, rules: IgnoreRules, isWanted: (file: string) => boolean): string[] {
  const found: string[] = [];
  let seen = 0;
  const isKept = (entry: string, isFolder: boolean): boolean => {
    try {
      return !rules.ignores(entry, root, isFolder);
    } catch (error) {
      // A faulty unleak.json is reported when its own files are checked.
      if (error instanceof UserError) return false;
      throw error;
    }
  };
  const walk = (folder: string): void => {
    const entries: fs.Dirent[] = entriesIn(folder).sort((a, b) => (a.name < b.name ? -1 : 1));
    if (folder !== root && entries.some(({ name }) => BOUNDARIES.has(name))) return;
    for (const type of entries) {
      if (++seen > MOST_ENTRIES || found.length > MOST_NEIGHBOURS) return;
      const entry = path.join(folder, type.name);
      const isCode = type.isFile() && (isScriptFile(entry) || isComponentFile(entry));
      if (isCode && isWanted(entry) && isKept(entry, false)) found.push(entry);
      else if (type.isDirectory() && isKept(entry, true)) walk(entry);
    }
  };
  walk(root);
  return seen > MOST_ENTRIES || found.length > MOST_NEIGHBOURS ? [] : found;
}
