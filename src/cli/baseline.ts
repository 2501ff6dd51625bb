// A record of the findings that a project accepts for now. It holds no line numbers, so code may move.
import fs from 'node:fs';
import path from 'node:path';
import { append } from '../analysis/maps.ts';
import { isJsonObject, parseConfigText, readConfigText } from '../project/config/json.ts';
import { UserError } from '../project/errors.ts';
import { writeChanges } from '../project/files/writing.ts';
import { displayPath, isWithin, toPosix } from '../project/paths.ts';
import type { PlacedFinding, Report } from './report.ts';
import { wordsOf } from './wordsOfCode.ts';

const VERSION = 1;
/** Where version 1 cuts an entry's code off. */
const LONGEST_CODE = 120;

interface Entry {
  /** Relative to the baseline's folder. */
  readonly file: string;
  readonly rule: string;
  readonly within: string;
  readonly code: string;
  readonly count: number;
}

export interface Baseline {
  readonly file: string;
  readonly text: string;
  readonly entries: readonly Entry[];
}

/** The same for a finding wherever its function moves in its file, and however its code is spaced or quoted. */
export function fingerprintOf({ file, rule, within, code }: Omit<Entry, 'count'>): string {
  return [file, rule, within, code.replace(/[\s,]/g, '').replace(/["`]/g, "'")].join('\n');
}

function entryOf({ file, rule, within, code }: PlacedFinding, baseline: string): Entry {
  return { file: toPosix(path.relative(path.dirname(baseline), file)), rule, within, code, count: 1 };
}

function isEntry(value: unknown): value is Entry {
  if (!isJsonObject(value) || !Number.isInteger(value.count)) return false;
  return [value.file, value.rule, value.within, value.code].every((field) => typeof field === 'string');
}

export function readBaseline(file: string): Baseline {
  if (!fs.existsSync(file))
    throw new UserError(`There is no baseline at ${displayPath(file)}. Write one with --write-baseline.`);
  const text = readConfigText(file);
  const { version = VERSION, baseline: entries = text.trim() === '' ? [] : undefined } = parseConfigText(file, text);
  if (!Array.isArray(entries)) throw new UserError(`${displayPath(file)} is not an Unleak baseline.`);
  if (version !== VERSION) {
    throw new UserError(
      `${displayPath(file)} has version ${JSON.stringify(version)}, and this Unleak reads ${VERSION}.`,
    );
  }
  if (entries.every(isEntry)) return { file, text, entries };
  const position = entries.findIndex((entry) => !isEntry(entry)) + 1;
  throw new UserError(`${displayPath(file)}: entry ${position} needs "file", "rule", "within", "code" and "count".`);
}

/**
 * What a finding marks depends on the layout: `open(a, b)` on one line, but only `open` once it is wrapped. Either way
 * the code goes on from there with the same words, so an entry covers a finding whose code starts with its own.
 */
export function withoutBaseline(findings: readonly PlacedFinding[], { file, entries }: Baseline): PlacedFinding[] {
  const placeOf = ({ file, rule, within }: Entry): string => [file, rule, wordsOf(within)].join('\n');
  const byPlace = new Map<string, { finding: PlacedFinding; words: string }[]>();
  for (const finding of findings)
    append(byPlace, placeOf(entryOf(finding, file)), { finding, words: wordsOf(codeFrom(finding)) });

  const covered = new Set<PlacedFinding>();
  // The longest first, as a short one could take the only finding that a longer one fits.
  const recorded = entries
    .map((entry) => ({ entry, start: recordedWords(entry) }))
    .sort((a, b) => b.start.length - a.start.length);
  for (const { entry, start } of recorded) {
    const fitting = (byPlace.get(placeOf(entry)) ?? [])
      .filter(({ finding, words }) => !covered.has(finding) && words.startsWith(start))
      .map(({ finding }) => finding)
      .sort((a, b) => Number(b.code === entry.code) - Number(a.code === entry.code));
    for (const finding of fitting.slice(0, Math.max(0, entry.count))) covered.add(finding);
  }
  return findings.filter((finding) => !covered.has(finding));
}

/** Code that was cut off may end in half a word. */
function recordedWords({ code }: Entry): string {
  return wordsOf(code.length < LONGEST_CODE ? code : code.replace(/[\p{ID_Continue}\p{Surrogate}$.+-]+$/u, ''));
}

/** From the start of a finding, more than any entry holds. */
function codeFrom({ lines, line, column }: PlacedFinding): string {
  const enough = 8 * LONGEST_CODE;
  const last = lines.positionAt(Infinity).line;
  let code = '';
  for (let at = line; at <= last && code.length < enough; at++)
    code += `${lines
      .textOf(at)
      .slice(at === line ? column - 1 : 0)
      .trim()} `;
  return code.slice(0, enough);
}

/**
 * Replaces what the file records for `paths`, and keeps the rest, with what it records for code that was skipped.
 * Another kind of file is never overwritten.
 */
export function writeBaseline(file: string, { findings, skipped }: Report, paths: readonly string[]): void {
  const old = fs.existsSync(file) ? readBaseline(file) : undefined;
  const unchecked = skipped.map((one) => path.resolve(one.file));
  const isIn = (roots: readonly string[], entry: Entry): boolean =>
    roots.some((root) => isWithin(root, path.resolve(file, '..', entry.file)));
  const byKey = merged(findings.map((finding) => entryOf(finding, file)));
  const kept = old?.entries.filter((entry) => !isIn(paths, entry) || isIn(unchecked, entry)) ?? [];
  // Where only a function was skipped, the file's other findings have been made again, and must not count twice.
  for (const [key, entry] of merged(kept)) if (entry.count > (byKey.get(key)?.count ?? 0)) byKey.set(key, entry);
  const baseline = [...byKey.keys()].sort().map((key) => byKey.get(key));
  const text = `${JSON.stringify({ version: VERSION, baseline }, null, 2)}\n`;
  writeChanges([{ file, before: old?.text, edits: [{ start: 0, end: old?.text.length ?? 0, text }] }]);
}

function merged(entries: readonly Entry[]): Map<string, Entry> {
  const byKey = new Map<string, Entry>();
  for (const entry of entries) {
    const key = fingerprintOf(entry);
    byKey.set(key, { ...entry, count: entry.count + (byKey.get(key)?.count ?? 0) });
  }
  return byKey;
}
