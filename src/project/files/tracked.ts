// Which files git tracks. Its index is read directly, as running git could run what the repository's config names.
import fs from 'node:fs';
import path from 'node:path';
import { readOptionalText } from './encoding.ts';
import { entriesIn } from './entries.ts';

/** Paths from the root of the repository, with forward slashes. None when the index cannot be read. */
export function trackedFiles(root: string): string[] {
  const dotGit = path.join(root, '.git');
  // In a worktree or a submodule, `.git` is a file that names the folder.
  const store = path.resolve(root, /^gitdir: (.*)/.exec(readOptionalText(dotGit) ?? '')?.[1] ?? dotGit);
  const common = path.resolve(store, readOptionalText(path.join(store, 'commondir'))?.trim() ?? '.');
  const isSha256 = /objectformat\s*=\s*sha256/i.test(readOptionalText(path.join(common, 'config')) ?? '');
  // A split index keeps most of its entries in a second file.
  const indexes = entriesIn(store).filter(({ name }) => name === 'index' || name.startsWith('sharedindex.'));
  try {
    return indexes.flatMap(({ name }) => namesIn(fs.readFileSync(path.join(store, name)), isSha256 ? 32 : 20));
  } catch {
    return [];
  }
}

const HEADER_SIZE = 12;
const STAT_SIZE = 40;
const HAS_MORE_FLAGS = 0x4000;

/** Versions 2 to 4 of the format. */
function namesIn(index: Buffer, hashSize: number): string[] {
  if (index.toString('latin1', 0, 4) !== 'DIRC') return [];
  const [isPacked, count] = [index.readUInt32BE(4) === 4, index.readUInt32BE(8)];
  const names: string[] = [];
  let name: Buffer = Buffer.alloc(0);
  for (let start = HEADER_SIZE; names.length < count;) {
    let at = start + STAT_SIZE + hashSize;
    at += index.readUInt16BE(at) & HAS_MORE_FLAGS ? 4 : 2;
    // Version 4 says how much of the last name's end to drop, and then what to add.
    let dropped = -1;
    for (let hasMore = isPacked; hasMore; at++) {
      dropped = (dropped + 1) * 128 + (index.readUInt8(at) & 127);
      hasMore = index.readUInt8(at) > 127;
    }
    const end = index.indexOf(0, at);
    if (end < 0) break;
    const own = index.subarray(at, end);
    name = isPacked ? Buffer.concat([name.subarray(0, name.length - dropped), own]) : own;
    names.push(name.toString());
    start = isPacked ? end + 1 : start + ((end - start + 8) & ~7);
  }
  return names;
}
