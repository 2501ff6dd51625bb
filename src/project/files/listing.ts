import fs from 'node:fs';
import path from 'node:path';
import { append } from '../../analysis/maps.ts';
import { causeOf, codeOf, UserError } from '../errors.ts';
import { ancestors, displayPath, isDeclarationFile, isRepositoryRoot, isSourceFile, isWithin } from '../paths.ts';
import type { Skipped } from '../results.ts';
import { isLeftOut, type IgnoreRules, type Verdict } from './ignoring.ts';
import { unreadForm, whyUnread } from './unread.ts';

export interface Listing {
  readonly files: string[];
  /** Those of the files that the user named, which are checked even when they look generated. */
  readonly named: string[];
  readonly skipped: Skipped[];
  /** What unleak.json or git leaves out. */
  readonly ignored: Skipped[];
  /** The other names that links give to some of the files. */
  readonly aliases: Map<string, string[]>;
}

const IGNORED = { unleak: 'unleak.json ignores it', git: 'git ignores it' };

/** The source files under `paths`, each once: by its own name where that is among them, else by a link's. */
export function listSources(paths: readonly string[], rules: IgnoreRules): Listing {
  const listing: Listing = { files: [], named: [], skipped: [], ignored: [], aliases: new Map() };
  const realNames = new Map<string, string>();
  const linksTo = new Map<string, string[]>();
  const seen = new Set<string>();
  const links: { readonly link: string; readonly root: string; readonly onlyTracked: boolean }[] = [];

  function isNew(real: string): boolean {
    return seen.size < seen.add(real).size;
  }

  function passes(entry: string, verdict: Verdict): boolean {
    if (verdict === 'unleak' || verdict === 'git') listing.ignored.push({ file: entry, reason: IGNORED[verdict] });
    return !isLeftOut(verdict);
  }

  function visit(entry: string, real: string, type: fs.Dirent | fs.Stats, root: string, onlyTracked: boolean): void {
    const isKept = (): boolean => passes(entry, rules.verdictOn(entry, false, onlyTracked));
    if (type.isDirectory()) {
      const verdict = rules.verdictOn(entry, true, onlyTracked);
      if (passes(entry, verdict)) walk(entry, real, root, verdict === 'tracked');
    } else if (type.isFile() && isSourceFile(entry)) {
      if (!isKept() || !isNew(real)) return;
      listing.files.push(entry);
      realNames.set(entry, real);
    } else if (type.isFile() && !isDeclarationFile(entry)) {
      const reason = whyUnread(entry);
      if (reason !== undefined && isKept() && isNew(real)) listing.skipped.push({ file: entry, reason });
    }
  }

  function walk(folder: string, real: string, root: string, onlyTracked: boolean): void {
    if (!isNew(real)) return;
    let entries: fs.Dirent[];
    try {
      entries = fs.readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      if (folder === root) throw new UserError(`${displayPath(folder)}: ${causeOf(error)}`);
      listing.skipped.push({ file: folder, reason: `it cannot be read: ${causeOf(error)}` });
      return;
    }
    for (const type of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const entry = path.join(folder, type.name);
      if (type.isSymbolicLink()) links.push({ link: entry, root, onlyTracked });
      else visit(entry, path.join(real, type.name), type, root, onlyTracked);
    }
  }

  function follow(link: string, root: string, onlyTracked: boolean): void {
    let real: string;
    try {
      real = fs.realpathSync(link);
    } catch (error) {
      const cause = codeOf(error) === 'ENOENT' ? 'it is a link to nothing' : causeOf(error);
      if (isSourceFile(link) && !isLeftOut(rules.verdictOn(link, false, onlyTracked))) {
        listing.skipped.push({ file: link, reason: cause });
      }
      return;
    }
    // What lies inside the root has been visited or ignored already, and a link to a folder above would loop.
    const realRoot = fs.realpathSync(root);
    const isLoop = isWithin(real, realRoot);
    const isInside = isWithin(realRoot, real);
    if (isLoop) return;
    const stats = fs.statSync(real);
    if (!isLeftOut(rules.verdictOn(link, stats.isDirectory(), onlyTracked))) append(linksTo, real, link);
    if (!isInside) visit(link, real, stats, root, onlyTracked);
  }

  for (const entry of paths) {
    const { real, stats } = inspectNamed(entry);
    const skip = (reason: string): number => listing.skipped.push({ file: entry, reason });
    const isIgnored = !isRepositoryRoot(entry) && rules.verdictOn(entry, stats.isDirectory()) === 'unleak';
    if (isIgnored) skip(IGNORED.unleak);
    else if (stats.isDirectory()) walk(entry, real, entry, false);
    else if (isDeclarationFile(entry)) skip('it is a declaration file, which has no code');
    else if (!isSourceFile(entry))
      skip((stats.isFile() && unreadForm(entry)) || 'it is not a TypeScript or JavaScript file');
    else {
      listing.named.push(entry);
      if (isNew(real)) listing.files.push(entry);
    }
  }
  // Following a link can add more links to the end of this list.
  for (const { link, root, onlyTracked } of links) follow(link, root, onlyTracked);
  for (const [file, real] of linksTo.size > 0 ? realNames : []) {
    const names = [...ancestors(real)].flatMap((above) =>
      (linksTo.get(above) ?? []).map((link) => path.join(link, path.relative(above, real))),
    );
    if (names.some((name) => name !== file)) listing.aliases.set(file, names);
  }
  return listing;
}

function inspectNamed(entry: string): { real: string; stats: fs.Stats } {
  try {
    return { real: fs.realpathSync(entry), stats: fs.statSync(entry) };
  } catch (error) {
    throw new UserError(`${displayPath(entry)}: ${causeOf(error)}`);
  }
}
