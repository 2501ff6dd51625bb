// A folder for the compiler's output may also hold JavaScript that somebody wrote, such as `bin/cli.js`.
import fs from 'node:fs';
import path from 'node:path';
import { remembered } from '../../analysis/maps.ts';
import { readOptionalText } from '../files/encoding.ts';
import { isWithin, pathKey } from '../paths.ts';
import type { Tsconfig } from './tsconfigs.ts';

const ENDING = /\.(?:[cm]?[jt]s|[jt]sx)$/;
const COMPILED =
  /^\/\/# sourceMappingURL=|Object\.defineProperty\(exports, ["']__esModule|\b__(?:webpack_require__|toESM|commonJS)\b/m;

const stemOf = (file: string): string => pathKey(path.basename(file)).replace(ENDING, '');

const sourcesByStem = remembered((config: Tsconfig): ReadonlyMap<string, readonly string[]> => {
  const byStem = new Map<string, string[]>();
  for (const key of config.files.keys()) byStem.set(stemOf(key), [...(byStem.get(stemOf(key)) ?? []), key]);
  return byStem;
});

/** Whether a file in `outDir` has no source to come from, and no mark of a compiler. */
export function isHandWritten(file: string, config: Tsconfig | undefined): boolean {
  const outDir = config?.options.outDir;
  if (!config || outDir === undefined || !isWithin(outDir, file)) return false;
  // A second build may write to a folder of its own, such as `cjs`.
  const inside = pathKey(path.relative(outDir, file))
    .replace(ENDING, '')
    .replace(/^(?:[cm]js|esm?\d*|commonjs)\//, '');
  const sources = sourcesByStem(config).get(stemOf(file)) ?? [];
  if (sources.some((source) => source.replace(ENDING, '').endsWith(`/${inside}`))) return false;
  const twins = ['.ts', '.tsx', '.js.map'].map((ending) => file.replace(ENDING, ending));
  return !twins.some((twin) => fs.existsSync(twin)) && !COMPILED.test(readOptionalText(file) ?? '');
}
